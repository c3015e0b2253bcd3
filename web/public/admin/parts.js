// Pieces that the admin's pages share.

import { ApiError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { FieldError } from "../lib/fields.js";
import { action, dialog } from "../lib/widgets.js";
import { api } from "./session.js";

/** @import { Children } from "../lib/dom.js" */

/**
 * @param {string} title
 * @param {Children} button
 * @param {Children[]} content
 */
export function page(title, button, ...content) {
  return h(
    "div",
    { class: "stack" },
    h("header", { class: "row wrap" }, h("h1", { class: "words" }, title), button),
    ...content,
  );
}

/** @param {Children[]} cells */
const tableRow = (cells) =>
  h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );

/**
 * @param {string} label
 * @param {string[]} headings An empty one stands over buttons.
 * @param {Children[][]} rows
 */
export function table(label, headings, rows) {
  const head = h(
    "tr",
    {},
    headings.map((heading) => h("th", { scope: "col" }, heading || h("span", { class: "unseen" }, "Actions"))),
  );
  return h(
    "div",
    { class: "card scroll", role: "region", "aria-label": label, tabindex: 0 },
    h("table", {}, h("thead", {}, head), h("tbody", {}, rows.map(tableRow))),
  );
}

/**
 * A list's first page as a table, with a button for the next.
 * @template T
 * @param {string} path
 * @param {{label: string, headings: string[], row: (item: T) => Children[], none: HTMLElement, limit?: number}} shape
 */
export async function pagedTable(path, { label, headings, row, none, limit = 50 }) {
  const [element, foot] = [table(label, headings, []), h("div", { class: "stack" })];
  /** @param {string} after */
  const append = async (after) => {
    const { items, next } = await api(
      "GET",
      `${path}${path.includes("?") ? "&" : "?"}limit=${limit}&after=${encodeURIComponent(after)}`,
    );
    element.querySelector("tbody")?.append(...items.map((/** @type {T} */ item) => tableRow(row(item))));
    fill(foot, next && action("Show more", () => append(next)));
    return items.length;
  };
  return (await append("")) > 0 ? [element, foot] : [h("div", { class: "card" }, none)];
}

/** @param {Children[]} buttons */
export function rowActions(...buttons) {
  return h("div", { class: "actions" }, ...buttons);
}

/**
 * A button that asks, and then deletes.
 * @param {{verb: string, what: string, consequence: string, path: string}} deletion
 * @param {() => Promise<void>} reload
 */
export function deleteButton({ verb, what, consequence, path }, reload) {
  const ask = async () => {
    if (
      await dialog(`${verb} ${what}?`, h("p", {}, consequence), {
        label: verb,
        danger: true,
        run: () => api("DELETE", path),
      })
    )
      await reload();
  };
  return action(verb, ask, { class: "quiet danger", "aria-label": `${verb} ${what}` });
}

/**
 * For a `catch`: it throws the service's refusal again, beside the field that this names.
 * @param {Record<string, HTMLElement>} controls By the API's names.
 * @param {HTMLElement} [otherwise] The one to blame for bad input that names no field.
 */
export function besideField(controls, otherwise) {
  return (/** @type {unknown} */ error) => {
    if (!(error instanceof ApiError) || ![400, 413, 422].includes(error.status)) throw error;
    const control = controls[error.field ?? ""] ?? otherwise;
    const place = error.line ? `Line ${error.line}, column ${error.column}: ` : "";
    throw control ? new FieldError(control, place + error.message.replaceAll("`", "")) : error;
  };
}

/** @param {string} name */
export const sourcePath = (name) => `/v1/admin/sources/${encodeURIComponent(name)}`;

/**
 * @param {string} title
 * @param {Children[]} content
 */
export function part(title, ...content) {
  return h("section", { class: "stack" }, h("h2", {}, title), ...content);
}
