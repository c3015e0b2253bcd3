// What the form asks for, of alerts that update and end and of feeds' items.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertAccessible, button, joined, launchBrowser, openPage, sample, startService } from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

const info = (headline, severity) => `<info><headline>${headline}</headline><severity>${severity}</severity></info>`;
const alert = (id, infos) =>
  `<alert><identifier>${id}</identifier><status>Actual</status><msgType>Alert</msgType>${infos}</alert>`;
const item = (guid, title, page) =>
  `<item><guid>${guid}</guid><title>${title}</title><link>https://news.example/${page}</link></item>`;
const feed = (...items) => `<rss><channel>${items.join("")}</channel></rss>`;

test("the form gives each hazard of an alert, takes severe for severe or worse, and lets Extreme pass", async (t) => {
  const service = await startService(t);
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  const { page, save, told, open } = await joined(t, browser, service);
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
  const { save, told, open } = await joined(t, browser, service);
  await open("new/news");
  assert.doesNotMatch(await save(), /KEY|<Urgent/);

  await service.version("news", feed(item(1, "Tow", 2), item(1, "One", 1)));
  await service.version("news", feed(item(1, "Two", 2), item(1, "One", 1)));
  assert.deepEqual(await told(), ["Tow"]);
});

test("the form says any of, none of and at least", async (t) => {
  const service = await startService(t);
  const offer = ([name, rooms, ...tags]) =>
    `<flat><name>${name}</name><rooms>${rooms}</rooms>${tags.map((tag) => `<tag>${tag}</tag>`).join("")}</flat>`;
  const flats = (...offers) => `<flats>${offers.map(offer).join("")}</flats>`;
  await service.version("flats", flats(["Old mill", 1, "dark", "cheap"], ["Old barn", 2, "bright"]));
  const { page, save, told, open } = await joined(t, browser, service);
  await open("new/flats");
  const conditions = [
    ["Name", "has any of", "Words", "river, park"],
    ["Tag", "has none of", "Words", "dark, noisy"],
    ["Rooms", "is at least", "Number", "3"],
  ];
  for (const [field, test, label, value] of conditions) {
    await button(page, "Add a condition").click();
    const condition = page.locator(".condition").last();
    await condition.getByLabel("Field", { exact: true }).selectOption({ label: field });
    await condition.getByLabel("Condition", { exact: true }).selectOption({ label: test });
    await condition.getByLabel(label, { exact: true }).fill(value);
  }
  await save();

  const unwanted = [
    ["River den", 2],
    ["Park cave", 4, "cheap", "dark"],
    ["Hill house", 5],
  ];
  await service.version("flats", flats(...unwanted, ["River view", 3, "bright"], ["By the park", 10]));
  assert.deepEqual(
    (await told()).map((card) => card.split(" · ")[0]),
    ["River view", "By the park"],
  );
});

test("in an unknown format, an id is no key for the fields that repeat under it", async (t) => {
  const service = await startService(t);
  const route = (id) =>
    `<route id="${id}"><name>Route ${id}</name><a>1</a><b>2</b><note>x</note><note>y</note></route>`;
  await service.version("routes", `<routes>${route("p")}${route("q")}</routes>`);
  const { page, open } = await joined(t, browser, service);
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
    const { page, call, save, open } = await joined(t, browser, service);
    const released = readFileSync(new URL(`released/${name}.xml`, import.meta.url), "utf8");
    const { id } = await call("POST", "/v1/profiles", released);
    await open(`profiles/${id}`);
    await page.getByRole("group", { name: "What to receive" }).waitFor();
    const saved = await save();
    assert.match(saved, pattern);
    assert.doesNotMatch(saved, /KEY/);
    await open(`profiles/${id}`);
    await page.getByRole("group", { name: "What to receive" }).waitFor();
  }
});

test("the browser's language becomes the subscriber's, unless they have one", async (t) => {
  const service = await startService(t);
  const { call } = await joined(t, browser, service, { locale: "fr-CA" });
  assert.equal((await call("GET", "/v1/me")).language, "fr-CA");

  const { token } = await call("POST", "/v1/me/tokens", {});
  const second = await openPage(t, browser, `${service.url}/#/join/${token}`, { locale: "de" });
  await second.getByText("Rien pour l’instant").waitFor();
  assert.equal((await call("GET", "/v1/me")).language, "fr-CA");
});
