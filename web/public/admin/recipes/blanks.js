// A recipe's blanks, as they are typed: one for each `{{name}}` in its profile.

import { h } from "../../lib/dom.js";
import { FieldError, checkbox, field, input, notANumber, select } from "../../lib/fields.js";
import { readNumber } from "../../lib/format.js";

/** @import { Blank } from "../../../types.js" */
/** @typedef {{kind: string, label: string, choices: string, usual: string, required: boolean, trial: string}} Typed */

/** @type {[string, string][]} */
const KINDS = [
  ["text", "A text"],
  ["number", "A number"],
  ["choice", "One of some choices"],
  ["place", "A place"],
  ["language", "A language"],
];

/** @param {string} profile */
export function namesIn(profile) {
  return [...new Set([...profile.matchAll(/\{\{\s*([\p{L}\p{N}_-]+)\s*\}\}/gu)].map(([, name]) => name))];
}

/**
 * @param {Partial<Blank>} blank
 * @returns {Typed}
 */
export function typedOf({ kind = "text", label = "", choices = [], required = true, default: usual = "" }) {
  const written = typeof usual === "object" ? `${usual.lat}, ${usual.lon}` : String(usual);
  return { kind, label, choices: choices.join("\n"), usual: written, required, trial: "" };
}

/**
 * Undefined for an empty box.
 * @param {HTMLInputElement} box
 * @param {string} kind
 */
function valueIn(box, kind) {
  const text = box.value.trim();
  if (!text) return undefined;
  if (kind === "number") {
    if (Number.isNaN(readNumber(text))) throw new FieldError(box, notANumber());
    return readNumber(text);
  }
  if (kind !== "place") return text;
  const degrees = text.split(",").map(readNumber);
  if (degrees.length !== 2 || degrees.some(Number.isNaN))
    throw new FieldError(box, "Write a latitude and a longitude, such as 48.86, 2.35.");
  return { lat: degrees[0], lon: degrees[1] };
}

/**
 * @param {string} name
 * @param {Typed} typed It is kept up to date.
 */
export function blankEditor(name, typed) {
  /** @param {"label" | "usual" | "trial"} key */
  const box = (key) => input({ value: typed[key] }, (text) => (typed[key] = text));
  const [label, usual, trial] = [box("label"), box("usual"), box("trial")];
  /** @type {HTMLTextAreaElement} */
  const choices = h("textarea", { rows: 2, input: () => (typed.choices = choices.value) }, typed.choices);
  const choicesField = field("Choices", choices, "One a line. For a text they are suggestions.");
  /** @param {string} kind */
  const setKind = (kind) => {
    typed.kind = kind;
    choicesField.hidden = !["text", "choice"].includes(kind);
  };
  setKind(typed.kind);

  const element = h(
    "fieldset",
    { class: "card stack blank" },
    h("legend", {}, h("code", {}, `{{${name}}}`)),
    h("div", { class: "pair" }, field("Question", label), field("Answer", select(KINDS, typed.kind, setKind))),
    choicesField,
    h("div", { class: "pair" }, field("Usual answer", usual), field("Try it with", trial)),
    checkbox("It must be answered", typed.required, (isOn) => (typed.required = isOn)),
  );
  /** @returns {Blank} */
  const blank = () => {
    const { kind, required } = typed;
    const lines = choicesField.hidden
      ? []
      : typed.choices
          .split("\n")
          .map((line) => line.trim())
          .filter(Boolean);
    if (kind === "choice" && lines.length === 0) throw new FieldError(choices, "List what may be chosen.");
    return { name, kind, label: typed.label.trim(), required, choices: lines, default: valueIn(usual, kind) };
  };
  return { name, element, trial, blank, trialValue: () => valueIn(trial, typed.kind) ?? valueIn(usual, typed.kind) };
}
