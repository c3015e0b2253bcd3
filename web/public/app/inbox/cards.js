// One card of the inbox, in brief or in full.

import { h, icon } from "../../lib/dom.js";
import { moment, shortened, withPlainTimes } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { readable, severityName, sourceName } from "../../lib/names.js";
import { hasExpired } from "./stories.js";

/** @import { Card, News, NewsCard } from "../../../types.js" */
/** @import { Children } from "../../lib/dom.js" */

const LONGEST_HEADING = 160;
const LONGEST_DETAILS = 130;
const INSTRUCTIONS = ["instruction", "advice"];

/** @type {Record<string, string>} */
const NOT_SENT = {
  test: t("You were not notified: it is a test or an exercise."),
  expired: t("You were not notified: it had expired when it came."),
  suspended: t("You were not notified: it is not in force for now."),
  already_ended: t("You were not notified: it had ended when it came."),
  replaced: t("You were not notified: a later message came first."),
  not_warned: t("You were not notified: it ends nothing that you were warned of."),
  still_live: t("You were not notified: it ends elsewhere, and goes on for you."),
};

/** @param {News} item */
export function titleOf({ name, source, source_title }) {
  return name ?? sourceName(source, source_title);
}

/**
 * The class that colours a card. What is over, or only a test, has no colour.
 * @param {NewsCard} card
 */
export function toneOf(card) {
  const isInForce = ["new", "update"].includes(card.kind) && !hasExpired(card);
  return isInForce ? (card.severity?.toLowerCase() ?? "") : "over";
}

/**
 * @param {NewsCard} card
 * @param {boolean} isUpdated
 */
function stateOf(card, isUpdated) {
  if (card.kind === "end") return card.cancelled ? t("Withdrawn") : t("Ended");
  if (card.kind === "test") return t("Test");
  if (hasExpired(card)) return t("Expired");
  return isUpdated && t("Updated");
}

/**
 * @param {NewsCard} card
 * @param {boolean} isUpdated
 */
function standing(card, isUpdated) {
  const tone = toneOf(card);
  const state = stateOf(card, isUpdated);
  const severity = tone !== "over" && card.severity && severityName(card.severity);
  const until = tone !== "over" && card.expires && t("Until {time}", { time: moment(card.expires) });
  if (!state && !severity && !until) return null;
  return h(
    "p",
    { class: "row wrap standing" },
    severity && h("span", { class: `badge severity ${tone}` }, icon("alert"), severity),
    state && h("span", { class: "badge state" }, state),
    until && h("span", { class: "soft" }, until),
  );
}

/**
 * An empty `lang` tells a screen reader that the text's language is not known.
 * @param {Card & {language?: string}} card
 */
const feedText = ({ language }) => ({ lang: language ?? "", dir: "auto" });

/**
 * Its lines after the heading, but for the severity, which its badge shows.
 * @param {Card & {severity?: string}} card
 */
function furtherLines({ lines, severity }) {
  const further = lines.slice(1).filter(({ label }) => !(severity && label === "severity"));
  return further.map(({ label, text }) => ({ label, text: withPlainTimes(text) }));
}

/** @param {Card & {language?: string, severity?: string}} card */
export function briefText(card) {
  const heading = shortened(withPlainTimes(card.lines[0]?.text ?? ""), LONGEST_HEADING);
  const details = furtherLines(card)
    .map(({ text }) => text)
    .join(" · ");
  return [
    h("p", { class: "lead", ...feedText(card) }, heading),
    details && h("p", { class: "soft", ...feedText(card) }, shortened(details, LONGEST_DETAILS)),
  ];
}

/** @param {NewsCard} card */
function notSent({ reason }) {
  return reason && NOT_SENT[reason] && h("p", { class: "soft" }, NOT_SENT[reason]);
}

/**
 * For a card that is its story's last word. It keeps its colour, since the later message is no all-clear.
 * @param {NewsCard} card
 */
export function replacedRemark(card) {
  const text = t(
    "The source has since updated this, in a message that was not for you. It may be milder now, or for another area.",
  );
  return card.replaced && toneOf(card) !== "over" && h("p", { class: "notice" }, text);
}

/**
 * @param {NewsCard} card
 * @param {boolean} isUpdated
 */
export function briefEntry(card, isUpdated) {
  return h("div", { class: "entry" }, standing(card, isUpdated), briefText(card), notSent(card));
}

/** @param {string | null} link */
function linkButton(link) {
  if (!link || !/^https?:\/\//.test(link)) return null;
  const { href, hostname } = new URL(link);
  const attributes = { class: "button quiet", href, target: "_blank", rel: "noopener noreferrer" };
  return h("a", attributes, icon("out"), t("Open on {site}", { site: hostname }));
}

/**
 * @param {NewsCard} card
 * @param {boolean} isUpdated
 * @param {Children} drawing
 */
export function fullEntry(card, isUpdated, drawing) {
  const lines = furtherLines(card);
  const instruction = card.details?.instruction ?? lines.find(({ label }) => INSTRUCTIONS.includes(label))?.text;
  const details = lines
    .filter(({ label, text }) => !INSTRUCTIONS.includes(label) || !instruction?.startsWith(text.slice(0, -1)))
    .map(({ label, text }) => [h("dt", {}, readable(label)), h("dd", feedText(card), text)]);
  return h(
    "article",
    { class: `card entry whole ${toneOf(card)}` },
    standing(card, isUpdated),
    h("h2", feedText(card), withPlainTimes(card.lines[0]?.text ?? "")),
    notSent(card),
    replacedRemark(card),
    instruction &&
      h("div", { class: "instruction" }, h("h3", {}, t("What to do")), h("p", feedText(card), instruction)),
    drawing,
    details.length > 0 && h("dl", {}, details),
    linkButton(card.link),
  );
}
