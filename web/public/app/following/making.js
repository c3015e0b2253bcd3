// How the app made a profile: by a recipe or by the form. A closing comment in the profile says so.

import { t } from "../../lib/language.js";
import { formOf, withoutForm } from "../builder/generate.js";
import { fillingOf, isPlace, withoutFilling } from "../recipes/stored.js";

/** @import { Place } from "../../../types.js" */
/** @import { Form } from "../builder/form.js" */
/** @import { Filling } from "../recipes/stored.js" */
/** @typedef {{form: Form} | {filling: Filling}} Making */

/**
 * Null for one that was written or edited by hand.
 * @param {string} xml
 * @returns {Making | null}
 */
export function makingOf(xml) {
  const filling = fillingOf(xml);
  if (filling) return { filling };
  const form = formOf(xml);
  return form && { form };
}

/** @param {string} xml */
export function withoutMaking(xml) {
  return withoutFilling(withoutForm(xml));
}

/** @param {Making} making */
export function settingsOf(making) {
  return "form" in making ? making.form : making.filling;
}

/**
 * Those of a recipe are its own answers, and change it if they are changed.
 * @param {Making} making
 * @returns {Place[]}
 */
export function placesIn(making) {
  if ("filling" in making) return Object.values(making.filling.answers).filter(isPlace);
  const placed = making.form.conditions.filter(({ test }) => test === "near" || test === "covers");
  return placed.map(({ place, values }) => ({
    name: t("your place"),
    ...place,
    lat: Number(values[0]),
    lon: Number(values[1]),
  }));
}
