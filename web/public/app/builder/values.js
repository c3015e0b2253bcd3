// The controls for a condition's value, with the source's real values to choose from.

import { fill, h } from "../../lib/dom.js";
import { FieldError, clearError, field, input, notANumber, numberInput, select } from "../../lib/fields.js";
import { listed, shortened, writeNumber } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { severityName } from "../../lib/names.js";
import { placePicker } from "../places/picker.js";
import { isComplete } from "./form.js";
import { termsIn } from "./search.js";
import { severeOn, stepOf } from "./severity.js";

/** @import { Field } from "../../../types.js" */
/** @import { Children } from "../../lib/dom.js" */
/** @import { Condition } from "./form.js" */
/** @typedef {{element: Children, check: () => unknown}} Control `check` throws a `FieldError` unless it is filled in. */

const MOST_CHIPS = 8;
const LONGEST_CHIP = 60;

/**
 * The words that occur in most of a field's values, or the parts of lists such as "Harris; Liberty".
 * @param {Field} about
 */
function commonWords({ values, type }) {
  const isList = values.some(({ text }) => text.includes(";"));
  const areNames = type === "text" && values.every(({ text }) => text.split(" ").length <= 3);
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { text, count } of values) {
    const words =
      isList || areNames
        ? text.split(/;\s*/)
        : (text.replace(/https?:\S+/g, "").match(/\p{L}[\p{L}\p{M}]{4,}…?/gu) ?? []);
    for (const word of new Set(words)) counts.set(word, (counts.get(word) ?? 0) + count);
  }
  return [...counts]
    .filter(([word]) => word.trim() && !word.includes("…") && word.length <= LONGEST_CHIP)
    .sort((a, b) => b[1] - a[1])
    .map(([word]) => word);
}

/**
 * How a text box and the chips under it share a condition's values.
 * @param {Condition} condition
 */
function editing(condition) {
  const isList = ["anyOf", "noneOf"].includes(condition.test);
  const isSet = condition.test === "oneOf";
  const chosen = () => (isList ? termsIn(condition.values[0] ?? "") : condition.values);
  /** @param {string} value */
  const toggle = (value) => {
    const others = chosen().filter((other) => other !== value);
    const next = chosen().includes(value) ? others : [...(isList || isSet ? others : []), value];
    condition.values = isList ? [next.map((term) => (termsIn(term).length > 1 ? `"${term}"` : term)).join(", ")] : next;
  };
  return { isList, isSet, chosen, toggle };
}

/**
 * A text box, with chips under it that what is typed narrows down.
 * @param {Condition} condition
 * @param {Map<string, string>} offered Each value, and how it reads.
 * @param {() => void} changed
 * @returns {Control}
 */
function chooser(condition, offered, changed) {
  const { isList, isSet, chosen, toggle } = editing(condition);
  const chips = h("div", { class: "chips", role: "group", "aria-label": t("Values in this source") });
  let typed = "";
  /** @param {string} value */
  const choose = (value) => {
    // What was typed to find this one is no word of its own.
    if (isList && typed && typed !== value && chosen().at(-1) === typed) toggle(typed);
    toggle(value);
    if (!isSet) box.value = condition.values[0] ?? "";
    clearError(frame);
    showChips(value);
    changed();
  };
  /** @param {string} [focused] */
  const showChips = (focused) => {
    const fitting = [...offered.keys()].filter((value) => value.toLowerCase().includes(typed.toLowerCase()));
    const shown = [
      ...new Set([...fitting.slice(0, MOST_CHIPS), ...(isSet ? [...condition.values, typed] : [])]),
    ].filter(Boolean);
    const buttons = shown.map((value) => {
      const attributes = { type: "button", dir: "auto", "aria-pressed": String(chosen().includes(value)) };
      return h(
        "button",
        { ...attributes, click: () => choose(value) },
        shortened(offered.get(value) || value, LONGEST_CHIP),
      );
    });
    fill(chips, buttons).hidden = shown.length === 0;
    buttons[shown.indexOf(focused ?? "")]?.focus();
  };
  const box = input({ value: isSet ? "" : condition.values[0], autocomplete: "off" }, (text) => {
    typed = (isList ? (text.split(",").at(-1) ?? "") : text).trim();
    if (!isSet) condition.values = [text];
    showChips();
    changed();
  });
  showChips();

  const label = isSet ? t("Values") : isList || condition.test === "words" ? t("Words") : t("Value");
  const frame = field(label, box, isList && t("Put commas between them."));
  const check = () => {
    if (isSet && typed && !isComplete(condition)) choose(typed);
    const hasAWord = condition.test !== "words" || termsIn(box.value).length > 0;
    if (!isComplete(condition) || !hasAWord) throw new FieldError(box, t("Fill this in, or remove the condition."));
  };
  return { element: [frame, chips], check };
}

