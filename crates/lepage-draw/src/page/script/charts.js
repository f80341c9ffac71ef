// A plot under its caption and its key, which can be zoomed, panned and read off.

import { ARROWS, times, ZOOM_KEYS } from "lepage/camera";
import { element, keyItems, significant } from "lepage/dom";
import { follow, isPlain } from "lepage/gestures";
import { drawing, Frame, shape } from "lepage/plot";

const PAN_PIXELS = 25;
/** A pointer that has moved less has clicked. One that is nearer to a point than `REACH` is on it. */
const CLICK_PIXELS = 4;
const REACH = 24;
const HELP = "Drag or use the arrow keys to pan. Use + and −, or scroll with Ctrl, to zoom, and 0 to reset.";

/** @type {(text: string, label: string, action: () => void) => HTMLButtonElement} */
function button(text, label, action) {
  const made = element("button", { type: "button", "aria-label": label, title: label }, text);
  made.addEventListener("click", action);
  return made;
}

/** A pointer this near to an event means it. */
export const EVENT_PIXELS = 9;

/** @param {Pen} pen */
const isEvent = (pen) => pen === "ring" || pen === "diamond";

export class Figure {
  #caption = element("span");
  #key = element("ul", { class: "key" });
  #plot = element("div", { class: "plot", tabindex: "0", role: "application", title: HELP });
  #readout = element("output");
  #reset = button("Reset", "Reset the zoom", () => this.#look(undefined));
  /** @type {Chart | undefined} */
  #chart;
  /** @type {number[][] | undefined} The ranges, while they are not the chart's own. */
  #ranges;
  /** @type {number[] | undefined} */
  #chosen;
  /** @type {((distance: (point: number[]) => number) => void) | undefined} Is told how far a click is from any point. */
  onClick;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    const zooms = [button("+", "Zoom in", () => this.#zoom(2)), button("−", "Zoom out", () => this.#zoom(0.5))];
    const caption = element("figcaption", {}, this.#caption, this.#reset, ...zooms);
    this.element = parent.appendChild(element("figure", {}, caption, this.#key, this.#plot, this.#readout));
    new ResizeObserver(() => this.#draw()).observe(this.#plot);
    this.#listen();
  }

  /** @param {Chart} chart */
  show(chart) {
    if (chart.y.label !== this.#chart?.y.label) this.#ranges = undefined;
    this.#chart = chart;
    this.#caption.textContent = this.#plot.ariaLabel = chart.y.label;
    this.#key.replaceChildren(...keyItems(chart.key));
    this.#draw();
  }

  /** @param {number[]} point */
  choose(point) {
    this.#chosen = point;
    this.#draw();
  }

  get #frame() {
    return new Frame(this.#ranges ?? [this.#chart?.x.range ?? [0, 1], this.#chart?.y.range ?? [0, 1]], this.#plot);
  }

  #draw() {
    this.#reset.hidden = !this.#ranges;
    this.#plot.classList.toggle("zoomed", Boolean(this.#ranges));
    if (!this.#chart || this.#plot.clientWidth === 0) return;
    const [cx, cy] = this.#frame.place(this.#chosen ?? []);
    const extras = this.#chosen ? [shape("circle", { class: "chosen", cx, cy, r: 6 })] : [];
    this.#plot.replaceChildren(drawing(this.#frame, this.#chart, extras));
  }

  /** @param {number[][] | undefined} ranges */
  #look(ranges) {
    // Beyond this, the ticks would not differ.
    if (ranges?.some(([from, to]) => !(to - from > 1e-10 * Math.abs(from) + 1e-200 && to - from < 1e200))) return;
    this.#ranges = ranges;
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {number[]} [about] a point that stays in its place: by default the chosen one, or the middle
   */
  #zoom(factor, about = this.#chosen) {
    /** @type {(range: number[], k: number) => number[]} */
    const zoomed = ([from, to], k) => {
      const fixed = about?.[k] ?? (from + to) / 2;
      return [from, to].map((end) => fixed + (end - fixed) / factor);
    };
    this.#look(this.#frame.ranges.map(zoomed));
  }

  /** @param {number[]} pixels */
  #pan(pixels) {
    const [from, to] = [[0, 0], pixels].map((place) => this.#frame.point(place));
    this.#look(this.#frame.ranges.map((range, k) => range.map((end) => end + from[k] - to[k])));
  }

  /** @param {MouseEvent} event */
  #place({ clientX, clientY }) {
    const { left, top } = this.#plot.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** @param {MouseEvent} event */
  #distanceFrom(event) {
    const [frame, place] = [this.#frame, this.#place(event)];
    return (/** @type {number[]} */ point) => Math.hypot(...frame.place(point).map((own, k) => own - place[k]));
  }

  /** @param {MouseEvent} event */
  #read(event) {
    let [least, text] = [REACH, ""];
    const distance = this.#distanceFrom(event);
    for (const { label, pen, points } of this.#chart?.series ?? [])
      for (const point of points) {
        // An event stands before the points that crowd around it, as it does for a click.
        const away = distance(point) - (isEvent(pen) && distance(point) < EVENT_PIXELS ? REACH : 0);
        if (away < least) [least, text] = [away, `${label} at (${point.map((own) => significant(own, 6)).join(", ")})`];
      }
    this.#readout.textContent = text;
  }

  #listen() {
    let way = 0;
    follow(this.#plot, {
      begin: () => (way = 0),
      drag: (pixels) => (way += Math.hypot(...pixels)) > CLICK_PIXELS && this.#pan(pixels),
      pinch: (factor) => this.#zoom(factor),
      end: (event) => way <= CLICK_PIXELS && event.type === "pointerup" && this.onClick?.(this.#distanceFrom(event)),
    });
    this.#plot.addEventListener("pointermove", (event) => this.#read(event));
    this.#plot.addEventListener("pointerleave", () => (this.#readout.textContent = ""));
    this.#plot.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.#zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.#frame.point(this.#place(event)));
    });
    this.#plot.addEventListener("keydown", (event) => {
      const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
      if (!isPlain(event) || !(arrow || factor || event.key === "0")) return;
      event.preventDefault();
      if (arrow) this.#pan(times(-PAN_PIXELS, arrow));
      else if (factor) this.#zoom(factor);
      else this.#look(undefined);
    });
  }
}
