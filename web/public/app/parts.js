// Pieces that several screens share.

import { h, icon } from "../lib/dom.js";
import { t } from "../lib/language.js";
import { notice } from "../lib/widgets.js";

/** @import { Children } from "../lib/dom.js" */

/**
 * @param {string} title
 * @param {{back?: string, button?: Children}} options
 * @param {Children[]} content
 */
export function screen(title, { back, button }, ...content) {
  const backLink = back && h("a", { class: "button quiet", href: back, "aria-label": t("Back") }, icon("back"));
  const header = h("header", { class: "top" }, backLink, h("h1", { class: "grow" }, title), button);
  return h("div", { class: "stack" }, header, ...content);
}

/**
 * @param {string} title
 * @param {Children[]} content
 */
export function section(title, ...content) {
  return h("section", { class: "card stack" }, h("h2", {}, title), ...content);
}

/**
 * One line of a list, with what can be done to it.
 * @param {string} title
 * @param {Children} detail
 * @param {Children[]} buttons
 */
export function entry(title, detail, ...buttons) {
  const text = h("div", { class: "words" }, h("bdi", {}, title), h("p", { class: "soft" }, detail));
  return h("li", { class: "row wrap" }, text, ...buttons);
}

export function followButton() {
  return h("a", { class: "button primary", href: "#/new" }, icon("plus"), t("Follow something"));
}

export function offlineNotice() {
  return notice("warn", t("You are offline. This is what had arrived."));
}

/**
 * @param {string} title
 * @param {string} body
 */
export function notificationPicture(title, body) {
  const text = h("div", { class: "grow" }, h("strong", { dir: "auto" }, title), h("p", { dir: "auto" }, body));
  const logo = h("img", { src: "/icons/icon.svg", alt: "", width: 36, height: 36 });
  return h("div", { class: "notification" }, logo, text);
}
