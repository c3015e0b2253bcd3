// A filled recipe, and how its profile keeps it. Its fields keep their meaning, as the form's do.

/** @import { Place } from "../../../types.js" */
/** @import { Form } from "../builder/form.js" */

/** @typedef {string | number | Place | null | undefined} Answer Null is left open, and undefined not answered yet. */
/**
 * @typedef {object} Asked
 * @property {string} source
 * @property {string} recipe Its id.
 * @property {{title: string, labels: Record<string, string>} | null} own The words of an operator's recipe.
 * @property {Record<string, Answer>} answers By the blanks' names, but `words` has `anyOf` and `noneOf`.
 * @property {string} sourceTitle
 * @property {boolean} isNameTyped
 * @property {boolean} [hasOwnSchedule] Whether the operator's recipe says when.
 */
/** @typedef {Asked & Pick<Form, "name" | "every" | "urgent" | "to">} Filling */

const COMMENT = /\n<!-- tidings-recipe (.*) -->\s*$/;

/**
 * FNV-1a. It only tells whether a text was edited.
 * @param {string} text
 */
function checksum(text) {
  return new TextEncoder().encode(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193) >>> 0, 0x811c9dc5);
}

/**
 * @param {Filling} filling
 * @param {string} xml
 */
export function storedProfileOf(filling, xml) {
  const json = JSON.stringify({ ...filling, checksum: checksum(xml) });
  return `${xml}\n<!-- tidings-recipe ${json.replaceAll("--", "-\\u002d")} -->`;
}

/** @param {string} xml */
export function withoutFilling(xml) {
  return xml.replace(COMMENT, "");
}

/**
 * The filling that made a profile, unless the profile was edited by hand since.
 * @param {string} xml
 * @returns {Filling | null}
 */
export function fillingOf(xml) {
  try {
    const filling = JSON.parse(xml.match(COMMENT)?.[1] ?? "");
    return filling.checksum === checksum(withoutFilling(xml)) ? filling : null;
  } catch {
    return null;
  }
}

/**
 * @param {Answer} answer
 * @returns {answer is Place}
 */
export function isPlace(answer) {
  return typeof answer === "object" && answer !== null;
}
