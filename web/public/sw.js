// The service worker: keeps the app's files for use offline, shows pushes, and renews the subscription.

// The server writes the version and the list of files into this line.
const BUILD = { version: "", files: ["/"] };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const SHELL = `shell-${BUILD.version}`;
const SLOW_NETWORK_MS = 2500;

worker.addEventListener("install", (event) => {
  event.waitUntil(caches.open(SHELL).then((cache) => cache.addAll(BUILD.files).then(() => worker.skipWaiting())));
});

worker.addEventListener("activate", (event) => event.waitUntil(dropOldShells().then(() => worker.clients.claim())));

async function dropOldShells() {
  const old = (await caches.keys()).filter((name) => name.startsWith("shell-") && name !== SHELL);
  await Promise.all(old.map((name) => caches.delete(name)));
}

worker.addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  if (event.request.method === "GET" && url.origin === worker.location.origin && BUILD.files.includes(url.pathname)) {
    event.respondWith(freshOrKept(event.request, url.pathname));
  }
});

let slowUntil = 0;

/**
 * The network comes first, so that files never lag behind the API. Once it fails or dawdles, the kept files serve.
 * @param {Request} request
 * @param {string} path
 */
async function freshOrKept(request, path) {
  const kept = await caches.match(path, { cacheName: SHELL, ignoreVary: true });
  if (!kept) return fetch(request);
  if (Date.now() < slowUntil) return kept;
  /** @type {Promise<null>} */
  const tooSlow = new Promise((resolve) => setTimeout(resolve, SLOW_NETWORK_MS, null));
  const fresh = await Promise.race([fetch(request).catch(() => null), tooSlow]);
  if (fresh?.ok) return fresh;
  slowUntil = Date.now() + 10_000;
  return kept;
}

/** @typedef {{thread?: string, profile?: string | null}} About */

// One at a time, so that an update finds the notification that came just before it.
let showing = Promise.resolve();

worker.addEventListener("push", (event) => {
  showing = showing.catch(() => {}).then(() => show(event.data));
  event.waitUntil(showing);
});

/**
 * Every push shows a notification, even one that cannot be read: Safari revokes the permission otherwise.
 * @param {PushMessageData | null} data
 */
async function show(data) {
  /** @type {{title?: string, body?: string, tag?: string, navigate?: string, silent?: boolean, data?: About}} */
  let notification = {};
  try {
    notification = data?.json().notification ?? {};
  } catch {
    // The words below stand in for it.
  }
  const { thread, profile } = notification.data ?? {};
  const earlier = thread ? await inThread({ thread, profile }) : [];
  await worker.registration.showNotification(notification.title || "Tidings", {
    body: notification.body ?? (await standInWords()),
    tag: notification.tag,
    icon: "/icons/icon-192.png",
    badge: "/icons/badge-96.png",
    silent: notification.silent === true || null,
    data: { navigate: notification.navigate, thread, profile },
  });
  // A repeat of one message has taken its own place, by its tag.
  for (const old of earlier) if (old.tag !== notification.tag) old.close();
  for (const client of await worker.clients.matchAll()) client.postMessage({ news: true });
}

/** The page leaves what the worker needs in a cache, since a worker cannot read its storage. */
async function leftByThePage() {
  return (await caches.match("/device", { cacheName: "device" }))?.json();
}

/** @returns {Promise<string>} */
async function standInWords() {
  return (await leftByThePage().catch(() => null))?.words ?? "There is news in your inbox.";
}

/**
 * Those that a push takes the place of. Another profile's stay: a storm may be over at home, and not at work.
 * @param {About} about
 */
async function inThread({ thread, profile }) {
  const shown = await worker.registration.getNotifications().catch(() => []);
  return shown.filter(({ data }) => data?.thread === thread && (!profile || !data.profile || data.profile === profile));
}

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  const [, route = "/inbox"] = String(event.notification.data?.navigate).split("#");
  event.waitUntil(open(`#${route}`));
});

/** @param {string} route */
async function open(route) {
  const windows = await worker.clients.matchAll({ type: "window" });
  const app = windows.find((client) => new URL(client.url).pathname === "/");
  app?.postMessage({ route });
  await (app ? app.focus() : worker.clients.openWindow(`/${route}`));
}

worker.addEventListener("pushsubscriptionchange", (event) => event.waitUntil(renew()));

async function renew() {
  const kept = await leftByThePage();
  if (!kept) return;
  const { token, device, key, label } = kept;
  const subscription = await worker.registration.pushManager.subscribe({
    userVisibleOnly: true,
    applicationServerKey: key,
  });
  const body = JSON.stringify({ ...subscription.toJSON(), label });
  const request = { headers: { authorization: `Bearer ${token}` }, body };
  const renewed = await fetch(`/v1/devices/${device}`, { ...request, method: "PUT" });
  if (renewed.status !== 404) return;
  // Once its old endpoint is gone, the service forgets a device that no profile names.
  const added = await fetch("/v1/devices", { ...request, method: "POST" });
  if (!added.ok) return;
  const { id } = await added.json();
  await (await caches.open("device")).put("/device", Response.json({ ...kept, device: id }));
}
