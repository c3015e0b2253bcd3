// Which records to follow, and which of their fields to receive.

import { fill, h } from "../../lib/dom.js";
import { FieldError, checkbox, field, group, select } from "../../lib/fields.js";
import { shortened, withPlainTimes } from "../../lib/format.js";
import { plural, t } from "../../lib/language.js";
import { readable } from "../../lib/names.js";
import { conditions } from "./conditions.js";
import { defaultsFor, fieldLabel, hasThreshold, optionalAmong } from "./form.js";
import { isFeed, safeKey } from "./identity.js";

/** @import { Field, Outline, OutlineRecord } from "../../../types.js" */
/** @import { Form } from "./form.js" */

const LONGEST_EXAMPLE = 50;

/**
 * The form's record, with any field that the form uses and the latest documents happen to lack.
 * @param {Form} form
 * @param {Outline} outline
 * @returns {OutlineRecord}
 */
function recordOf(form, outline) {
  const known = outline.records.find(({ path }) => path.join("/") === form.record.join("/"));
  const record = known ?? { path: form.record, count: 0, fields: [], key: form.key, show: [] };
  const fields = [...record.fields];
  for (const { field: id, type } of [
    ...form.conditions,
    ...form.show.map((field) => ({ field, type: /** @type {const} */ ("text") })),
  ]) {
    if (fields.every((known) => known.id !== id))
      fields.push({ id, type, optional: true, repeats: false, distinct: 0, values: [] });
  }
  return { ...record, fields };
}

/**
 * The choice of whether a changed record is told again, where there is one.
 * @param {Form} form
 * @param {OutlineRecord} record
 * @param {string} format
 * @param {() => void} changed
 */
function repeating(form, record, format, changed) {
  const key = safeKey(form.show, record, format);
  if (!key && !isFeed(format)) return null;
  /** @param {boolean} repeats */
  const setRepeats = (repeats) => {
    form.key = repeats ? null : key;
    form.oncePerItem = !repeats && !key;
    form.eachCrossing = !repeats && hasThreshold(form);
    changed();
  };
  const hint = hasThreshold(form)
    ? t("Otherwise you are told once, each time that it crosses.")
    : t("Otherwise each item is announced once.");
  return checkbox(t("Tell me again when these change"), !form.key && !form.oncePerItem, setRepeats, hint);
}

/**
 * A value as a person reads it, unless it is a line of coordinates.
 * @param {Field | undefined} about
 */
function exampleOf(about) {
  const text = about && !["point", "area"].includes(about.type) && about.values[0]?.text;
  return text && h("bdi", {}, shortened(withPlainTimes(text), LONGEST_EXAMPLE));
}

/**
 * @param {Form} form
 * @param {OutlineRecord} record
 * @param {string} format
 * @param {() => void} changed
 */
function shownFields(form, record, format, changed) {
  const again = h("div");
  const showAgain = () => {
    const choice = repeating(form, record, format, changed);
    fill(again, choice).hidden = !choice;
  };
  showAgain();
  /** @param {string} id */
  const choice = (id) => {
    const example = exampleOf(record.fields.find((field) => field.id === id));
    /** @param {boolean} isShown */
    const toggle = (isShown) => {
      form.show = [...form.show.filter((other) => other !== id), ...(isShown ? [id] : [])];
      form.optional = optionalAmong(form.show, record);
      form.key &&= safeKey(form.show, record, format);
      showAgain();
      changed();
    };
    return checkbox(fieldLabel(id, record.fields), form.show.includes(id), toggle, example);
  };
  const others = record.fields.map(({ id }) => id).filter((id) => !form.show.includes(id));
  const more =
    others.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, plural("{count} more field", "{count} more fields", others.length)),
      h("div", { class: "stack" }, others.map(choice)),
    );
  const frame = group(t("What to receive"), form.show.map(choice), more, again);
  const check = () => {
    if (form.show.length === 0) throw new FieldError(frame, t("Choose at least one."));
  };
  return { element: h("div", { class: "card" }, frame), check, showAgain };
}

/**
 * A rate that is past its limit changes every day. So a form's first threshold turns repeats off.
 * @param {Form} form
 * @param {OutlineRecord} record
 * @param {string} format
 */
function tellOncePerCrossing(form, record, format) {
  const key = safeKey(form.show, record, format);
  if (key && form.eachCrossing === undefined && hasThreshold(form)) Object.assign(form, { key, eachCrossing: true });
}

/**
 * @param {Form} form
 * @param {Outline} outline
 * @param {() => void} changed
 */
export function content(form, outline, changed) {
  const parts = h("div", { class: "stack" });
  /** @type {(() => unknown)[]} */
  let checks = [];
  const showParts = () => {
    const record = recordOf(form, outline);
    const shown = shownFields(form, record, outline.format, changed);
    const tests = conditions(form, record.fields, () => {
      tellOncePerCrossing(form, record, outline.format);
      shown.showAgain();
      changed();
    });
    checks = [tests.check, shown.check];
    fill(parts, tests.element, shown.element);
  };
  /** @type {[string, string][]} */
  const options = outline.records.map(({ path, count }) => [
    path.join("/"),
    path.length === 1
      ? t("The whole document")
      : t("Each “{name}” ({count} seen)", { name: readable(path.at(-1) ?? ""), count }),
  ]);
  const records = select(options, form.record.join("/"), (chosen) => {
    const record = outline.records.find(({ path }) => path.join("/") === chosen);
    if (record) Object.assign(form, defaultsFor(record, outline.format), { eachCrossing: undefined });
    showParts();
    changed();
  });
  showParts();
  const choice = options.length > 1 && h("div", { class: "card" }, field(t("Records to follow"), records));
  const check = async () => {
    for (const one of checks) await one();
  };
  return { element: [choice, parts], check };
}
