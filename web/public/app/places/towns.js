// Asking the service for towns. It knows countries by their codes, and the browser knows their names.

import { locale } from "../../lib/language.js";
import { api } from "../session.js";

/** @import { Town } from "../../../types.js" */

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];

/** @param {Town} town */
export function whereabouts({ name, region, country }) {
  const nation = new Intl.DisplayNames(locale, { type: "region" }).of(country);
  return [region !== name && region, nation].filter(Boolean).join(", ");
}

/** Each name in lower case, with its country's code. */
function countryNames() {
  const codes = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  // Codes that are no longer used, such as UK, have names too.
  const current = codes.filter((code) => new Intl.Locale(`und-${code}`).region === code);
  const namers = [locale, "en"].flatMap((tag) =>
    /** @type {const} */ (["long", "short"]).map(
      (style) => new Intl.DisplayNames(tag, { type: "region", style, fallback: "none" }),
    ),
  );
  const named = namers.flatMap((namer) => current.map((code) => [namer.of(code)?.toLowerCase() ?? "", code]));
  return [["usa", "US"], ...named.filter(([name]) => name)];
}

/** @type {string[][] | undefined} */
let countries;

/**
 * "London, Canada" is "London CA". Null if it ends with no country.
 * @param {string} text
 */
function withCountryCode(text) {
  const words = text
    .toLowerCase()
    .replace(/[,،\s]+/g, " ")
    .trim();
  const [name, code] = (countries ??= countryNames()).find(([name]) => words.endsWith(` ${name}`)) ?? [];
  return name ? words.slice(0, -name.length) + code : null;
}

/**
 * @param {string} text
 * @returns {Promise<{items: Town[], credit: string}>}
 */
export async function townsNamed(text) {
  /** @param {string} q */
  const ask = (q) =>
    api("GET", `/v1/towns?${new URLSearchParams({ q, country: new Intl.Locale(locale).region ?? "" })}`);
  const coded = withCountryCode(text);
  const inTheCountry = coded && (await ask(coded));
  // Georgia is a state too.
  return inTheCountry?.items?.length > 0 ? inTheCountry : ask(text);
}
