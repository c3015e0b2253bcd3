// Numbers, times and names, as people read them.

import { h } from "./dom.js";
import { locale, t } from "./language.js";

const DAY_MS = 86_400_000;
/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];
const TIMESTAMP = /\b\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z| UTC|[+-]\d\d:?\d\d)?/g;
const DURATION = /^(-?)PT(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/;

/** @param {string} time */
export function relative(time) {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const unit = UNITS.find(([, length]) => Math.abs(seconds) >= length);
  if (!unit) return seconds > 5 ? t("in a moment") : t("just now");
  const format = new Intl.RelativeTimeFormat(locale, { numeric: "auto", style: "short" });
  return format.format(Math.round(seconds / unit[1]), unit[0]);
}

/** @param {string} time */
export function when(time) {
  return h("time", { datetime: time, title: new Date(time).toLocaleString(locale) }, relative(time));
}

/**
 * Negative for the past.
 * @param {Date} date
 */
function daysFromToday(date) {
  return Math.round((new Date(date).setHours(0, 0, 0, 0) - new Date().setHours(0, 0, 0, 0)) / DAY_MS);
}

/** @param {string | Date} time */
export function clock(time) {
  return new Date(time).toLocaleTimeString(locale, { timeStyle: "short" });
}

/**
 * With as much of its date as it takes.
 * @param {string | Date} time
 */
export function moment(time) {
  const date = new Date(time);
  const days = daysFromToday(date);
  if (days === 0) return clock(date);
  if (days > 0 && days < 7) return date.toLocaleString(locale, { weekday: "long", hour: "numeric", minute: "2-digit" });
  return date.toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
}

/** @param {string} time */
export function dayName(time) {
  const date = new Date(time);
  const days = daysFromToday(date);
  if (days >= -1) return capitalized(new Intl.RelativeTimeFormat(locale, { numeric: "auto" }).format(days, "day"));
  return capitalized(date.toLocaleDateString(locale, { weekday: "long", day: "numeric", month: "long" }));
}

/** @param {string} day Such as `2026-01-31`. */
export function longDate(day) {
  const date = new Date(`${day}T12:00`);
  return Number.isNaN(date.getTime()) ? day : date.toLocaleDateString(locale, { dateStyle: "long" });
}

/**
 * A publisher's text, with the times that were written for programs as people read them.
 * @param {string} text
 */
export function withPlainTimes(text) {
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return longDate(text);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = text.match(DURATION) ?? [];
  if (sign !== undefined && text.length > "-PT".length) {
    const length = Math.round(60 * Number(hours) + Number(minutes) + Number(seconds) / 60);
    return (sign ? -length : length).toLocaleString(locale, { style: "unit", unit: "minute" });
  }
  return text.replace(TIMESTAMP, (written) => {
    const date = new Date(written.replace(" UTC", "Z").replace(" ", "T"));
    return Number.isNaN(date.getTime())
      ? written
      : date.toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
  });
}

/**
 * A number as its writer's language has them. NaN if it is none.
 * @param {string} text
 */
export function readNumber(text) {
  const western = text
    .replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\s٬]/g, "")
    .replace("٫", ".")
    .replace("−", "-");
  const parts = new Intl.NumberFormat(locale, { numberingSystem: "latn" }).formatToParts(1_000_000);
  const group = parts.find(({ type }) => type === "group")?.value.match(/[.,]/)?.[0];
  const thousands = group && western.match(new RegExp(`^-?[1-9]\\d{0,2}(([${group}]\\d{3})+)([^${group}\\d]\\d+)?$`));
  // A feed's 1.205 may be what a German writes for 1205, and a wrong guess would never be noticed.
  if (thousands && thousands[1].length === ".000".length && !thousands[3]) return NaN;
  const plain = (thousands ? western.replaceAll(group, "") : western).replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

/**
 * For a text box, from which `readNumber` reads the same again.
 * @param {number} number
 */
export function writeNumber(number) {
  return number
    .toLocaleString(locale, { useGrouping: false, maximumFractionDigits: 10, numberingSystem: "latn" })
    .replace(/\p{Cf}/gu, "");
}

/**
 * @param {string[]} texts
 * @param {Intl.ListFormatType} type
 */
export function listed(texts, type = "conjunction") {
  return new Intl.ListFormat(locale, { type }).format(texts);
}

/** @param {string} text */
export function capitalized(text) {
  return text.charAt(0).toLocaleUpperCase(locale) + text.slice(1);
}

/**
 * @param {string} text
 * @param {number} most In characters.
 */
export function shortened(text, most) {
  const characters = [...text];
  return characters.length > most
    ? `${characters
        .slice(0, most - 1)
        .join("")
        .trimEnd()}…`
    : text;
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) return `${bytes} bytes`;
  const [amount, unit] = bytes < 1e6 ? [bytes / 1e3, "kB"] : [bytes / 1e6, "MB"];
  return `${amount.toFixed(amount < 10 ? 1 : 0)} ${unit}`;
}

/**
 * For the admin page, which is in English.
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}
