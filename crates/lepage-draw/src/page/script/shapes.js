// Shows shapes: in space, in words, and along their length.

import { emptyFigure, showChart } from "lepage/charts";
import { byId, coalesced, keyItems, showSummaries } from "lepage/dom";
import { showStage } from "lepage/stage";

/** @type {Chart[]} */
let charts = [];
let changedAt = 0;

/** While a slider moves, the plots rest for this many times as long as they work, and the shape has the time. */
const REST = 4;

const drawCharts = coalesced(async () => {
  const figures = byId("charts").children;
  for (let pair = 0; pair < charts.length; pair += 2) {
    const start = performance.now();
    await Promise.all(charts.slice(pair, pair + 2).map((chart, i) => showChart(figures[pair + i], chart)));
    const work = performance.now() - start;
    await new Promise(requestAnimationFrame);
    if (performance.now() - changedAt < REST * work)
      await new Promise((wake) => setTimeout(wake, Math.min(REST * work, 300)));
  }
});

/** @param {Shapes} shapes */
export function showShapes(shapes) {
  showSummaries(shapes.summaries);
  [charts, changedAt] = [shapes.charts, performance.now()];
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
