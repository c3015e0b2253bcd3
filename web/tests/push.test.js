import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  assertAccessible,
  button,
  eventually,
  joined,
  launchBrowser,
  openPage,
  sample,
  startService,
} from "./harness.js";
import { pushingTo, startPushService, stubSubscribe } from "./peers.js";

// A name that leads to loopback, and that the browser does not take for a secure one.
const browser = await launchBrowser(["--host-resolver-rules=MAP tidings.test 127.0.0.1", "--no-proxy-server"]);
after(() => browser.close());

async function openSettings(t, service, options, url = service.url) {
  const { token } = await service.call("POST", "/v1/admin/subscribers");
  const page = await openPage(t, browser, `${url}/#/join/${token}`, options);
  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByRole("heading", { name: "Settings" }).waitFor();
  return { page, token };
}

/** Gives a function that hands a push to the service worker, and lists the notifications once there are so many. */
async function pusher(page, service) {
  await eventually(() => page.evaluate(() => Boolean(navigator.serviceWorker.controller)));

  const devtools = await page.context().newCDPSession(page);
  let registrationId;
  devtools.on(
    "ServiceWorker.workerRegistrationUpdated",
    ({ registrations }) => (registrationId ??= registrations[0]?.registrationId),
  );
  await devtools.send("ServiceWorker.enable");
  await eventually(() => registrationId);
  return async (data, count) => {
    await page.evaluate(() => {
      globalThis.isShown = false;
      navigator.serviceWorker.addEventListener("message", () => (globalThis.isShown = true), { once: true });
    });
    await devtools.send("ServiceWorker.deliverPushMessage", { origin: service.url, registrationId, data });
    // Listing notifications while one is being shown can drop it.
    await eventually(() => page.evaluate(() => globalThis.isShown));
    const list = async () =>
      (await (await navigator.serviceWorker.ready).getNotifications())
        .map(({ title, body, silent }) => `${title}: ${body}${silent ? " (silent)" : ""}`)
        .sort();
    return eventually(() => page.evaluate(list).then((shown) => shown.length === count && shown));
  };
}

test("notifications are turned on by a tap, tested, and renewed", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t)];
  const before = (page) => page.addInitScript(stubSubscribe, peer.subscription("/first"));
  const { page, token } = await openSettings(t, service, { permissions: ["notifications"], before });
  await button(page, "Turn on notifications").click();
  await button(page, "Send a test").click();
  await page.getByText("The test is on its way").waitFor();
  assert.deepEqual(peer.paths, ["/first"]);
  peer.status = 403;
  await button(page, "Send a test").click();
  await page.getByText("did not take the test: HTTP 403").waitFor();

  const devices = async () => (await service.call("GET", "/v1/devices", undefined, token)).items;
  const [{ id }] = await devices();
  const renewedTo = (path) =>
    eventually(
      async () =>
        (await devices()).map((device) => device.id + device.endpoint).join() === id + peer.subscription(path).endpoint,
    );
  const [worker] = page.context().serviceWorkers();
  await worker.evaluate(stubSubscribe, peer.subscription("/told"));
  await worker.evaluate(() => dispatchEvent(Object.assign(new Event("pushsubscriptionchange"), { waitUntil() {} })));
  await renewedTo("/told");
  await page.addInitScript(stubSubscribe, peer.subscription("/noticed"));
  await page.reload();
  await renewedTo("/noticed");
  await button(page, "Turn off").click();
  await eventually(async () => (await devices()).length === 0);
});

test("Settings shows that notifications are on, also if that was begun in the inbox", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t)];
  const { page } = await joined(t, browser, service, pushingTo(peer, "/phone"));
  await page.evaluate(
    () => (Notification.requestPermission = () => new Promise((allow) => (globalThis.allow = allow))),
  );
  await button(page, "Turn on notifications").click();
  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByRole("heading", { name: "Settings" }).waitFor();
  await page.evaluate(() => globalThis.allow("granted"));
  await button(page, "Send a test").waitFor();
});

/** Like a real browser, it offers the same subscription until that is given up, dead or not. */
function stubLastingSubscriptions(subscriptions) {
  const current = () => {
    const index = Number(localStorage.getItem("test.subscription"));
    const unsubscribe = async () => localStorage.setItem("test.subscription", index + 1);
    return { endpoint: subscriptions[index].endpoint, toJSON: () => subscriptions[index], unsubscribe };
  };
  PushManager.prototype.subscribe = PushManager.prototype.getSubscription = async () => current();
}

