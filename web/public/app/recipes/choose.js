// Choosing what to follow: first what kind of thing, and then from which source.

import { h, icon } from "../../lib/dom.js";
import { field, input } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { empty, loading } from "../../lib/widgets.js";
import { screen } from "../parts.js";
import { offers, recipeRoute } from "./offers.js";
import { BUILT_IN } from "./words.js";

/** @import { Offer } from "../../../types.js" */
/** @import { IconName } from "../../lib/dom.js" */

const SEARCH_FROM = 8;

/** @param {{href: string, title: string, blurb?: string, picture?: IconName}} choice */
function choiceCard({ href, title, blurb, picture }) {
  const text = h(
    "div",
    { class: "grow" },
    h("h2", {}, h("bdi", {}, title)),
    blurb && h("p", { class: "soft" }, h("bdi", {}, blurb)),
  );
  return h("li", {}, h("a", { class: "card", href }, picture && icon(picture), text, icon("next")));
}

/**
 * Those for plain news come before those that have a recipe of their own kind.
 * @template {Offer} O
 * @param {O[]} all
 * @param {string} recipe
 */
function offering(all, recipe) {
  /** @param {Offer} offer */
  const isSpecial = ({ recipes }) =>
    recipe === "words" && recipes.some(({ id }) => ["alerts", "quakes", "line"].includes(id));
  const having = all.filter(({ recipes }) => recipes.some(({ id, own }) => id === recipe && !own));
  return [...having.filter((offer) => !isSpecial(offer)), ...having.filter(isSpecial)];
}

function noSources() {
  return empty("filter", t("No sources yet"), t("The operator has not added anything to follow."));
}

export function chooseRecipe() {
  const content = loading(async () => {
    const all = await offers();
    if (all.length === 0) return noSources();
    const own = all.flatMap(({ source, title: blurb, recipes }) =>
      recipes
        .filter(({ own }) => own)
        .map(({ id, title }) => choiceCard({ href: recipeRoute(source, id), title, blurb, picture: "star" })),
    );
    const builtIn = Object.entries(BUILT_IN).map(([id, { icon: picture, title, blurb }]) => {
      const sources = offering(all, id);
      const href = sources.length === 1 ? recipeRoute(sources[0].source, id) : `#/sources/${id}`;
      return sources.length > 0 && choiceCard({ href, title, blurb, picture });
    });
    const form = choiceCard({
      href: "#/sources",
      title: t("Something else"),
      blurb: t("Set your own conditions, in a form"),
      picture: "settings",
    });
    return h("ul", { class: "stack" }, own, builtIn, form);
  });
  return screen(
    t("What to follow"),
    {},
    content,
    h("a", { class: "button quiet", href: "#/write" }, t("Write it in XML")),
  );
}

/** @param {string | undefined} recipe Without one, it leads to the form. */
export function chooseSource(recipe) {
  const content = loading(async () => {
    const sources = recipe ? offering(await offers(), recipe) : await offers();
    if (sources.length === 0) return noSources();
    const cards = sources.map(({ source, title }) =>
      choiceCard({ href: recipe ? recipeRoute(source, recipe) : `#/new/${encodeURIComponent(source)}`, title }),
    );
    const search = input({ type: "search" }, (text) => {
      sources.forEach(
        ({ title }, index) => (cards[index].hidden = !title.toLowerCase().includes(text.trim().toLowerCase())),
      );
    });
    return [sources.length >= SEARCH_FROM && field(t("Search"), search), h("ul", { class: "stack" }, cards)];
  });
  return screen(t("From which source?"), { back: "#/new" }, content);
}
