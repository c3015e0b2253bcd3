// What one follows.

import { h } from "../../lib/dom.js";
import { moment } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { action, dialog, empty, loading, notice } from "../../lib/widgets.js";
import { followButton, offlineNotice, screen } from "../parts.js";
import { numbersAmong, shownNumber } from "../phone-number.js";
import { lagsBehind, moveProfilesTo } from "../places/move.js";
import { pushState } from "../push.js";
import { api } from "../session.js";
import { askForCode } from "../sms.js";
import { whatIsFollowed } from "./known.js";
import { makingOf, settingsOf } from "./making.js";
import { sentenceOf } from "./sentence.js";
import { askToSnooze } from "./snooze.js";

/** @import { Profile } from "../../../types.js" */
/** @import { Known } from "./known.js" */

/**
 * @param {Profile} profile
 * @param {Known} known
 * @param {() => Promise<void>} reload
 */
function troubles({ profile, problem, destinations }, { places, failing, confirmed }, reload) {
  const making = makingOf(profile);
  const left = making ? places.filter((place) => lagsBehind(making, place)) : [];
  const addresses = destinations
    .filter((address) => address.startsWith("mailto:"))
    .map((address) => address.slice("mailto:".length));
  return [
    problem && notice("bad", t("This is too much to work out. Make it simpler.")),
    making &&
      failing.includes(settingsOf(making).source) &&
      notice("warn", t("Its source could not be read the last time.")),
    ...addresses
      .filter((address) => !confirmed.includes(address))
      .map((address) =>
        notice("warn", t("{address} gets nothing until it is confirmed. Look for our mail.", { address })),
      ),
    ...numbersAmong(destinations)
      .filter((number) => !confirmed.includes(number))
      .map((number) =>
        notice(
          "warn",
          h("p", {}, t("{number} gets nothing until it is confirmed.", { number: shownNumber(number) })),
          action(t("Enter the code"), async () => (await askForCode(number)) && reload()),
        ),
      ),
    ...left.map((place) =>
      notice(
        "warn",
        h("p", {}, t("It has not followed {place} to where that is now.", { place: place.name })),
        action(t("Move it"), () => moveProfilesTo(place).then(reload)),
      ),
    ),
  ];
}

/**
 * @param {Profile} profile
 * @param {string} name
 * @param {() => Promise<void>} reload
 */
function buttons({ id, paused, snoozed_until }, name, reload) {
  const path = `/v1/profiles/${id}`;
  const again = async () => {
    await reload();
    document.getElementById(`quiet-${id}`)?.focus();
  };
  const snooze = async () => (await askToSnooze(path, name)) && again();
  const resume = async () => {
    if (paused) await api("PATCH", path, { paused: false });
    if (snoozed_until) await api("DELETE", `${path}/snooze`);
    await again();
  };
  const remove = async () => {
    const text = h("p", {}, t("It stops at once. What it already found stays in your inbox."));
    const run = () => api("DELETE", path);
    if (await dialog(t("Delete “{name}”?", { name }), text, { label: t("Delete"), danger: true, run })) await reload();
  };
  const isQuiet = paused || snoozed_until;
  const about = { "aria-describedby": `name-${id}` };
  return h(
    "div",
    { class: "row wrap buttons" },
    h("a", { class: "button", href: `#/profiles/${id}`, ...about }, t("Edit")),
    action(isQuiet ? t("Resume") : t("Snooze"), isQuiet ? resume : snooze, { id: `quiet-${id}`, ...about }),
    action(t("Delete"), remove, { class: "quiet danger", ...about }),
  );
}

/**
 * @param {Profile} profile
 * @param {Known} known
 * @param {(() => Promise<void>) | null} reload Null while offline.
 */
function card(profile, known, reload) {
  const { id, urgent, paused, snoozed_until } = profile;
  const name = profile.name ?? t("Unnamed profile");
  const isSnoozed = !paused && snoozed_until && Date.parse(snoozed_until) > Date.now();
  const head = h(
    "div",
    { class: "row wrap" },
    h("h2", { class: "words", id: `name-${id}` }, h("bdi", {}, name)),
    urgent && h("span", { class: "badge warn" }, t("Urgent")),
    paused && h("span", { class: "badge" }, t("Paused")),
    isSnoozed && h("span", { class: "badge" }, t("Snoozed until {time}", { time: moment(snoozed_until) })),
  );
  const sentence = h("p", { class: "sentence" }, sentenceOf(profile, new Map(known.titles)));
  return h(
    "li",
    { class: "card stack" },
    head,
    sentence,
    reload && [...troubles(profile, known, reload), buttons(profile, name, reload)],
  );
}

export function profiles() {
  const content = loading(async (reload) => {
    const { data: known, isKept } = await whatIsFollowed();
    if (known.profiles.length === 0)
      return empty(
        "filter",
        t("You follow nothing yet"),
        t("Say what matters to you, and you get only that."),
        followButton(),
      );
    const reminder = notice(
      "",
      t("This device gets no notifications."),
      " ",
      h("a", { href: "#/settings" }, t("Turn them on")),
    );
    const cards = known.profiles.map((profile) => card(profile, known, isKept ? null : reload));
    return [
      isKept ? offlineNotice() : pushState() !== "on" && reminder,
      !isKept && followButton(),
      h("ul", { class: "stack" }, cards),
    ];
  });
  return screen(t("Following"), {}, content);
}
