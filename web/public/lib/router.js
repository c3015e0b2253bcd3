// Shows the view that the address's hash names.

import { fill, find } from "./dom.js";

/** @import { Children } from "./dom.js" */

/** The decoded parts of the hash: `#/inbox/7` is `["inbox", "7"]`. */
export function currentRoute() {
  const parts = location.hash.split("/").slice(1);
  try {
    return parts.map(decodeURIComponent);
  } catch {
    return parts;
  }
}

/**
 * Replaces the page, and moves the focus to its heading so that a screen reader says where one is.
 * @param {Children} view
 * @param {string} section The link in the navigation that is current.
 */
export function show(view, section) {
  document.querySelectorAll("dialog").forEach((open) => open.close());
  const heading = fill(find("main"), view).querySelector("h1");
  document.title = heading?.textContent ? `${heading.textContent} · Tidings` : "Tidings";
  heading?.setAttribute("tabindex", "-1");
  heading?.focus();
  scrollTo(0, 0);
  for (const link of find("nav").querySelectorAll("a")) link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
}

/**
 * Goes to a route in place of this one, so that Back does not return to a finished step.
 * @param {string} route
 */
export function replaceRoute(route) {
  history.replaceState(null, "", route);
  dispatchEvent(new HashChangeEvent("hashchange"));
}
