// A slider and a box for each parameter. Both are in the file's unit; all that the server is told is in SI.

import { byId, element, significant } from "lepage/dom";
import { ask } from "lepage/server";

/** The number of presses of an arrow key from one end of a slider to the other. */
const KEY_STEPS = 100;

export class Control {
  /** In its unit. */
  #value = 0;

  /**
   * @param {Slider} parameter
   * @param {number} number
   * @param {(value: number) => void} onMove
   */
  constructor({ name, value, range, unit = ["", 1] }, number, onMove) {
    const id = `parameter-${number}`;
    this.name = name;
    this.unit = unit[0];
    this.size = unit[1];
    this.onMove = onMove;
    this.range = range.map((end) => Number((end / this.size).toPrecision(14)));
    this.slider = element("input", { id, type: "range", step: "any" });
    this.box = element("input", { type: "text", spellcheck: "false", "aria-label": `${name}, as a number` });
    this.fault = element("p", { class: "fault", "aria-live": "assertive" });
    /** Whether a target may move it. */
    this.varies = element("input", { type: "checkbox", class: "varies", "aria-label": `A target moves ${name}` });
    const label = element("span", {}, this.varies, element("label", { for: id }, name));
    byId("controls").append(element("div", { class: "control" }, label, this.slider, this.box, this.fault));
    this.show(value);
    this.#listen();
  }

  /** @param {number} value It may be beyond the slider, which then grows. */
  show(value) {
    const shown = (this.#value = Number((value / this.size).toPrecision(14)));
    [this.slider.min, this.slider.max] = [Math.min(this.range[0], shown), Math.max(this.range[1], shown)].map(String);
    this.slider.value = `${shown}`;
    this.slider.ariaValueText = this.box.value = `${significant(shown, 7)} ${this.unit}`.trim();
    this.#refuse("");
  }

  /** @param {string} reason */
  #refuse(reason) {
    this.fault.textContent = reason;
    this.box.ariaInvalid = `${reason !== ""}`;
  }

  /** @param {number} value */
  #move(value) {
    this.show(value);
    this.onMove(value);
  }

  /** A number counts only once it is entered, since its first digits alone could make the rod snap. */
  async #enter() {
    const text = this.box.value;
    /** @type {Outcome<number>} */
    const read = await ask("value", { name: this.name, text }).catch(({ message }) => ({ error: message }));
    if (text !== this.box.value || !this.box.isConnected) return;
    if ("value" in read) this.#move(read.value);
    else this.#refuse(read.error);
  }

  #listen() {
    const { slider, box, size } = this;
    const step = (this.range[1] - this.range[0]) / KEY_STEPS;
    slider.addEventListener("input", () => {
      // No more digits than a pointer can mean.
      const grain = 10 ** Math.floor(Math.log10(step / 2));
      const rounded = Number((Math.round(slider.valueAsNumber / grain) * grain).toPrecision(12));
      const [least, most] = [slider.min, slider.max];
      this.#move(size * Math.min(Math.max(rounded, Number(least)), Number(most)));
      // The ends stay where they are, under the pointer.
      [slider.min, slider.max] = [least, most];
    });
    box.addEventListener("change", () => this.#enter());
    box.addEventListener("focus", () => box.select());
    box.addEventListener("keydown", (event) => {
      const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (event.key === "Escape") this.show(size * this.#value);
      if (!sign) return;
      event.preventDefault();
      this.#move(size * Number((this.#value + sign * step).toPrecision(12)));
    });
  }
}

/**
 * What a target moves at first: the largest families of parameters, such as t1, t2, t3, which are likely the motors.
 * @param {string[]} names
 */
export function likelyMotors(names) {
  const stems = names.map((name) => name.replace(/\d+$/, ""));
  const sizes = stems.map((stem) => stems.filter((own) => own === stem).length);
  const most = Math.max(...sizes);
  return most > 1 ? names.filter((_, i) => sizes[i] === most) : names.slice(0, 1);
}
