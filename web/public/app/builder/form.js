// What the form holds. It is stored inside each profile that the form makes, so its fields keep their meaning.

import { readable } from "../../lib/format.js";

/** @import { Field, FieldType, OutlineRecord } from "../../../types.js" */

/** @typedef {"is" | "oneOf" | "words" | "contains" | "above" | "below" | "after" | "before" | "near" | "covers"} Test */
/**
 * @typedef {object} Condition
 * @property {string} field
 * @property {FieldType} type
 * @property {Test} test
 * @property {string[]} values For a place: its latitude, its longitude, and for "near" kilometres.
 */
/** @typedef {{size: string, unit: string, at: string, weekday: string, day: string}} Every */
/**
 * @typedef {object} Form
 * @property {string} source
 * @property {string} name
 * @property {string[]} record The record's path from the root.
 * @property {boolean} hasParent Whether the pattern names the record's parent too.
 * @property {Condition[]} conditions
 * @property {string[]} show
 * @property {string[]} optional Those of the shown fields that some records lack.
 * @property {string | null} key
 * @property {Every | null} every
 * @property {boolean} urgent
 * @property {{push: string | null, email: string | null, webhook: string | null, ntfy: string | null, token: string}} to
 */

/** @type {Record<Test, string>} */
export const TEST_NAMES = {
  is: "is",
  oneOf: "is one of",
  words: "has the words",
  contains: "contains",
  above: "is above",
  below: "is below",
  after: "is after",
  before: "is before",
  near: "is near me",
  covers: "covers my location",
};

/** @type {Record<FieldType, Test[]>} */
export const TESTS = {
  text: ["is", "oneOf", "words", "contains"],
  prose: ["words", "contains"],
  number: ["above", "below", "is", "oneOf"],
  comma_number: ["above", "below"],
  date: ["after", "before"],
  link: ["contains", "is"],
  point: ["near"],
  area: ["covers"],
};

/**
 * @param {Field} field
 * @returns {Condition}
 */
export function newCondition({ id, type, values }) {
  // Titles and lists such as "Harris; Liberty" never come again word for word.
  const isFreeText =
    values.some(({ value }) => value.includes(";")) || (/title|headline|summary/i.test(id) && type === "text");
  const test = type === "text" && isFreeText ? "words" : TESTS[type][0];
  return { field: id, type, test, values: test === "near" ? ["", "", "50"] : [] };
}

/** @param {Condition} condition */
export function isComplete({ test, values }) {
  const needed = test === "near" ? 3 : test === "covers" ? 2 : 1;
  return Array.from({ length: needed }, (_, index) => values[index]?.trim()).every(Boolean);
}

/**
 * The part of a form that depends on the kind of record.
 * @param {OutlineRecord} record
 * @param {string} format
 */
export function defaultsFor(record, format) {
  const hasParent = format === "xml" && record.path.length > 1;
  /** @type {Condition[]} */
  const conditions = [];
  return {
    record: record.path,
    hasParent,
    conditions,
    show: [...record.show],
    optional: optionalAmong(record.show, record),
    // In a feed an edited item is no news, but elsewhere the change usually is the news, as with a rate.
    key: format === "xml" ? null : record.key,
  };
}

/**
 * @param {string[]} ids
 * @param {OutlineRecord} record
 */
export function optionalAmong(ids, record) {
  return ids.filter((id) => record.fields.find((field) => field.id === id)?.optional);
}

/**
 * A field's name in words, with as many of its steps as it takes to tell it from the others.
 * @param {string} id
 * @param {Field[]} fields
 */
export function fieldLabel(id, fields) {
  /**
   * @param {string} path
   * @param {number} count
   */
  const lastSteps = (path, count) => {
    const steps =
      path === "."
        ? ["Value"]
        : path
            .split("/")
            .filter((step) => step !== "..")
            .map(readable);
    return steps
      .filter((step, index) => step !== steps[index - 1])
      .slice(-count)
      .join(" › ");
  };
  const least = /(^|[/@])(value|name|term|type|code|id|uri|label)$/i.test(id) ? 2 : 1;
  const count = [least, 2, 3, 4].find((count) =>
    fields.every((other) => other.id === id || lastSteps(other.id, count) !== lastSteps(id, count)),
  );
  return count ? lastSteps(id, count) : `${lastSteps(id, 2)} (${id.split("/").pop()})`;
}
