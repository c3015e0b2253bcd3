// The scales of severity, so that "severe" can mean severe or worse.

/** @import { Field, Outline } from "../../../types.js" */

const CAP = ["Minor", "Moderate", "Severe", "Extreme"];
const SIRI = ["noImpact", "verySlight", "slight", "normal", "severe", "verySevere"];
const DATEX = ["lowest", "low", "medium", "high", "highest"];
/** The US Geological Survey files each earthquake under one of these. */
const MAGNITUDES = Array.from({ length: 10 }, (_, whole) => `Magnitude ${whole}`);

/**
 * The scale that a field is on, the mildest first.
 * @param {Field} field
 * @returns {string[] | null}
 */
export function scaleOf({ id, values }) {
  if (values.some(({ value }) => MAGNITUDES.includes(value))) return MAGNITUDES;
  if (!/severity$/i.test(id)) return null;
  if (values.every(({ value }) => value === "Unknown")) return CAP;
  const scales = /(^|[/:])Severity$/.test(id) ? [SIRI, CAP] : [CAP, DATEX];
  return scales.find((scale) => values.some(({ value }) => stepOf(scale, value))) ?? null;
}

/**
 * What people call severe: on each scale of words, the last but one.
 * @param {string[]} scale
 */
export function severeOn(scale) {
  return stepOf(scale, "Magnitude 5") ?? scale[scale.length - 2];
}

/**
 * A severity as its scale spells it.
 * @param {string[]} scale
 * @param {string | undefined} value
 */
export function stepOf(scale, value) {
  return scale.find((step) => step.toLowerCase() === value?.toLowerCase());
}

/**
 * CAP, alone or in a feed, or an index of it.
 * @param {Outline} outline
 */
export function hasAlerts({ format, records }) {
  const fields = records.flatMap((record) => record.fields);
  return format === "cap" || (["rss", "atom"].includes(format) && fields.some((field) => scaleOf(field) === CAP));
}
