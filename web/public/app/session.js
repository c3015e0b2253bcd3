// Who is using the app, and what this browser keeps for them.

import { client } from "../lib/api.js";
import { replaceRoute } from "../lib/router.js";
import { toast } from "../lib/widgets.js";

/** @typedef {"token" | "device" | "inbox" | "read"} Key */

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

export function forget() {
  /** @type {Key[]} */ (["token", "device", "inbox", "read"]).forEach((key) => keep(key, null));
  globalThis.caches?.delete("device");
}

export const api = client(
  () => recall("token"),
  () => {
    forget();
    replaceRoute("#/");
    toast("This device was signed out. A recovery link brings it back.");
  },
);

export function localZone() {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/** @param {string} token */
export async function signIn(token) {
  const me = await client(
    () => token,
    () => {},
  )("GET", "/v1/me");
  forget();
  keep("token", token);
  navigator.storage?.persist?.();
  // A zone that the service does not know leaves it at UTC, which Settings shows.
  if (!me.time_zone) await api("PATCH", "/v1/me", { time_zone: localZone() }).catch(() => {});
  if (!me.language) await api("PATCH", "/v1/me", { language: navigator.language }).catch(() => {});
}
