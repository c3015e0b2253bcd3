// Asking for an email address.

import { h } from "../lib/dom.js";
import { FieldError } from "../lib/fields.js";
import { t } from "../lib/language.js";

/** @param {string} text */
export function isAddress(text) {
  return /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(text.trim());
}

/** The browser's own check would speak the browser's language. */
export function addressBox() {
  return h("input", { inputmode: "email", autocomplete: "email", autocapitalize: "off", dir: "ltr" });
}

/**
 * @param {HTMLInputElement} box
 * @param {(address: string) => Promise<unknown>} send
 */
export async function submitAddress(box, send) {
  const wrong = new FieldError(box, t("This is not an email address."));
  if (!isAddress(box.value)) throw wrong;
  await send(box.value.trim()).catch((error) => Promise.reject(error.status === 422 ? wrong : error));
}
