// Five things that people come for, from the welcome screen to Save by tapping, and what then reaches their phone.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { AROUND_DALLAS, HOUSTON, alert, info, news, quakes, rates, situations } from "./documents.js";
import { button, eventually, launchBrowser, openPage, startService } from "./harness.js";
import { pushingTo, startPushService } from "./peers.js";

const MOST_TAPS = 6;
const QUERY_TEXT = /\$\w|covers\(|WHERE|\d{4}-\d\d-\d\dT|src-/;

const browser = await launchBrowser();
after(() => browser.close());

/** Two sources offer the recipe, so choosing one takes a tap too. The page counts the taps itself. */
async function welcome(t, recipe, document) {
  const [service, peer] = [await startService(t), await startPushService(t)];
  for (const [name, title] of Object.entries({ "src-1": "Another source", "src-2": "My source" })) {
    await service.call("PUT", `/v1/admin/sources/${name}`, { title });
    await service.version(name, document);
  }
  const page = await openPage(t, browser, service.url, {
    ...pushingTo(peer, "/phone"),
    geolocation: HOUSTON,
    timezoneId: "UTC",
  });
  await page.evaluate(() =>
    addEventListener("pointerdown", () => (globalThis.taps = (globalThis.taps ?? 0) + 1), true),
  );
  await button(page, "Get started").tap();
  await page.getByRole("link", { name: recipe }).tap();
  await page.getByRole("link", { name: "My source" }).tap();

  const type = async (label, keys) => {
    await page.getByLabel(label, { exact: true }).tap();
    await page.keyboard.type(keys);
  };
  const assertPlain = async () => assert.doesNotMatch(await page.locator("body").innerText(), QUERY_TEXT);
  /** Then it turns notifications on, and checks the profile's sentence. */
  const save = async (sentence) => {
    await assertPlain();
    await button(page, "Save").tap();
    await page.getByRole("heading", { name: "Saved" }).waitFor();
    const taps = await page.evaluate(() => globalThis.taps);
    t.diagnostic(`${taps} taps`);
    assert.ok(taps <= MOST_TAPS, `${taps} taps`);

    await button(page, "Turn on notifications").tap();
    await button(page, "Send a test").waitFor();
    await page.goto(`${service.url}/#/profiles`);
    assert.equal((await page.locator(".sentence").innerText()).replace(/\s/g, " "), sentence);
    await assertPlain();
  };
  /** The first line of each notification, once there are so many. */
  const pushed = async (count) => {
    await eventually(() => peer.notifications.length >= count);
    return peer.notifications.map(({ title, body }) => `${title}: ${body.split(/\n| · /)[0]}`);
  };
  return { service, page, peer, type, save, pushed };
}

test("severe weather where I am, and worse", async (t) => {
  const { service, page, save, pushed } = await welcome(t, "Severe weather", alert("a", info("Fog", "Minor")));
  await button(page, "Where I am").tap();
  await page.getByText("There are alerts for this place, but they are milder.").waitFor();
  await save("Alerts for Houston that are Severe or worse, from My source, at once.");

  const matched = async (id, ...how) => (await service.event("src-2", alert(id, info(...how)))).matched;
  assert.equal(await matched("b", "Wind", "Moderate"), 0);
  assert.equal(await matched("c", "Hail", "Severe", { polygon: AROUND_DALLAS }), 0);
  await matched("d", "Flood", "Severe");
  await pushed(1);
  await matched("e", "Hurricane", "Extreme");
  assert.deepEqual(await pushed(2), ["Alerts for Houston: Flood", "Alerts for Houston: Hurricane"]);
});

test("quakes above 5 near a named city, and far stronger ones", async (t) => {
  const old = ["5.5", "Chile", "-30 -71"];
  const { service, page, type, save, pushed } = await welcome(t, "Earthquakes", quakes(old));
  await type("Find a town", "tokyo");
  await page
    .getByRole("button", { name: /^Tokyo.*Japan/ })
    .first()
    .tap();
  await page.getByText("There have been such earthquakes lately, but further away.").waitFor();
  await save("Earthquakes of magnitude 5 or more within 300 km of Tokyo, from My source, at once.");

  const unwanted = [old, ["4.9", "Chiba", "35.6 140.1"], ["8.0", "Alaska", "56 -155"]];
  assert.equal((await service.version("src-2", quakes(...unwanted))).matched, 0);
  await service.version("src-2", quakes(["7.4", "Izu", "34.9 139.2"], ...unwanted));
  assert.deepEqual(await pushed(1), ["Earthquakes near Tokyo: M 7.4 - Izu"]);
});

test("news on X or Y but not Z, each morning", async (t) => {
  const { service, page, peer, type, save } = await welcome(t, "News on a subject", news("A fair"));
  await type("Any of these words", "tram or cycle lane\nstrike");
  await page.getByLabel("Each morning").tap();
  await save("News on “tram” or “cycle lane” but not “strike”, from My source, each day at 7:30 AM.");

  const titles = [
    "A tram strike",
    "New cycle lane",
    "Lane for a cycle",
    "Trampoline park",
    "The Tram is back",
    "A fair",
  ];
  await service.version("src-2", news(...titles));
  await page.getByRole("link", { name: /^Inbox/ }).tap();
  await page.locator(".item").waitFor();
  assert.deepEqual(await page.locator(".item .lead").allInnerTexts(), ["New cycle lane", "The Tram is back"]);

  const [profile] = (await service.call("GET", "/v1/admin/profiles")).items;
  const [document] = (await service.call("GET", "/v1/admin/sources/src-2/documents")).items;
  const { outcome, until } = await service.call("GET", `/v1/admin/profiles/${profile.id}/documents/${document.id}`);
  assert.deepEqual([outcome, until.slice(11, 16), peer.notifications], ["held", "07:30", []]);
});

test("my bus line", async (t) => {
  const old = [
    ["11", "A stop is closed"],
    ["4", "Roadworks"],
  ];
  const { service, page, save, pushed } = await welcome(t, "My bus or train line", situations(...old));
  await button(page, "11").tap();
  await save("News of line 11, from My source, at once.");

  await service.version("src-2", situations(...old, ["111", "A new timetable"], ["11", "No buses today"]));
  assert.deepEqual(await pushed(1), ["Line 11: No buses today"]);
});

test("a rate that crosses a number is told once for each crossing", async (t) => {
  const { service, page, peer, type, save, pushed } = await welcome(t, "A rate or a level", rates(1.18));
  await type("Which one", "usd\n1.20");
  await page.getByText(/It has not crossed yet.*1\.18/).waitFor();
  await save("When USD · Rate rises above 1.2, from My source, at once.");

  const matched = [];
  for (const [dollar, yen] of [[1.19, 170], [1.21], [1.22], [1.35], [1.1], [1.9]])
    matched.push((await service.version("src-2", rates(dollar, yen))).matched);
  assert.deepEqual(matched, [0, 1, 0, 0, 0, 1]);
  await pushed(2);
  assert.deepEqual(
    peer.notifications.map(({ body }) => body.match(/1\.\d+/)[0]),
    ["1.21", "1.9"],
  );
});
