// Shows shapes: in space, in words, and along their length.

import { Figure } from "lepage/charts";
import { byId, keyItems, showSummaries } from "lepage/dom";
import { showStage } from "lepage/stage";

/** @type {Figure[]} */
const figures = [];

/** @param {Shapes} shapes */
export function showShapes({ stage, framing, key, charts, zero, summaries }) {
  showSummaries(summaries);
  showStage(stage, framing);
  byId("along").hidden = charts.length + zero.length === 0;
  byId("charts-key").replaceChildren(...keyItems(key));
  byId("zero").textContent = zero.length > 0 ? `Zero all along: ${zero.join("; ")}.` : "";
  for (const spare of figures.splice(charts.length)) spare.element.remove();
  charts.forEach((chart, i) => (figures[i] ??= new Figure(byId("charts"))).show(chart));
}
