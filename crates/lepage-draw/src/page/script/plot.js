// A chart as SVG, for some ranges of its axes.

import { roundBelow, significant } from "lepage/dom";

/** The room to the left, to the right, above and below. */
const MARGINS = [54, 10, 6, 36];
/** The most pixels between two ticks along each axis. */
const SPACINGS = [120, 55];
/** @type {Partial<Record<Pen, string>>} */
const DASHES = { solid: "none", dashed: "6 4", dotted: "2 3" };

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

/** @type {(value: number, from: number[], to: number[]) => number} */
const between = (value, [a, b], [c, d]) => c + ((value - a) / (b - a)) * (d - c);

/** Takes values to pixels, and back. */
export class Frame {
  /**
   * @param {number[][]} ranges
   * @param {HTMLElement} plot
   */
  constructor(ranges, { clientWidth, clientHeight }) {
    this.ranges = ranges;
    this.ends = [
      [MARGINS[0], clientWidth - MARGINS[1]],
      [clientHeight - MARGINS[3], MARGINS[2]],
    ];
  }

  /** @param {number[]} point */
  place(point) {
    return point.map((value, k) => between(value, this.ranges[k], this.ends[k]));
  }

  /** @param {number[]} place */
  point(place) {
    return place.map((pixel, k) => between(pixel, this.ends[k], this.ranges[k]));
  }

  /** @param {number} k The round values along an axis, each with its text. */
  ticks(k) {
    const [[least, most], [from, to]] = [this.ranges[k], this.ends[k]];
    const step = roundBelow((most - least) * Math.min(SPACINGS[k] / Math.abs(to - from), 0.9));
    const [first, last] = [Math.ceil(least / step - 1e-9), Math.floor(most / step + 1e-9)];
    return Array.from({ length: last - first + 1 }, (_, i) => ({
      pixel: between((first + i) * step, this.ranges[k], this.ends[k]),
      text: significant((first + i) * step, 12).replaceAll("-", "−"),
    }));
  }
}

/** @type {(frame: Frame, points: number[][]) => string} */
const path = (frame, points) => `M${points.map((point) => frame.place(point).map((own) => own.toFixed(2))).join("L")}`;

/** @type {(frame: Frame, series: Series) => Element[]} */
function marks(frame, { colour, pen, points }) {
  const dashes = DASHES[pen];
  if (dashes && points.length > 0)
    return [shape("path", { class: "curve", d: path(frame, points), stroke: colour, "stroke-dasharray": dashes })];
  const look = { class: "mark", stroke: colour, fill: pen === "ring" ? "white" : colour };
  return points.map((point) => {
    const [cx, cy] = frame.place(point);
    return pen === "diamond"
      ? shape("path", { ...look, d: `M${cx - 5},${cy}l5,-5l5,5l-5,5Z` })
      : shape("circle", { ...look, cx, cy, r: pen === "ring" ? 4 : 3 });
  });
}

/**
 * @param {Frame} frame
 * @param {Chart} chart
 * @param {Element[]} extras drawn over its curves
 */
export function drawing(frame, { x, series, regions }, extras) {
  const [[left, right], [bottom, top]] = frame.ends;
  const [width, height] = [right - left, bottom - top].map((side) => Math.max(side, 0));
  // One path for each region, so that no seam shows between its tiles.
  const shading = regions.map(({ colour, tiles }) =>
    shape("path", { class: "region", fill: colour, d: tiles.map((corners) => `${path(frame, corners)}Z`).join("") }),
  );
  const rules = [
    ...frame.ticks(0).map(({ pixel }) => `M${pixel},${top}V${bottom + 3}`),
    ...frame.ticks(1).map(({ pixel }) => `M${left - 3},${pixel}H${right}`),
  ];
  const clipped = { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` };
  return shape(
    "svg",
    { width: "100%", height: "100%" },
    shape("svg", clipped, ...shading),
    shape("path", { class: "rules", d: rules.join("") }),
    shape("path", { class: "axes", d: `M${left},${top}V${bottom}H${right}` }),
    ...frame.ticks(0).map(({ pixel, text }) => shape("text", { x: pixel, y: bottom + 13, class: "abscissa" }, text)),
    ...frame.ticks(1).map(({ pixel, text }) => shape("text", { x: left - 5, y: pixel, class: "ordinate" }, text)),
    shape("text", { x: (left + right) / 2, y: bottom + 28 }, x.label),
    shape("svg", clipped, ...series.flatMap((own) => marks(frame, own)), ...extras),
  );
}
