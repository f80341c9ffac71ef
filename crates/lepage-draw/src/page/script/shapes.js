// Shows shapes: in space, in words, and along their length.

import { emptyFigure, showChart } from "lepage/charts";
import { byId, coalesced, keyItems, showSummaries } from "lepage/dom";
import { showStage } from "lepage/stage";

/** @type {Chart[]} */
let charts = [];

// The plots take longer than the shape, so they are drawn a pair at a time, and new shapes can come in between.
const drawCharts = coalesced(async () => {
  const figures = byId("charts").children;
  for (let pair = 0; pair < charts.length; pair += 2) {
    await Promise.all(charts.slice(pair, pair + 2).map((chart, i) => showChart(figures[pair + i], chart)));
    await new Promise(requestAnimationFrame);
  }
});

/** @param {Shapes} shapes */
export function showShapes(shapes) {
  showSummaries(shapes.summaries);
  charts = shapes.charts;
  byId("along").hidden = charts.length === 0;
  byId("charts-key").replaceChildren(...keyItems(shapes.key));
  const grid = byId("charts");
  while (grid.children.length < charts.length) grid.append(emptyFigure());
  for (const spare of [...grid.children].slice(charts.length)) {
    Plotly.purge(spare.children[2]);
    spare.remove();
  }
  showStage(shapes.stage, shapes.framing);
  drawCharts();
}
