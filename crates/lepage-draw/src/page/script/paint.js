// Shades triangles with WebGL, as shading.rs does for a picture.

import { centre, scale, screenAxes, sides } from "lepage/camera";
import { STRIDE } from "lepage/solids";

/** How much of its own colour each layer gives. Only its nearest surface is seen. */
const OPACITIES = [1, 0.55, 0.4];

const VERTEX = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 look;
uniform mat3 axes;
uniform vec3 centre, stretch;
out vec3 facing, colour;
void main() {
  facing = normal * axes;
  colour = look.rgb;
  gl_Position = vec4(((position - centre) * axes + vec3(0, 0, look.a)) * stretch, 1);
}`;

const FRAGMENT = `#version 300 es
precision highp float;
in vec3 facing, colour;
uniform float opacity;
out vec4 shade;
void main() {
  vec3 n = normalize(facing + vec3(0, 0, 1e-6));
  n *= sign(n.z);
  float brightness = 0.40 + 0.42 * max(dot(n, vec3(-0.40, 0.56, 0.73)), 0.0) + 0.27 * sqrt(n.z);
  shade = vec4(colour * brightness + 0.2 * pow(max(dot(n, vec3(-0.215, 0.301, 0.929)), 0.0), 36.0), opacity);
}`;

/** @type {WebGL2RenderingContext | null} */
let context = null;

/** A browser takes contexts away when too many pages have one, as in a notebook. Then a new one is made. */
function prepared() {
  if (context && !context.isContextLost()) return context;
  const gl = (context = document.createElement("canvas").getContext("webgl2", { alpha: false }));
  if (!gl) return null;
  const program = gl.createProgram();
  [VERTEX, FRAGMENT].forEach((source, kind) => {
    const shader = /** @type {WebGLShader} */ (gl.createShader([gl.VERTEX_SHADER, gl.FRAGMENT_SHADER][kind]));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  });
  gl.linkProgram(program);
  gl.useProgram(program);
  for (const kind of [gl.ARRAY_BUFFER, gl.ELEMENT_ARRAY_BUFFER]) gl.bindBuffer(kind, gl.createBuffer());
  [3, 3, 4].forEach((size, place) => {
    gl.enableVertexAttribArray(place);
    gl.vertexAttribPointer(place, size, gl.FLOAT, false, 4 * STRIDE, 12 * place);
  });
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.LEQUAL);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
  gl.clearColor(1, 1, 1, 1);
  return gl;
}

/**
 * An image with the pixels of a canvas, or null if the browser has no WebGL.
 * @param {{ vertices: Float32Array, triangles: Uint32Array }[]} layers
 * @param {import("lepage/camera").View} view
 * @param {HTMLCanvasElement} canvas
 */
export function paint(layers, view, canvas) {
  const gl = prepared();
  if (!gl) return null;
  if (gl.canvas.width !== canvas.width || gl.canvas.height !== canvas.height)
    Object.assign(gl.canvas, { width: canvas.width, height: canvas.height });
  gl.viewport(0, 0, canvas.width, canvas.height);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  /** @param {string} name */
  const uniform = (name) => gl.getUniformLocation(gl.getParameter(gl.CURRENT_PROGRAM), name);
  const [pixels, depth] = [2 * scale(view, canvas), 4 * Math.hypot(...sides(view.box)) + Math.hypot(...view.shift)];
  gl.uniformMatrix3fv(uniform("axes"), false, [...screenAxes(view), view.eye].flat());
  gl.uniform3fv(uniform("centre"), centre(view));
  gl.uniform3f(uniform("stretch"), pixels / canvas.clientWidth, pixels / canvas.clientHeight, -1 / depth);
  layers.forEach(({ vertices, triangles }, layer) => {
    if (triangles.length === 0) return;
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STREAM_DRAW);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, triangles, gl.STREAM_DRAW);
    gl.uniform1f(uniform("opacity"), OPACITIES[layer]);
    // A first pass without colour finds the nearest surface.
    for (const isSeen of layer === 0 ? [true] : [false, true]) {
      gl.colorMask(isSeen, isSeen, isSeen, true);
      gl.drawElements(gl.TRIANGLES, triangles.length, gl.UNSIGNED_INT, 0);
    }
  });
  return gl.canvas;
}
