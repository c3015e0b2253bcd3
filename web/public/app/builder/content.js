// Which records to follow, and which of their fields to receive.

import { fill, h } from "../../lib/dom.js";
import { counted, readable } from "../../lib/format.js";
import { checkbox, field, select } from "../../lib/widgets.js";
import { section } from "../views/parts.js";
import { conditions } from "./conditions.js";
import { defaultsFor, fieldLabel, optionalAmong } from "./form.js";
import { isFeed, safeKey } from "./identity.js";

/** @import { Outline, OutlineRecord } from "../../../types.js" */
/** @import { Form } from "./form.js" */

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
    changed();
  };
  const hint = "Otherwise each item is announced once.";
  return checkbox("Tell me again when these change", !form.key && !form.oncePerItem, setRepeats, hint);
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
    const example = record.fields.find((field) => field.id === id)?.values[0]?.value;
    /** @param {boolean} isShown */
    const toggle = (isShown) => {
      form.show = [...form.show.filter((other) => other !== id), ...(isShown ? [id] : [])];
      form.optional = optionalAmong(form.show, record);
      form.key &&= safeKey(form.show, record, format);
      showAgain();
      changed();
    };
    return checkbox(
      fieldLabel(id, record.fields),
      form.show.includes(id),
      toggle,
      example && h("span", { class: "clamp one" }, example),
    );
  };
  const others = record.fields.map(({ id }) => id).filter((id) => !form.show.includes(id));
  const more =
    others.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, counted(others.length, "more field")),
      h("div", { class: "stack" }, others.map(choice)),
    );
  return section("What to receive", form.show.map(choice), more, again);
}

/**
 * @param {Form} form
 * @param {Outline} outline
 * @param {() => void} changed
 */
export function content(form, outline, changed) {
  const parts = h("div", { class: "stack" });
  const showParts = () => {
    const record = recordOf(form, outline);
    fill(parts, conditions(form, record.fields, changed), shownFields(form, record, outline.format, changed));
  };
  /** @type {[string, string][]} */
  const options = outline.records.map(({ path, count }) => [
    path.join("/"),
    path.length === 1 ? "The whole document" : `Each “${readable(path.at(-1) ?? "")}” (${count} seen)`,
  ]);
  const records = select(options, form.record.join("/"), (chosen) => {
    const record = outline.records.find(({ path }) => path.join("/") === chosen);
    if (record) Object.assign(form, defaultsFor(record, outline.format));
    showParts();
    changed();
  });
  showParts();
  return [options.length > 1 && h("div", { class: "card" }, field("Records to follow", records)), parts];
}
