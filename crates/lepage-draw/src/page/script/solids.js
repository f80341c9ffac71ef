// Turns sweeps into meshes for plotly.js. Sections are a small fraction of the size of their triangles, which is why
// this is done here and not by the server.

/** A side has a stripe if it faces within 25° of d1 or −d1, as in mesh.rs. */
const STRIPE_COSINE = 0.906;

/** @typedef {Record<"x" | "y" | "z" | "i" | "j" | "k", number[]>} Mesh */

/**
 * Adds the point of a section that is at (a, b) along d1 and d2.
 * @param {Mesh} mesh
 * @param {number[]} section
 * @param {number[]} offset
 */
function addVertex(mesh, [cx, cy, cz, w, x, y, z], [a, b]) {
  mesh.x.push(cx + a * (1 - 2 * (y * y + z * z)) + 2 * b * (x * y - w * z));
  mesh.y.push(cy + 2 * a * (x * y + w * z) + b * (1 - 2 * (x * x + z * z)));
  mesh.z.push(cz + 2 * a * (x * z - w * y) + 2 * b * (y * z + w * x));
}

/**
 * Adds a surface through a grid of points. It is shaded smoothly, and has a sharp edge against other patches.
 * @param {Mesh} mesh
 * @param {number[][]} sections one for each row
 * @param {number} columns
 * @param {(row: number, column: number) => number[]} offset
 * @param {boolean} [isBack] Opposite sides fold along parallel diagonals, as in mesh.rs.
 */
function addPatch(mesh, sections, columns, offset, isBack) {
  sections.forEach((section, row) => {
    for (let column = 0; column < columns; column++) {
      const here = mesh.x.length;
      addVertex(mesh, section, offset(row, column));
      if (row === 0 || column === 0) continue;
      const [a, b, c, d] = [here - columns - 1, here - columns, here, here - 1];
      mesh.i.push(a, isBack ? b : a);
      mesh.j.push(b, c);
      mesh.k.push(isBack ? d : c, d);
    }
  });
}

/**
 * @param {Sweep} sweep
 * @param {(colour: string) => Mesh} meshOf
 */
function addSweep({ profile, sections, colour, stripes }, meshOf) {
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
    addPatch(meshOf(colourOf(from)), sections, to - from + 1, offset, 2 * from >= sides);
  }
  for (const [end, rim] of /** @type {const} */ ([
    [sections[0], 1],
    [sections[sections.length - 1], 0],
  ])) {
    const bore = isRound && end[7] > 0 ? end[8] / end[7] : 0;
    addPatch(meshOf(colour), [end, end], sides + 1, (row, n) =>
      corner(end, n).map((x) => (row === rim ? x : x * bore)),
    );
  }
}

/**
 * One trace for each colour: plotly.js is slow with many traces, and slower with a colour for each face.
 * @param {Stage} stage
 */
export function traces({ solids, sheets }) {
  /** @type {Map<string, Mesh & { color: string, opacity: number }>} */
  const meshes = new Map();
  for (const solid of solids) {
    const opacity = solid.translucent ? 0.4 : 1;
    addSweep(solid, (color) => {
      const mesh = meshes.get(color + opacity) ?? { x: [], y: [], z: [], i: [], j: [], k: [], color, opacity };
      meshes.set(color + opacity, mesh);
      return mesh;
    });
  }
  sheets.forEach(({ vertices, triangles, colour }, number) => {
    const [x, y, z] = [0, 1, 2].map((axis) => vertices.map((vertex) => vertex[axis]));
    const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((triangle) => triangle[corner]));
    meshes.set(`sheet ${number}`, { x, y, z, i, j, k, color: colour, opacity: 0.25 });
  });
  // Without the two zeros, the small triangles of a thin rod count as having no normal.
  const lighting = {
    ambient: 0.72,
    diffuse: 0.45,
    specular: 0.2,
    fresnel: 0,
    vertexnormalsepsilon: 0,
    facenormalsepsilon: 0,
  };
  const lightposition = { x: -1e4, y: 2e4, z: 0 };
  return [...meshes.values()].map((mesh) => ({ type: "mesh3d", hoverinfo: "skip", lighting, lightposition, ...mesh }));
}
