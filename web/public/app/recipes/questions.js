// The kinds of question that a recipe asks. Each writes its answer under its name.

import { fill, h } from "../../lib/dom.js";
import { FieldError, clearError, field, input, notANumber, numberInput, radios, select } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { placePicker } from "../places/picker.js";
import { isPlace } from "./stored.js";

/** @import { Filling } from "./stored.js" */
/**
 * @typedef {object} Question
 * @property {string} blank The one that it fills.
 * @property {HTMLElement} element
 * @property {HTMLElement} control
 * @property {(answers: Filling["answers"]) => boolean} [isMoot] Then it is not asked.
 * @property {() => unknown} check It throws a `FieldError` unless the answer will do.
 */

const MOST_CHIPS = 8;
const MOST_RADIOS = 5;

/**
 * @param {Filling["answers"]} answers
 * @param {() => void} changed
 */
export function asker(answers, changed) {
  /** @param {string} name */
  const setter = (name) => (/** @type {Filling["answers"][string]} */ answer) => {
    answers[name] = answer;
    changed();
  };

  return {
    /**
     * @param {string} name
     * @param {string} label
     * @param {{required?: boolean, hint?: string, suggestions?: string[], blank?: string}} options
     * @returns {Question}
     */
    text(name, label, { required = false, hint, suggestions = [], blank = name }) {
      const chips = h("div", { class: "chips", role: "group", "aria-label": t("Values in this source") });
      /** @param {string} value */
      const choose = (value) => {
        control.value = value;
        clearError(frame);
        setter(name)(value);
        for (const chip of chips.children) chip.ariaPressed = String(chip.textContent === value);
      };
      /** @param {string} typed */
      const suggest = (typed) => {
        const fitting = suggestions.filter((value) => value.toLowerCase().includes(typed.trim().toLowerCase()));
        /** @param {string} value */
        const chip = (value) =>
          h("button", { type: "button", "aria-pressed": String(value === typed), click: () => choose(value) }, value);
        fill(chips, fitting.slice(0, MOST_CHIPS).map(chip)).hidden = fitting.length === 0;
      };
      const control = input({ value: String(answers[name] ?? ""), autocomplete: "off" }, (text) => {
        suggest(text);
        // People do not type codes in capitals.
        setter(name)(suggestions.find((value) => value.toLowerCase() === text.trim().toLowerCase()) ?? text);
      });
      suggest(control.value);
      const frame = field(label, control, hint);
      const check = () => {
        if (required && !/[\p{L}\p{N}\p{S}]/u.test(control.value)) throw new FieldError(control, t("Fill this in."));
      };
      return { blank, control, check, element: h("div", { class: "stack" }, frame, chips) };
    },

    /**
     * @param {string} name
     * @param {string} label
     * @param {{required?: boolean, hint?: string, range?: [number, number]}} options
     * @returns {Question}
     */
    number(name, label, { required = false, hint, range }) {
      // A phone's decimal keypad has no minus.
      const keypad = range && range[0] >= 0 && "decimal";
      const control = numberInput(Number(answers[name] ?? NaN), setter(name), { inputmode: keypad });
      const check = () => {
        const answer = answers[name] ?? null;
        const [least, most] = range ?? [-Infinity, Infinity];
        if (answer === null ? !required : Number(answer) >= least && Number(answer) <= most) return;
        throw new FieldError(
          control,
          range ? t("Write a number from {least} to {most}.", { least, most }) : notANumber(),
        );
      };
      return { blank: name, control, check, element: field(label, control, hint) };
    },

    /**
     * @param {string} name
     * @param {string} label
     * @param {[string, string][]} options Each value, and its label.
     * @param {string} [hint]
     * @returns {Question}
     */
    choice(name, label, options, hint) {
      const chosen = options.find(([value]) => value === answers[name])?.[0];
      const list = options.length > MOST_RADIOS && select([["", t("Choose…")], ...options], chosen ?? "", setter(name));
      const element = list ? field(label, list, hint) : radios(label, options, chosen, setter(name), hint);
      const check = () => {
        if (options.every(([value]) => value !== answers[name]))
          throw new FieldError(list || element, t("Choose one."));
      };
      return { blank: name, control: list || element, check, element };
    },

    /**
     * @param {string} name
     * @param {string} label
     * @param {boolean} anywhere Whether that is a choice.
     * @returns {Question}
     */
    place(name, label, anywhere) {
      const answer = answers[name];
      const first = isPlace(answer) || (anywhere && answer === null) ? answer : undefined;
      const { element, check } = placePicker(label, first, setter(name), { anywhere });
      return { blank: name, control: element, check, element };
    },
  };
}
