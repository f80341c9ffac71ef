// Turns sweeps into triangles. Sections are a small fraction of the size of their triangles, which is why
// this is done here and not by the server.

import { cross } from "lepage/camera";

/** A side has a stripe if it faces within 25° of d1 or −d1, as in mesh.rs. */
const STRIPE_COSINE = 0.906;

/** A vertex is a position, a normal, a colour and a lift. */
export const STRIDE = 10;

/** @typedef {{ vertices: number[], triangles: number[] }} Mesh */
/** @typedef {{ mesh: Mesh, look: number[] }} Brush The look is a colour and a lift. */

/** @type {(colour: string) => number[]} */
const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) / 255);

/**
 * Adds a triangle, and its area to the normals of its corners.
 * @param {Mesh} mesh
 * @param {number[]} corners
 */
function addTriangle({ vertices, triangles }, corners) {
  const [a, b, c] = corners.map((corner) => STRIDE * corner);
  const normal = cross(
    [0, 1, 2].map((i) => vertices[b + i] - vertices[a + i]),
    [0, 1, 2].map((i) => vertices[c + i] - vertices[a + i]),
  );
  for (const corner of [a, b, c]) for (let i = 0; i < 3; i++) vertices[corner + 3 + i] += normal[i];
  triangles.push(...corners);
}

/**
 * Adds the point of a section that is at (a, b) along d1 and d2.
 * @param {Brush} brush
 * @param {number[]} section
 * @param {number[]} offset
 */
function addVertex({ mesh, look }, [cx, cy, cz, w, x, y, z], [a, b]) {
  mesh.vertices.push(
    cx + a * (1 - 2 * (y * y + z * z)) + 2 * b * (x * y - w * z),
    cy + 2 * a * (x * y + w * z) + b * (1 - 2 * (x * x + z * z)),
    cz + 2 * a * (x * z - w * y) + 2 * b * (y * z + w * x),
    ...[0, 0, 0],
    ...look,
  );
}

/**
 * Adds a surface through a grid of points. It is shaded smoothly, and has a sharp edge against other patches.
 * @param {Brush} brush
 * @param {number[][]} sections one for each row
 * @param {number} columns
 * @param {(row: number, column: number) => number[]} offset
 * @param {boolean} [isBack] Opposite sides fold along parallel diagonals, as in mesh.rs.
 */
function addPatch(brush, sections, columns, offset, isBack) {
  sections.forEach((section, row) => {
    for (let column = 0; column < columns; column++) {
      const here = brush.mesh.vertices.length / STRIDE;
      addVertex(brush, section, offset(row, column));
      if (row === 0 || column === 0) continue;
      const [a, b, c, d] = [here - columns - 1, here - columns, here, here - 1];
      addTriangle(brush.mesh, [a, b, isBack ? d : c]);
      addTriangle(brush.mesh, [isBack ? b : a, c, d]);
    }
  });
}

/**
 * @param {Sweep} sweep
 * @param {Mesh} mesh
 */
function addSweep({ profile, sections, colour, stripes, lift }, mesh) {
  /** @type {(colour: string) => Brush} */
  const brushOf = (colour) => ({ mesh, look: [...channels(colour), lift] });
  if (sections.length < 2) return;
  const round = profile !== "rectangle" && "round" in profile ? profile.round : 0;
  const polygon = profile !== "rectangle" && "polygon" in profile ? profile.polygon : null;
  const isRound = round > 0;
  // Fewer sides than in print, to keep up with a slider.
  const sides = isRound ? Math.ceil(0.55 * round) : (polygon?.length ?? 4);
  /** @type {(section: number[], n: number) => number[]} */
  const corner = (section, n) => {
    if (polygon) return polygon[n % sides].map((x) => x * section[7]);
    const angle = (2 * Math.PI * (n - 0.5)) / sides;
    const [x, y, first, second] = [Math.cos(angle), Math.sin(angle), section[7], section[8]];
    return isRound ? [first * x, first * y] : [(first * Math.sign(x)) / 2, (second * Math.sign(y)) / 2];
  };
  /** @param {number} side */
  const colourOf = (side) => {
    const facing = Math.cos((2 * Math.PI * side) / sides);
    return stripes && Math.abs(facing) > STRIPE_COSINE ? stripes[facing > 0 ? 0 : 1] : colour;
  };
  for (let from = 0, to = 1; from < sides; from = to++) {
    while (isRound && to < sides && colourOf(to) === colourOf(from)) to++;
    /** @type {(row: number, column: number) => number[]} */
    const offset = (row, column) => corner(sections[row], from + column);
    addPatch(brushOf(colourOf(from)), sections, to - from + 1, offset, 2 * from >= sides);
  }
  for (const [end, rim] of /** @type {const} */ ([
    [sections[0], 1],
    [sections[sections.length - 1], 0],
  ])) {
    const bore = isRound && end[7] > 0 ? end[8] / end[7] : 0;
    addPatch(brushOf(colour), [end, end], sides + 1, (row, n) =>
      corner(end, n).map((x) => (row === rim ? x : x * bore)),
    );
  }
}

/**
 * The opaque, the translucent and the faint surfaces.
 * @param {Stage} stage
 */
export function layers({ solids, sheets }) {
  /** @type {Mesh[]} */
  const meshes = [0, 1, 2].map(() => ({ vertices: [], triangles: [] }));
  for (const solid of solids) addSweep(solid, meshes[Number(solid.translucent)]);
  for (const { vertices, triangles, colour } of sheets) {
    const [first, look] = [meshes[2].vertices.length / STRIDE, [0, 0, 0, ...channels(colour), 0]];
    for (const vertex of vertices) meshes[2].vertices.push(...vertex, ...look);
    for (const [a, b, c] of triangles) addTriangle(meshes[2], [first + a, first + b, first + c]);
  }
  return meshes.map(({ vertices, triangles }) => {
    // In single precision, the areas of a molecule's triangles would vanish.
    for (let at = 3; at < vertices.length; at += STRIDE) {
      const size = Math.hypot(vertices[at], vertices[at + 1], vertices[at + 2]) || 1;
      for (let i = 0; i < 3; i++) vertices[at + i] /= size;
    }
    return { vertices: new Float32Array(vertices), triangles: new Uint32Array(triangles) };
  });
}
