// The controls of a form, and the messages beside them.

import { h } from "./dom.js";
import { readNumber, writeNumber } from "./format.js";
import { t } from "./language.js";

/** @import { Attributes, Children } from "./dom.js" */

let lastId = 0;

/** What is wrong with one control's value. */
export class FieldError extends Error {
  /**
   * @param {HTMLElement} control One inside a `field` or `group`, or that itself.
   * @param {string} message
   */
  constructor(control, message) {
    super(message);
    this.control = control;
  }

  /** It stays until the field is changed. */
  show() {
    const { control } = this;
    const frame = control.closest(".field") ?? control;
    clearError(frame);
    const message = h("p", { class: "error", id: `error-${++lastId}`, role: "alert" }, this.message);
    frame.append(message);
    const target = control.matches("input, select, textarea") ? control : frame.querySelector("input, button");
    target?.setAttribute("aria-errormessage", message.id);
    if (target === control) control.ariaInvalid = "true";
    return /** @type {HTMLElement | null} */ (target);
  }

  /** The same, and the control comes into view and gets the focus. */
  raise() {
    const details = this.control.closest("details");
    if (details) details.open = true;
    this.show()?.focus({ preventScroll: true });
    (this.control.closest(".field") ?? this.control).querySelector(".error")?.scrollIntoView({ block: "center" });
  }
}

/** @param {Element} frame */
export function clearError(frame) {
  frame.querySelector(":scope > .error")?.remove();
  for (const control of frame.querySelectorAll("[aria-errormessage]")) {
    control.removeAttribute("aria-errormessage");
    control.removeAttribute("aria-invalid");
  }
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Children} [hint]
 */
export function field(label, control, hint) {
  control.id = `field-${++lastId}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  const note = hint && h("p", { class: "soft", id: `${control.id}-hint` }, hint);
  /** @type {HTMLElement} */
  const frame = h(
    "div",
    { class: "field", input: () => clearError(frame) },
    h("label", { for: control.id }, label),
    control,
    note,
  );
  return frame;
}

/**
 * Several controls under one label.
 * @param {string} label
 * @param {Children[]} content
 */
export function group(label, ...content) {
  /** @type {HTMLElement} */
  const frame = h("fieldset", { class: "field", input: () => clearError(frame) }, h("legend", {}, label), ...content);
  return frame;
}

/**
 * @param {Attributes} attributes
 * @param {(value: string) => void} onInput
 */
export function input(attributes, onInput) {
  /** @type {HTMLInputElement} */
  const control = h("input", { type: "text", dir: "auto", ...attributes, input: () => onInput(control.value) });
  return control;
}

export function notANumber() {
  return t("Write a number, such as {whole} or {fraction}.", { whole: writeNumber(1500), fraction: writeNumber(1.25) });
}

/**
 * It takes a decimal comma or point, and keeps what is no number for its writer to mend.
 * @param {number | null | undefined} value
 * @param {(value: number | null) => void} onInput Null for an empty box, and NaN for what is no number.
 * @param {Attributes} attributes
 */
export function numberInput(value, onInput, attributes = {}) {
  const written = Number.isFinite(value) ? writeNumber(Number(value)) : "";
  const read = (/** @type {string} */ text) => onInput(text.trim() ? readNumber(text) : null);
  return input({ value: written, autocomplete: "off", dir: "ltr", ...attributes }, read);
}

/**
 * @param {[string, string][]} options Each value, and its label.
 * @param {string} chosen
 * @param {(value: string) => void} [onChange]
 */
export function select(options, chosen, onChange) {
  const choices = options.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  /** @type {HTMLSelectElement} */
  const control = h("select", { change: () => onChange?.(control.value) }, choices);
  return control;
}

/**
 * A few options side by side, of which one tap takes any.
 * @param {string} label
 * @param {[string, string][]} options Each value, and its label.
 * @param {string | undefined} chosen
 * @param {(value: string) => void} onChange
 * @param {string} [hint]
 */
export function radios(label, options, chosen, onChange, hint) {
  const name = `radios-${++lastId}`;
  const choices = options.map(([value, text]) => {
    const button = h("input", { type: "radio", name, checked: value === chosen, change: () => onChange(value) });
    return h("label", { class: "chip" }, button, text);
  });
  return group(label, h("div", { class: "chips" }, choices), hint && h("p", { class: "soft" }, hint));
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} onChange
 * @param {Children} [hint]
 */
export function checkbox(label, checked, onChange, hint) {
  /** @type {HTMLInputElement} */
  const box = h("input", { type: "checkbox", checked, change: () => onChange(box.checked) });
  const text = h("span", { class: "grow" }, label, hint && h("span", { class: "soft" }, hint));
  return h("label", { class: "check" }, box, text);
}
