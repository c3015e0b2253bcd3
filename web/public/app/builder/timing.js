// When news goes out.

import { h } from "../../lib/dom.js";
import { FieldError, checkbox, field, input, radios, select } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { WEEKDAYS, daily, weekdayName } from "./schedule.js";

/** @import { Every, Form } from "./form.js" */

/** @type {Record<string, string>} */
const USUAL_TIMES = { morning: "07:30", evening: "18:00" };
const MOST_PERIODS = 1000;

/**
 * @param {Every} every
 * @param {() => void} changed
 */
function period(every, changed) {
  /** @param {keyof Every} part */
  const setter = (part) => (/** @type {string} */ value) => {
    every[part] = value;
    showWhatApplies();
    changed();
  };
  /** @type {[string, string][]} */
  const units = [
    ["minute", t("minutes")],
    ["hour", t("hours")],
    ["day", t("days")],
    ["week", t("weeks")],
    ["month", t("months")],
  ];
  const boxes = {
    size: input({ type: "number", value: every.size }, setter("size")),
    at: input({ type: "time", value: every.at }, setter("at")),
    day: input({ type: "number", value: every.day }, setter("day")),
  };
  const at = field(t("At"), boxes.at);
  const weekday = field(
    t("On"),
    select(
      WEEKDAYS.map((day) => [day, weekdayName(day)]),
      every.weekday,
      setter("weekday"),
    ),
  );
  const day = field(t("On day"), boxes.day);
  const showWhatApplies = () => {
    at.hidden = ["minute", "hour"].includes(every.unit);
    weekday.hidden = every.unit !== "week";
    day.hidden = every.unit !== "month";
  };
  showWhatApplies();

  /**
   * @param {HTMLInputElement} box
   * @param {number} most
   */
  const checkWhole = (box, most) => {
    if (/^\d+$/.test(box.value) && box.valueAsNumber >= 1 && box.valueAsNumber <= most) return;
    throw new FieldError(box, t("Write a whole number from 1 to {most}.", { most }));
  };
  const check = () => {
    checkWhole(boxes.size, MOST_PERIODS);
    if (!day.hidden) checkWhole(boxes.day, 31);
    if (!at.hidden && !every.at) throw new FieldError(boxes.at, t("Choose a time."));
  };
  const unit = field(t("Period"), select(units, every.unit, setter("unit")));
  return { element: h("div", { class: "pair" }, field(t("Every"), boxes.size), unit, at, weekday, day), check };
}

/** @param {Every | null} every */
function presetOf(every) {
  if (!every) return "now";
  const isDaily = every.unit === "day" && every.size === "1";
  return Object.keys(USUAL_TIMES).find((name) => isDaily && every.at === USUAL_TIMES[name]) ?? "other";
}

/**
 * @param {Pick<Form, "every">} form
 * @param {() => void} changed
 */
export function timing(form, changed) {
  const own = { ...(form.every ?? daily(USUAL_TIMES.morning)) };
  const details = period(own, changed);
  /** @param {string} preset */
  const apply = (preset) => {
    form.every = preset === "other" ? own : USUAL_TIMES[preset] ? daily(USUAL_TIMES[preset]) : null;
    details.element.hidden = preset !== "other";
  };
  const first = presetOf(form.every);
  apply(first);

  /** @type {[string, string][]} */
  const presets = [
    ["now", t("At once")],
    ["morning", t("Each morning")],
    ["evening", t("Each evening")],
    ["other", t("Other times")],
  ];
  const choice = radios(t("Tell me"), presets, first, (preset) => {
    apply(preset);
    changed();
  });
  return {
    element: h("div", { class: "stack" }, choice, details.element),
    check: () => details.element.hidden || details.check(),
  };
}

/**
 * @param {Pick<Form, "every" | "urgent" | "extremeIsUrgent">} form
 * @param {() => void} changed
 */
export function urgency(form, changed) {
  const extreme =
    form.extremeIsUrgent !== undefined &&
    checkbox(t("Extreme alerts pass through quiet hours"), form.extremeIsUrgent, (isOn) => {
      form.extremeIsUrgent = isOn;
      changed();
    });
  const unlessUrgent = h("div", {}, extreme);
  /** @param {boolean} urgent */
  const setUrgent = (urgent) => {
    form.urgent = urgent;
    changed();
  };
  const always = checkbox(t("Urgent"), form.urgent, setUrgent, t("It passes through your quiet hours."));
  /** A digest keeps its time anyway, and "urgent" would take away what lets an extreme alert pass it. */
  const refresh = () => {
    always.hidden = Boolean(form.every);
    if (form.every) form.urgent = /** @type {HTMLInputElement} */ (always.control).checked = false;
    unlessUrgent.hidden = form.urgent || !extreme;
  };
  return { element: [always, unlessUrgent], refresh };
}
