// This device's push subscription.

import { ApiError, everyPage } from "../lib/api.js";
import { t } from "../lib/language.js";
import { api, keep, recall } from "./session.js";

/** @typedef {"insecure" | "install" | "unsupported" | "denied" | "off" | "on"} PushState */

/** Profiles may name this device, so its id outlasts turning notifications off, and signing out. */
const LAST_ID = "tidings.last-device";

export function registerWorker() {
  const types = /** @type {any} */ (globalThis).trustedTypes;
  const url = types?.createPolicy("worker", { createScriptURL: () => "/sw.js" }).createScriptURL("") ?? "/sw.js";
  // The app works without it, but for pushes and for use offline.
  navigator.serviceWorker?.register(url).catch(() => {});
}

/** On iOS, only an app on the Home Screen may have pushes. */
export function needsInstalling() {
  const isIos =
    /iPhone|iPad/.test(navigator.userAgent) || (/Mac/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);
  return isIos && !matchMedia("(display-mode: standalone)").matches;
}

/** @returns {PushState} */
export function pushState() {
  if (!isSecureContext) return "insecure";
  if (needsInstalling()) return "install";
  if (!("PushManager" in window && "Notification" in window && navigator.serviceWorker)) return "unsupported";
  if (Notification.permission === "denied") return "denied";
  return Notification.permission === "granted" && recall("device") ? "on" : "off";
}

/** It must be called straight from a tap. */
export async function turnOn() {
  if ((await Notification.requestPermission()) !== "granted") return;
  await subscribe();
  dispatchEvent(new Event("push-on"));
}

/** Browsers replace subscriptions without always telling the worker, so each start sends the current one. */
export async function renewIfOn() {
  if (pushState() === "on") await subscribe();
}

export async function turnOff() {
  const device = recall("device");
  if (device) await api("DELETE", `/v1/devices/${device}`).catch(unlessMissing);
  if (device) localStorage.setItem(LAST_ID, device);
  keep("device", null);
  await globalThis.caches?.delete("device");
  await (await (await navigator.serviceWorker?.getRegistration())?.pushManager?.getSubscription())?.unsubscribe();
}

/** @param {unknown} error */
function unlessMissing(error) {
  if (!(error instanceof ApiError && error.status === 404)) throw error;
}

async function subscribe() {
  const [{ key }, { pushManager }] = await Promise.all([api("GET", "/v1/vapid-key"), navigator.serviceWorker.ready]);
  const known = recall("device") ?? localStorage.getItem(LAST_ID);
  if (known) await discardIfDropped(pushManager, known);
  const options = { userVisibleOnly: true, applicationServerKey: key };
  const subscription = await pushManager.subscribe(options).catch(async (error) => {
    if (error.name !== "InvalidStateError")
      throw new Error(t("This browser’s push service refused: {reason}", { reason: error.message }));
    // The old subscription is bound to another installation's key.
    await (await pushManager.getSubscription())?.unsubscribe();
    return pushManager.subscribe(options);
  });
  const body = { ...subscription.toJSON(), label: deviceLabel() };
  const renewed = known && (await api("PUT", `/v1/devices/${known}`, body).catch(unlessMissing));
  const { id } = renewed || (await api("POST", "/v1/devices", body));
  keep("device", id);
  localStorage.setItem(LAST_ID, id);
  const forWorker = {
    token: recall("token"),
    device: id,
    key,
    label: body.label,
    words: t("There is news in your inbox."),
  };
  await (await caches.open("device")).put("/device", Response.json(forWorker));
}

/**
 * A browser goes on offering a subscription that its push service has declared gone.
 * @param {PushManager} pushManager
 * @param {string} id
 */
async function discardIfDropped(pushManager, id) {
  const current = await pushManager.getSubscription();
  if (!current) return;
  const devices = await everyPage(api, "/v1/devices");
  if (!devices.some((device) => device.id === id || device.endpoint === current.endpoint)) await current.unsubscribe();
}

/** In English whatever the language, since a device that comes back is known by it. */
export function deviceLabel() {
  /** @param {string[]} names */
  const first = (names) => names.find((name) => navigator.userAgent.includes(name));
  const browser = first(["Firefox", "Edg", "Chrome", "Safari"])?.replace("Edg", "Edge") ?? "A browser";
  return [browser, first(["iPhone", "iPad", "Android", "Windows", "Mac", "Linux"])].filter(Boolean).join(" on ");
}
