// One person, for whoever answers their questions.

import { sentenceOf } from "../../app/following/sentence.js";
import { briefEntry, titleOf } from "../../app/inbox/cards.js";
import { everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { moment, when } from "../../lib/format.js";
import { action, dialog, loading } from "../../lib/widgets.js";
import { deleteButton, page, pagedTable, part, rowActions, table } from "../parts.js";
import { api } from "../session.js";
import { accountBadges, accountButtons, addressLines, reload } from "./actions.js";
import { askWhy } from "./why.js";
import { outcome, whatAndWhere } from "./words.js";

/** @import { Delivery, Device, News, Profile, Source, Subscriber } from "../../../types.js" */

const AT_ONCE = 10;

/** @param {string} text */
const nothing = (text) => h("p", { class: "soft" }, text);

/** @param {Subscriber} subscriber */
function account(subscriber) {
  const { support_code, created, language, time_zone, quiet_hours, emails, phones } = subscriber;
  /** @type {[string, import("../../lib/dom.js").Children][]} */
  const facts = [
    ["Support code", [h("code", {}, support_code), " ", ...accountBadges(subscriber)]],
    ["Email", emails.length > 0 ? addressLines(subscriber) : "None"],
    ["SMS", phones.map(({ number, state }) => `${number} (${state})`).join(", ") || "None"],
    ["Joined", when(created)],
    ["Language and time zone", [language, time_zone].filter(Boolean).join(", ") || "Not set"],
    ["Quiet hours", quiet_hours ? `${quiet_hours.start} to ${quiet_hours.end}` : "None"],
  ];
  const list = h(
    "dl",
    { class: "facts" },
    facts.map(([name, value]) => h("div", {}, h("dt", { class: "soft" }, name), h("dd", {}, value))),
  );
  return h("div", { class: "card stack" }, list, rowActions(accountButtons(subscriber)));
}

/** @param {Device[]} devices */
function deviceTable(devices) {
  if (devices.length === 0)
    return h("div", { class: "card" }, nothing("None takes notifications. They can turn them on in Settings."));
  const rows = devices.map(({ label, service, endpoint, created }) => [
    label || "Unnamed",
    service === "web" ? new URL(endpoint).hostname : { fcm: "FCM", apns: "APNs" }[service],
    when(created),
  ]);
  return table("Devices", ["Device", "Push service", "Registered"], rows);
}

/**
 * @param {Profile} profile
 * @param {Map<string, string>} titles
 * @param {Device[]} devices
 */
function profileRow(profile, titles, devices) {
  const { id, name, paused, urgent, snoozed_until, problem } = profile;
  const path = `/v1/admin/profiles/${id}`;
  const isSnoozed = snoozed_until && Date.parse(snoozed_until) > Date.now();
  return [
    [
      h("strong", {}, name ?? "Unnamed"),
      " ",
      urgent && h("span", { class: "badge warn" }, "Urgent"),
      paused && h("span", { class: "badge" }, "Paused"),
      isSnoozed && h("span", { class: "badge" }, `Snoozed until ${moment(snoozed_until)}`),
      h("p", { class: "soft" }, sentenceOf(profile, titles)),
      problem && h("p", { class: "error" }, problem),
    ],
    rowActions(
      action("Why did this not reach them?", () => askWhy(profile, devices), { class: "quiet" }),
      action("Read", () => dialog(name ?? "Profile", h("pre", {}, profile.profile)), { class: "quiet" }),
      action(paused ? "Resume" : "Pause", () => api("PATCH", path, { paused: !paused }).then(reload), {
        class: "quiet",
      }),
      deleteButton({ verb: "Delete", what: `profile ${id}`, consequence: "It stops at once.", path }, reload),
    ),
  ];
}

/** @param {News} item */
function matchRow(item) {
  const [first, ...others] = item.cards;
  const more = others.length + item.more + item.omitted;
  const news = [first && briefEntry(first, first.kind === "update"), more > 0 && nothing(`and ${more} more`)];
  return [when(item.created), titleOf(item), news];
}

/** @param {string} id */
async function sections(id) {
  const path = `/v1/admin/subscribers/${encodeURIComponent(id)}`;
  /** @type {[Subscriber, Device[], Source[]]} */
  const [subscriber, devices, sources] = await Promise.all([
    api("GET", path),
    everyPage(api, `${path}/devices`),
    everyPage(api, "/v1/admin/sources"),
  ]);
  const titles = new Map(sources.filter(({ name, title }) => title !== name).map(({ name, title }) => [name, title]));
  const [profiles, matches, messages] = await Promise.all([
    pagedTable(`/v1/admin/profiles?subscriber=${subscriber.id}`, {
      label: "Profiles",
      headings: ["Profile", ""],
      row: (/** @type {Profile} */ profile) => profileRow(profile, titles, devices),
      none: nothing("They follow nothing."),
    }),
    pagedTable(`${path}/news`, {
      label: "Matches",
      headings: ["Came", "Profile", "News"],
      row: matchRow,
      none: nothing("Their inbox is empty."),
      limit: AT_ONCE,
    }),
    pagedTable(`/v1/admin/deliveries?subscriber=${subscriber.id}`, {
      label: "Deliveries",
      headings: ["Made", "Message", "Outcome"],
      row: (/** @type {Delivery} */ delivery) => [
        when(delivery.created),
        whatAndWhere(delivery, devices),
        outcome(delivery),
      ],
      none: nothing("Nothing has been sent to them."),
      limit: AT_ONCE,
    }),
  ]);
  return [
    account(subscriber),
    part("Devices", deviceTable(devices)),
    part("Profiles", profiles),
    part("Matches", matches),
    part("Deliveries", messages),
  ];
}

/** @param {string} id */
export function person(id) {
  return page(
    "Subscriber",
    h("a", { class: "button", href: "#/subscribers" }, "All subscribers"),
    loading(() => sections(id)),
  );
}
