// Where the shape is seen from, and how large. The projection is parallel.

const STEP = Math.PI / 18;
const ZOOM_STEP = 1.2;
/** A key pans by so many pixels. */
const PAN_STEP = 30;

/**
 * @typedef {object} View
 * @property {number[]} eye a unit vector out of the screen
 * @property {number[]} up
 * @property {number[]} shift from the middle of the box to what is seen in the middle of the canvas
 * @property {number} zoom
 * @property {number[][]} box the range of each lab axis that the canvas takes in
 * @property {Framing} start
 */

/** @type {(a: number[], b: number[]) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: number[], b: number[]) => number[]} */
export const cross = (a, b) => [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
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
  shift: [0, 0, 0],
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
 * The pixels in a unit of length. Unzoomed, the box fills the canvas as it is seen at the start.
 * @param {View} view
 * @param {HTMLElement} canvas
 */
export function scale({ box, zoom, start }, { clientWidth, clientHeight }) {
  const [width, height] = screenAxes(start).map((axis) => dot(axis.map(Math.abs), sides(box)));
  return 0.88 * zoom * Math.min(clientWidth / width, clientHeight / height);
}

/** @type {(view: View) => number[]} */
export const centre = ({ box, shift }) => box.map(([least, most], i) => (least + most) / 2 + shift[i]);

/**
 * Where a point is seen, in pixels from the top left corner.
 * @param {View} view
 * @param {HTMLElement} canvas
 * @param {number[]} point
 */
export function project(view, canvas, point) {
  const offset = centre(view).map((middle, i) => point[i] - middle);
  const [x, y] = screenAxes(view).map((axis) => scale(view, canvas) * dot(axis, offset));
  return [canvas.clientWidth / 2 + x, canvas.clientHeight / 2 - y];
}

/**
 * The move in the lab that looks like one of so many pixels, to the right and down.
 * @param {View} view
 * @param {HTMLElement} canvas
 * @param {number[]} pixels
 */
export function inLab(view, canvas, [x, y]) {
  const [right, up] = screenAxes(view);
  return right.map((entry, i) => (x * entry - y * up[i]) / scale(view, canvas));
}

/**
 * Turns the shape with a pointer that has moved to the right and down by so many radians.
 * @param {View} view
 * @param {number[]} angles
 */
export function orbit(view, [x, y]) {
  view.eye = turned(view.eye, unit(view.up), -x);
  const [right] = screenAxes(view);
  view.eye = turned(view.eye, right, -y);
  // Over the pole the vertical turns too, so that the view never flips.
  if (Math.abs(dot(view.eye, unit(view.up))) > 0.999 || dot(screenAxes(view)[0], right) < 0.5)
    view.up = cross(view.eye, right);
}

/**
 * @param {View} view
 * @param {HTMLElement} canvas
 * @param {number[]} pixels
 */
export function pan(view, canvas, pixels) {
  view.shift = inLab(view, canvas, pixels).map((move, i) => view.shift[i] - move);
}

/**
 * @param {View} view
 * @param {number} factor
 */
export function zoom(view, factor) {
  view.zoom = Math.min(Math.max(view.zoom * factor, 0.02), 2000);
}

/** @type {Record<string, number[] | undefined>} To the right and down. */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number | undefined>} */
export const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };

/** @type {(factor: number, vector: number[]) => number[]} */
export const times = (factor, vector) => vector.map((entry) => factor * entry);

/**
 * Returns whether the key means anything.
 * @param {View} view
 * @param {HTMLElement} canvas
 * @param {KeyboardEvent} event
 */
export function press(view, canvas, { key, shiftKey }) {
  const [arrow, factor] = [ARROWS[key], ZOOM_KEYS[key]];
  if (arrow && shiftKey) pan(view, canvas, times(PAN_STEP, arrow));
  else if (arrow) orbit(view, times(STEP, arrow));
  else if (factor) zoom(view, factor);
  return Boolean(arrow ?? factor);
}
