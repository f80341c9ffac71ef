// The shape in space, with a camera that the pointer and the keyboard both move.

import { following, home, inLab, orbit, pan, press, project, scale, times, zoom } from "lepage/camera";
import { drawCompass, drawKey } from "lepage/compass";
import { byId, coalesced, download, keyItems } from "lepage/dom";
import { follow, isPlain } from "lepage/gestures";
import { paint } from "lepage/paint";
import { layers } from "lepage/solids";

/** @typedef {import("lepage/camera").View} View */

const RADIANS_PER_PIXEL = 0.008;
/** The pixels of a wheel that zoom by a factor of e. */
const WHEEL_PIXELS = 600;

const canvas = /** @type {HTMLCanvasElement} */ (byId("stage"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @type {{ stage: Stage, framing: Framing, meshes: ReturnType<typeof layers>, view: View } | undefined} */
let shown;
let isHeldStill = false;

/** @param {number} density the canvas's pixels in one of the page's */
function render(density) {
  if (!shown || canvas.clientHeight === 0) return;
  const { stage, framing, meshes, view } = shown;
  if (!isHeldStill) view.box = following(view.box, framing.bounds);
  [canvas.width, canvas.height] = times(density, [canvas.clientWidth, canvas.clientHeight]).map(Math.round);
  const image = paint(meshes, view, canvas);
  if (image) pen.drawImage(image, 0, 0);
  else byId("hint").textContent = "This browser gives the page no WebGL 2, so the shape cannot be drawn.";
  pen.scale(density, density);
  drawCompass(pen, view, stage, scale(view, canvas));
  canvas.dispatchEvent(new Event("drawn"));
}

const draw = coalesced(() => render(devicePixelRatio));

/** @param {(view: View) => unknown} change */
function move(change) {
  if (shown) change(shown.view);
  draw();
}

follow(canvas, {
  drag: (pixels, { shiftKey, buttons }, count) =>
    move((view) => {
      if (shiftKey || buttons > 1 || count > 1) pan(view, canvas, pixels);
      else orbit(view, times(RADIANS_PER_PIXEL, pixels));
    }),
  pinch: (factor) => move((view) => zoom(view, factor)),
});
canvas.addEventListener("contextmenu", (event) => event.preventDefault());
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  move((view) => zoom(view, Math.exp(-event.deltaY / WHEEL_PIXELS)));
});
canvas.addEventListener("keydown", (event) =>
  move((view) => isPlain(event) && press(view, canvas, event) && event.preventDefault()),
);
byId("home").addEventListener("click", () => move((view) => shown && Object.assign(view, home(shown.framing))));
byId("picture").addEventListener("click", () => {
  render(Math.max(2, devicePixelRatio));
  drawKey(pen, shown?.stage.key ?? []);
  canvas.toBlob((picture) => picture && download(picture, ".png"));
  draw();
});
new ResizeObserver(() => requestAnimationFrame(draw)).observe(canvas);

/** @type {(point: number[]) => number[] | undefined} Where it is seen, in pixels from the top left corner. */
export const onStage = (point) => shown && project(shown.view, canvas, point);

/** @type {(pixels: number[]) => number[]} The move in the lab that looks like this one. */
export const fromStage = (pixels) => (shown ? inLab(shown.view, canvas, pixels) : [0, 0, 0]);

/** @param {boolean} isStill Whether the view stops following the shape, which would move it from under a pointer. */
export function holdStill(isStill) {
  isHeldStill = isStill;
  draw();
}

/**
 * @param {Stage | null} stage
 * @param {Framing | null} framing
 */
export function showStage(stage, framing) {
  byId("space").hidden = !stage;
  if (!stage || !framing) return;
  shown = { stage, framing, meshes: layers(stage), view: shown?.view ?? home(framing) };
  byId("stage-key").replaceChildren(...keyItems(stage.key));
  draw();
}
