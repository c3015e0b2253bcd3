// Pieces that several screens share.

import { h, icon } from "../../lib/dom.js";
import { readable } from "../../lib/format.js";

/** @import { Card, Kind } from "../../../types.js" */
/** @import { Children } from "../../lib/dom.js" */

/** @type {Partial<Record<Kind, string>>} */
const KIND_NAMES = { update: "Update", end: "Ended", test: "Test", expired: "Expired" };

/**
 * @param {string} title
 * @param {{back?: string, button?: Children}} options
 * @param {Children[]} content
 */
export function screen(title, { back, button }, ...content) {
  const backLink = back && h("a", { class: "button quiet", href: back, "aria-label": "Back" }, icon("back"));
  return h(
    "div",
    { class: "stack" },
    h("header", { class: "top" }, backLink, h("h1", { class: "grow" }, title), button),
    ...content,
  );
}

/**
 * @param {string} title
 * @param {Children[]} content
 */
export function section(title, ...content) {
  return h("section", { class: "card stack" }, h("h2", {}, title), ...content);
}

export function followButton() {
  return h("a", { class: "button primary", href: "#/new" }, icon("plus"), "Follow something");
}

/**
 * What is simply new needs none.
 * @param {Kind | undefined} kind
 */
export function kindBadge(kind) {
  const name = kind && KIND_NAMES[kind];
  return name && h("span", { class: "badge" }, name);
}

/**
 * A card's kind, unless its item says the same, and why nobody was notified of it.
 * @param {Card} card
 * @param {Kind | undefined} kindOfItem
 */
function standing({ kind, not_sent }, kindOfItem) {
  const badge = kind !== kindOfItem && kindBadge(kind);
  return (badge || not_sent) && h("p", { class: "soft" }, badge, not_sent && ` Not sent: ${not_sent}.`);
}

/**
 * @param {Card} card
 * @param {Kind} [kindOfItem]
 */
export function briefEntry(card, kindOfItem) {
  const [lead, ...rest] = card.lines;
  const details = rest.map((line) => line.text).join(" · ");
  return h(
    "div",
    { class: "entry" },
    h("p", { class: "lead clamp", dir: "auto" }, lead.text),
    details && h("p", { class: "soft clamp", dir: "auto" }, details),
    standing(card, kindOfItem),
  );
}

/**
 * @param {Card} card
 * @param {Kind} [kindOfItem]
 */
export function fullEntry(card, kindOfItem) {
  const { lines, link } = card;
  const [lead, ...rest] = lines;
  const details = rest.map((line) => [h("dt", {}, readable(line.label)), h("dd", { dir: "auto" }, line.text)]);
  const url = link && /^https?:\/\//.test(link) && new URL(link);
  return h(
    "div",
    { class: "entry" },
    h("p", { class: "lead", dir: "auto" }, lead.text),
    standing(card, kindOfItem),
    details.length > 0 && h("dl", {}, details),
    url &&
      h(
        "a",
        { class: "button quiet", href: url.href, target: "_blank", rel: "noopener noreferrer" },
        icon("out"),
        `Open on ${url.hostname}`,
      ),
  );
}

/**
 * @param {string} title
 * @param {string} body
 */
export function notificationPicture(title, body) {
  const text = h("div", { class: "grow" }, h("strong", { dir: "auto" }, title), h("p", { dir: "auto" }, body));
  return h(
    "div",
    { class: "notification" },
    h("img", { src: "/icons/icon.svg", alt: "", width: 36, height: 36 }),
    text,
  );
}
