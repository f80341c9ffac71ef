// What the Rust side sends: see content.rs, summary.rs, the stage and chart modules, and the server's messages.rs.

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
  lift: number;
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
  margin: string | null;
  facts: [string, string][];
  notes: string[];
}
interface Shapes {
  stage: Stage | null;
  framing: Framing | null;
  key: KeyEntry[];
  charts: Chart[];
  zero: string[];
  summaries: Summary[];
}
interface Stop {
  place: [number, number];
  is_event: boolean;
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
  /** A symbol, and its size. */
  unit?: [string, number];
}
interface Handle {
  position: Vector;
  stiffness: number | null;
}
interface Answer {
  revision: number;
  sliders: Slider[];
  overridden: string[];
  shapes: Shapes | null;
  handle: Handle | null;
  reached: Record<string, number>;
  remarks: string[];
  error: string | null;
}
type Outcome<Value> = { value: Value } | { error: string };

// What it is sent.

interface Moved {
  from: number;
  to: number;
}
/** What outlasts a reload. */
interface Kept {
  values: Record<string, Moved>;
  force: number[];
}
interface Question extends Kept {
  tab: string;
  mode: boolean;
  afresh?: boolean;
  reach?: { target: number[]; vary: string[] };
}
