//! Rigid bodies. The problem gives them no shape, so each is drawn as the least that holds its seats.

use super::sweep::{Profile, Section, Sweep};
use crate::colour::Colour;
use crate::number::largest;
use crate::space::{Rotation, Vector, direction, point, rotation, turn};
use lepage::scene::{Arrow, Plate};
use nalgebra::{Matrix3, Vector2};
use std::f64::consts::TAU;

/// Half the thickness of a plate, over the scale.
const HALF_THICKNESS: f64 = 1.0 / 130.0;
/// How far a plate reaches beyond its seats, over half its thickness.
const RIM: f64 = 2.2;
/// The sides of the circle that rounds its corners.
const ROUNDING: u32 = 24;

/// The corners of the convex hull, anticlockwise.
fn hull(mut points: Vec<Vector2<f64>>) -> Vec<Vector2<f64>> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut corners = Vec::new();
    // The lower chain, and then the upper.
    for _ in 0..2 {
        let mut chain: Vec<Vector2<f64>> = Vec::new();
        for &next in &points {
            // Nearly in line counts as in line, or round-off would leave sides of no length.
            let is_straight = |u: Vector2<f64>, v: Vector2<f64>| u.perp(&v) <= 1e-9 * (u + v).norm_squared();
            while matches!(chain[..], [.., a, b] if is_straight(b - a, next - b)) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        corners.append(&mut chain);
        points.reverse();
    }
    corners
}

/// The directions in which points about the origin spread the least and the most.
fn axes(points: &[Vector]) -> [Vector; 2] {
    let moments: Matrix3<f64> = points.iter().map(|own| own * own.transpose()).sum();
    let found = moments.try_symmetric_eigen(1e-14, 100);
    found.map_or([Vector::z(), Vector::x()], |own| {
        [own.eigenvalues.imin(), own.eigenvalues.imax()].map(|i| own.eigenvectors.column(i).into())
    })
}

/// A prism around points that are given in its own axes.
fn prism(origin: Vector, frame: Rotation, points: &[Vector], half: f64, colour: Colour) -> Sweep {
    let circle = (0..ROUNDING).map(|i| (TAU * f64::from(i) / f64::from(ROUNDING)).sin_cos());
    let rims = circle.flat_map(|(y, x)| points.iter().map(move |own| own.xy() + Vector2::new(x, y) * RIM * half));
    let corners = hull(rims.collect());
    let reach = largest(corners.iter().map(|own| own.norm()));
    let section = |z: f64| Section { s: 0.0, centre: origin + frame * Vector::z() * z, frame, size: [reach, 0.0] };
    let profile = Profile::Polygon(corners.iter().map(|own| (own / reach).into()).collect());
    Sweep::new(profile, vec![section(-half), section(half)], colour)
}

/// A ball if its seats and its origin coincide, a bar if they are in line, and otherwise a plate, with a post to each
/// that lies off it. `girth` is the radius of the rods.
pub fn solids(plate: &Plate, [scale, girth]: [f64; 2], colour: Colour) -> Vec<Sweep> {
    let Some(origin) = point(plate.pose.position) else { return Vec::new() };
    let (half, frame) = ((HALF_THICKNESS * scale).max(0.8 * girth), rotation(plate.pose.quaternion));
    // In its own axes, so that a choice among equal planes stays the same as it moves.
    let seats = plate.seats.iter().copied().filter_map(point).map(|seat| frame.inverse() * (seat - origin));
    let mut points: Vec<Vector> = seats.chain([Vector::zeros()]).collect();
    let mean = points.iter().sum::<Vector>() / points.len() as f64;
    points.iter_mut().for_each(|own| *own -= mean);
    let (centre, radius) = (origin + frame * mean, (1.3 * half).max(1.2 * girth));
    if points.iter().all(|own| own.norm() < half) {
        return vec![Sweep::ball(centre, 1.4 * radius, colour)];
    }
    let [mut normal, along] = axes(&points);
    if points.iter().all(|own| own.cross(&along).norm() < half) {
        let places = points.iter().map(|own| own.dot(&along));
        let ends = [places.clone().fold(0.0, f64::min) - radius, places.fold(0.0, f64::max) + radius];
        return vec![Sweep::turned(centre, frame * along, ends.map(|end| [end, radius]), colour)];
    }
    // Seats that lie in one plane have the plate to themselves, and the origin stands off it.
    let (count, mut level) = (points.len() - 1, 0.0);
    let middle = points[..count].iter().sum::<Vector>() / count as f64;
    let around: Vec<Vector> = points[..count].iter().map(|own| own - middle).collect();
    let [flat, long] = axes(&around);
    if around.iter().all(|own| own.dot(&flat).abs() < half) && around.iter().any(|own| own.cross(&long).norm() > half) {
        (normal, level) = (flat, middle.dot(&flat));
    }
    let tilt = turn(&Vector::z(), &normal);
    let (centre, frame) = (centre + frame * normal * level, frame * tilt);
    points.iter_mut().for_each(|own| *own = tilt.inverse() * *own - Vector::z() * level);
    let post = |own: &Vector| {
        let outline = [own.z.min(0.0), own.z.max(0.0)].map(|end| [end, radius]);
        Sweep::turned(centre + frame * Vector::new(own.x, own.y, 0.0), frame * Vector::z(), outline, colour)
    };
    let posts = points.iter().filter(|own| own.z.abs() > half).map(post);
    [prism(centre, frame, &points, half, colour)].into_iter().chain(posts).collect()
}

/// Where an arrow is drawn from. One at the origin of a plate moves along its line to the rim, or it would be hidden.
pub fn tail(arrow: &Arrow, plates: &[Plate]) -> Option<Vector> {
    let (place, axis) = (point(arrow.position)?, direction(arrow.vector)?);
    let seats = plates.iter().filter(|plate| plate.pose.position == arrow.position).flat_map(|plate| &plate.seats);
    Some(place + axis * seats.copied().filter_map(point).map(|seat| (seat - place).dot(&axis)).fold(0.0, f64::max))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_has_no_point_that_is_inside_or_on_a_side_or_repeated() {
        let points = [[1.0, 1.0], [2.0, 2.0], [0.0, 0.0], [1.0, 0.0], [0.0, 2.0], [2.0, 0.0], [2.0, 2.0]];
        let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
        assert_eq!(hull(points.map(Vector2::from).to_vec()), corners.map(Vector2::from));
    }
}
