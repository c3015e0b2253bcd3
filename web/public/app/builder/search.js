// From lists of words, as people type them, to a search of the profile language.

const COMMAS = /[,;،؛、，；]/;
const QUOTES = /["“”„‟«»＂「」『』]/g;
/**
 * Before a further word, and outside quotes. Its case counts, since the Oder is a river. It is the same in every
 * language, since a stored form must always give the same query.
 */
const OR = /(?:^|\s)(?:or|OR|ou|oder|o|أو)\s(?=[^"]*(?:"[^"]*"[^"]*)*$)/;

/**
 * Commas part them, and so does "or". Several words between those are a phrase.
 * @param {string} text
 */
export function termsIn(text) {
  const pieces = text.replace(QUOTES, '"').split(COMMAS);
  const terms = pieces.flatMap((piece) => piece.trim().split(OR)).map((term) => term.replaceAll('"', " ").trim());
  return terms.filter((term) => /[\p{L}\p{N}]/u.test(term));
}

/**
 * @param {string[]} anyOf
 * @param {string[]} noneOf
 */
export function searchFor(anyOf, noneOf = []) {
  return [anyOf.map((term) => `"${term}"`).join(" OR "), ...noneOf.map((term) => `-"${term}"`)].join(" ");
}
