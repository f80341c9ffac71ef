// The shape in space, with a camera that the pointer and the keyboard both move.

import { afterKey, following, home, scale, sides, unit } from "lepage/camera";
import { showCompass } from "lepage/compass";
import { byId, coalesced, keyItems } from "lepage/dom";
import { traces } from "lepage/solids";

/** @type {(vector: number[]) => Xyz} */
const xyz = ([x, y, z]) => ({ x, y, z });
/** @type {(point: Xyz) => number[]} */
const vector = ({ x, y, z }) => [x, y, z];

/** @type {{ stage: Stage, framing: Framing, meshes: object[], view: import("lepage/camera").View } | undefined} */
let shown;
let isListening = false;

function drawCompass() {
  if (!shown) return;
  const canvas = byId("stage");
  showCompass(shown.view, shown.stage, (scale(shown.view, canvas) * canvas.clientHeight) / 2, shown.framing.si);
}

const draw = coalesced(async () => {
  const canvas = byId("stage");
  if (!shown || canvas.clientHeight === 0) return;
  const { meshes, view } = shown;
  // The sides of the box are in proportion to its ranges, which is what makes the scales equal.
  const size = sides(view.box).map((side) => side * scale(view, canvas));
  // The projection is parallel, so the distance only keeps the camera outside the box.
  const distance = 2 + Math.hypot(...size);
  const eye = xyz(view.eye.map((entry, i) => view.centre[i] + distance * entry));
  const camera = { eye, up: xyz(view.up), center: xyz(view.centre), projection: { type: "orthographic" } };
  const [xaxis, yaxis, zaxis] = view.box.map((range) => ({ range, visible: false, showspikes: false }));
  const scene = {
    xaxis,
    yaxis,
    zaxis,
    camera,
    aspectmode: "manual",
    aspectratio: xyz(size),
    dragmode: "orbit",
    hovermode: false,
  };
  const layout = { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, width: canvas.clientWidth, height: canvas.clientHeight };
  const plot = await Plotly.react(canvas, meshes, layout, {
    displayModeBar: false,
    plotGlPixelRatio: devicePixelRatio,
  });
  drawCompass();
  if (!isListening) listen(plot);
});

/**
 * Keeps the pointer's moves, so that the next shape is seen from the same place.
 * @param {CameraChange} change
 */
function remember({ "scene.camera": camera, "scene.aspectratio": size }) {
  if (!shown) return;
  const { view } = shown;
  if (size) view.zoom *= size.x / (sides(view.box)[0] * scale(view, byId("stage")));
  if (camera) {
    [view.up, view.centre] = [vector(camera.up), vector(camera.center)];
    view.eye = unit(vector(camera.eye).map((entry, i) => entry - view.centre[i]));
  }
  drawCompass();
}

/** @param {PlotElement} plot */
function listen(plot) {
  isListening = true;
  plot.on("plotly_relayouting", remember);
  plot.on("plotly_relayout", remember);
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
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(plot);
}

/**
 * @param {Stage | null} stage
 * @param {Framing | null} framing
 */
export async function showStage(stage, framing) {
  byId("space").hidden = !stage;
  if (!stage || !framing) return;
  const view = shown?.view ?? home(framing);
  view.box = following(view.box, framing.bounds);
  shown = { stage, framing, meshes: traces(stage), view };
  byId("stage-key").replaceChildren(...keyItems(stage.key));
  await draw();
}
