// Picking a source.

import { everyPage } from "../../lib/api.js";
import { h, icon } from "../../lib/dom.js";
import { healthBadge, healthText } from "../../lib/health.js";
import { empty, field, input, loading } from "../../lib/widgets.js";
import { api } from "../session.js";
import { screen } from "./parts.js";

/** @import { Source } from "../../../types.js" */

const SEARCH_FROM = 8;

/** @param {Source} source */
function choice(source) {
  const text = h(
    "div",
    { class: "grow" },
    h("h2", {}, source.title),
    h("p", { class: "soft clamp" }, healthText(source)),
  );
  return h(
    "li",
    {},
    h(
      "a",
      { class: "card", href: `#/new/${encodeURIComponent(source.name)}` },
      text,
      !source.health.ok && healthBadge(source),
      icon("next"),
    ),
  );
}

export function sources() {
  const content = loading(async () => {
    /** @type {Source[]} */
    const all = await everyPage(api, "/v1/sources");
    if (all.length === 0) return empty("filter", "No sources yet", "The operator has not added anything to follow.");
    const choices = all.sort((a, b) => a.title.localeCompare(b.title)).map(choice);
    const search = input({ type: "search" }, (text) => {
      all.forEach(
        (source, index) =>
          (choices[index].hidden = !`${source.title} ${source.name}`.toLowerCase().includes(text.toLowerCase())),
      );
    });
    return [
      h("p", { class: "soft" }, "Pick a source. Next, you choose which of its news matters to you."),
      all.length >= SEARCH_FROM && field("Search", search),
      h("ul", { class: "stack" }, choices),
    ];
  });
  return screen(
    "What to follow",
    {},
    content,
    h("a", { class: "button quiet", href: "#/write" }, "Write a profile by hand"),
  );
}
