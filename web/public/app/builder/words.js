// A form's conditions, in words.

import { listed, longDate } from "../../lib/format.js";
import { locale, t } from "../../lib/language.js";
import { severityName } from "../../lib/names.js";
import { fieldLabel, isComplete } from "./form.js";
import { termsIn } from "./search.js";

/** @import { Condition, Form } from "./form.js" */

/**
 * @param {string[]} terms
 * @param {Intl.ListFormatType} type
 */
export function quotedList(terms, type = "disjunction") {
  return listed(
    terms.map((term) => t("“{words}”", { words: term })),
    type,
  );
}

/** @param {number} km */
export function kilometres(km) {
  return km.toLocaleString(locale, { style: "unit", unit: "kilometer" });
}

/** @param {Condition} condition */
export function conditionInWords({ field: id, test, values, scale, place: named }) {
  const field = fieldLabel(id, []);
  const [value] = values;
  const place = named?.name ?? t("your place");
  const texts = {
    is: () => t("{field} is {value}", { field, value: quotedList([value]) }),
    oneOf: () => t("{field} is {value}", { field, value: quotedList(values) }),
    atLeast: () => t("{field} is at least {value}", { field, value: scale ? severityName(value) : Number(value) }),
    words: () => t("{field} has {value}", { field, value: quotedList(value.trim().split(/\s+/), "conjunction") }),
    anyOf: () => t("{field} has {value}", { field, value: quotedList(termsIn(value)) }),
    noneOf: () => t("{field} does not have {value}", { field, value: quotedList(termsIn(value)) }),
    contains: () => t("{field} has {value}", { field, value: quotedList([value]) }),
    above: () => t("{field} is above {value}", { field, value: Number(value) }),
    below: () => t("{field} is below {value}", { field, value: Number(value) }),
    after: () => t("{field} is after {value}", { field, value: longDate(value) }),
    before: () => t("{field} is before {value}", { field, value: longDate(value) }),
    near: () => t("it is within {distance} of {place}", { distance: kilometres(Number(values[2])), place }),
    covers: () => t("it covers {place}", { place }),
  };
  return texts[test]();
}

/**
 * It begins a sentence.
 * @param {Form} form
 */
export function formInWords({ conditions }) {
  const all = conditions.filter(isComplete).map(conditionInWords);
  return all.length > 0 ? t("Everything where {conditions}", { conditions: listed(all) }) : t("Everything");
}

/**
 * Until the name is typed, it follows the conditions.
 * @param {Form} form
 * @param {string} title
 */
export function suggestedName({ conditions }, title) {
  const complete = conditions.filter(isComplete);
  const words = complete.flatMap(({ test, values, scale }) => {
    if (test === "atLeast" && scale) return [t("{severity} or worse", { severity: severityName(values[0]) })];
    return ["is", "oneOf", "words", "anyOf", "contains"].includes(test) ? values : [];
  });
  const subject = [...(words.join(", ") || title)].slice(0, 60).join("");
  const place = complete.find(({ test }) => ["near", "covers"].includes(test))?.place?.name;
  return place ? `${subject} · ${place}` : subject;
}
