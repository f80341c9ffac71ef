// A diagram on which a point is chosen, with the pointer or the keyboard, to see its shape.

import { EVENT_PIXELS, Figure } from "lepage/charts";
import { byId, coalesced, element, showSummaries } from "lepage/dom";
import { showStage } from "lepage/stage";

/** Branches are in one place if they are about as near to a click as this. */
const OVERLAP_PIXELS = 5;

/**
 * What a click may mean, as pairs of a branch and a point: the events under it, or else a point of each branch that is.
 * @param {Stop[][]} branches
 * @param {(point: number[]) => number} distance
 */
function candidates(branches, distance) {
  const all = branches.flatMap((stops, n) => stops.map((stop, i) => ({ n, i, stop, away: distance(stop.place) })));
  const events = all.filter(({ stop, away }) => stop.is_event && away < EVENT_PIXELS);
  if (events.length > 0) return events.sort((a, b) => a.away - b.away);
  /** @type {(own: { n: number, i: number }) => number} How far its branch is, on the steps beside it. */
  const gap = ({ n, i }) => {
    const here = branches[n][i].place;
    const along = (/** @type {Stop} */ { place }) =>
      Array.from({ length: 33 }, (_, k) => distance(here.map((own, axis) => own + ((place[axis] - own) * k) / 64)));
    return Math.min(...branches[n].slice(Math.max(i - 1, 0), i + 2).flatMap(along));
  };
  // A branch that turns back on itself passes a place more than once.
  const isNearest = (/** @type {(typeof all)[number]} */ { n, i, away }) =>
    [i - 1, i + 1].every((other) => !branches[n][other] || away <= distance(branches[n][other].place));
  const passes = all.filter(isNearest).sort((a, b) => Math.round(gap(a)) - Math.round(gap(b)));
  return passes.filter((own) => gap(own) <= gap(passes[0]) + OVERLAP_PIXELS);
}

/** @param {Branches} content */
export function showBranches({ chart, map, framing, branches }) {
  byId("diagram").hidden = false;
  const figure = new Figure(byId("diagram"));
  const options = branches.flatMap((stops, n) => (stops.length ? [element("option", { value: `${n}` }, `${n}`)] : []));
  const branch = element("select", { id: "branch" }, ...options);
  const point = element("input", { id: "point", type: "range", min: "0", value: "0", style: "grid-column: span 2" });
  const others = element("p", { class: "note", role: "status" });
  byId("controls").append(
    element("div", { class: "control" }, element("label", { for: "branch" }, "branch"), branch),
    element("div", { class: "control" }, element("label", { for: "point" }, "point"), point),
    others,
  );

  const show = coalesced(() => {
    const stops = branches[Number(branch.value)] ?? [];
    point.max = `${stops.length - 1}`;
    const stop = stops[point.valueAsNumber];
    if (!stop) return;
    point.setAttribute("aria-valuetext", stop.summary.label ?? "");
    showSummaries([stop.summary]);
    showStage(stop.stage, framing);
    figure.choose(stop.place);
  });
  figure.onClick = (distance) => {
    const meant = candidates(branches, distance);
    const next = meant.findIndex(({ n, i }) => `${n}` === branch.value && i === point.valueAsNumber) + 1;
    const { n, i } = meant[next % meant.length];
    [branch.value, point.max, point.value] = [`${n}`, `${branches[n].length - 1}`, `${i}`];
    others.textContent = meant.length > 1 ? `${meant.length} shapes are here: click again for the next.` : "";
    show();
  };
  for (const control of [branch, point])
    control.addEventListener("input", () => {
      others.textContent = "";
      show();
    });
  figure.show(chart);
  show();
  if (map) new Figure(byId("side").appendChild(element("div", { id: "map" }))).show(map);
}
