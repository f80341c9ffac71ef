//! Whether a rod's centreline passes through itself, in one shape or between two. It is taken as the polygon of its nodes.

use super::curve::Curve;
use super::mesh::Element;
use super::pointwise;
use super::setting::Setting;
use super::sweep::Sweep;
use super::unknowns::Unknowns;
use crate::kinematics::spatial::{POSITION, position};
use crate::numerics::gauss::{mean, nodes_of};
use crate::thresholds::sweep::*;
use lepage_expr::simd::{LANES, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use nalgebra::Vector3;
use std::f64::consts::PI;

#[derive(Clone, Copy)]
struct Vertex {
    /// Before a motion, and after it.
    places: [Vector3<f64>; 2],
    /// The length of the polygon so far, and its turning: the larger of each in the two shapes.
    length: f64,
    turning: f64,
}

#[derive(Default)]
pub struct Passage {
    vertices: Vec<Vertex>,
}

/// `∫ |κ|`.
fn turning(setting: &Setting, elements: &[Element], unknowns: &Unknowns) -> f64 {
    vectorise!(setting.isa, simd => {
        let mut sum = Wide::splat(simd, 0.0);
        for (e, element) in elements.iter().enumerate() {
            let (u1, u2) = (unknowns.strain[e][3].load(simd), unknowns.strain[e][4].load(simd));
            sum = u1.mul_add(u1, u2 * u2).sqrt().mul_add(element.h(), sum);
        }
        mean(sum)
    })
}

/// Whether two shapes on a mesh may turn by half a turn. By Schwarz's inequality this takes no root, so every solve can ask.
pub fn may_loop(setting: &Setting, elements: &[Element], shapes: [&Unknowns; 2]) -> bool {
    let square = || {
        vectorise!(setting.isa, simd => {
            let mut sum = Wide::splat(simd, 0.0);
            for (e, element) in elements.iter().enumerate() {
                let [a, b] = [&shapes[0].strain[e][3..5], &shapes[1].strain[e][3..5]];
                let (a, b) = (pointwise::dot(simd, a, a), pointwise::dot(simd, b, b));
                sum = a.max(b).mul_add(element.h(), sum);
            }
            mean(sum)
        })
    };
    setting.model.rod.is_some() && square() * (elements[elements.len() - 1].end - elements[0].start) >= PI * PI
}

/// A curve that meets itself turns by more than half a turn in between. Long coils are not looked at.
fn may_meet_itself(setting: &Setting, curve: &Curve, unknowns: &Unknowns) -> bool {
    setting.model.rod.as_ref().is_some_and(|rod| rod.tubes.is_empty())
        && setting.model.parts.len() == 1
        && curve.elements.len() <= MAX_ELEMENTS
        && (PI..MAX_TURNING).contains(&turning(setting, &curve.elements, unknowns))
}

/// Nor does it if it advances along its chord all the way, even when its sections are turned by this angle.
fn advances(curve: &Curve, turned: f64) -> bool {
    let chord = position(curve.tip()) - position(&curve.base);
    let least = turned * chord.norm();
    (0..curve.elements.len()).all(|e| {
        let [x, y, z] = [2, 5, 8].map(|entry| &curve.nodes[e][entry].0);
        (0..LANES).all(|k| x[k] * chord.x + y[k] * chord.y + z[k] * chord.z > least)
    })
}

/// Whether two sides meet at some time, as their ends move in straight lines.
fn meet([a, b, c, d]: [&Vertex; 4]) -> bool {
    let at = |time: f64| {
        let [a, b, c, d] = [a, b, c, d].map(|own| own.places[0].lerp(&own.places[1], time));
        (b - a, d - c, c - a)
    };
    let volume = |(first, second, apart): (Vector3<f64>, Vector3<f64>, Vector3<f64>)| first.cross(&second).dot(&apart);
    let (before, after) = (volume(at(0.0)), volume(at(1.0)));
    let (first, second, apart) = at(if before * after < 0.0 { before / (before - after) } else { 1.0 });
    let normal = first.cross(&second);
    let are_coplanar = before * after < 0.0 || after.abs() < COPLANAR * normal.norm() * first.norm();
    let is_within =
        |other: Vector3<f64>| (0.0..=1.0).contains(&(apart.cross(&other).dot(&normal) / normal.norm_squared()));
    are_coplanar && is_within(first) && is_within(second)
}

impl Passage {
    /// Makes the last shape the one before, and a curve the last.
    fn take(&mut self, curve: &Curve, is_first: bool) {
        let vertex = Vertex { places: [Vector3::zeros(); 2], length: 0.0, turning: 0.0 };
        self.vertices.resize(LANES * curve.elements.len(), vertex);
        for (k, vertex) in self.vertices.iter_mut().enumerate() {
            let place = Vector3::from_fn(|i, _| curve.nodes[k / LANES][POSITION + i].0[k % LANES]);
            vertex.places = [if is_first { place } else { vertex.places[1] }, place];
        }
        for k in 1..self.vertices.len() {
            let side = |k: usize, time: usize| self.vertices[k].places[time] - self.vertices[k - 1].places[time];
            // A sheath takes no room.
            let along = |k: usize, time: usize| side(k, time).try_normalize(0.0).unwrap_or_default();
            let bend = |time: usize| (along(k, time) - along((k - 1).max(1), time)).norm();
            let (length, turning) = (side(k, 0).norm().max(side(k, 1).norm()), bend(0).max(bend(1)));
            let last = self.vertices[k - 1];
            (self.vertices[k].length, self.vertices[k].turning) = (last.length + length, last.turning + turning);
        }
    }

    /// The first vertex of a side that meets a later one.
    fn find(&self, is_closed: bool) -> Option<usize> {
        let (all, last) = (&self.vertices, self.vertices.len() - 1);
        (0..last).find(|&i| {
            let beyond =
                |j: usize, skipped: f64| j + all[j..].partition_point(|own| own.length < all[j].length + skipped);
            let mut j = i + all[i..].partition_point(|own| own.turning < all[i].turning + LEAST_LOOP).max(2);
            while j < last && !(is_closed && all[last].turning - all[j].turning + all[i].turning < LEAST_LOOP) {
                let [before, after] = [0, 1].map(|time| all[j].places[time] - all[i].places[time]);
                let nearest = before
                    .lerp(&after, (before.dot(&(before - after)) / (before - after).norm_squared()).clamp(0.0, 1.0));
                // No place within this length of the vertex can be on the side.
                let gap = nearest.norm().min(after.norm()) - (all[i + 1].length - all[i].length);
                if gap < all[j + 1].length - all[j].length && meet([&all[i], &all[i + 1], &all[j], &all[j + 1]]) {
                    return true;
                }
                j = beyond(j, gap).saturating_sub(1).max(j + 1);
            }
            false
        })
    }

    /// The arc length at which a curve crosses itself, as one in a plane may.
    pub fn crossing(&mut self, setting: &Setting, curve: &Curve) -> Option<f64> {
        (may_meet_itself(setting, curve, &curve.unknowns) && !advances(curve, 0.0)).then(|| self.take(curve, true))?;
        let k = self.find(setting.model.is_ring())?;
        let element = curve.elements[k / LANES];
        Some(nodes_of(element.start, element.h()).0[k % LANES])
    }

    /// Whether it has passed through itself on the way from `before`.
    pub fn has_passed(&mut self, setting: &Setting, curve: &Curve, before: &Unknowns, sweep: &mut Sweep) -> bool {
        if !may_meet_itself(setting, curve, &curve.unknowns) && !may_meet_itself(setting, curve, before) {
            return false;
        }
        let size = sweep.begin(setting, curve, before, f64::INFINITY);
        // A path takes a longer step only where it is nearly linear, and the shapes in between are then not known.
        if size > LONGEST_STEP || advances(curve, size) {
            return false;
        }
        // Straight lines cut corners, so that what they show is checked in shorter moves, on a finer polygon.
        let fine = FINE_TURN * setting.length / turning(setting, &curve.elements, &curve.unknowns);
        [(1, f64::INFINITY), ((size / SHORT_MOVE).ceil() as usize, fine)].into_iter().all(|(moves, longest)| {
            sweep.begin(setting, curve, before, longest);
            (0..=moves).any(|k| {
                let is_defined = sweep.visit(setting, &curve.base, k as f64 / moves as f64);
                self.take(&sweep.curve, k == 0);
                is_defined && k > 0 && self.find(setting.model.is_ring()).is_some()
            })
        })
    }
}
