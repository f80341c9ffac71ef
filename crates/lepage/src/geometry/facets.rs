//! Surfaces as triangles, for drawing.

use super::{Point, across};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// The sides of a circle.
const SIDES: usize = 40;
/// The cells along each side of the box in which a level set is sought.
const CELLS: usize = 56;

/// The triangles of a closed surface run anticlockwise from outside.
#[derive(Clone, Default)]
pub struct Facets {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

impl Facets {
    fn add_quadrilateral(&mut self, corners: [usize; 4]) {
        let [a, b, c, d] = corners.map(|own| own as u32);
        self.triangles.extend([[a, b, c], [a, c, d]]);
    }

    /// A box between two corners.
    pub fn cuboid([least, most]: [Point; 2]) -> Self {
        const FACES: [[usize; 4]; 6] =
            [[4, 5, 7, 6], [0, 2, 3, 1], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let corner = |k: usize| Point::from_fn(|i, _| [least, most][k >> i & 1][i]);
        let mut own = Self { vertices: (0..8).map(corner).collect(), triangles: Vec::new() };
        FACES.into_iter().for_each(|face| own.add_quadrilateral(face));
        own
    }

    /// Through circles across a curve, each with its centre and its radius.
    pub fn tube(circles: &[(Point, f64)]) -> Self {
        let (mut own, mut axis, mut first) = (Self::default(), Point::z(), Point::x());
        for (k, &(centre, radius)) in circles.iter().enumerate() {
            let chord = circles[(k + 1).min(circles.len() - 1)].0 - circles[k.saturating_sub(1)].0;
            axis = chord.try_normalize(0.0).unwrap_or(axis);
            first = (first - axis * axis.dot(&first)).try_normalize(0.1).unwrap_or_else(|| across(&axis));
            let around = (0..SIDES).map(|side| (TAU * side as f64 / SIDES as f64).sin_cos());
            own.vertices.extend(around.map(|(sin, cos)| centre + (first * cos + axis.cross(&first) * sin) * radius));
            for side in (0..SIDES).filter(|_| k > 0) {
                let [here, next] = [side, (side + 1) % SIDES].map(|side| k * SIDES + side);
                own.add_quadrilateral([here - SIDES, next - SIDES, next, here]);
            }
        }
        own
    }

    pub fn sphere(radius: f64) -> Self {
        let latitudes = (0..=SIDES / 2).map(|k| (TAU * k as f64 / SIDES as f64).sin_cos());
        Self::tube(&Vec::from_iter(latitudes.map(|(sin, cos)| (Point::z() * -radius * cos, radius * sin))))
    }

    /// The zeros of a function within a box, by a surface net (Gibson): a vertex in each cell, and a face across each edge that they cut.
    pub fn level_set([least, most]: [Point; 2], mut function: impl FnMut(&Point) -> f64) -> Self {
        const STRIDES: [usize; 3] = [1, CELLS + 1, (CELLS + 1) * (CELLS + 1)];
        let along = |node: usize, axis: usize| node / STRIDES[axis] % (CELLS + 1);
        let place =
            |node: usize| least + Point::from_fn(|i, _| along(node, i) as f64 * (most - least)[i] / CELLS as f64);
        let values = Vec::from_iter((0..(CELLS + 1).pow(3)).map(|node| function(&place(node))));
        let (mut own, mut cells, mut counts) = (Self::default(), HashMap::new(), Vec::new());
        for (node, axis) in (0..values.len()).flat_map(|node| [0, 1, 2].map(|axis| (node, axis))) {
            let [second, third] = [1, 2].map(|k| (axis + k) % 3);
            if along(node, axis) == CELLS || [second, third].iter().any(|&other| along(node, other) % CELLS == 0) {
                continue;
            }
            let [from, to] = [values[node], values[node + STRIDES[axis]]];
            if (from < 0.0) == (to < 0.0) || !(from - to).is_finite() {
                continue;
            }
            let cut = place(node).lerp(&place(node + STRIDES[axis]), from / (from - to));
            let mut corners = [0, STRIDES[second], STRIDES[second] + STRIDES[third], STRIDES[third]].map(|back| {
                let vertex = *cells.entry(node - back).or_insert(counts.len());
                counts.resize(cells.len(), 0.0);
                own.vertices.resize(cells.len(), Point::zeros());
                counts[vertex] += 1.0;
                own.vertices[vertex] += cut;
                vertex
            });
            if to < 0.0 {
                corners.reverse();
            }
            own.add_quadrilateral(corners);
        }
        own.vertices.iter_mut().zip(counts).for_each(|(sum, count)| *sum /= count);
        own
    }

    /// With no more than so many triangles: the vertices in each cell of a grid become one.
    pub fn simplified(vertices: &[Point], triangles: &[[u32; 3]], most: usize) -> Self {
        if triangles.len() <= most {
            return Self { vertices: vertices.to_vec(), triangles: triangles.to_vec() };
        }
        let area = |own: &[u32; 3]| super::triangle::area(&own.map(|vertex| vertices[vertex as usize])).norm();
        let mut cell = (2.0 * triangles.iter().map(area).sum::<f64>() / most as f64).sqrt();
        loop {
            let (mut own, mut cells) = (Self::default(), HashMap::new());
            let number = |vertex: &Point| {
                *cells.entry(vertex.map(|x| (x / cell).floor() as i64)).or_insert_with(|| {
                    own.vertices.push(*vertex);
                    own.vertices.len() as u32 - 1
                })
            };
            let numbers = Vec::from_iter(vertices.iter().map(number));
            let renumbered = triangles.iter().map(|own| own.map(|vertex| numbers[vertex as usize]));
            own.triangles.extend(renumbered.filter(|[a, b, c]| a != b && b != c && c != a));
            if own.triangles.len() <= most {
                return own;
            }
            cell *= 1.5;
        }
    }
}
