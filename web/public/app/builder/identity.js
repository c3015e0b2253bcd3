// How a form's results are told apart, and when a changed record is told again.
//
// A KEY keeps only the first result with its value, so it would hide an alert's second hazard, or a feed's item that
// reuses an id. The service knows what makes one alert or item, and there the form leaves that to it.

/** @import { OutlineRecord } from "../../../types.js" */
/** @import { Form } from "./form.js" */

const FEEDS = ["rss", "atom", "jsonfeed", "geojson"];
/** The service knows no identity for these formats' records. */
const KEYED = ["xml", "quakeml"];
const DATES = ["pubDate", "published", "dc:date", "sent"];

/** @param {string} format */
export const isFeed = (format) => FEEDS.includes(format);

/**
 * The field that can be the KEY, if all the results with one value of it are about one thing.
 * @param {string[]} show
 * @param {OutlineRecord} record
 * @param {string} format
 */
export function safeKey(show, record, format) {
  const mayHoldSeveral = format === "xml" && record.fields.some(({ id, repeats }) => repeats && show.includes(id));
  return KEYED.includes(format) && !mayHoldSeveral ? record.key : null;
}

/**
 * @param {OutlineRecord} record
 * @param {string} format
 * @returns {Pick<Form, "key" | "oncePerItem" | "bookkeeping">}
 */
export function identityFor(record, format) {
  if (KEYED.includes(format)) {
    // In an unknown format the change usually is the news, as with a rate.
    return { key: format === "xml" ? null : record.key, oncePerItem: false, bookkeeping: {} };
  }
  /** @param {(string | null)[]} ids */
  const first = (ids) => ids.find((id) => record.fields.some((field) => field.id === id && !field.repeats));
  const [id, published] = [first([record.key, "identifier"]), first(DATES)];
  return {
    key: null,
    oncePerItem: isFeed(format),
    bookkeeping: { ...(id && { id }), ...(published && { published }) },
  };
}
