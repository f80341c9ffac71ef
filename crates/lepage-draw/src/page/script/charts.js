// Plots, each under a caption and a key that are the page's own text.

import { element, keyItems, plain } from "lepage/dom";

/** @type {Partial<Record<Pen, string>>} */
const DASHES = { solid: "solid", dashed: "6px,4px", dotted: "2px,3px" };

/** @param {Series} series */
function trace({ label, colour, pen, points }) {
  const marker = {
    symbol: pen === "diamond" ? "diamond" : "circle",
    size: 8,
    color: pen === "ring" ? "white" : colour,
    line: { color: colour, width: 1.5 },
  };
  return {
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    name: plain(label),
    ...(pen in DASHES
      ? { mode: "lines", line: { color: colour, width: 2, dash: DASHES[pen] } }
      : { mode: "markers", marker }),
  };
}

/**
 * One path, so that no seam shows between the tiles.
 * @param {Region} region
 */
function shading({ colour, tiles }) {
  const path = tiles.map((corners) => `M${corners.join("L")}Z`).join("");
  return { type: "path", path, fillcolor: colour, line: { width: 0 }, layer: "below" };
}

// plotly.js follows only the window, but a plot's width also changes when the stage comes or goes.
const resizer = new ResizeObserver((changes) => {
  for (const { target } of changes) if (target.hasChildNodes() && target.clientWidth > 0) Plotly.Plots.resize(target);
});

export function emptyFigure() {
  const plot = element("div", { class: "plot" });
  resizer.observe(plot);
  return element("figure", {}, element("figcaption"), element("ul", { class: "key" }), plot);
}

/**
 * @param {Element} figure from `emptyFigure`
 * @param {Chart} chart
 * @param {object[]} [overlay] traces that take the pointer in place of the chart's own
 */
export function showChart(figure, { x, y, series, regions, key }, overlay) {
  const [caption, keyList, plot] = /** @type {HTMLElement[]} */ ([...figure.children]);
  caption.textContent = y.label;
  keyList.replaceChildren(...keyItems(key));
  const axis = {
    gridcolor: "#e9ebee",
    linecolor: "#202328",
    zeroline: false,
    ticks: "outside",
    ticklen: 3,
    exponentformat: "power",
  };
  const layout = {
    xaxis: { ...axis, range: [...x.range], title: { text: plain(x.label), standoff: 4 } },
    yaxis: { ...axis, range: [...y.range] },
    margin: { l: 48, r: 8, t: 6, b: 36 },
    font: { family: "system-ui, sans-serif", size: 11, color: "#202328" },
    shapes: regions.map(shading),
    showlegend: false,
    hovermode: overlay || regions.length ? "closest" : "x",
    // A zoom lasts until the range itself changes.
    uirevision: String([x.range, y.range]),
  };
  const traces = series.map((one) => ({ ...trace(one), hoverinfo: overlay ? "skip" : "y+name" }));
  return Plotly.react(plot, [...traces, ...(overlay ?? [])], layout, {
    displayModeBar: false,
    showTips: false,
  });
}
