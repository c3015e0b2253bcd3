// "Only when…": conditions on a record's fields, with the source's real values to choose from.

import { fill, h, icon } from "../../lib/dom.js";
import { readable } from "../../lib/format.js";
import { action, field, input, select } from "../../lib/widgets.js";
import { section } from "../views/parts.js";
import { TEST_NAMES, fieldLabel, newCondition, testsFor } from "./form.js";
import { stepOf } from "./severity.js";

/** @import { Field } from "../../../types.js" */
/** @import { Condition, Form, Test } from "./form.js" */

const MOST_CHIPS = 8;

/**
 * The words that occur in most of a field's values, or the parts of lists such as "Harris; Liberty".
 * @param {Field} about
 */
function commonWords({ values }) {
  const isList = values.some(({ value }) => value.includes(";"));
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { value, count } of values) {
    const words = isList ? value.split(/;\s*/) : (value.match(/\p{L}[\p{L}\p{M}]{4,}/gu) ?? []);
    for (const word of new Set(words)) counts.set(word, (counts.get(word) ?? 0) + count);
  }
  return [...counts]
    .filter(([word]) => word.trim() && !word.includes("…"))
    .sort((a, b) => b[1] - a[1])
    .map(([word]) => word);
}

/**
 * A text box, with chips under it that what is typed narrows down.
 * @param {Condition} condition
 * @param {string[]} offered
 * @param {() => void} changed
 */
function chooser(condition, offered, changed) {
  const isSet = condition.test === "oneOf";
  const chips = h("div", { class: "chips", role: "group", "aria-label": "Values in this source" });
  let typed = "";
  /** @param {string} value */
  const choose = (value) => {
    const isChosen = condition.values.includes(value);
    condition.values = isChosen
      ? condition.values.filter((other) => other !== value)
      : [...(isSet ? condition.values : []), value];
    if (!isSet) box.value = condition.values[0] ?? "";
    showChips(value);
    changed();
  };
  /** @param {string} [focused] */
  const showChips = (focused) => {
    const fitting = offered.filter((value) => value.toLowerCase().includes(typed.toLowerCase())).slice(0, MOST_CHIPS);
    const shown = [...new Set([...fitting, ...(isSet ? [...condition.values, typed] : [])])].filter(Boolean);
    const buttons = shown.map((value) =>
      h(
        "button",
        {
          type: "button",
          dir: "auto",
          "aria-pressed": String(condition.values.includes(value)),
          click: () => choose(value),
        },
        value,
      ),
    );
    fill(chips, buttons).hidden = shown.length === 0;
    buttons[shown.indexOf(focused ?? "")]?.focus();
  };
  const placeholder =
    offered.length > MOST_CHIPS
      ? "Tap one below, or type to find more"
      : offered.length > 0
        ? "Tap one below, or type"
        : "";
  const box = input({ value: isSet ? "" : condition.values[0], placeholder, autocomplete: "off" }, (text) => {
    typed = text.trim();
    if (!isSet) condition.values = [text];
    showChips();
    changed();
  });
  showChips();
  return [field(isSet ? "Values" : condition.test === "words" ? "Words" : "Value", box), chips];
}

/**
 * @param {Condition} condition
 * @param {() => void} changed
 */
function place(condition, changed) {
  const boxes = [90, 180, 20_000].map((most, index) => {
    return input(
      { type: "number", step: "any", min: index < 2 ? -most : 0, max: most, value: condition.values[index] },
      (text) => {
        condition.values[index] = text;
        changed();
      },
    );
  });
  const locate = async () => {
    /** @type {GeolocationPosition} */
    const { coords } = await new Promise((resolve, reject) => {
      const fail = () => reject(new Error("Your location is not available. Allow it for this site, or type it."));
      navigator.geolocation.getCurrentPosition(resolve, fail, { timeout: 15_000 });
    });
    // To about a hundred metres, which is enough for any alert.
    [coords.latitude, coords.longitude].forEach(
      (degrees, index) => (boxes[index].value = condition.values[index] = degrees.toFixed(3)),
    );
    changed();
  };
  return [
    action([icon("place"), "Use my location"], locate),
    h("div", { class: "pair" }, field("Latitude", boxes[0]), field("Longitude", boxes[1])),
    condition.test === "near" && field("Within, in kilometres", boxes[2]),
    h("p", { class: "soft" }, "This place is saved with the profile. It does not follow you."),
  ];
}

