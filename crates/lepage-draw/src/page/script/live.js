// The live page: what this tab has changed, and what it asks the server for.

import { Control, likelyMotors } from "lepage/controls";
import { byId, download, note, significant } from "lepage/dom";
import { listenToHandle, showHandle } from "lepage/handle";
import { ask, newest } from "lepage/server";
import { showShapes } from "lepage/shapes";

const WATCH_MILLISECONDS = 300;

const [drag, mode] = [byId("drag"), byId("mode")].map((own) => /** @type {HTMLInputElement} */ (own));
/** New at each load, since a copy of a tab starts with the same storage. */
const tab = crypto.getRandomValues(new Uint32Array(3)).join("-");
/** @type {Kept} */
const kept = { values: {}, force: [0, 0, 0] };
/** @type {Pick<Question, "afresh" | "reach">} What is asked for until it has been answered. */
let pending = {};
/** @type {Slider[]} */
let sliders = [];
/** @type {Map<string, Control>} */
let controls = new Map();
/** @type {Answer | undefined} The last that had a shape. */
let shown;
/** @type {number | undefined} That of the file as it is shown. Undefined when there is no word from the server. */
let revision;

/**
 * A browser may deny a page its storage. A reload then starts from the file.
 * @param {(storage: Storage) => string | null | void} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

function store() {
  withStorage((storage) => storage.setItem("lepage", JSON.stringify({ tab, ...kept })));
}

/** @param {string | null} message */
function showError(message) {
  const banner = byId("error");
  banner.hidden = message === null;
  // An alert is read aloud each time that it is set.
  if (banner.textContent !== (message ?? "")) banner.textContent = message;
}

/** @param {Error} failure */
function showFailure({ message }) {
  revision = undefined;
  showError(message);
}

/** @type {(name: string, to: number) => void} */
function keep(name, to) {
  const from = sliders.find((slider) => slider.name === name)?.value;
  if (from !== undefined) kept.values = { ...kept.values, [name]: { from, to } };
}

function showControls() {
  const [before, motors] = [controls, likelyMotors(sliders.map(({ name }) => name))];
  const holds = (/** @type {[string, Moved]} */ [name, { from }]) =>
    sliders.some((slider) => slider.name === name && slider.value === from);
  kept.values = Object.fromEntries(Object.entries(kept.values).filter(holds));
  byId("controls").replaceChildren();
  controls = new Map();
  sliders.forEach((slider, number) => {
    const control = new Control(slider, number, (to) => {
      keep(slider.name, to);
      pending = { afresh: pending.afresh };
      solve();
    });
    control.varies.checked = before.get(slider.name)?.varies.checked ?? motors.includes(slider.name);
    controls.set(slider.name, control);
  });
  for (const [name, { to }] of Object.entries(kept.values)) controls.get(name)?.show(to);
}

function showDragging() {
  const [handle, isPulled] = [shown?.handle ?? null, kept.force.some((part) => part !== 0)];
  const isHeld = drag.value === "force" && handle?.stiffness === null;
  byId("dragging").hidden = !handle;
  byId("release").hidden = !isPulled;
  byId("controls").classList.toggle("aiming", drag.value === "target");
  showHandle(isHeld ? null : handle);
  const noise = 1e-12 * Math.hypot(...kept.force);
  const force = kept.force.map((part) => significant(Math.abs(part) > noise ? part : 0, 4)).join(", ");
  const remarks = [
    isPulled && `The tip is dragged with the force [${force}]${shown?.shapes?.framing?.si ? " N" : ""}.`,
    isHeld && "The tip is held, so no force can drag it.",
    drag.value === "target" && "A target moves the parameters that are ticked.",
    ...(shown?.overridden.map((name) => `--set stands in for the file's ${name}, until you change that.`) ?? []),
    ...(shown?.remarks ?? []),
  ].filter((remark) => remark !== false);
  if (byId("remarks").textContent !== remarks.join("")) byId("remarks").replaceChildren(...remarks.map(note));
}

/** @param {Answer} answer */
function show(answer) {
  if (JSON.stringify(answer.sliders) !== JSON.stringify(sliders)) {
    sliders = answer.sliders;
    showControls();
  }
  for (const [name, value] of Object.entries(answer.reached)) {
    keep(name, value);
    controls.get(name)?.show(value);
  }
  showError(answer.error);
  if (answer.shapes) {
    shown = answer;
    showShapes(answer.shapes);
  }
  showDragging();
  store();
}

const solve = newest(async (signal) => {
  const asked = pending;
  store();
  byId("summaries").ariaBusy = "true";
  try {
    /** @type {Answer} */
    const answer = await ask("solve", { tab, ...kept, ...asked, mode: mode.checked }, signal);
    // Values that were reached for are out of date once a slider has moved.
    show(pending.reach ? answer : { ...answer, reached: {} });
    revision = answer.revision;
    if (pending === asked) pending = {};
  } catch (failure) {
    if (signal.aborted) return;
    showFailure(/** @type {Error} */ (failure));
  }
  byId("summaries").ariaBusy = "false";
});

async function watchFile() {
  const latest = await ask("revision").catch(showFailure);
  if (latest !== undefined && latest !== revision) {
    revision = latest;
    solve();
  }
  setTimeout(watchFile, WATCH_MILLISECONDS);
}

/** @param {Handle} from */
function grasp({ position, stiffness }) {
  const { force } = kept;
  return (/** @type {number[]} */ move) => {
    const vary = [...controls.values()].filter(({ varies }) => varies.checked).map(({ name }) => name);
    if (drag.value === "force") kept.force = force.map((part, i) => part + (stiffness ?? 0) * move[i]);
    else pending = { reach: { target: position.map((part, i) => part + move[i]), vary } };
    solve();
  };
}

async function save() {
  /** @type {Outcome<string>} */
  const written = await ask("problem", kept).catch(({ message }) => ({ error: message }));
  if ("value" in written) download(new Blob([written.value], { type: "application/toml" }), "-saved.toml");
  else showError(written.error);
}

export async function goLive() {
  const { tab: after, ...stored } = JSON.parse(withStorage((storage) => storage.getItem("lepage")) ?? "{}");
  Object.assign(kept, stored);
  /** @type {Record<string, () => unknown>} */
  const actions = {
    afresh: () => (pending = { afresh: true }),
    release: () => (kept.force = [0, 0, 0]),
    restore: () => {
      [kept.values, kept.force, pending] = [{}, [0, 0, 0], { afresh: true }];
      showControls();
    },
  };
  for (const [id, action] of Object.entries(actions))
    byId(id).addEventListener("click", () => {
      action();
      solve();
    });
  byId("save").addEventListener("click", save);
  mode.addEventListener("change", solve);
  drag.addEventListener("change", showDragging);
  listenToHandle(grasp);
  byId("actions").hidden = false;
  await ask("open", { tab, after }).then(show, showFailure);
  watchFile();
}
