// A source's settings, and a trial of its URL before they are saved.

import { fill, h } from "../../lib/dom.js";
import { FieldError, checkbox, field, select } from "../../lib/fields.js";
import { counted, size } from "../../lib/format.js";
import { action, dialog, notice } from "../../lib/widgets.js";
import { besideField, sourcePath } from "../parts.js";
import { api } from "../session.js";

/** @import { SourceDetail, UrlTrial } from "../../../types.js" */

/** @param {HTMLTextAreaElement} box Lines of `Name: value`. */
function headersIn(box) {
  const lines = box.value.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => line.match(/^\s*([^:\s]+)\s*:\s*(.*?)\s*$/)?.slice(1));
  if (pairs.includes(undefined)) throw new FieldError(box, "Write each header as “Name: value”.");
  return Object.fromEntries(/** @type {string[][]} */ (pairs));
}

/**
 * By the API's names.
 * @param {SourceDetail} [source]
 */
function controlsFor(source) {
  const headerLines = Object.entries(source?.headers ?? {}).map((pair) => pair.join(": "));
  /** @type {[string, string][]} */
  const remembering = [
    ["null", "For polled feeds"],
    ["true", "Always"],
    ["false", "Never"],
  ];
  return {
    name: h("input", { required: true, value: source?.name, readonly: Boolean(source) }),
    title: h("input", { value: source?.title }),
    url: h("input", { type: "url", value: source?.declared_url }),
    event_urls: h("textarea", { rows: 2, class: "code" }, source?.event_urls.join("\n") ?? ""),
    hub: h("input", { type: "url", value: source?.hub }),
    poll_seconds: h("input", { type: "number", min: 1, value: source?.poll_seconds, placeholder: "300 or more" }),
    headers: h("textarea", { rows: 2, class: "code" }, headerLines.join("\n")),
    remember: select(remembering, String(source?.remember ?? null)),
    alarm_seconds: h("input", { type: "number", min: 0, value: source?.alarm_seconds }),
  };
}

/** @param {ReturnType<typeof controlsFor>} controls */
function settingsIn({ title, url, event_urls, hub, poll_seconds, headers, remember, alarm_seconds }) {
  /** @param {HTMLInputElement} box */
  const number = (box) => (box.value ? Number(box.value) : null);
  const polling = url.value ? { url: url.value, poll_seconds: number(poll_seconds), headers: headersIn(headers) } : {};
  return {
    title: title.value || null,
    remember: JSON.parse(remember.value),
    alarm_seconds: number(alarm_seconds),
    event_urls: event_urls.value.split(/\s+/).filter(Boolean),
    hub: hub.value || null,
    ...polling,
  };
}

/** @param {UrlTrial} trial */
function findings({ format, title, records, recipes, bytes, repairs, moved_to }) {
  const brought = `It brings ${title ? `“${title}”: ` : ""}${counted(records, "record")} in ${size(bytes)} (${format}).`;
  const offered = recipes.length > 0 ? `Its recipes: ${recipes.join(", ")}.` : "No built-in recipe fits it.";
  return [
    notice("", h("p", {}, brought), h("p", {}, offered)),
    moved_to && notice("warn", `It has moved to ${moved_to}`),
    ...repairs.map((repair) => notice("warn", `Repaired: ${repair}`)),
  ];
}

/**
 * Says whether it was saved.
 * @param {SourceDetail} [source]
 */
export function editSource(source) {
  const controls = controlsFor(source);
  const { name, title, url } = controls;
  const flags = {
    strict: source?.strict ?? false,
    follow_links: source?.follow_links ?? false,
    websub: source?.websub ?? null,
  };
  const settings = () => ({ ...settingsIn(controls), ...flags });

  const tried = h("div", { class: "stack", role: "status" });
  url.addEventListener("input", () => tried.replaceChildren());
  const tryUrl = async () => {
    tried.replaceChildren();
    if (!url.value) throw new FieldError(url, "Write the URL to try.");
    /** @type {UrlTrial} */
    const trial = await api("POST", "/v1/admin/source-preview", settings()).catch(besideField(controls, url));
    fill(tried, findings(trial));
    title.value ||= trial.title ?? "";
  };
  const run = async () => {
    if (!name.value.trim()) throw new FieldError(name, "Give it a name.");
    const path = sourcePath(name.value.trim());
    if (!source && (await api("GET", path).catch(() => null)))
      throw new FieldError(name, "There is a source of that name already.");
    await api("PUT", path, settings()).catch(besideField(controls));
  };

  const fields = [
    h(
      "div",
      { class: "pair" },
      field("Name", name, 'Profiles say IN "name".'),
      field("Title", title, "What subscribers see."),
    ),
    field("URL to poll", url, "Leave it empty if publishers send the documents."),
    action("Try this URL", tryUrl),
    tried,
    field("Further URLs for events", controls.event_urls, "One a line, such as a list of cancelled alerts."),
    h(
      "div",
      { class: "pair" },
      field("Poll every (seconds)", controls.poll_seconds),
      field("Remember items", controls.remember),
    ),
    checkbox(
      "Take pushes by WebSub",
      flags.websub !== false,
      (isOn) => (flags.websub = isOn ? null : false),
      "News comes at once if the feed has a hub.",
    ),
    field("WebSub hub", controls.hub, "Leave it empty for the one that the feed names."),
    field("Request headers", controls.headers),
    field(
      "Alarm after (seconds)",
      controls.alarm_seconds,
      "Its followers are told once it has failed, or sent nothing, for this long.",
    ),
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
  return dialog(source ? `Edit ${source.name}` : "Add a source", fields, { label: "Save", run });
}
