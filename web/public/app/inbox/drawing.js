// An alert's area with the reader's place in it, drawn from the alert's own shapes. It asks for no map.

import { h, svg } from "../../lib/dom.js";
import { listed } from "../../lib/format.js";
import { locale, t } from "../../lib/language.js";

/** @import { Place, Shape } from "../../../types.js" */
/** @typedef {{x: number, y: number}} Point In kilometres east and south of the first corner. */

const [WIDTH, HEIGHT, MARGIN] = [320, 200, 22];
const KM_IN_A_DEGREE = 111.2;
/** A drawing spans at least this, so that a mere point has a scale. */
const LEAST_KM = 2;

/**
 * Flat enough for an alert's area, and unbroken by the antimeridian.
 * @param {number[]} origin
 */
function projection([lat0, lon0]) {
  const narrowing = Math.max(Math.cos((lat0 * Math.PI) / 180), 0.1);
  return (/** @type {number[]} */ [lat, lon]) => ({
    x: (((((lon - lon0) % 360) + 540) % 360) - 180) * narrowing * KM_IN_A_DEGREE,
    y: (lat0 - lat) * KM_IN_A_DEGREE,
  });
}

/** @param {Point[]} points */
function boundsOf(points) {
  /** @param {"x" | "y"} axis */
  const along = (axis) => {
    const least = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const most = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    return { middle: (least + most) / 2, length: Math.max(most - least, LEAST_KM) };
  };
  return { x: along("x"), y: along("y") };
}

/** @param {number} pixelsInAKm */
function scaleBar(pixelsInAKm) {
  const most = WIDTH / 4 / pixelsInAKm;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  return [
    svg("path", { class: "scale", d: `M8 ${HEIGHT - 11}v4h${km * pixelsInAKm}v-4` }),
    svg(
      "text",
      { x: 12 + km * pixelsInAKm, y: HEIGHT - 6 },
      km.toLocaleString(locale, { style: "unit", unit: "kilometer" }),
    ),
  ];
}

/**
 * @param {Shape[]} shapes
 * @param {Place[]} places Those that are far from the area are left out.
 */
export function areaDrawing(shapes, places) {
  const project = projection(shapes[0].polygon?.[0] ?? shapes[0].circle?.centre ?? [0, 0]);
  const rings = shapes.flatMap(({ polygon }) => (polygon ? [polygon.map(project)] : []));
  const circles = shapes.flatMap(({ circle }) =>
    circle ? [{ ...project(circle.centre), km: Math.max(circle.km, 0) }] : [],
  );
  const extremes = circles.flatMap(({ x, y, km }) => [-km, km].map((step) => ({ x: x + step, y: y + step })));
  const outline = [...rings.flat(), ...extremes];

  const area = boundsOf(outline);
  const reach = 1.5 * Math.max(area.x.length, area.y.length);
  const marks = places
    .map(({ name, lat, lon }) => ({ name, ...project([lat, lon]) }))
    .filter(({ x, y }) => Math.hypot(x - area.x.middle, y - area.y.middle) <= reach);
  const whole = boundsOf([...outline, ...marks]);
  const scale = Math.min((WIDTH - 2 * MARGIN) / whole.x.length, (HEIGHT - 2 * MARGIN) / whole.y.length);
  /** @param {Point} point */
  const onPaper = ({ x, y }) => ({
    cx: (WIDTH / 2 + (x - whole.x.middle) * scale).toFixed(1),
    cy: (HEIGHT / 2 + (y - whole.y.middle) * scale).toFixed(1),
  });

  const names = listed(marks.map(({ name }) => name));
  const caption =
    marks.length > 0 ? t("The alert’s area, with a dot for {places}.", { places: names }) : t("The alert’s area.");
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
    rings.map((ring) =>
      svg("polygon", { class: "zone", points: ring.map((corner) => Object.values(onPaper(corner))).join(" ") }),
    ),
    circles.map((circle) => svg("circle", { class: "zone", ...onPaper(circle), r: Math.max(circle.km * scale, 3) })),
    marks.map((mark) => svg("circle", { class: "mine", ...onPaper(mark), r: 6 })),
    scaleBar(scale),
  );
  return h("figure", { class: "drawing" }, picture, h("figcaption", { class: "soft" }, caption));
}
