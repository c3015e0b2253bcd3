// The admin token, which lasts as long as the tab.

import { client } from "../lib/api.js";
import { replaceRoute } from "../lib/router.js";

const KEY = "tidings.admin";

export const token = () => sessionStorage.getItem(KEY);

/** @param {string | null} value */
export function setToken(value) {
  if (value === null) sessionStorage.removeItem(KEY);
  else sessionStorage.setItem(KEY, value);
  replaceRoute(location.hash || "#/overview");
}

export const api = client(token, () => setToken(null));
