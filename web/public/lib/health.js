// A source's health, in words.

import { h } from "./dom.js";
import { relative } from "./format.js";

/** @import { Source } from "../../types.js" */

/** @param {Source} source */
export function healthBadge({ health, latest }) {
  if (!health.ok) return h("span", { class: "badge bad" }, "Failing");
  return latest ? h("span", { class: "badge good" }, "Healthy") : h("span", { class: "badge" }, "Waiting");
}

/** @param {Source} source */
export function healthText({ health, polled }) {
  const success = health.last_success && `${polled ? "Checked" : "Updated"} ${relative(health.last_success)}`;
  if (health.ok) return success || "No document yet";
  return `${success ? `${success}. ` : ""}The last attempt failed: ${health.last_error?.replaceAll("`", "")}`;
}
