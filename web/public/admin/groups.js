// Query groups, and a drawing of one's FSM.

import { fill, h, svg } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { action, empty, loading } from "../lib/widgets.js";
import { page, pagedTable, rowActions } from "./parts.js";

/** @import { Group, State } from "../../types.js" */

const [BOX_WIDTH, BOX_HEIGHT, COLUMN, ROW] = [150, 46, 194, 60];

/**
 * @param {string} text
 * @param {number} most
 */
const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/**
 * @param {State[]} states
 * @param {number | null} parent
 */
const childrenOf = (states, parent) => states.flatMap((state, index) => (state.parent === parent ? [index] : []));

/**
 * The shape on one line, in the manner of XPath.
 * @param {State[]} states
 * @param {number} index
 * @returns {string}
 */
function shape(states, index) {
  const { name, parent, descendant, tests } = states[index];
  const below = childrenOf(states, index).map((child) => shape(states, child));
  const own =
    (parent === null ? `${name}: ` : `${descendant ? "//" : "/"}${name}`) + tests.map((test) => `[${test}]`).join("");
  return own + (below.length > 1 ? `(${below.join(", ")})` : below.join(""));
}

/** @param {State[]} states */
const wholeShape = (states) =>
  childrenOf(states, null)
    .map((root) => shape(states, root))
    .join("; ");

/** @param {State[]} states */
function drawing(states) {
  /** @type {{x: number, y: number}[]} */
  const places = [];
  let leaves = 0;
  /**
   * Each leaf has a row of its own, and a parent stands midway between its first and last child.
   * @param {number} index
   * @param {number} depth
   * @returns {number}
   */
  const place = (index, depth) => {
    const below = childrenOf(states, index).map((child) => place(child, depth + 1));
    places[index] = {
      x: 1 + depth * COLUMN,
      y: below.length > 0 ? (below[0] + below[below.length - 1]) / 2 : 1 + leaves++ * ROW,
    };
    return places[index].y;
  };
  childrenOf(states, null).forEach((root) => place(root, 0));
  const parts = states.map(({ name, parent, descendant, tests }, index) => {
    const { x, y } = places[index];
    const [middle, from] = [y + BOX_HEIGHT / 2, parent !== null && places[parent]];
    const detail = from ? tests.join(", ") : "start";
    const edge = from && [
      svg("path", {
        class: descendant && "descendant",
        d: `M${from.x + BOX_WIDTH} ${from.y + BOX_HEIGHT / 2}C${x - 18} ${from.y + BOX_HEIGHT / 2} ${x - 34} ${middle} ${x} ${middle}`,
      }),
      svg("path", { d: `M${x - 7} ${middle - 4}l7 4-7 4` }),
    ];
    return svg(
      "g",
      { class: from ? detail && "tested" : "start" },
      svg("title", {}, `${name} ${detail}`),
      edge,
      svg("rect", { x, y, width: BOX_WIDTH, height: BOX_HEIGHT, rx: 12 }),
      svg("text", { class: "name", x: x + 12, y: y + (detail ? 20 : 28) }, cut(name, 16)),
      svg("text", { x: x + 12, y: y + 36 }, cut(detail, 22)),
    );
  });
  const size = {
    width: Math.max(...places.map(({ x }) => x)) + BOX_WIDTH + 2,
    height: leaves * ROW - (ROW - BOX_HEIGHT) + 2,
  };
  return svg("svg", { class: "machine", ...size, role: "img", "aria-label": `The FSM: ${wholeShape(states)}` }, parts);
}

export function groups() {
  const picture = h("div", { class: "stack" });
  /** @param {Group} group */
  const draw = (group) => {
    const frame = h(
      "div",
      { class: "card scroll", role: "region", "aria-label": "Drawing of the FSM", tabindex: 0 },
      drawing(group.states),
    );
    const legend = `One FSM for ${counted(group.profiles, "profile")}. A dashed edge reaches any depth, and ? stands for a member’s constant.`;
    fill(picture, frame, h("p", { class: "soft" }, legend));
    return frame;
  };
  /** @param {Group} group */
  const row = (group) => {
    if (!picture.hasChildNodes()) draw(group);
    const button = action("Draw", () => draw(group).focus(), { class: "quiet" });
    return [
      h("code", {}, cut(wholeShape(group.states), 160)),
      group.profiles.toLocaleString("en"),
      group.rows.toLocaleString("en"),
      group.exact ? "The index" : "Index, then evaluator",
      rowActions(button),
    ];
  };
  const none = empty(
    "filter",
    "No query groups",
    "Profiles of one shape form a group. There are no profiles on this node yet.",
  );
  return page(
    "Query groups",
    null,
    picture,
    loading(() =>
      pagedTable("/v1/admin/groups", {
        label: "Query groups",
        headings: ["Shape", "Profiles", "Distinct", "Decided by", ""],
        row,
        none,
      }),
    ),
  );
}
