// From lists of words, as people type them, to a search of the profile language.

/**
 * Commas part them, and so does a lone OR. Several words between those are a phrase.
 * @param {string} text
 */
export function termsIn(text) {
  const terms = text.split(/[,;،؛、，；]|\sOR\s/).map((term) => term.replace(/["“”„‟«»＂「」『』]/g, " ").trim());
  return terms.filter((term) => /[\p{L}\p{N}]/u.test(term));
}

/**
 * @param {string[]} anyOf
 * @param {string[]} noneOf
 */
export function searchFor(anyOf, noneOf = []) {
  return [anyOf.map((term) => `"${term}"`).join(" OR "), ...noneOf.map((term) => `-"${term}"`)].join(" ");
}
