// Phone numbers, as people type and read them.

const ZEROS = ["٠", "۰"];

/**
 * An Arabic or Persian keyboard has digits of its own.
 * @param {string} text
 */
export function inLatinDigits(text) {
  return text.replace(/[٠-٩۰-۹]/g, (digit) => {
    const values = ZEROS.map((zero) => digit.charCodeAt(0) - zero.charCodeAt(0));
    return String(values.find((value) => value >= 0 && value <= 9));
  });
}

/**
 * A `+` and digits, if it is a number at all.
 * @param {string} text
 */
export function plainNumber(text) {
  return inLatinDigits(text)
    .replace(/\(0\)|[\s\-.()/\p{Cf}]/gu, "")
    .replace(/^00/, "+");
}

/**
 * In a sentence that runs from right to left, its `+` would stand at the wrong end.
 * @param {string} number
 */
export const shownNumber = (number) => `\u2066${number}\u2069`;

/** @param {string[]} destinations */
export function numbersAmong(destinations) {
  return destinations.filter((address) => address.startsWith("sms:")).map((address) => address.slice("sms:".length));
}
