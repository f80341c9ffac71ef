// Plays shapes that follow each other in time, and stops at any of them.

import { Figure } from "lepage/charts";
import { byId, coalesced, element, note } from "lepage/dom";
import { showStage } from "lepage/stage";

/** @param {Film} content */
export function showFilm({ frames, duration, framing, charts, notes }) {
  const slider = element("input", { id: "frame", type: "range", min: "0", max: `${frames.length - 1}`, value: "0" });
  const button = element("button", { id: "play", type: "button" }, "Play");
  const caption = element("h2", { id: "caption" });
  byId("controls").append(
    element("div", { class: "control" }, element("label", { for: "frame" }, "frame"), slider, button),
  );
  byId("summaries").append(element("div", {}, caption, ...notes.map(note)));

  const show = coalesced(() => {
    const { label, stage } = frames[slider.valueAsNumber];
    caption.textContent = label;
    slider.setAttribute("aria-valuetext", label ?? "");
    showStage(stage, framing);
  });

  /** @type {number | undefined} The time on the clock at which the first frame would have been shown, while it plays. */
  let began;
  const period = (1000 * duration) / frames.length;
  /** @param {number} now A slow machine skips frames, and keeps the pace. */
  const tick = (now) => {
    if (began === undefined) return;
    const next = `${Math.max(0, Math.floor((now - began) / period)) % frames.length}`;
    if (next !== slider.value) {
      slider.value = next;
      show();
    }
    requestAnimationFrame(tick);
  };
  /** @param {boolean} plays */
  const setPlaying = (plays) => {
    began = plays ? performance.now() - slider.valueAsNumber * period : undefined;
    button.textContent = plays ? "Pause" : "Play";
    requestAnimationFrame(tick);
  };
  button.addEventListener("click", () => setPlaying(began === undefined));
  slider.addEventListener("input", () => {
    setPlaying(false);
    show();
  });

  show();
  byId("along").hidden = charts.length === 0;
  byId("along").ariaLabel = "In time";
  for (const chart of charts) new Figure(byId("charts")).show(chart);
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
}
