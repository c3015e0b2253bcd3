// The app's words, in its reader's language. A message's English text is its key in `/locales`.
//
// The catalogue is there before any other module runs, so a change of language reloads the page.

/** @typedef {{tag: string, name: string, direction: string}} Language */
/** @typedef {Record<string, string | number>} Values */

const KEY = "tidings.language";
const ENGLISH = { tag: "en", name: "English", direction: "ltr" };
const RIGHT_TO_LEFT = /[\u0590-\u08ff]/;
// The admin page is in English.
const wanted = location.pathname.startsWith("/admin") ? "en" : (localStorage.getItem(KEY) ?? navigator.language);

/** @param {string} tag */
const withoutRegion = (tag) => tag.split("-")[0].toLowerCase();
/** @param {string} path */
const fetchJson = async (path) => (await fetch(path)).json();

/** @type {Language[]} */
export const languages = await fetchJson("/languages.json").catch(() => [ENGLISH]);

/** @param {string} tag */
function nearest(tag) {
  /** @param {string} tag */
  const named = (tag) => languages.find((known) => known.tag.toLowerCase() === tag.toLowerCase());
  return named(tag) ?? named(withoutRegion(tag)) ?? ENGLISH;
}

export const language = nearest(wanted);

/** @type {{messages: Record<string, string | Record<string, string>>}} */
const { messages } =
  language.tag === "en"
    ? { messages: {} }
    : await fetchJson(`/locales/${language.tag}.json`).catch(() => ({ messages: {} }));

/** For dates and numbers: the language that is shown, with its reader's region. */
export const locale = (() => {
  const own = [wanted, navigator.language].filter((tag) => withoutRegion(tag) === withoutRegion(language.tag));
  try {
    return Intl.getCanonicalLocales(own.find((tag) => tag.includes("-")) ?? language.tag)[0];
  } catch {
    return language.tag;
  }
})();

Object.assign(document.documentElement, { lang: language.tag, dir: language.direction });

/** The tag that the reader has asked for, whether or not there is a catalogue for it. */
export const wantedLanguage = () => wanted;

/**
 * Says whether the page must be loaded again to show it.
 * @param {string} tag
 */
export function keepLanguage(tag) {
  localStorage.setItem(KEY, tag);
  return nearest(tag).tag !== language.tag;
}

/**
 * @param {string} text
 * @param {Values} values
 */
function filled(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name];
    const shown = typeof value === "number" ? value.toLocaleString(locale, { maximumFractionDigits: 10 }) : value;
    // A name must not reorder the words around it that run the other way.
    const mayReorder = language.direction === "rtl" || RIGHT_TO_LEFT.test(shown);
    return mayReorder ? `\u2068${shown}\u2069` : shown;
  });
}

/**
 * @param {string} english A literal in double quotes, so that a test can find it.
 * @param {Values} values For each `{name}` in it.
 */
export function t(english, values = {}) {
  const message = messages[english];
  return filled(typeof message === "string" ? message : english, values);
}

/**
 * @param {string} one
 * @param {string} other The key, under which a catalogue has a text for each of its language's plural forms.
 * @param {number} count
 */
export function plural(one, other, count) {
  const forms = typeof messages[other] === "object" ? messages[other] : { one, other };
  return filled(forms[new Intl.PluralRules(locale).select(count)] ?? forms.other, { count });
}
