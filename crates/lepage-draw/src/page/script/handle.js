// The handle on the tip, which a pointer or the arrow keys drag across the screen.

import { ARROWS, times } from "lepage/camera";
import { byId } from "lepage/dom";
import { follow, isPlain } from "lepage/gestures";
import { fromStage, holdStill, onStage } from "lepage/stage";

const KEY_PIXELS = 10;

const [button, canvas] = [byId("handle"), byId("stage")];
/** @type {Handle | null} */
let tip = null;
/** @type {number[] | undefined} Where it is being dragged to. */
let held;

function place() {
  const [x, y] = (tip && onStage(held ?? tip.position)) ?? [NaN, NaN];
  button.hidden = !held && !(x > 0 && x < canvas.clientWidth && y > 0 && y < canvas.clientHeight);
  button.style.translate = `${x}px ${y}px`;
}

/** @param {Handle | null} latest */
export function showHandle(latest) {
  tip = latest;
  place();
}

/** @param {(from: Handle) => (move: number[]) => void} grasp gives what to do with the whole move since then */
export function listenToHandle(grasp) {
  /** @type {((pixels: number[]) => void) | undefined} */
  let drag;
  const take = () => {
    if (!tip) return;
    const [{ position }, tell] = [tip, grasp(tip)];
    held = position;
    drag = (pixels) => {
      held = fromStage(pixels).map((way, i) => way + (held ?? position)[i]);
      tell(held.map((own, i) => own - position[i]));
      place();
    };
  };
  const release = () => {
    held = drag = undefined;
    holdStill(false);
  };
  const begin = () => {
    holdStill(true);
    take();
  };
  follow(button, { begin, drag: (pixels) => drag?.(pixels), end: release });
  button.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow || !isPlain(event)) return;
    event.preventDefault();
    if (!drag) take();
    drag?.(times(KEY_PIXELS, arrow));
  });
  button.addEventListener("blur", release);
  canvas.addEventListener("drawn", place);
}