/**
 * @param {Condition} condition
 * @param {number} index Of the value that it sets.
 * @param {() => void} changed
 */
function numberBox(condition, index, changed) {
  const box = numberInput(condition.values[index] ? Number(condition.values[index]) : null, (number) => {
    condition.values[index] = Number.isFinite(number) ? String(number) : "";
    changed();
  });
  const check = () => {
    if (!condition.values[index]) throw new FieldError(box, notANumber());
  };
  return { box, check };
}

/**
 * @param {Condition} condition
 * @param {() => void} changed
 * @returns {Control}
 */
function place(condition, changed) {
  const [lat, lon] = condition.values;
  const first =
    lat && lon ? { name: t("your place"), ...condition.place, lat: Number(lat), lon: Number(lon) } : undefined;
  const picker = placePicker(t("Place"), first, (place) => {
    if (!place) return;
    condition.values.splice(0, 2, String(place.lat), String(place.lon));
    condition.place = { id: place.id, name: place.name };
    changed();
  });
  if (condition.test === "covers") return picker;

  const distance = numberBox(condition, 2, changed);
  return {
    element: [picker.element, field(t("Within, in kilometres"), distance.box)],
    check: () => picker.check().then(distance.check),
  };
}

/**
 * @param {Condition} condition
 * @param {string[]} scale
 * @param {() => void} changed
 * @returns {Control}
 */
function leastSeverity(condition, scale, changed) {
  condition.values = [stepOf(scale, condition.values[0]) ?? severeOn(scale)];
  const steps = select(
    scale.map((step) => [step, severityName(step)]),
    condition.values[0],
    (step) => {
      condition.values = [step];
      changed();
    },
  );
  return { element: field(t("Severity"), steps, t("This, or anything worse.")), check: () => {} };
}

/**
 * @param {Condition} condition
 * @param {() => void} changed
 * @returns {Control}
 */
function date(condition, changed) {
  const box = input({ type: "date", value: condition.values[0] }, (text) => {
    condition.values = [text];
    changed();
  });
  const check = () => {
    if (!isComplete(condition)) throw new FieldError(box, t("Fill this in, or remove the condition."));
  };
  return { element: field(t("Date"), box), check };
}

/**
 * @param {Condition} condition
 * @param {Field} about
 * @param {() => void} changed
 * @returns {Control}
 */
export function valueControl(condition, about, changed) {
  const { test, scale } = condition;
  if (test === "near" || test === "covers") return place(condition, changed);
  if (test === "atLeast" && scale) return leastSeverity(condition, scale, changed);
  if (test === "after" || test === "before") return date(condition, changed);
  if (test === "is" || test === "oneOf")
    return chooser(condition, new Map(about.values.map(({ value, text }) => [value, text])), changed);
  if (!["above", "below", "atLeast"].includes(test))
    return chooser(condition, new Map(commonWords(about).map((word) => [word, word])), changed);

  const { box, check } = numberBox(condition, 0, changed);
  const examples = about.values
    .slice(0, 3)
    .map(({ value }) => Number(about.type === "number" ? value : value.replaceAll(".", "").replace(",", ".")));
  const hint = t("For example: {values}", {
    values: listed(examples.filter(Number.isFinite).map(writeNumber), "disjunction"),
  });
  return { element: field(t("Number"), box, examples.length > 0 && hint), check };
}
