// The lab's axes, the uniform fields and a scale bar, in the corners of the stage.

import { dot, screenAxes } from "lepage/camera";
import { byId, element } from "lepage/dom";

const ARM_PIXELS = 28;
const MOST_BAR_PIXELS = 110;

/**
 * @param {{ eye: number[], up: number[] }} view
 * @param {string} name
 * @param {number[]} direction
 */
function arm(view, name, direction) {
  const [x, y] = screenAxes(view).map((axis) => ARM_PIXELS * dot(axis, direction));
  const length = Math.hypot(x, y);
  if (length < 0.15 * ARM_PIXELS) return [];
  const reach = 1 + 9 / length;
  return [
    element("i", { style: `width: ${length}px; rotate: ${Math.atan2(-y, x)}rad` }),
    element("span", { style: `left: ${x * reach}px; top: ${-y * reach}px` }, name),
  ];
}

/**
 * @param {{ eye: number[], up: number[] }} view
 * @param {Stage} stage
 * @param {number} pixelsPerLength
 * @param {boolean} isSi
 */
export function showCompass(view, { fields, caveat }, pixelsPerLength, isSi) {
  const axes = ["x", "y", "z"].flatMap((name, i) =>
    arm(
      view,
      name,
      [0, 1, 2].map((j) => Number(i === j)),
    ),
  );
  byId("axes").replaceChildren(...axes);
  byId("fields").replaceChildren(...fields.flatMap(({ symbol, direction }) => arm(view, symbol, direction)));

  const most = MOST_BAR_PIXELS / pixelsPerLength;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = Number((power * ([5, 2].find((step) => step * power <= most) ?? 1)).toPrecision(1));
  const bar = element("div", { style: `width: ${length * pixelsPerLength}px` }, isSi ? `${length} m` : `${length}`);
  byId("scale").replaceChildren(bar, caveat ?? "");
}
