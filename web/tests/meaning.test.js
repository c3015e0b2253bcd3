// What the form asks for, and what the inbox shows, of alerts that update and end and of feeds' items.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertAccessible, button, eventually, launchBrowser, openPage, sample, startService } from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

const info = (headline, severity) => `<info><headline>${headline}</headline><severity>${severity}</severity></info>`;
const alert = (id, infos, { status = "Actual", type = "Alert", after = "" } = {}) =>
  `<alert><identifier>${id}</identifier><status>${status}</status><msgType>${type}</msgType>
   <references>${after}</references>${infos}</alert>`;
const item = (guid, title, page) =>
  `<item><guid>${guid}</guid><title>${title}</title><link>https://news.example/${page}</link></item>`;
const feed = (...items) => `<rss><channel>${items.join("")}</channel></rss>`;

/** A new subscriber's page, and their own calls of the API. */
async function joined(t, service, options) {
  const { token } = await service.call("POST", "/v1/admin/subscribers");
  const page = await openPage(t, browser, `${service.url}/#/join/${token}`, options);
  await page.getByText("Nothing yet").waitFor();
  const call = (method, path, body) => service.call(method, path, body, token);
  const save = async () => {
    await button(page, "Save").click();
    await page.getByRole("heading", { name: /^(Saved|Following)$/ }).waitFor();
    return (await call("GET", "/v1/profiles")).items.at(-1).profile;
  };
  const told = async () =>
    (await call("GET", "/v1/inbox")).items
      .reverse()
      .flatMap(({ cards }) => cards.map(({ lines }) => lines.map(({ text }) => text).join(" · ")));
  return { page, call, save, told, open: (route) => page.goto(`${service.url}/#/${route}`) };
}

test("the form gives each hazard of an alert, takes severe for severe or worse, and lets Extreme pass", async (t) => {
  const service = await startService(t);
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  const { page, save, told, open } = await joined(t, service);
  await open("new/alerts");
  await button(page, "Add a condition").click();
  await page.getByLabel("Field", { exact: true }).selectOption({ label: "Severity" });
  await page.getByLabel("Severity", { exact: true }).selectOption("Severe");
  assert.ok(await page.getByLabel("Extreme alerts pass").isChecked());
  await assertAccessible(page);
  assert.match(await save(), /<Urgent severity="Extreme"\/>/);

  const hazards = info("Ice", "Severe") + info("Wind", "Moderate") + info("Hurricane", "Extreme");
  await service.event("alerts", alert("b", hazards));
  assert.deepEqual(await told(), ["Ice", "Hurricane"]);
});

test("the form gives items that share an id, but not an item's correction", async (t) => {
  const service = await startService(t);
  await service.call("PUT", "/v1/admin/sources/news", { remember: true });
  await service.version("news", feed(item(1, "One", 1)));
  const { save, told, open } = await joined(t, service);
  await open("new/news");
  assert.doesNotMatch(await save(), /KEY|<Urgent/);

  await service.version("news", feed(item(1, "Tow", 2), item(1, "One", 1)));
  await service.version("news", feed(item(1, "Two", 2), item(1, "One", 1)));
  assert.deepEqual(await told(), ["Tow"]);
});

test("in an unknown format, an id is no key for the fields that repeat under it", async (t) => {
  const service = await startService(t);
  const route = (id) =>
    `<route id="${id}"><name>Route ${id}</name><a>1</a><b>2</b><note>x</note><note>y</note></route>`;
  await service.version("routes", `<routes>${route("p")}${route("q")}</routes>`);
  const { page, open } = await joined(t, service);
  await open("new/routes");
  const xml = () => page.getByLabel("The profile’s XML").inputValue();
  await page.getByLabel(/^Note/).uncheck();
  await page.getByLabel("Tell me again").uncheck();
  assert.match(await xml(), /KEY \$id/);
  await page.getByLabel(/^Note/).check();
  assert.doesNotMatch(await xml(), /KEY/);
});

test("what the released form saved opens in the form, and is saved again without its key", async (t) => {
  const service = await startService(t);
  await service.event("alerts", sample("alert"));
  await service.version("news", sample("news"));
  const expected = { alerts: /IN \{"severe", "extreme"\}.*<Urgent severity="Extreme"\/>/s, news: /<OncePerItem\/>/ };
  for (const [name, pattern] of Object.entries(expected)) {
    const { page, call, save, open } = await joined(t, service);
    const released = readFileSync(new URL(`released/${name}.xml`, import.meta.url), "utf8");
    const { id } = await call("POST", "/v1/profiles", released);
    await open(`profiles/${id}`);
    await page.getByRole("heading", { name: "What to receive" }).waitFor();
    const saved = await save();
    assert.match(saved, pattern);
    assert.doesNotMatch(saved, /KEY/);
    await open(`profiles/${id}`);
    await page.getByRole("heading", { name: "What to receive" }).waitFor();
  }
});

test("the inbox shows each kind, why something was not sent, and an end that has no fragment", async (t) => {
  const service = await startService(t);
  const { page, call } = await joined(t, service);
  await call("POST", "/v1/profiles", "<Profile name='Home'><XPath>//info/headline</XPath></Profile>");
  const expired = "<info><headline>Frost</headline><expires>2001-01-01T00:00:00Z</expires></info>";
  for (const message of [
    alert("a", info("Flood", "Severe")),
    alert("b", info("Flood rising", "Severe"), { type: "Update", after: "a" }),
    alert("c", "", { type: "Cancel", after: "b" }),
    alert("d", info("Drill", "Severe"), { status: "Exercise" }),
    alert("e", info("Gale", "Severe") + expired),
  ])
    await service.event("alerts", message);

  const items = page.locator(".item");
  await eventually(async () => (await items.count()) === 5);
  const badges = (element) => [...element.querySelectorAll(".badge:not(.good)")].map((badge) => badge.textContent);
  const kinds = await Promise.all((await items.all()).map((item) => item.evaluate(badges)));
  assert.deepEqual(kinds, [["Expired"], ["Test"], ["Ended"], ["Update"], []]);
  await items.nth(0).getByText("Not sent: it had expired").waitFor();
  await items.nth(1).getByText("Not sent: it is a test").waitFor();
  await assertAccessible(page);

  await items.nth(2).getByRole("link").click();
  await page.getByText("From alerts").waitFor();
  assert.match(await page.locator("main").innerText(), /Ended.*Cancelled: Flood rising\s*$/s);
  await assertAccessible(page);
});

test("the browser's language becomes the subscriber's, unless they have one", async (t) => {
  const service = await startService(t);
  const { call } = await joined(t, service, { locale: "fr-CA" });
  assert.equal((await call("GET", "/v1/me")).language, "fr-CA");

  const { token } = await call("POST", "/v1/me/tokens", {});
  const second = await openPage(t, browser, `${service.url}/#/join/${token}`, { locale: "de" });
  await second.getByText("Nothing yet").waitFor();
  assert.equal((await call("GET", "/v1/me")).language, "fr-CA");
});
