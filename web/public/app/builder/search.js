// From lists of words, as people type them, to a search of the profile language.

/** The same in every language, since a stored form must always give the same query. */
const BETWEEN_TERMS = /[,;،؛、，；]|(?:^|\s)(?:or|ou|oder|o|أو)(?:\s|$)/i;
const QUOTES = '"“”„‟«»＂「」『』';
const QUOTED = new RegExp(`[${QUOTES}]([^${QUOTES}]*)[${QUOTES}]?`);

/**
 * Commas part them, and so does "or", but not within quotes. Several words between those are a phrase.
 * @param {string} text
 */
export function termsIn(text) {
  const terms = text.split(QUOTED).flatMap((piece, index) => (index % 2 ? [piece] : piece.split(BETWEEN_TERMS)));
  return terms.map((term) => term.trim()).filter((term) => /[\p{L}\p{N}]/u.test(term));
}

/**
 * @param {string[]} anyOf
 * @param {string[]} noneOf
 */
export function searchFor(anyOf, noneOf = []) {
  return [anyOf.map((term) => `"${term}"`).join(" OR "), ...noneOf.map((term) => `-"${term}"`)].join(" ");
}
