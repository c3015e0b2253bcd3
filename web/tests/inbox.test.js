// What the inbox and Following show.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { alert, inHours, info, news } from "./documents.js";
import { assertAccessible, button, eventually, joined, launchBrowser, startService } from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

const HEADLINES = "<Profile name='Home'><XPath>//info/headline</XPath></Profile>";
const TITLES = "<Profile name='Town'><XPath>//item/title</XPath></Profile>";

/** Waits until the inbox's cards have these headings and badges. */
async function assertCards(page, expected) {
  const read = (items) =>
    items.map((item) =>
      [...item.querySelectorAll(".lead, .badge:not(.good)")].map((part) => part.textContent).join(" "),
    );
  const cards = () => page.locator(".item").evaluateAll(read);
  await eventually(async () => (await cards()).join() === expected.join()).catch(() => {});
  assert.deepEqual(await cards(), expected);
}

test("a thread is one card, which says how serious it is, until when, and how it stands", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, browser, service);
  await call("POST", "/v1/profiles", HEADLINES);
  const colour = () => page.locator(".item").evaluate((card) => getComputedStyle(card).borderInlineStartColor);

  await service.event("alerts", alert("a", info("Flood", "Moderate")));
  await assertCards(page, ["Moderate Flood"]);
  await page.getByText(/^Until .*\d:\d\d/).waitFor();
  const moderate = await colour();
  await service.event("alerts", alert("b", info("Flood rising", "Extreme"), { type: "Update", after: "a" }));
  await assertCards(page, ["Extreme Updated Flood rising"]);
  assert.notEqual(await colour(), moderate);
  assert.equal(await page.locator(".item .lead").getAttribute("lang"), "en-US");

  await service.event("alerts", alert("c", "", { type: "Cancel", after: "b" }));
  await service.event("alerts", alert("d", info("Drill", "Severe"), { status: "Exercise" }));
  await service.event("alerts", alert("e", info("Frost", "Severe", { expires: inHours(-5) })));
  await assertCards(page, ["Expired Frost", "Test Drill", "Withdrawn Flood rising"]);
  await page.getByText("You were not notified: it is a test").waitFor();
  await assertAccessible(page);

  // The first notification leads to how things stand now.
  await page.goto(`${service.url}/#/inbox/${(await call("GET", "/v1/inbox")).items.at(-1).id}`);
  await page.getByText("2 earlier messages").waitFor();
  assert.match(await page.locator("article").innerText(), /^Withdrawn\s+Flood rising/);
});

test("a warning says so if an update that did not match has taken its place", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, browser, service);
  await call("POST", "/v1/profiles", HEADLINES.replace("//info", "//info[severity='Severe']"));
  await service.event("alerts", alert("a", info("Flood", "Severe")));
  await service.event("alerts", alert("b", info("Hail", "Severe")));
  await service.event("alerts", alert("c", info("Flood falling", "Minor"), { type: "Update", after: "a" }));
  await page.reload();
  await assertCards(page, ["Severe Hail", "Severe Updated Flood"]);
  assert.equal(await page.getByText("It may be milder now").count(), 1);
});

test("an alert's page has its instructions, and draws its area around my place", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, browser, service);
  await call("POST", "/v1/profiles", HEADLINES);
  await call("POST", "/v1/me/places", { name: "My flat", lat: 29.76, lon: -95.37 });
  await call("POST", "/v1/me/places", { name: "Oslo", lat: 59.9, lon: 10.7 });
  await service.event("alerts", alert("a", info("Flood", "Severe")));
  await page.getByRole("link", { name: "Home" }).click();

  await page.getByText("Move to higher ground.").waitFor();
  await page.getByText("The alert’s area, with a dot for My flat.").waitFor();
  const isInside = (svg) => {
    const { cx, cy } = svg.querySelector(".mine");
    return svg.querySelector(".zone").isPointInFill(new DOMPoint(cx.baseVal.value, cy.baseVal.value));
  };
  assert.ok(await page.locator(".drawing svg").evaluate(isInside));
  await assertAccessible(page);
});

test("the inbox has days, an unread count, a filter and a search", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, browser, service);
  for (const profile of [HEADLINES, TITLES]) await call("POST", "/v1/profiles", profile);
  await service.event("alerts", alert("a", info("Flood", "Severe")));
  for (const title of ["The café opens", "A fair"]) await service.event("news", news(title));
  await assertCards(page, ["A fair", "The café opens", "Severe Flood"]);
  await page.getByRole("heading", { name: "Today" }).waitFor();

  await page.getByRole("link", { name: "Home" }).click();
  await page.getByRole("link", { name: "Inbox 2 unread items" }).click();
  await page.getByLabel("Show").selectOption("Unread");
  await assertCards(page, ["A fair", "The café opens"]);
  await page.getByLabel("Search").fill("CAFE");
  await assertCards(page, ["The café opens"]);
  await page.getByLabel("Search").fill("");
  await page.getByLabel("Show").selectOption("Alerts");
  await assertCards(page, ["Severe Flood"]);
  await button(page, "Mark all as read").click();
  await page.getByRole("link", { name: "Inbox", exact: true }).waitFor();

  await page.clock.setFixedTime(Date.now() + 86_400_000);
  await page.reload();
  await page.getByRole("heading", { name: "Yesterday" }).waitFor();
  await assertCards(page, ["A fair", "The café opens", "Expired Flood"]);
});

test("a warning behind a page of newer items is counted, and found", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, browser, service);
  for (const profile of [HEADLINES, TITLES]) await call("POST", "/v1/profiles", profile);
  await service.event("alerts", alert("a", info("Tsunami", "Extreme")));
  for (let number = 0; number < 55; number++) await service.event("news", news(`Story ${number}`));
  await page.reload();
  await page.getByRole("link", { name: "Inbox 56 unread items" }).waitFor();

  await button(page, "Mark all as read").click();
  await page.reload();
  await page.getByLabel("Show", { exact: true }).selectOption("Alerts");
  await assertCards(page, ["Extreme Tsunami"]);
});

test("a snoozed profile says until when, and holds its news", async (t) => {
  const service = await startService(t);
  const { page, call, open } = await joined(t, browser, service);
  const { id } = await call("POST", "/v1/profiles", TITLES);
  await open("profiles");
  await button(page, "Snooze").click();
  await page.getByLabel("A week").check();
  await button(page.getByRole("dialog"), "Snooze").click();
  await page.getByText(/^Snoozed until/).waitFor();
  const days = async () =>
    (Date.parse((await call("GET", `/v1/profiles/${id}`)).snoozed_until) - Date.now()) / 86_400_000;
  assert.equal(Math.round(await days()), 7);

  await button(page, "Resume").click();
  await button(page, "Snooze").waitFor();
  assert.equal(await days(), NaN);
});

test("the inbox and Following open offline", async (t) => {
  const service = await startService(t);
  await service.version("news", news("A fair"));
  const { page, open, save } = await joined(t, browser, service);
  await open("follow/news/everything");
  await save();
  await service.version("news", news("The library stays open"));
  await open("inbox");
  await page.getByText("The library stays open").waitFor();
  await eventually(() => page.evaluate(() => Boolean(navigator.serviceWorker.controller)));
  await service.stop();

  await page.reload();
  await page.getByText("You are offline").waitFor();
  await page.locator(".item a").click();
  await page.getByText(/^From Town news/).waitFor();
  await page.getByRole("link", { name: "Following" }).click();
  await page.getByText("Everything, from Town news, at once.").waitFor();
  await page.getByText("You are offline").waitFor();
  await assertAccessible(page);
});
