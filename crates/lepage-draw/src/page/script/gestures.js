// Turns what pointers do on an element into drags and pinches.

/**
 * @typedef {object} Gestures
 * @property {(event: PointerEvent) => void} [begin]
 * @property {(pixels: number[], event: PointerEvent, count: number) => void} drag the mean move of so many pointers
 * @property {(factor: number) => void} [pinch]
 * @property {(event: PointerEvent) => void} [end]
 */

/**
 * @param {HTMLElement} target
 * @param {Gestures} gestures
 */
export function follow(target, { begin, drag, pinch, end }) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  const spread = () => {
    const [a, b = a] = pointers.values();
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  };
  target.addEventListener("pointerdown", (event) => {
    target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    if (pointers.size === 1) begin?.(event);
  });
  target.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const [to, before] = [[event.clientX, event.clientY], spread()];
    pointers.set(event.pointerId, to);
    if (before > 0 && spread() > 0) pinch?.(spread() / before);
    const move = to.map((entry, i) => (entry - from[i]) / pointers.size);
    drag(move, event, pointers.size);
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"]))
    target.addEventListener(type, (event) => {
      if (pointers.delete(event.pointerId) && pointers.size === 0) end?.(event);
    });
}

/** @param {KeyboardEvent} event Whether it is not the browser's own. */
export function isPlain({ ctrlKey, metaKey, altKey }) {
  return !ctrlKey && !metaKey && !altKey;
}