test("a profile for this device works again after a 410, and after turning notifications off and on", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t)];
  const subscriptions = ["/0", "/1", "/2", "/3", "/4"].map(peer.subscription);
  const before = (page) => page.addInitScript(stubLastingSubscriptions, subscriptions);
  const { page, token } = await openSettings(t, service, { permissions: ["notifications"], before });
  await button(page, "Turn on notifications").click();
  const devices = async () => (await service.call("GET", "/v1/devices", undefined, token)).items;
  const { id, label } = await eventually(async () => (await devices())[0]);
  const mode = `<PushMode><PushTo><address>push:${id}</address></PushTo></PushMode>`;
  await service.call("POST", "/v1/profiles", `<Profile><XPath>//a</XPath>${mode}</Profile>`, token);

  // A device that is back gets a notice too, so each piece of news is known by its text.
  let published = 0;
  const nextPushPath = async () => {
    await eventually(async () => (await devices()).length === 1);
    const text = `news ${++published}`;
    await service.event("s", `<a>${text}</a>`);
    return eventually(() => peer.paths[peer.notifications.findIndex(({ body }) => body === text)]);
  };
  const removed = () => eventually(async () => (await devices()).length === 0);
  const drop = async () => {
    peer.status = 410;
    await service.event("s", "<a>for nobody</a>");
    await removed();
    peer.status = 201;
  };
  assert.equal(await nextPushPath(), "/0");
  await drop();
  await page.reload();
  assert.equal(await nextPushPath(), "/1");

  await drop();
  const [worker] = page.context().serviceWorkers();
  await worker.evaluate(stubSubscribe, peer.subscription("/told"));
  await worker.evaluate(() => dispatchEvent(Object.assign(new Event("pushsubscriptionchange"), { waitUntil() {} })));
  assert.equal(await nextPushPath(), "/told");

  await button(page, "Turn off").click();
  await removed();
  await button(page, "Turn on notifications").click();
  assert.equal(await nextPushPath(), "/3");
  const [back] = await devices();
  assert.deepEqual([back.id, back.label], [id, label]);
});

test("a push handed to the service worker shows a notification, and a tap opens its item", async (t) => {
  const service = await startService(t);
  const { page, token } = await openSettings(t, service, { permissions: ["notifications"] });
  await service.call("POST", "/v1/profiles", "<Profile name='Floods'><XPath>//headline</XPath></Profile>", token);
  await service.event("alerts", sample("alert"));
  const [item] = (await service.call("GET", "/v1/inbox", undefined, token)).items;
  const shownAfter = await pusher(page, service);
  const notification = {
    title: "Floods",
    body: "River rising",
    tag: "7",
    navigate: `https://public.example/#/inbox/${item.id}`,
  };
  assert.deepEqual(await shownAfter(JSON.stringify({ web_push: 8030, notification }), 1), ["Floods: River rising"]);
  assert.deepEqual(await shownAfter("not JSON", 2), ["Floods: River rising", "Tidings: There is news in your inbox."]);

  await page
    .context()
    .serviceWorkers()[0]
    .evaluate(async () => {
      const [notification] = await self.registration.getNotifications({ tag: "7" });
      // Only a real tap may move the focus, so that step's refusal is ignored.
      dispatchEvent(
        Object.assign(new Event("notificationclick"), { notification, waitUntil: (work) => work.catch(() => {}) }),
      );
    });
  await page.getByText("From Alerts").waitFor();
  assert.equal(new URL(page.url()).hash, `#/inbox/${item.id}`);
});

test("an update takes the place of its thread's notification, quietly if it says so", async (t) => {
  const service = await startService(t);
  const { page } = await openSettings(t, service, { permissions: ["notifications"] });
  const shownAfter = await pusher(page, service);
  const push = (tag, title, body, data, silent) => JSON.stringify({ notification: { tag, title, body, data, silent } });
  const [home, work] = ["1", "2"].map((profile) => ({ profile, thread: "storm" }));

  await shownAfter(push("1", "Home", "Storm", home), 1);
  await shownAfter(push("2", "Work", "Storm", work), 2);
  await shownAfter(push("3", "Home", "Flood", { ...home, thread: "flood" }), 3);
  const update = push("4", "Home", "Storm until six", home, true);
  const expected = ["Home: Flood", "Home: Storm until six (silent)", "Work: Storm"];
  assert.deepEqual(await shownAfter(update, 3), expected);
  assert.deepEqual(await shownAfter(update, 3), expected, "a repeat does not close itself");
  const notice = push("5", "Alerts has stopped", "Its server is gone", { kind: "notice" });
  assert.deepEqual(await shownAfter(notice, 4), ["Alerts has stopped: Its server is gone", ...expected]);
});

test("it says what to do on iOS, when permission is denied, and without HTTPS", async (t) => {
  const service = await startService(t);
  const deny = (page) =>
    page.addInitScript(() => Object.defineProperty(Notification, "permission", { get: () => "denied" }));
  const cases = [
    [
      { userAgent: "Mozilla/5.0 (iPhone; CPU iPhone OS 18_4 like Mac OS X) Safari/604.1" },
      service.url,
      "Add to Home Screen",
    ],
    [{ before: deny }, service.url, "Notifications are blocked"],
    [{}, service.url.replace("127.0.0.1", "tidings.test"), "not on HTTPS"],
  ];
  for (const [options, url, advice] of cases) {
    const { page } = await openSettings(t, service, options, url);
    await page.getByText(advice).waitFor();
    assert.equal(await button(page, "Turn on notifications").count(), 0);
    await assertAccessible(page);
  }
});
