// Sources: their health and settings, and publishing a file.

import { ApiError } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { counted, relative } from "../lib/format.js";
import { healthBadge, healthText } from "../lib/health.js";
import { replaceRoute } from "../lib/router.js";
import { action, checkbox, dialog, empty, field, loading, notice, select } from "../lib/widgets.js";
import { deleteButton, page, pagedTable, rowActions } from "./parts.js";
import { api } from "./session.js";

/** @import { Areas, SourceDetail } from "../../types.js" */

const reload = async () => replaceRoute("#/sources");

/** @param {string} text Lines of `Name: value`. */
function parseHeaders(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => line.match(/^\s*([^:\s]+)\s*:\s*(.*?)\s*$/)?.slice(1));
  if (pairs.includes(undefined)) throw new Error("Write each header as “Name: value”.");
  return Object.fromEntries(/** @type {string[][]} */ (pairs));
}

/** @param {SourceDetail} [source] */
async function edit(source) {
  const name = h("input", { required: true, value: source?.name, readonly: Boolean(source) });
  const title = h("input", { value: source?.title });
  const url = h("input", { type: "url", value: source?.declared_url });
  const eventUrls = h("textarea", { rows: 2, class: "code" }, source?.event_urls.join("\n") ?? "");
  const seconds = h("input", { type: "number", min: 1, value: source?.poll_seconds, placeholder: "300 or more" });
  const headers = h(
    "textarea",
    { rows: 2, class: "code" },
    Object.entries(source?.headers ?? {})
      .map((pair) => pair.join(": "))
      .join("\n"),
  );
  const remember = select(
    [
      ["null", "For polled RSS and Atom"],
      ["true", "Always"],
      ["false", "Never"],
    ],
    String(source?.remember ?? null),
  );
  const alarm = h("input", { type: "number", min: 0, value: source?.alarm_seconds });
  const flags = { strict: source?.strict ?? false, follow_links: source?.follow_links ?? false };
  const run = async () => {
    const path = `/v1/admin/sources/${encodeURIComponent(name.value.trim())}`;
    if (!source && (await api("GET", path).catch(() => null)))
      throw new Error("There is a source of that name already.");
    const poll_seconds = seconds.value ? Number(seconds.value) : null;
    const polling = url.value ? { url: url.value, poll_seconds, headers: parseHeaders(headers.value) } : {};
    const further = { event_urls: eventUrls.value.split(/\s+/).filter(Boolean) };
    await api("PUT", path, {
      title: title.value || null,
      remember: JSON.parse(remember.value),
      alarm_seconds: alarm.value ? Number(alarm.value) : null,
      ...flags,
      ...polling,
      ...further,
    });
  };
  const fields = [
    h(
      "div",
      { class: "pair" },
      field("Name", name, 'Profiles say IN "name".'),
      field("Title", title, "What subscribers see."),
    ),
    field("URL to poll", url, "Leave it empty if publishers send the documents."),
    field("Further URLs for events", eventUrls, "One a line, such as a list of cancelled alerts."),
    h("div", { class: "pair" }, field("Poll every (seconds)", seconds), field("Remember items", remember)),
    field("Request headers", headers),
    field("Alarm after (seconds)", alarm, "Its followers are told once it has failed, or sent nothing, for this long."),
    checkbox(
      "Follow links",
      flags.follow_links,
      (isOn) => (flags.follow_links = isOn),
      "Publish each new entry’s document as an event.",
    ),
    checkbox(
      "Strict",
      flags.strict,
      (isOn) => (flags.strict = isOn),
      "Refuse what is not well-formed, without repairs.",
    ),
  ];
  if (await dialog(source ? `Edit ${source.name}` : "Add a source", fields, { label: "Save", run })) await reload();
}

/** @param {SourceDetail} source */
async function publish({ name }) {
  const file = h("input", { type: "file", required: true });
  const kind = select(
    [
      ["version", "A new version: only what changed is news"],
      ["event", "An event: all of it is news"],
    ],
    "version",
  );
  /** @type {{matched?: number, warnings: string[], not_sent?: string[]}} */
  let outcome = { warnings: [] };
  const run = async () => {
    const [method, route] = kind.value === "event" ? ["POST", "documents"] : ["PUT", "document"];
    outcome = await api(method, `/v1/sources/${encodeURIComponent(name)}/${route}?wait=true`, file.files?.[0]).catch(
      (error) => {
        throw error instanceof ApiError && error.line
          ? new Error(`Line ${error.line}, column ${error.column}: ${error.message}`)
          : error;
      },
    );
  };
  if (
    await dialog(`Publish to ${name}`, [field("XML file", file), field("Publish as", kind)], { label: "Publish", run })
  ) {
    const summary =
      outcome.matched === undefined
        ? "It is stored, and waits to be matched."
        : `${counted(outcome.matched, "profile")} had news.`;
    const warnings = [...outcome.warnings, ...(outcome.not_sent ?? [])];
    await dialog("Published", [h("p", {}, summary), ...warnings.map((warning) => notice("warn", warning))]);
  }
  await reload();
}

/** @param {SourceDetail} source */
function eventUrlLines({ event_urls, health }) {
  return health.event_urls.map(({ ok, last_success, last_error }, index) => {
    const success = last_success ? `Checked ${relative(last_success)}` : "Not asked yet";
    const state = ok ? success : [h("span", { class: "badge bad" }, "Failing"), ` ${last_error}`];
    return h("div", {}, h("code", {}, event_urls[index]), h("p", { class: "soft" }, "For events. ", state));
  });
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
function row(source) {
  const { name, title, url, declared_url, next_poll, health } = source;
  const move = url !== declared_url && h("p", { class: "soft" }, "Moved to ", h("code", {}, url));
  const polling = url
    ? [
        h("code", {}, declared_url),
        move,
        h("p", { class: "soft" }, next_poll ? `Next ${relative(next_poll)}` : "Stopped"),
      ]
    : "By publishers";
  const repairs =
    health.repairs.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, counted(health.repairs.length, "repair")),
      health.repairs.map((repair) => h("p", { class: "soft" }, repair)),
    );
  const consequence = "Its settings and its current version go. Profiles that name it stay.";
  return [
    [h("strong", {}, title), h("p", { class: "soft code" }, name)],
    [healthBadge(source), h("p", { class: "soft" }, healthText(source)), repairs, source.areas && shapes(source.areas)],
    [polling, eventUrlLines(source)].flat(),
    rowActions(
      action("Publish", () => publish(source), { class: "quiet", "aria-label": `Publish a file to ${name}` }),
      action("Edit", () => edit(source), { class: "quiet", "aria-label": `Edit ${name}` }),
      deleteButton(
        { verb: "Delete", what: name, consequence, path: `/v1/admin/sources/${encodeURIComponent(name)}` },
        reload,
      ),
    ),
  ];
}

export function sources() {
  const none = empty("inbox", "No sources", "Add a feed to poll, or a source that publishers send to.");
  const list = loading(() =>
    pagedTable("/v1/admin/sources", { label: "Sources", headings: ["Source", "Health", "Arrives", ""], row, none }),
  );
  return page(
    "Sources",
    action("Add a source", () => edit(), { class: "primary" }),
    list,
  );
}
