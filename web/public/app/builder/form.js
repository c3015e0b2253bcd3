// What the form holds. It is stored inside each profile that the form makes, so its fields keep their meaning.

import { t } from "../../lib/language.js";
import { readable } from "../../lib/names.js";
import { identityFor, safeKey } from "./identity.js";
import { termsIn } from "./search.js";
import { hasAlerts, scaleOf, stepOf } from "./severity.js";

/** @import { Field, FieldType, Outline, OutlineRecord } from "../../../types.js" */

/**
 * @typedef {"is" | "oneOf" | "atLeast" | "words" | "anyOf" | "noneOf" | "contains" | "above" | "below"
 *   | "after" | "before" | "near" | "covers"} Test
 */
/**
 * @typedef {object} Condition
 * @property {string} field
 * @property {FieldType} type
 * @property {Test} test
 * @property {string[]} values For a place: its latitude, its longitude, and for "near" kilometres.
 * @property {{id?: string, name: string}} [place] What that place is called, and its id if it is a saved one.
 * @property {boolean} [repeats] Whether a record may have the field several times.
 * @property {string[] | null} [scale] For a severity: its steps, the mildest first.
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
 * @property {boolean} [oncePerItem]
 * @property {boolean} [eachCrossing] Whether a key that has stopped matching is news when it matches again.
 * @property {Record<string, string>} [bookkeeping] Fields that tell results apart, by the attribute that holds each.
 * @property {Every | null} every
 * @property {boolean} urgent
 * @property {boolean} [extremeIsUrgent] Only for a source of alerts.
 * @property {{push: string | null, email: string | null, sms: string | null, webhook: string | null,
 *   ntfy: string | null, token: string}} to
 */

/** @type {Record<Test, string>} */
export const TEST_NAMES = {
  is: t("is"),
  oneOf: t("is one of"),
  atLeast: t("is at least"),
  words: t("has all of the words"),
  anyOf: t("has any of"),
  noneOf: t("has none of"),
  contains: t("contains"),
  above: t("is above"),
  below: t("is below"),
  after: t("is after"),
  before: t("is before"),
  near: t("is near"),
  covers: t("covers"),
};

/** @type {Record<FieldType, Test[]>} */
const TESTS = {
  text: ["is", "oneOf", "anyOf", "noneOf", "words", "contains"],
  prose: ["anyOf", "noneOf", "words", "contains"],
  number: ["above", "atLeast", "below", "is", "oneOf"],
  comma_number: ["above", "atLeast", "below"],
  date: ["after", "before"],
  link: ["contains", "is"],
  point: ["near"],
  area: ["covers"],
};

/**
 * @param {Condition} condition
 * @returns {Test[]}
 */
export function testsFor({ type, scale }) {
  return scale ? ["atLeast", "oneOf", "noneOf"] : TESTS[type];
}

/**
 * @param {Field} field
 * @returns {Condition}
 */
export function newCondition(field) {
  const { id, type, values, repeats } = field;
  const scale = scaleOf(field);
  if (scale) return { field: id, type, test: "atLeast", values: [], scale, repeats };
  // Titles and lists such as "Harris; Liberty" never come again word for word.
  const isFreeText =
    values.some(({ value }) => value.includes(";")) || (/title|headline|summary/i.test(id) && type === "text");
  const test = type === "text" && isFreeText ? "anyOf" : TESTS[type][0];
  return { field: id, type, test, values: test === "near" ? ["", "", "50"] : [], scale, repeats };
}

/** @param {Condition} condition */
export function isComplete({ test, values }) {
  if (test === "anyOf" || test === "noneOf") return termsIn(values[0] ?? "").length > 0;
  const needed = test === "near" ? 3 : test === "covers" ? 2 : 1;
  return Array.from({ length: needed }, (_, index) => values[index]?.trim()).every(Boolean);
}

/**
 * Whether it asks for a number past a limit, of which people want to hear once.
 * @param {Form} form
 */
export function hasThreshold({ conditions }) {
  return conditions.some(({ test, scale }) => ["above", "below", "atLeast"].includes(test) && !scale);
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
    ...identityFor(record, format),
  };
}

/**
 * The part of a form that depends on the source.
 * @param {Outline} outline
 */
export function urgencyFor(outline) {
  return { urgent: false, ...(hasAlerts(outline) && { extremeIsUrgent: true }) };
}

/**
 * An older form, as it would be filled in today. Its profile changes once it is saved.
 * @param {Form} form
 * @param {Outline} outline
 * @returns {Form}
 */
export function upToDate(form, outline) {
  const record = outline.records.find(({ path }) => path.join("/") === form.record.join("/"));
  if (!record) return form;

  const { oncePerItem, bookkeeping } = identityFor(record, outline.format);
  /** @param {Condition} condition */
  const orWorse = (condition) => {
    const field = record.fields.find(({ id }) => id === condition.field);
    const scale = field && scaleOf(field);
    const least = scale && condition.test === "is" && stepOf(scale, condition.values[0]);
    return least ? { ...newCondition(field), values: [least] } : condition;
  };
  const conditions = form.conditions.map(orWorse);
  if (form.bookkeeping) return { ...form, conditions };
  return {
    ...urgencyFor(outline),
    ...form,
    conditions,
    key: form.key && safeKey(form.show, record, outline.format),
    oncePerItem: oncePerItem && form.key !== null,
    bookkeeping,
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
        ? [t("Value")]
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
