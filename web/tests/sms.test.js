// SMS in the app: choosing it, and confirming the number.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { alert, info } from "./documents.js";
import { assertAccessible, button, errorAt, eventually, joined, launchBrowser, startService } from "./harness.js";
import { startSite } from "./peers.js";

const browser = await launchBrowser();
after(() => browser.close());

async function withAlerts(t, ...options) {
  const service = await startService(t, ...options);
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  const person = await joined(t, browser, service);
  await person.open("follow/alerts/everything");
  await person.page.locator(".dock .primary").waitFor();
  return { service, ...person };
}

const smsBox = (page) => page.getByRole("checkbox", { name: "SMS", includeHidden: true });

const smsOptions = (at) =>
  `--sms-account AC1 --sms-token t --sms-from +15550100 --sms-countries 44 --sms-url ${at("")}`.split(" ");

/** Gives the box for the number. */
async function chooseSms(page) {
  for (const folded of await page.locator("details:not([open]):has(input[inputmode=tel]) > summary").all())
    await folded.click();
  await smsBox(page).check();
  return page.getByLabel("Mobile number");
}

test("a service without SMS does not offer it", async (t) => {
  const { page } = await withAlerts(t);
  await page.getByRole("checkbox", { name: "This phone", includeHidden: true }).waitFor({ state: "attached" });
  assert.equal(await smsBox(page).count(), 0);
});

test("a code that cannot be sent is not waited for", async (t) => {
  let sent = false;
  const at = await startSite(t, (_, response) => response.writeHead(201).end(() => (sent = true)));
  const { service, page } = await withAlerts(t, ...smsOptions(at), "--sms-per-day", "4");
  const stranger = await service.call("POST", "/v1/admin/subscribers", {});
  await service.call("POST", "/v1/me/phones", { number: "+447700900999" }, stranger.token);
  await eventually(() => sent);
  await (await chooseSms(page)).fill("+447700900123");
  await page.locator(".dock .primary").click();
  await page.getByRole("dialog").getByText("No more codes can be sent today.").waitFor();
});

test("a number is chosen, confirmed by its code, warned and removed", async (t) => {
  const texts = [];
  const at = await startSite(t, async (request, response) => {
    const form = new URLSearchParams(await text(request));
    texts.push(`${form.get("To")} ${form.get("Body")}`);
    response.writeHead(201).end();
  });
  const { service, page, open } = await withAlerts(t, ...smsOptions(at));

  const number = await chooseSms(page);
  for (const [wrong, complaint] of [
    ["07700 900123", /country code/],
    ["+1 876 555 0100", /cannot send/],
  ]) {
    await number.fill(wrong);
    await page.locator(".dock .primary").click();
    await eventually(async () => complaint.test(await errorAt(page, number)));
  }
  await number.fill("0044 7700 900123");
  await page.locator(".dock .primary").click();

  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Code").fill("12345");
  await button(dialog, "Confirm").click();
  assert.equal(await errorAt(page, dialog.getByLabel("Code")), "This is not the code.");
  await assertAccessible(page);
  await button(dialog, "Cancel").click();
  await page.waitForURL(/#\/saved$/);

  await open("profiles");
  await button(page, "Enter the code").click();
  await button(dialog, "Send a new code").click();
  const [, code] = (await eventually(() => texts[1])).match(/^\+447700900123 (\d{6}) /);
  await dialog.getByLabel("Code").fill(code);
  await button(dialog, "Confirm").click();
  await button(page, "Enter the code").waitFor({ state: "detached" });

  await service.event("alerts", alert("b", info("Flood", "Severe")));
  assert.match(await eventually(() => texts[2]), /\nFlood/);

  await open("settings");
  await button(page.locator("li", { hasText: "+447700900123" }), "Remove").click();
  await button(dialog, "Remove").click();
  await page.locator("li", { hasText: "+447700900123" }).waitFor({ state: "detached" });
});
