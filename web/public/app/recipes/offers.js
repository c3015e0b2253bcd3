// What the sources offer, and what they are called.

import { everyPage } from "../../lib/api.js";
import { sourceName } from "../../lib/names.js";
import { api } from "../session.js";

/** @import { Offer } from "../../../types.js" */

/** @returns {Promise<(Offer & {title: string})[]>} By title. */
export async function offers() {
  /** @type {Offer[]} */
  const all = await everyPage(api, "/v1/recipes");
  const titled = all.map((offer) => ({ ...offer, title: sourceName(offer.source, offer.title) }));
  return titled.sort((a, b) => a.title.localeCompare(b.title));
}

/**
 * @param {string} source
 * @param {string} recipe
 */
export function recipeRoute(source, recipe) {
  return `#/follow/${encodeURIComponent(source)}/${encodeURIComponent(recipe)}`;
}
