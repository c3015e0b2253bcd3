// "Only when…": conditions on a record's fields.

import { fill, h, icon } from "../../lib/dom.js";
import { field, select } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { action } from "../../lib/widgets.js";
import { section } from "../parts.js";
import { TEST_NAMES, fieldLabel, newCondition, testsFor } from "./form.js";
import { valueControl } from "./values.js";

/** @import { Field } from "../../../types.js" */
/** @import { Condition, Form } from "./form.js" */

/**
 * @param {Condition} condition
 * @param {Field[]} fields
 * @param {() => void} changed
 * @param {() => void} remove
 */
function row(condition, fields, changed, remove) {
  const about = () => fields.find(({ id }) => id === condition.field) ?? fields[0];
  const testBox = h("div");
  const valueBox = h("div", { class: "stack" });
  /** @type {() => unknown} */
  let checkValue;
  const showValue = () => {
    const { element, check } = valueControl(condition, about(), changed);
    fill(valueBox, element);
    checkValue = check;
  };
  /** @param {string} test */
  const setTest = (test) => {
    const wantsNumber = ["above", "below", "atLeast"].includes(test) && !condition.scale;
    const kept = condition.values.slice(0, 1).filter((value) => value && !(wantsNumber && Number.isNaN(Number(value))));
    Object.assign(condition, { test, values: kept, repeats: about().repeats });
    showValue();
    changed();
  };
  const showTest = () => {
    const tests = select(
      testsFor(condition).map((test) => [test, TEST_NAMES[test]]),
      condition.test,
      setTest,
    );
    fill(testBox, field(t("Condition"), tests));
    showValue();
  };
  const fieldChoice = select(
    fields.map(({ id }) => [id, fieldLabel(id, fields)]),
    condition.field,
    (id) => {
      condition.field = id;
      Object.assign(condition, newCondition(about()), { place: undefined });
      showTest();
      changed();
    },
  );
  showTest();

  const close = h(
    "button",
    { type: "button", class: "quiet", "aria-label": t("Remove this condition"), click: remove },
    icon("close"),
  );
  const head = h("div", { class: "row" }, h("div", { class: "grow" }, field(t("Field"), fieldChoice)), close);
  return { element: h("div", { class: "condition stack" }, head, testBox, valueBox), check: () => checkValue() };
}

/**
 * @param {Form} form
 * @param {Field[]} fields
 * @param {() => void} changed
 */
export function conditions(form, fields, changed) {
  const list = h("div", { class: "stack" });
  const summary = h("p", { class: "soft" });
  /** @type {Set<ReturnType<typeof row>>} */
  const rows = new Set();
  const update = () => {
    summary.textContent =
      rows.size === 0 ? t("Without a condition, you get everything.") : t("All of these must hold.");
    summary.hidden = rows.size === 1;
  };
  /** @param {Condition} condition */
  const append = (condition) => {
    const own = row(condition, fields, changed, () => {
      form.conditions.splice(form.conditions.indexOf(condition), 1);
      rows.delete(own);
      own.element.remove();
      add.focus();
      update();
      changed();
    });
    rows.add(own);
    return list.appendChild(own.element);
  };
  const add = action([icon("plus"), t("Add a condition")], () => {
    const unused = fields.find(({ id }) => form.conditions.every((used) => used.field !== id));
    const condition = newCondition(unused ?? fields[0]);
    form.conditions.push(condition);
    append(condition).querySelector("select")?.focus();
    update();
    changed();
  });
  form.conditions.forEach(append);
  update();

  const check = async () => {
    for (const own of rows) await own.check();
  };
  return { element: section(t("Only when"), summary, list, add), check };
}
