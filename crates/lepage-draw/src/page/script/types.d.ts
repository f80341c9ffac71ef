// What the Rust side sends: see content.rs, the stage and chart modules, and the server's session.rs.

type Vector = [number, number, number];
type Pen = "solid" | "dashed" | "dotted" | "dot" | "ring" | "diamond" | "band" | "arrow";

interface KeyEntry {
  label: string;
  colour: string;
  pen: Pen;
}
interface Series extends KeyEntry {
  points: [number, number][];
}
interface Region extends KeyEntry {
  tiles: [number, number][][];
}
interface Axis {
  label: string;
  range: [number, number];
}
interface Chart {
  x: Axis;
  y: Axis;
  series: Series[];
  regions: Region[];
  key: KeyEntry[];
}

interface Sweep {
  profile: "rectangle" | { round: number } | { polygon: [number, number][] };
  /** Each is a centre, a quaternion (w, x, y, z) and two sizes. */
  sections: number[][];
  colour: string;
  stripes: [string, string] | null;
  translucent: boolean;
}
interface Sheet {
  vertices: number[][];
  triangles: number[][];
  colour: string;
}
interface Stage {
  solids: Sweep[];
  sheets: Sheet[];
  key: KeyEntry[];
  fields: { symbol: string; direction: Vector }[];
  caveat: string | null;
}
interface Bounds {
  least: Vector;
  most: Vector;
}
interface Framing {
  eye: Vector;
  up: Vector;
  bounds: Bounds;
  si: boolean;
}

interface Summary {
  label: string | null;
  index: number | null;
  stable: boolean | null;
  facts: [string, string][];
  notes: string[];
}
interface Shapes {
  stage: Stage | null;
  framing: Framing | null;
  key: KeyEntry[];
  charts: Chart[];
  summaries: Summary[];
}
interface Stop {
  place: [number, number];
  summary: Summary;
  stage: Stage | null;
}
interface Branches {
  chart: Chart;
  map: Chart | null;
  framing: Framing;
  branches: Stop[][];
}
interface Film {
  frames: { time: number; label: string | null; stage: Stage }[];
  duration: number;
  framing: Framing;
  charts: Chart[];
  notes: string[];
}
type Content =
  ({ kind: "shapes" } & Shapes) | ({ kind: "branches" } & Branches) | ({ kind: "film" } & Film) | { kind: "live" };

interface Slider {
  name: string;
  value: number;
  range: [number, number];
}
interface Answer {
  revision: number;
  sliders: Slider[];
  shapes: Shapes | null;
  error: string | null;
}

// The little of plotly.js that is used.

interface Xyz {
  x: number;
  y: number;
  z: number;
}
interface CameraChange {
  "scene.camera"?: { eye: Xyz; up: Xyz; center: Xyz };
  "scene.aspectratio"?: Xyz;
}
interface PlotElement extends HTMLElement {
  on(event: "plotly_click", listener: (event: { points: { customdata?: [number, number] }[] }) => void): void;
  on(event: "plotly_relayout" | "plotly_relayouting", listener: (change: CameraChange) => void): void;
}
declare const Plotly: {
  react(element: HTMLElement, traces: object[], layout: object, config: object): Promise<PlotElement>;
  purge(element: Element): void;
  Plots: { resize(element: Element): void };
};
