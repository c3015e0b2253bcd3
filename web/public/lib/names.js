// The names that documents and operators give things, as people read them.

import { capitalized } from "./format.js";
import { t } from "./language.js";

const SHORT_FORMS = new Map([
  ["desc", "description"],
  ["msg", "message"],
  ["pub", "publication"],
  ["guid", "ID"],
  ["id", "ID"],
  ["url", "URL"],
]);

/** @type {[string, string[]][]} */
const KNOWN = [
  [t("Title"), ["title", "headline"]],
  [t("Event"), ["event"]],
  [t("Area"), ["area", "areadesc"]],
  [t("What to do"), ["instruction", "advice"]],
  [t("Description"), ["description", "text"]],
  [t("Summary"), ["summary"]],
  [t("Category"), ["category"]],
  [t("Severity"), ["severity"]],
  [t("Urgency"), ["urgency"]],
  [t("Language"), ["language"]],
  [t("Affects"), ["affects"]],
  [t("Place"), ["region", "place", "point"]],
  [t("Area on the map"), ["polygon"]],
  [t("Circle on the map"), ["circle"]],
  [t("Time"), ["time", "start"]],
  [t("Published"), ["published", "pubdate", "sent"]],
  [t("Line"), ["line", "lineref"]],
  [t("From"), ["from"]],
  [t("To"), ["to"]],
  [t("Departure"), ["departure"]],
  [t("Delay"), ["delay"]],
  [t("Value"), ["value"]],
  [t("Rate"), ["rate"]],
  [t("Price"), ["price"]],
  [t("Level"), ["level"]],
  [t("Temperature"), ["temperature", "temp_c"]],
  [t("Limit"), ["crossing"]],
  [t("Link"), ["link", "href", "web"]],
];

const SEVERITIES = new Map([
  ["Minor", t("Minor")],
  ["Moderate", t("Moderate")],
  ["Severe", t("Severe")],
  ["Extreme", t("Extreme")],
]);

/** @param {string} name */
function inWords(name) {
  const words = name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[-_. ]+/);
  return capitalized(
    words
      .map((word) => SHORT_FORMS.get(word) ?? word)
      .join(" ")
      .trim(),
  );
}

/**
 * An XML name as words: `cap:msgType` is "Message type". The commonest are translated.
 * @param {string} name
 */
export function readable(name) {
  const local = name.replace(/^.*[:@]/, "");
  return KNOWN.find(([, names]) => names.includes(local.toLowerCase()))?.[0] ?? inWords(local);
}

/** @param {string} severity On any scale. */
export function severityName(severity) {
  return SEVERITIES.get(severity) ?? inWords(severity);
}

/**
 * @param {string} name
 * @param {string | null | undefined} title
 */
export function sourceName(name, title) {
  return title && title !== name ? title : inWords(name);
}
