// What one follows.

import { everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";
import { healthText } from "../../lib/health.js";
import { action, dialog, empty, loading, notice, toast } from "../../lib/widgets.js";
import { formOf } from "../builder/generate.js";
import { pushState } from "../push.js";
import { api } from "../session.js";
import { followButton, screen } from "./parts.js";

/** @import { Profile, Source } from "../../../types.js" */

/** @param {string} address */
function destination(address) {
  if (address.startsWith("push:")) return address === "push:" ? "your devices" : "one device";
  if (address.startsWith("mailto:")) return address.slice("mailto:".length);
  return address.startsWith("ntfy:") ? "ntfy" : "a webhook";
}

/**
 * @param {Profile} profile
 * @param {Source[]} sources
 * @param {() => Promise<void>} reload
 * @returns {HTMLElement}
 */
function card(profile, sources, reload) {
  const path = `/v1/profiles/${profile.id}`;
  const name = profile.name ?? "Unnamed profile";
  const source = sources.find((source) => source.name === formOf(profile.profile)?.source);
  const togglePause = async () => {
    const changed = card(await api("PATCH", path, { paused: !profile.paused }), sources, reload);
    element.replaceWith(changed);
    changed.querySelector("button")?.focus();
    toast(profile.paused ? "Resumed" : "Paused");
  };
  const remove = async () => {
    const text = h("p", {}, "It stops at once. What it already found stays in your inbox.");
    if (await dialog(`Delete “${name}”?`, text, { label: "Delete", danger: true, run: () => api("DELETE", path) }))
      await reload();
  };
  const schedule = profile.schedule ? `A digest ${profile.schedule}` : "At once";
  const next = profile.next_digest ? `. The next is ${relative(profile.next_digest)}` : "";
  const verb = profile.paused ? "Resume" : "Pause";
  const element = h(
    "li",
    { class: "card stack" },
    h(
      "div",
      { class: "row" },
      h("h2", { class: "grow" }, name),
      profile.urgent && h("span", { class: "badge warn" }, "Urgent"),
      profile.paused && h("span", { class: "badge" }, "Paused"),
    ),
    h(
      "p",
      { class: "soft" },
      `${source ? `${source.title}. ` : ""}${schedule}, to ${profile.destinations.map(destination).join(" and ")}${next}.`,
    ),
    profile.problem && notice("bad", `Too much to work out: ${profile.problem}.`),
    source && !source.health.ok && notice("warn", `Its source has trouble. ${healthText(source)}.`),
    h(
      "div",
      { class: "row" },
      h("a", { class: "button grow", href: `#/profiles/${profile.id}`, "aria-label": `Edit ${name}` }, "Edit"),
      action(verb, togglePause, { class: "grow", "aria-label": `${verb} ${name}` }),
      action("Delete", remove, { class: "quiet danger", "aria-label": `Delete ${name}` }),
    ),
  );
  return element;
}

export function profiles() {
  const content = loading(async (reload) => {
    const [all, sources] = await Promise.all([everyPage(api, "/v1/profiles"), everyPage(api, "/v1/sources")]);
    if (all.length === 0)
      return empty(
        "filter",
        "You follow nothing yet",
        "Pick a source, and say which of its news matters to you.",
        followButton(),
      );
    const reminder =
      pushState() !== "on" &&
      notice("", "This device gets no notifications. ", h("a", { href: "#/settings" }, "Turn them on"));
    return [
      reminder,
      followButton(),
      h(
        "ul",
        { class: "stack" },
        all.reverse().map((profile) => card(profile, sources, reload)),
      ),
    ];
  });
  return screen("Following", {}, content);
}
