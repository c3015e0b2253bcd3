// The profile as text, with its error marked in place.

import { fill, h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { notice } from "../../lib/widgets.js";
import { sentence } from "./preview.js";

/** @import { ApiError } from "../../lib/api.js" */

/**
 * The offset of a place whose column counts characters, not UTF-16 units.
 * @param {string} text
 * @param {number} line
 * @param {number} column
 */
function offsetOf(text, line, column) {
  const lines = text.split("\n");
  const before = lines.slice(0, line - 1).reduce((length, whole) => length + whole.length + 1, 0);
  return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}

/** @param {() => void} onInput */
export function xmlEditor(onInput) {
  const copy = h("pre", { "aria-hidden": "true" });
  const message = h("div", { class: "stack", id: "xml-error", role: "alert" });
  const area = h("textarea", {
    "aria-label": t("The profile’s XML"),
    "aria-describedby": "xml-error",
    spellcheck: "false",
    autocapitalize: "off",
    autocorrect: "off",
  });

  /** @param {ApiError | null} error */
  const mark = (error) => {
    const text = `${area.value}\n`;
    const start = error?.line ? offsetOf(text, error.line, error.column ?? 1) : text.length;
    const [wrong = ""] = text.slice(start).match(/^(<\/?|\$)?[\p{L}\d_:.-]+|^./u) ?? [];
    fill(copy, text.slice(0, start), error?.line && h("mark", {}, wrong || " "), text.slice(start + wrong.length));
    fill(
      message,
      error &&
        notice(
          "bad",
          error.line && t("Line {line}, column {column}:", { line: error.line, column: error.column ?? 1 }),
          " ",
          sentence(error.message),
        ),
    );
    area.ariaInvalid = String(Boolean(error));
  };

  /** @param {string} text */
  const setText = (text) => {
    area.value = text;
    mark(null);
  };
  area.addEventListener("input", () => {
    fill(copy, `${area.value}\n`);
    onInput();
  });
  return {
    element: h("div", { class: "stack" }, h("div", { class: "source", dir: "ltr" }, copy, area), message),
    mark,
    setText,
    text: () => area.value,
  };
}
