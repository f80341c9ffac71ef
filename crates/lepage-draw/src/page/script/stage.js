// The shape in space, with a camera that the pointer and the keyboard both move.

import { byId, coalesced, element, keyItems, plain } from "lepage/dom";
import { traces } from "lepage/solids";

const STEP = Math.PI / 18;
/** The projection is parallel, so this only keeps the camera outside the box. */
const DISTANCE = 8;

/** @type {(vector: number[]) => Xyz} */
const xyz = ([x, y, z]) => ({ x, y, z });
/** @type {(point: Xyz) => number[]} */
const vector = ({ x, y, z }) => [x, y, z];
/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: number[], b: number[]) => number[]} */
const cross = (a, b) => [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
/** @type {(a: number[]) => number[]} */
const unit = (a) => a.map((entry) => entry / Math.hypot(...a));

/**
 * Rodrigues' formula.
 * @param {number[]} point
 * @param {number[]} axis a unit vector
 * @param {number} angle
 */
function turned(point, axis, angle) {
  const [cosine, sine, across] = [Math.cos(angle), Math.sin(angle), cross(axis, point)];
  return point.map((entry, i) => entry * cosine + across[i] * sine + axis[i] * dot(axis, point) * (1 - cosine));
}

/**
 * A box with room to move in, and no side so short that its ticks crowd.
 * @param {Bounds} bounds
 */
function padded({ least, most }) {
  const longest = Math.max(...most.map((end, i) => end - least[i]));
  const margins = most.map((end, i) => Math.max(0.06 * longest, (0.3 * longest - (end - least[i])) / 2));
  return margins.map((margin, i) => [least[i] - margin, most[i] + margin]);
}

/** @typedef {{ eye: number[], up: number[], centre: number[], zoom: number, box: number[][] }} View */

/** @type {{ framing: Framing, meshes: object[], view: View } | undefined} */
let shown;
let isListening = false;

/** @type {(framing: Framing) => View} */
const home = ({ eye, up, bounds }) => ({ eye, up, centre: [0, 0, 0], zoom: 1, box: padded(bounds) });

/**
 * The sides of the box in plotly's units, in which the canvas is 2 high. They are in proportion: that is equal scales.
 * @param {View} view
 */
function sides({ box, zoom }) {
  const lengths = box.map(([least, most]) => most - least);
  const { clientWidth, clientHeight } = byId("stage");
  const room = 1.9 * Math.min(1, clientWidth / clientHeight);
  return lengths.map((length) => (room * zoom * length) / Math.hypot(...lengths));
}

const draw = coalesced(async () => {
  if (!shown) return;
  const { framing, meshes, view } = shown;
  /** @param {number} i */
  const axis = (i) => ({
    title: { text: plain(framing.axes[i]) },
    range: view.box[i],
    nticks: 5,
    showspikes: false,
    zeroline: false,
    gridcolor: "#dfe2e7",
    // Seen end on, its labels would fall on each other.
    visible: Math.abs(view.eye[i]) < 0.99,
  });
  const eye = xyz(view.eye.map((entry, i) => view.centre[i] + DISTANCE * entry));
  const camera = { eye, up: xyz(view.up), center: xyz(view.centre), projection: { type: "orthographic" } };
  const axes = { xaxis: axis(0), yaxis: axis(1), zaxis: axis(2) };
  const scene = { ...axes, camera, aspectmode: "manual", aspectratio: xyz(sides(view)), dragmode: "orbit", hovermode: false };
  const layout = { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, font: { family: "system-ui, sans-serif", size: 11 } };
  const plot = await Plotly.react(byId("stage"), meshes, layout, { responsive: true, displayModeBar: false });
  if (!isListening) listen(plot);
});

/**
 * @param {View} view
 * @param {string} key
 * @returns {Partial<View> | undefined}
 */
function afterKey({ eye, up, zoom }, key) {
  /** @type {(axis: number[], angle: number) => Partial<View>} */
  const orbit = (axis, angle) => ({ eye: turned(eye, unit(axis), angle), up: turned(up, unit(axis), angle) });
  if (key === "ArrowLeft" || key === "ArrowRight") return orbit(up, key === "ArrowLeft" ? STEP : -STEP);
  if (key === "ArrowUp" || key === "ArrowDown") return orbit(cross(up, eye), key === "ArrowUp" ? STEP : -STEP);
  if (key === "+" || key === "=") return { zoom: zoom * 1.2 };
  if (key === "-") return { zoom: zoom / 1.2 };
  return undefined;
}

/** @param {PlotElement} plot */
function listen(plot) {
  isListening = true;
  // The pointer's moves are kept here, so that the next shape is seen from the same place.
  plot.on("plotly_relayout", ({ "scene.camera": camera, "scene.aspectratio": ratio }) => {
    if (!shown) return;
    const { view } = shown;
    if (ratio) view.zoom *= ratio.x / sides(view)[0];
    if (!camera) return;
    [view.up, view.centre] = [vector(camera.up), vector(camera.center)];
    view.eye = unit(vector(camera.eye).map((entry, i) => entry - view.centre[i]));
    if (!ratio) draw();
  });
  plot.addEventListener("keydown", (event) => {
    const change = shown && !event.ctrlKey && !event.metaKey && !event.altKey && afterKey(shown.view, event.key);
    if (!shown || !change) return;
    event.preventDefault();
    Object.assign(shown.view, change);
    draw();
  });
  byId("home").addEventListener("click", () => {
    if (shown) shown.view = home(shown.framing);
    draw();
  });
}

/**
 * @param {Stage | null} stage
 * @param {Framing | null} framing
 */
export function showStage(stage, framing) {
  byId("space").hidden = !stage;
  if (!stage || !framing) return Promise.resolve();
  const view = shown?.view ?? home(framing);
  // The box holds still while the shape moves in it, grows when it must, and starts afresh when far too large.
  const [{ least, most }, snug] = [framing.bounds, padded(framing.bounds)];
  /** @type {(box: number[][]) => number} */
  const diagonal = (box) => Math.hypot(...box.map(([from, to]) => to - from));
  view.box = view.box.map(([from, to], i) => [least[i] < from ? snug[i][0] : from, most[i] > to ? snug[i][1] : to]);
  if (diagonal(view.box) > 2.5 * diagonal(snug)) view.box = snug;
  shown = { framing, meshes: traces(stage.solids), view };

  const fields = stage.fields.map(({ symbol, direction }) => `${symbol} along (${direction.map((x) => +x.toFixed(2)).join(", ")})`);
  const remarks = [...fields, ...(stage.caveat ? [stage.caveat] : [])].map((text) => element("li", { class: "note" }, text));
  byId("stage-key").replaceChildren(...keyItems(stage.key), ...remarks);
  return draw();
}
