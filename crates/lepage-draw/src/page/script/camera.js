// Where the shape is seen from, and how large. Lengths are in plotly's units, in which the canvas is 2 high.

const STEP = Math.PI / 18;
const ZOOM_STEP = 1.2;

/**
 * @typedef {object} View
 * @property {number[]} eye a unit vector out of the screen
 * @property {number[]} up
 * @property {number[]} centre
 * @property {number} zoom
 * @property {number[][]} box the range of each lab axis that is drawn
 * @property {Framing} start
 */

/** @type {(a: number[], b: number[]) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: number[], b: number[]) => number[]} */
const cross = (a, b) => [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
/** @type {(a: number[]) => number[]} */
export const unit = (a) => a.map((entry) => entry / Math.hypot(...a));
/** @type {(box: number[][]) => number[]} */
export const sides = (box) => box.map(([least, most]) => most - least);

/**
 * Rodrigues' formula.
 * @param {number[]} point
 * @param {number[]} axis a unit vector
 * @param {number} angle
 */
function turned(point, axis, angle) {
  const [cosine, sine, across] = [Math.cos(angle), Math.sin(angle), cross(axis, point)];
  return point.map((entry, i) => entry * cosine + across[i] * sine + axis[i] * dot(axis, point) * (1 - cosine));
}

/**
 * The directions of the screen's right and top, in lab axes.
 * @param {{ eye: number[], up: number[] }} view
 */
export function screenAxes({ eye, up }) {
  const right = unit(cross(up, eye));
  return [right, cross(eye, right)];
}

/**
 * A box with a little room to move in.
 * @param {Bounds} bounds
 */
function padded({ least, most }) {
  const margin = 0.04 * Math.max(...most.map((end, i) => end - least[i]));
  return least.map((end, i) => [end - margin, most[i] + margin]);
}

/** @type {(framing: Framing) => View} */
export const home = (start) => ({
  eye: start.eye,
  up: start.up,
  centre: [0, 0, 0],
  zoom: 1,
  box: padded(start.bounds),
  start,
});

/**
 * The box for a new shape. It holds still while the shape moves in it, grows when it must, and starts afresh when it
 * is far too large.
 * @param {number[][]} box
 * @param {Bounds} bounds
 */
export function following(box, bounds) {
  const snug = padded(bounds);
  const grown = box.map(([from, to], i) => [
    bounds.least[i] < from ? snug[i][0] : from,
    bounds.most[i] > to ? snug[i][1] : to,
  ]);
  return Math.hypot(...sides(grown)) > 2.5 * Math.hypot(...sides(snug)) ? snug : grown;
}

/**
 * The size of a unit of length, along every axis. Unzoomed, the box fills the canvas as it is seen at the start.
 * @param {View} view
 * @param {HTMLElement} canvas
 */
export function scale({ box, zoom, start }, { clientWidth, clientHeight }) {
  const [width, height] = screenAxes(start).map((axis) => dot(axis.map(Math.abs), sides(box)));
  return 1.9 * zoom * Math.min(clientWidth / clientHeight / width, 1 / height);
}

/**
 * @param {View} view
 * @param {string} key
 * @returns {Partial<View> | undefined}
 */
export function afterKey(view, key) {
  const { eye, up, zoom } = view;
  /** @type {(axis: number[], angle: number) => Partial<View>} */
  const orbit = (axis, angle) => ({ eye: turned(eye, axis, angle), up: turned(up, axis, angle) });
  if (key === "ArrowLeft" || key === "ArrowRight") return orbit(unit(up), key === "ArrowLeft" ? STEP : -STEP);
  if (key === "ArrowUp" || key === "ArrowDown") return orbit(screenAxes(view)[0], key === "ArrowUp" ? STEP : -STEP);
  if (key === "+" || key === "=") return { zoom: zoom * ZOOM_STEP };
  if (key === "-") return { zoom: zoom / ZOOM_STEP };
  return undefined;
}
