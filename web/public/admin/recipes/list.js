// The operator's own recipes, and their links.

import { everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { currentRoute, replaceRoute } from "../../lib/router.js";
import { action, empty, loading } from "../../lib/widgets.js";
import { deleteButton, page, rowActions, sourcePath, table } from "../parts.js";
import { api } from "../session.js";
import { recipeEditor } from "./editor.js";
import { handOut } from "./link.js";

/** @import { OwnRecipe, Source } from "../../../types.js" */

/**
 * @param {OwnRecipe} recipe
 * @param {Source} source
 */
function row(recipe, source) {
  const { id, title, blanks } = recipe;
  const consequence = "Its link stops working. Profiles that were made with it stay.";
  const path = `${sourcePath(source.name)}/recipes/${id}`;
  const href = `#/recipes/${encodeURIComponent(source.name)}/${id}`;
  return [
    h("strong", {}, title),
    source.title,
    blanks.map(({ name, label }) => label || name).join(", ") || "Nothing",
    rowActions(
      action("Link", () => handOut(recipe), { class: "quiet", "aria-label": `Link to ${title}` }),
      h("a", { class: "button quiet", href, "aria-label": `Edit ${title}` }, "Edit"),
      deleteButton({ verb: "Delete", what: `“${title}”`, consequence, path }, async () => replaceRoute("#/recipes")),
    ),
  ];
}

async function list() {
  /** @type {Source[]} */
  const sources = await everyPage(api, "/v1/admin/sources");
  /** @param {Source} source */
  const rowsOf = async (source) =>
    (await everyPage(api, `${sourcePath(source.name)}/recipes`)).map((recipe) => row(recipe, source));
  const rows = (await Promise.all(sources.map(rowsOf))).flat();
  if (rows.length > 0) return table("Recipes", ["Recipe", "Source", "Asks for", ""], rows);
  const text = "A recipe is a profile with blanks. People fill it in from a link or a QR code, and see no XML.";
  return h("div", { class: "card" }, empty("star", "No recipes of your own", text));
}

export function recipes() {
  const [, source, id] = currentRoute();
  if (source) return recipeEditor(id ? { source, id } : null);
  return page("Recipes", h("a", { class: "button primary", href: "#/recipes/new" }, "Write a recipe"), loading(list));
}