/**
 * @param {Condition} condition
 * @param {() => void} changed
 */
function leastSeverity(condition, changed) {
  const scale = condition.scale ?? [];
  // On each scale, the last but one is what people call severe.
  condition.values = [stepOf(scale, condition.values[0]) ?? scale[scale.length - 2]];
  const steps = select(
    scale.map((step) => [step, readable(step)]),
    condition.values[0],
    (step) => {
      condition.values = [step];
      changed();
    },
  );
  return field("Severity", steps, "This, or anything worse.");
}

/**
 * @param {Condition} condition
 * @param {Field} about
 * @param {() => void} changed
 */
function valueControls(condition, about, changed) {
  const { test } = condition;
  const values = about.values.map(({ value }) => value);
  if (test === "near" || test === "covers") return place(condition, changed);
  if (test === "atLeast") return leastSeverity(condition, changed);
  if (test === "is" || test === "oneOf") return chooser(condition, values, changed);
  if (test === "words" || test === "contains") return chooser(condition, commonWords(about), changed);
  const isDate = test === "after" || test === "before";
  const box = input(
    { type: isDate ? "date" : "number", step: !isDate && "any", value: condition.values[0] },
    (text) => {
      condition.values = [text];
      changed();
    },
  );
  return [
    field(
      isDate ? "Date" : "Number",
      box,
      values.length > 0 ? `For example: ${values.slice(0, isDate ? 1 : 4).join("; ")}` : undefined,
    ),
  ];
}

/**
 * @param {Condition} condition
 * @param {Field[]} fields
 * @param {() => void} changed
 * @param {() => void} remove
 */
function row(condition, fields, changed, remove) {
  const about = () => fields.find(({ id }) => id === condition.field) ?? fields[0];
  const [testBox, valueBox] = [h("div"), h("div", { class: "stack" })];
  const showValue = () => fill(valueBox, valueControls(condition, about(), changed));
  const showTest = () => {
    const tests = select(
      testsFor(condition).map((test) => [test, TEST_NAMES[test]]),
      condition.test,
      (test) => {
        Object.assign(condition, { test, values: condition.values.slice(0, 1).filter(Boolean) });
        showValue();
        changed();
      },
    );
    fill(testBox, field("Test", tests));
    showValue();
  };
  const fieldChoice = select(
    fields.map(({ id }) => [id, fieldLabel(id, fields)]),
    condition.field,
    (id) => {
      condition.field = id;
      Object.assign(condition, newCondition(about()));
      showTest();
      changed();
    },
  );
  showTest();
  const close = h(
    "button",
    { type: "button", class: "quiet", "aria-label": "Remove this condition", click: remove },
    icon("close"),
  );
  return h(
    "fieldset",
    { class: "condition stack", "aria-label": "Condition" },
    h("div", { class: "row" }, h("div", { class: "grow" }, field("Field", fieldChoice)), close),
    testBox,
    valueBox,
  );
}

/**
 * @param {Form} form
 * @param {Field[]} fields
 * @param {() => void} changed
 */
export function conditions(form, fields, changed) {
  const [rows, summary] = [h("div", { class: "stack" }), h("p", { class: "soft" })];
  const update = () => {
    summary.textContent = ["Without a condition, you get everything.", "", "All of these must hold."][
      Math.min(form.conditions.length, 2)
    ];
    summary.hidden = !summary.textContent;
  };
  /** @param {Condition} condition */
  const append = (condition) => {
    const element = row(condition, fields, changed, () => {
      form.conditions.splice(form.conditions.indexOf(condition), 1);
      element.remove();
      add.focus();
      update();
      changed();
    });
    return rows.appendChild(element);
  };
  const add = action([icon("plus"), "Add a condition"], () => {
    const condition = newCondition(
      fields.find(({ id }) => form.conditions.every((used) => used.field !== id)) ?? fields[0],
    );
    form.conditions.push(condition);
    append(condition).querySelector("select")?.focus();
    update();
    changed();
  });
  form.conditions.forEach(append);
  update();
  return section("Only when", summary, rows, add);
}
