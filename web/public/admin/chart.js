// A small line chart of the latest readings.

import { h, svg } from "../lib/dom.js";

export const POINTS = 60;
const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [300, 130, 34, 8, 110];

/** @param {number} value */
const shown = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3, notation: "compact" });

/**
 * The next of 1, 2, 5, 10, 20… at or above a value.
 * @param {number} value
 */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power;
}

/**
 * @param {string} title
 * @param {string} unit
 * @param {number[]} values The oldest first.
 * @param {string} span How long the whole width is.
 */
export function chart(title, unit, values, span) {
  const top = roundUp(Math.max(...values, 0) || 1);
  /** @param {number} index */
  const x = (index) => WIDTH - ((values.length - 1 - index) * (WIDTH - LEFT)) / (POINTS - 1);
  /** @param {number} value */
  const y = (value) => BOTTOM - (value / top) * (BOTTOM - TOP);
  const line = values.map((value, index) => `${index ? "L" : "M"}${x(index)} ${y(value)}`).join("");
  const rules = [0, top / 2, top].map((value) => [
    svg("path", { class: "rule", d: `M${LEFT} ${y(value)}H${WIDTH}` }),
    svg("text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, shown(value)),
  ]);
  const picture = svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": `${title} over the last ${span}, at most ${shown(Math.max(...values, 0))} ${unit}`,
    },
    rules,
    values.length > 1 && [
      svg("path", { class: "area", d: `${line}V${BOTTOM}H${x(0)}z` }),
      svg("path", { class: "line", d: line }),
    ],
    svg("text", { x: LEFT, y: HEIGHT - 3 }, `${span} ago`),
    svg("text", { x: WIDTH, y: HEIGHT - 3, "text-anchor": "end" }, "now"),
  );
  const reading = h(
    "p",
    {},
    h("span", { class: "reading" }, values.length > 0 ? shown(values[values.length - 1]) : "–"),
    h("span", { class: "soft" }, ` ${unit}`),
  );
  return h("section", { class: "card stack" }, h("div", {}, h("h2", {}, title), reading), picture);
}
