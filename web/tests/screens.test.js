// Every screen of the app, in light and dark, from right to left, and with text of twice the size.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { HOUSTON, alert, info, news, quakes, rates, situations } from "./documents.js";
import { assertAccessible, joined, launchBrowser, openPage, startService } from "./harness.js";
import { startMailServer } from "./peers.js";

const browser = await launchBrowser();
after(() => browser.close());

/** In the page: the texts that reach past the screen, or past a box that hides the rest. */
function clippedTexts() {
  const clipped = [];
  const texts = document.createTreeWalker(document.querySelector("dialog") ?? document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { parentElement, data } = texts.currentNode;
    if (!data.trim() || !parentElement.checkVisibility() || parentElement.closest(".unseen, option, textarea"))
      continue;
    const range = new Range();
    range.selectNode(texts.currentNode);
    const text = range.getBoundingClientRect();
    const frame = parentElement
      .closest("button, .button, .chip, .badge, .card, .notice, dialog, body")
      .getBoundingClientRect();
    const isTooWide = text.left < Math.max(frame.left, 0) - 1 || text.right > Math.min(frame.right, innerWidth) + 1;
    if (isTooWide || (!parentElement.closest("dialog") && text.bottom > frame.bottom + 4)) clipped.push(data);
  }
  return clipped;
}

async function assertReadable(page) {
  await assertAccessible(page);
  await page.evaluate(() => (document.documentElement.style.fontSize = "200%"));
  assert.deepEqual(await page.evaluate(clippedTexts), [], page.url());
  assert.ok(
    await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    `${page.url()} scrolls sideways`,
  );
  await page.evaluate(() => (document.documentElement.style.fontSize = ""));
}

async function serviceWithSources(t) {
  const service = await startService(t, ...(await startMailServer(t)).options);
  await service.event("alerts", alert("a", info("Fog", "Severe")));
  await service.version("quakes", quakes(["5.5", "Gulf of Mexico", "28 -95"]));
  await service.version("news", news("A tram"));
  await service.version("buses", situations(["11", "A stop is closed"]));
  await service.version("rates", rates(1.18));
  return service;
}

// German has the longest words.
for (const [locale, direction] of Object.entries({ en: "ltr", de: "ltr", ar: "rtl" })) {
  test(`each screen in ${locale}`, async (t) => {
    const catalogue = new URL(`../public/locales/${locale}.json`, import.meta.url);
    const messages = locale === "en" ? {} : JSON.parse(readFileSync(catalogue, "utf8")).messages;
    const service = await serviceWithSources(t);
    const options = {
      locale,
      viewport: { width: 360, height: 740 },
      geolocation: HOUSTON,
      permissions: ["geolocation"],
    };
    const newcomer = await openPage(t, browser, service.url, options);
    await newcomer.locator("button.primary").waitFor();
    assert.deepEqual(await newcomer.evaluate(() => [document.documentElement.lang, document.dir]), [locale, direction]);
    await assertReadable(newcomer);

    const { page, open, save } = await joined(t, browser, service, { ...options, emails: ["me@example.org"] });
    const tap = (english) =>
      page
        .getByText(messages[english] ?? english, { exact: true })
        .first()
        .click();
    const look = async (route, ...taps) => {
      if (route) await open(route).then(() => page.reload());
      await page.locator("h1").waitFor();
      for (const english of taps) await tap(english);
      await assertReadable(page);
    };
    await look("inbox");
    await look("new");
    await look("sources");
    await look("follow/quakes/quakes", "Type coordinates", "Save");
    await look("follow/news/words", "Other times", "More options", "More ways");
    await look("follow/buses/line");
    await look("follow/rates/threshold");
    await look("new/alerts", "Add a condition");
    await look("write");
    await look("follow/alerts/alerts", "Where I am", "Save this place");
    await look(null, "Cancel");
    await page.evaluate(() => localStorage.removeItem("tidings.recovery-offered"));
    await save();
    await look(null);
    await look(null, "Get a recovery link");

    await service.event("alerts", alert("b", info("Flood", "Severe")));
    await service.event("alerts", alert("c", info("Flood rising", "Extreme"), { type: "Update", after: "b" }));
    await look("inbox");
    await page.locator(".item a").click();
    await page.locator(".drawing").waitFor();
    await look(null);
    await look("profiles");
    await look(null, "Snooze");
    await look("settings", "For webhooks");
    await page.getByRole("checkbox").check();
    await look(null);
    await look(null, "Add a place");
  });
}
