// Filling in a recipe: places, mistakes, and the operator's own.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { AROUND_DALLAS, HOUSTON, alert, info, news, quakes, rates } from "./documents.js";
import {
  adminPage,
  assertAccessible,
  button,
  errorAt,
  joined,
  launchBrowser,
  openPage,
  startService,
} from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

test("moving a saved place moves the profiles of a recipe and of the form", async (t) => {
  const service = await startService(t);
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  const { page, open, save } = await joined(t, browser, service, {
    geolocation: HOUSTON,
    permissions: ["geolocation"],
  });
  await open("follow/alerts/alerts");
  await button(page, "Where I am").click();
  await button(page, "Save this place").click();
  await page.getByRole("dialog").getByLabel("Name").fill("Home");
  await button(page.getByRole("dialog"), "Save").click();
  await button(page, "Home").waitFor();
  await save();
  await open("new/alerts");
  await button(page, "Add a condition").click();
  await page.getByLabel("Field", { exact: true }).selectOption({ label: "Area on the map" });
  await button(page, "Home").click();
  await save();
  const matched = async (id, polygon) =>
    (await service.event("alerts", alert(id, info("Flood", "Severe", { polygon })))).matched;
  assert.deepEqual([await matched("b"), await matched("c", AROUND_DALLAS)], [2, 0]);

  await open("settings");
  await button(page, "Change").click();
  await page.getByLabel("Find a town").fill("Dallas USA");
  await page.getByText(/^Towns: .*GeoNames/).waitFor();
  await page
    .getByRole("button", { name: /^Dallas Texas/ })
    .first()
    .click();
  await button(page, "Save").click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
  assert.deepEqual([await matched("d"), await matched("e", AROUND_DALLAS)], [0, 2]);
  await open("profiles");
  await page.getByText("Alerts for Home that are Severe or worse").waitFor();
});

test("a mistake gets a message beside its field, and nothing typed is lost, even by a reload", async (t) => {
  const service = await startService(t);
  await service.version("quakes", quakes(["5.5", "Chile", "-30 -71"]));
  const { page, open, save } = await joined(t, browser, service);
  await open("follow/quakes/quakes");
  const [town, magnitude, distance] = ["Find a town", "Magnitude", "Within, in kilometres"].map((label) =>
    page.getByLabel(label),
  );
  await distance.fill("75");
  await magnitude.fill("big");
  await town.fill("Valparaiso");
  await button(page, "Save").click();
  assert.equal(await errorAt(page, town), "Tap one of the towns that were found.");
  await page.getByRole("button", { name: /^Valparaíso.*Chile/ }).click();
  await button(page, "Save").click();
  assert.equal(await errorAt(page, magnitude), "Write a number from 0 to 9.9.");
  assert.equal(await magnitude.inputValue(), "big");
  await assertAccessible(page);

  await magnitude.fill("4,5");
  await page.reload();
  assert.deepEqual([await magnitude.inputValue(), await distance.inputValue()], ["4.5", "75"]);
  assert.match(await save(), /-33\.\d+, -71\.\d+\) <= 75/);
});

test("a number with three decimals is read as such, or else refused, but never taken for thousands", async (t) => {
  const service = await startService(t);
  await service.version("rates", rates(1.18));
  const typed = async (locale, label) => {
    const person = await joined(t, browser, service, { locale });
    await person.open("follow/rates/threshold");
    const box = person.page.getByLabel(label, { exact: true });
    await box.fill("1.205");
    return { ...person, box };
  };
  assert.match(await (await typed("fr-FR", "Nombre")).save(), /> 1\.205/);

  const { page, box } = await typed("de-DE", "Zahl");
  await button(page, "Speichern").click();
  assert.match(await errorAt(page, box), /1500 oder 1,25/);
});

test("an extreme alert passes a digest, even if Urgent was ticked before that was chosen", async (t) => {
  const service = await startService(t);
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  const { page, open, save } = await joined(t, browser, service);
  await open("follow/alerts/alerts");
  await button(page, "Anywhere").click();
  await page.getByText("More options").click();
  await page.getByLabel("Urgent").check();
  await page.getByLabel("Each morning").check();
  assert.match(await save(), /<Urgent severity="Extreme"\/>/);
});

test("the form and the XML editor are one tap from a recipe", async (t) => {
  const service = await startService(t);
  await service.version("news", news("A tram"));
  const { page, open } = await joined(t, browser, service);
  await open("follow/news/words");
  await page.getByLabel("Any of these words").fill("tram");
  await button(page, "Edit as XML").click();
  assert.match(await page.getByLabel("The profile’s XML").inputValue(), /mentions\(.*tram/);
  await page.goBack();
  await page.getByRole("link", { name: "Use the form" }).click();
  await button(page, "Add a condition").waitFor();
});

test("an operator writes and tries a recipe, and a newcomer fills it in from its link", async (t) => {
  const service = await startService(t);
  await service.version("news", news("Maths is in room 4"));
  const admin = await adminPage(t, browser, service, "recipes");
  await admin.getByRole("link", { name: "Write a recipe" }).click();
  const [id, title, profile, trial] = ["Short name", "Title", "Profile", "Try it with"].map((label) =>
    admin.getByLabel(label, { exact: true }),
  );
  await title.fill("My course");
  await admin.getByLabel("Question").fill("Which course");
  await button(admin, "Preview").click();
  assert.match(await errorAt(admin, trial), /subject/);
  await trial.fill("maths");
  await button(admin, "Preview").click();
  await admin.getByText("Maths is in room 4").waitFor();
  await assertAccessible(admin);

  const valid = await profile.inputValue();
  await id.fill("my course");
  await profile.fill(valid.replace("CONSTRUCT", "CONSTRICT"));
  await admin.reload();
  await button(admin, "Save").click();
  assert.match(await errorAt(admin, profile), /CONSTRUCT/);
  await profile.fill(valid);
  await button(admin, "Save").click();
  assert.match(await errorAt(admin, id), /ASCII letters/);
  await id.fill("course");
  await button(admin, "Save").click();
  await admin.getByRole("img", { name: /QR code/ }).waitFor();
  await assertAccessible(admin);

  const page = await openPage(t, browser, await admin.getByLabel("Link", { exact: true }).inputValue());
  await button(page, "Get started").click();
  await page.getByLabel("Which course").fill("Art");
  await button(page, "Save").click();
  await page.getByRole("link", { name: "Go to the inbox" }).click();
  await service.version("news", news("Maths is off", "Art is in room 9"));
  await page.locator(".item").waitFor();
  assert.deepEqual(await page.locator(".item .lead").allInnerTexts(), ["Art is in room 9"]);
});
