// Losing a phone, and coming back on another.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { news } from "./documents.js";
import {
  assertAccessible,
  button,
  errorAt,
  eventually,
  joined,
  launchBrowser,
  openPage,
  startService,
} from "./harness.js";
import { pushingTo, startMailServer, startPushService } from "./peers.js";

const browser = await launchBrowser();
after(() => browser.close());

async function turnOnNotifications(page) {
  await button(page, "Turn on notifications").click();
  await button(page, "Send a test").waitFor();
}

test("the link from the first Save leads back, and signing the lost phone out ends its access", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t)];
  await service.version("news", news("A fair"));
  const lost = await openPage(t, browser, `${service.url}/#/follow/news/everything`, pushingTo(peer, "/lost"));
  await button(lost, "Get started").click();
  await button(lost, "Save").click();
  await turnOnNotifications(lost);
  await button(lost, "Get a recovery link").click();
  const link = await lost.getByLabel("Link", { exact: true }).inputValue();

  const found = await openPage(t, browser, link, pushingTo(peer, "/new"));
  await found.getByText("You are signed in, but this device gets no notifications yet.").waitFor();
  await turnOnNotifications(found);
  await found.getByRole("link", { name: "Settings" }).click();
  await button(found.getByRole("listitem").filter({ hasText: "Gets notifications" }), "Sign out").click();
  await button(found.getByRole("dialog"), "Sign out").click();
  await found.getByText("Gets notifications").waitFor({ state: "detached" });

  await lost.reload();
  await lost.getByText("This device was signed out").waitFor();
  await lost.goto(link);
  await lost.getByText("This link is incomplete, too old or revoked.").waitFor();
  await service.version("news", news("Only for the new phone"));
  await eventually(() => peer.paths.length > 0);
  assert.deepEqual(peer.paths, ["/new"]);
  assert.equal((await service.call("GET", "/v1/admin/deliveries")).items.length, 1);
});

test("a confirmed address signs in, and an unknown one is answered alike", async (t) => {
  const { mails, options } = await startMailServer(t);
  const service = await startService(t, ...options);
  const { call } = await joined(t, browser, service, { emails: ["me@example.org"] });
  await call("POST", "/v1/profiles", "<Profile name='Mine'><XPath>//a</XPath></Profile>");
  const page = await openPage(t, browser, service.url);
  const box = page.getByLabel("Email address");
  const answerTo = async (address) => {
    await box.fill(address);
    await button(page, "Send link").click();
    const text = await page.getByRole("dialog", { name: "Look in your mail" }).innerText();
    await button(page, "Done").click();
    return text;
  };

  await button(page, "Sign in by email").click();
  await button(page, "Send link").click();
  assert.equal(await errorAt(page, box), "This is not an email address.");
  await assertAccessible(page);
  const forAStranger = await answerTo("nobody@example.org");
  await button(page, "Sign in by email").click();
  assert.equal(await answerTo("me@example.org"), forAStranger);

  const { to, text } = await eventually(() => mails[0]);
  assert.equal(to[0].address, "me@example.org");
  await page.goto(text.match(/http\S+/)[0]);
  await button(page, "Sign in on this device").click();
  await page.getByRole("link", { name: "Following" }).click();
  await page.getByRole("heading", { name: "Mine" }).waitFor();
});
