// A source's health, in words.

import { h } from "../../lib/dom.js";
import { counted, relative } from "../../lib/format.js";

/** @import { Areas, HubSubscription, Source, SourceDetail } from "../../../types.js" */

/** @param {Source} source */
function healthBadge({ health, latest }) {
  if (!health.ok) return h("span", { class: "badge bad" }, "Failing");
  return latest ? h("span", { class: "badge good" }, "Healthy") : h("span", { class: "badge" }, "Waiting");
}

/** @param {Source} source */
function healthText({ health, polled }) {
  const success = health.last_success && `${polled ? "Checked" : "Updated"} ${relative(health.last_success)}`;
  if (health.ok) return success || "No document yet";
  return `${success ? `${success}. ` : ""}The last attempt failed: ${health.last_error?.replaceAll("`", "")}`;
}

/** @param {SourceDetail} source */
export function eventUrlLines({ event_urls, health }) {
  return health.event_urls.map(({ ok, last_success, last_error }, index) => {
    const success = last_success ? `Checked ${relative(last_success)}` : "Not asked yet";
    const state = ok ? success : [h("span", { class: "badge bad" }, "Failing"), ` ${last_error}`];
    return h("div", {}, h("code", {}, event_urls[index]), h("p", { class: "soft" }, "For events. ", state));
  });
}

/** @param {HubSubscription} subscription */
function hubLine({ hub, until, last_push, error }) {
  const pushed = last_push ? `last pushed ${relative(last_push)}` : "nothing pushed yet";
  const state = until ? `subscribed, ${pushed}` : "not subscribed";
  return h("p", { class: "soft" }, `WebSub at ${new URL(hub).host}: ${state}${error ? `; ${error}` : ""}.`);
}

/** @param {Areas} areas */
function shapes({ count, without_shape, partly_shaped, missing }) {
  const sentences = [
    `Areas with no shape: ${without_shape} of ${count} (${Math.ceil((100 * without_shape) / count)}%).`,
    partly_shaped > 0 && `With only part of their shape: ${partly_shaped}.`,
    missing.length > 0 && `Boundaries are missing for geocodes such as ${missing.join(", ")}.`,
  ];
  return h("p", { class: "soft" }, sentences.filter(Boolean).join(" "));
}

/** @param {SourceDetail} source */
export function healthOf(source) {
  const { repairs } = source.health;
  const repaired = h(
    "details",
    {},
    h("summary", {}, counted(repairs.length, "repair")),
    repairs.map((repair) => h("p", { class: "soft" }, repair)),
  );
  return [
    healthBadge(source),
    h("p", { class: "soft" }, healthText(source)),
    source.subscription && hubLine(source.subscription),
    repairs.length > 0 && repaired,
    source.areas && shapes(source.areas),
  ];
}
