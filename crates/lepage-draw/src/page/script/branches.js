// A diagram on which a point is chosen, with the pointer or the keyboard, to see its shape.

import { emptyFigure, showChart } from "lepage/charts";
import { byId, coalesced, element, showSummaries } from "lepage/dom";
import { showStage } from "lepage/stage";

/** @param {Branches} content */
export async function showBranches({ chart, map, framing, branches }) {
  const figure = emptyFigure();
  byId("diagram").append(figure);
  byId("diagram").hidden = false;
  byId("space").hidden = !branches.flat().some((stop) => stop.stage);

  const options = branches.flatMap((stops, n) => (stops.length ? [element("option", { value: `${n}` }, `${n}`)] : []));
  const branch = element("select", { id: "branch" }, ...options);
  const point = element("input", { id: "point", type: "range", min: "0", value: "0", style: "grid-column: span 2" });
  byId("controls").append(
    element("div", { class: "control" }, element("label", { for: "branch" }, "branch"), branch),
    element("div", { class: "control" }, element("label", { for: "point" }, "point"), point),
  );

  const places = branches.flat().map((stop) => stop.place);
  const targets = {
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    customdata: branches.flatMap((stops, n) => stops.map((_, i) => [n, i])),
    mode: "markers",
    marker: { size: 12, opacity: 0, color: "#5f646c" },
    hoverinfo: "x+y",
  };
  const plot = await showChart(figure, chart, [targets]);

  const show = coalesced(async () => {
    const stops = branches[Number(branch.value)] ?? [];
    point.max = `${stops.length - 1}`;
    const stop = stops[point.valueAsNumber];
    if (!stop) return;
    point.setAttribute("aria-valuetext", stop.summary.label ?? "");
    showSummaries([stop.summary]);
    const marker = { size: 13, color: "#e8961e", line: { color: "#202328", width: 1.5 } };
    const chosen = { x: [stop.place[0]], y: [stop.place[1]], mode: "markers", marker, hoverinfo: "skip" };
    await Promise.all([showStage(stop.stage, framing), showChart(figure, chart, [targets, chosen])]);
  });
  plot.on("plotly_click", ({ points }) => {
    const [n, i] = points[0].customdata ?? [0, 0];
    [branch.value, point.max, point.value] = [`${n}`, `${branches[n].length - 1}`, `${i}`];
    show();
  });
  branch.addEventListener("change", show);
  point.addEventListener("input", show);
  await show();
  if (map) await showChart(byId("side").appendChild(Object.assign(emptyFigure(), { id: "map" })), map);
}
