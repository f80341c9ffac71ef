// What is written over the shape: the lab's axes, the uniform fields, a scale bar, and the key of a saved picture.

import { dot, screenAxes } from "lepage/camera";
import { roundBelow, significant } from "lepage/dom";

const ARM_PIXELS = 28;
const MOST_BAR_PIXELS = 110;
const [INK, GREY] = ["#202328", "#5f646c"];
const AXES = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} points
 */
function line(pen, ...points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[]} origin
 * @param {number[]} seen a unit vector's parts to the right and up
 * @param {string} name
 */
function arm(pen, [left, top], [right, up], name) {
  const length = Math.hypot(right, up);
  if (length < 0.15) return;
  /** @type {(along: number, across: number) => [number, number]} From the arm's head. */
  const at = (along, across) => [
    left + ARM_PIXELS * right + (along * right + across * up) / length,
    top - ARM_PIXELS * up - (along * up - across * right) / length,
  ];
  line(pen, [left, top], at(0, 0));
  line(pen, at(-5, 2.5), at(0, 0), at(-5, -2.5));
  pen.fillText(name, ...at(9, 0));
}

/** @type {(length: number, isSi: boolean) => string} */
function lengthText(length, isSi) {
  if (!isSi) return significant(length, 3);
  const prefix = Math.min(Math.max(Math.ceil(-Math.log10(length) / 3 - 1e-9), 0), 3);
  return `${significant(length * 1000 ** prefix, 3)} ${["m", "mm", "µm", "nm"][prefix]}`;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {import("lepage/camera").View} view
 * @param {Stage} stage
 * @param {number} pixelsPerLength
 */
export function drawCompass(pen, view, { fields, caveat }, pixelsPerLength) {
  const [right, bottom] = [pen.canvas.clientWidth - 14, pen.canvas.clientHeight];
  /** @param {number[]} direction */
  const seen = (direction) => screenAxes(view).map((axis) => dot(axis, direction));
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  pen.fillStyle = pen.strokeStyle = GREY;
  for (const [name, direction] of Object.entries(AXES)) arm(pen, [46, bottom - 46], seen(direction), name);
  pen.fillStyle = pen.strokeStyle = INK;
  for (const { symbol, direction } of fields) arm(pen, [124, bottom - 46], seen(direction), symbol);

  const length = roundBelow(MOST_BAR_PIXELS / pixelsPerLength);
  const [left, level] = [right - length * pixelsPerLength, bottom - 28.5];
  line(pen, [left, level - 3], [left, level], [right, level], [right, level - 3]);
  pen.fillText(lengthText(length, view.start.si), (left + right) / 2, level - 10);
  Object.assign(pen, { textAlign: "right", fillStyle: GREY }).fillText(caveat ?? "", right, level + 13);
}

/**
 * On the page the key is text, which a picture would lack.
 * @param {CanvasRenderingContext2D} pen
 * @param {KeyEntry[]} entries
 */
export function drawKey(pen, entries) {
  let [x, y] = [10, 16];
  pen.textAlign = "left";
  for (const { label, colour } of entries) {
    const width = 22 + pen.measureText(label).width;
    if (x > 10 && x + width > pen.canvas.clientWidth) [x, y] = [10, y + 18];
    Object.assign(pen, { fillStyle: colour }).fillRect(x, y - 2, 18, 4);
    Object.assign(pen, { fillStyle: INK }).fillText(label, x + 22, y);
    x += width + 12;
  }
}
