// Who is using the app, and what this browser keeps for them.

import { ApiError, client } from "../lib/api.js";
import { keepLanguage, t, wantedLanguage } from "../lib/language.js";
import { replaceRoute } from "../lib/router.js";
import { toast } from "../lib/widgets.js";

/** @import { Subscriber } from "../../types.js" */

const KEYS = /** @type {const} */ (["token", "device", "inbox", "read", "opened", "recovery-offered", "recovered"]);
/** @typedef {typeof KEYS[number]} Key */
const OFFLINE = "offline";

/** @param {Key} key */
export function recall(key) {
  return localStorage.getItem(`tidings.${key}`);
}

/**
 * @param {Key} key
 * @param {string | null} value
 */
export function keep(key, value) {
  if (value === null) localStorage.removeItem(`tidings.${key}`);
  else localStorage.setItem(`tidings.${key}`, value);
}

export async function forget() {
  KEYS.forEach((key) => keep(key, null));
  for (const key of Object.keys(sessionStorage)) if (key.startsWith("tidings.draft")) sessionStorage.removeItem(key);
  dispatchEvent(new Event("signed-out"));
  await Promise.all(["device", OFFLINE].map((name) => globalThis.caches?.delete(name)));
}

export const api = client(
  () => recall("token"),
  () => {
    forget();
    // A link that is about to let someone in stays on the screen.
    if (document.querySelector(".returning")) return;
    replaceRoute("#/");
    toast(t("This device was signed out. A recovery link or your email address brings it back."));
  },
);

/**
 * The API as someone else, whose refusal does not sign this device out.
 * @param {string | null} token
 */
export function apiAs(token) {
  return client(
    () => token,
    () => {},
  );
}

/** @param {unknown} error */
export function isOffline(error) {
  return error instanceof ApiError && (error.status === 0 || error.status >= 502);
}

/**
 * What `load` gives, or while the service cannot be reached, what it gave last.
 * @template T
 * @param {string} name
 * @param {() => Promise<T>} load
 * @returns {Promise<{data: T, isKept: boolean}>}
 */
export async function freshOrKept(name, load) {
  const token = recall("token");
  try {
    const data = await load();
    // With full storage, the older copy stays.
    if (recall("token") === token) await putOffline(name, data).catch(() => {});
    return { data, isKept: false };
  } catch (error) {
    const kept = isOffline(error) && (await keptOffline(name));
    if (!kept) throw error;
    return { data: kept, isKept: true };
  }
}

/** @param {string} name */
export async function keptOffline(name) {
  return (await globalThis.caches?.match(`/${name}`, { cacheName: OFFLINE }))?.json();
}

/**
 * @param {string} name
 * @param {unknown} data
 */
async function putOffline(name, data) {
  await (await globalThis.caches?.open(OFFLINE))?.put(`/${name}`, new Response(JSON.stringify(data)));
}

export function localZone() {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/**
 * Goes on to that route, in the subscriber's language.
 * @param {string} token
 * @param {string} route
 * @param {"new" | "recovered"} as Someone who comes back is asked to turn notifications on, and has a way back already.
 */
export async function signIn(token, route, as = "new") {
  /** @type {Subscriber} */
  const me = await apiAs(token)("GET", "/v1/me");
  await forget();
  keep("token", token);
  if (as === "recovered") {
    keep("recovered", "yes");
    keep("recovery-offered", "yes");
  }
  navigator.storage?.persist?.();
  // A zone that the service does not know leaves it at UTC, which Settings shows.
  if (!me.time_zone) await api("PATCH", "/v1/me", { time_zone: localZone() }).catch(() => {});
  if (!me.language) await api("PATCH", "/v1/me", { language: wantedLanguage() }).catch(() => {});

  if (keepLanguage(me.language ?? wantedLanguage())) {
    history.replaceState(null, "", route);
    return location.reload();
  }
  dispatchEvent(new Event("signed-in"));
  replaceRoute(route);
}

/** It may have been changed on another device. */
export async function followLanguage() {
  /** @type {Subscriber} */
  const me = await api("GET", "/v1/me");
  if (me.language && keepLanguage(me.language)) location.reload();
}
