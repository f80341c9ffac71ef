// Sliders, and the conversation with the server. One question is out at a time, and it always has the newest values.

import { byId, coalesced, element } from "lepage/dom";
import { showShapes } from "lepage/shapes";

const WATCH_MILLISECONDS = 300;
/** The number of presses of an arrow key from one end of a slider to the other. */
const KEY_STEPS = 100;
/** A number that is being typed counts after this pause: its first digits alone could make the rod snap. */
const TYPING_MILLISECONDS = 900;

/** @type {Map<string, { from: number, to: number }>} The parameters that have been moved from the file's values. */
const moved = new Map();
/** @type {Slider[]} */
let sliders = [];
/** @type {number | undefined} That of the file as it is shown. Undefined when there is no word from the server. */
let revision;
let afresh = false;

/** @param {string | null} message */
function showError(message) {
  const banner = byId("error");
  banner.hidden = message === null;
  // An alert is read aloud each time that it is set.
  if (banner.textContent !== (message ?? "")) banner.textContent = message;
}

function showSilence() {
  revision = undefined;
  showError("The server does not answer. This is the last shape that it sent.");
}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<unknown>} undefined if there is no answer
 */
function ask(path, options) {
  return fetch(path, options)
    .then((response) => (response.ok ? response.json() : undefined))
    .catch(() => undefined);
}

const solve = coalesced(async () => {
  const body = JSON.stringify({ values: Object.fromEntries(moved), afresh });
  afresh = false;
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
  byId("summaries").ariaBusy = "true";
  const answer = /** @type {Answer | undefined} */ (await ask("solve", options));
  byId("summaries").ariaBusy = "false";
  if (!answer) return showSilence();
  revision = answer.revision;
  if (JSON.stringify(answer.sliders) !== JSON.stringify(sliders)) showSliders(answer.sliders);
  showError(answer.error);
  if (answer.shapes) showShapes(answer.shapes);
});

/**
 * @param {Slider} parameter
 * @param {number} number
 */
function control({ name, value, range: [least, most] }, number) {
  const id = `parameter-${number}`;
  const slider = element("input", { id, type: "range", step: "any" });
  const box = element("input", { type: "number", step: "any", required: "", "aria-label": `${name}, as a number` });
  const step = (most - least) / KEY_STEPS;
  /** @param {number} to A number from the box may be beyond the slider, which then grows. */
  const place = (to) => {
    [slider.min, slider.max] = [`${Math.min(least, to)}`, `${Math.max(most, to)}`];
    slider.value = `${to}`;
  };
  /** @param {number} to */
  const move = (to) => {
    moved.set(name, { from: value, to });
    solve();
  };
  slider.addEventListener("input", () => {
    // No more digits than a pointer can mean.
    const grain = 10 ** Math.floor(Math.log10(step / 2));
    const rounded = Number((Math.round(slider.valueAsNumber / grain) * grain).toPrecision(12));
    const to = Math.min(Math.max(rounded, Number(slider.min)), Number(slider.max));
    box.value = `${to}`;
    move(to);
  });
  let typing = 0;
  const enter = () => {
    clearTimeout(typing);
    if (!Number.isFinite(box.valueAsNumber) || !box.isConnected) return;
    place(box.valueAsNumber);
    move(box.valueAsNumber);
  };
  box.addEventListener("change", enter);
  box.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(enter, TYPING_MILLISECONDS);
  });
  // The browser's own step is 1, whatever the size of the parameter.
  box.addEventListener("keydown", (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!sign) return;
    event.preventDefault();
    box.value = `${Number((box.valueAsNumber + sign * step).toPrecision(12))}`;
    enter();
  });
  const start = moved.get(name)?.to ?? value;
  place(start);
  box.value = `${start}`;
  return element("div", { class: "control" }, element("label", { for: id }, name), slider, box);
}

/** @param {Slider[]} latest */
function showSliders(latest) {
  sliders = latest;
  for (const [name, { from }] of moved) {
    if (!sliders.some((slider) => slider.name === name && slider.value === from)) moved.delete(name);
  }
  byId("controls").replaceChildren(...sliders.map(control));
}

async function watchFile() {
  const latest = await ask("revision");
  if (latest === undefined) showSilence();
  else if (latest !== revision) await solve();
  setTimeout(watchFile, WATCH_MILLISECONDS);
}

export function goLive() {
  const solveAfresh = () => {
    afresh = true;
    return solve();
  };
  byId("actions").hidden = false;
  byId("afresh").addEventListener("click", solveAfresh);
  byId("restore").addEventListener("click", () => {
    moved.clear();
    showSliders(sliders);
    solveAfresh();
  });
  solveAfresh().then(watchFile);
}
