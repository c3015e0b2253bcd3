// Numbers, times and names, as people read them.

import { h } from "./dom.js";

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** @param {string} time */
export function relative(time) {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const unit = UNITS.find(([, length]) => Math.abs(seconds) >= length);
  if (!unit) return seconds > 5 ? "in a moment" : "just now";
  return new Intl.RelativeTimeFormat("en", { numeric: "auto", style: "short" }).format(
    Math.round(seconds / unit[1]),
    unit[0],
  );
}

/** @param {string} time */
export function when(time) {
  return h("time", { datetime: time, title: new Date(time).toLocaleString() }, relative(time));
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) return `${bytes} bytes`;
  const [amount, unit] = bytes < 1e6 ? [bytes / 1e3, "kB"] : [bytes / 1e6, "MB"];
  return `${amount.toFixed(amount < 10 ? 1 : 0)} ${unit}`;
}

/**
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @type {Record<string, string>} */
const WORDS = {
  desc: "description",
  msg: "message",
  href: "link",
  pub: "publication",
  guid: "ID",
  id: "ID",
  url: "URL",
};

/**
 * An XML name as words: `cap:areaDesc` is "Area description".
 * @param {string} name
 */
export function readable(name) {
  const words = name
    .replace(/^.*[:@]/, "")
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[-_. ]+/);
  const text = words
    .map((word) => (Object.hasOwn(WORDS, word) ? WORDS[word] : word))
    .join(" ")
    .trim();
  return text.charAt(0).toUpperCase() + text.slice(1);
}
