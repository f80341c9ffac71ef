//! A smooth curve through the points of a branch, which keeps its corners.

use nalgebra::Vector2;

/// A point at which the polygon turns by less than this cosine is a corner.
const CORNER: f64 = 0.7;
/// Each step is drawn in this many parts.
const PARTS: u32 = 4;

/// Cubic arcs, whose tangents are those of the parabolas through three points. `sizes` are those of the axes.
pub fn smoothed(points: &[[f64; 2]], sizes: [f64; 2]) -> Vec<[f64; 2]> {
    let seen = |point: &[f64; 2]| Vector2::from(*point).component_div(&Vector2::from(sizes));
    let chords: Vec<Vector2<f64>> = points.windows(2).map(|pair| seen(&pair[1]) - seen(&pair[0])).collect();
    let tangent = |i: usize| {
        let (before, after) = (chords.get(i.checked_sub(1)?)?, chords.get(i)?);
        let (a, b) = (before.try_normalize(0.0)?, after.try_normalize(0.0)?);
        (a.dot(&b) > CORNER).then(|| (a * after.norm() + b * before.norm()) / (before.norm() + after.norm()))
    };
    let mut curve: Vec<[f64; 2]> = points.iter().take(1).copied().collect();
    for (i, chord) in chords.iter().enumerate() {
        // How the tangents at its ends lean from the chord. At an end or a corner, the arc is a parabola.
        let (first, last) = match [i, i + 1].map(|end| tangent(end).map(|own| own * chord.norm() - chord)) {
            [Some(first), Some(last)] => (first, last),
            [Some(first), None] => (first, -first),
            [None, Some(last)] => (-last, last),
            [None, None] => Default::default(),
        };
        curve.extend((1..PARTS).map(|part| {
            let x = f64::from(part) / f64::from(PARTS);
            let change = chord * x + (first * (1.0 - x) - last * x) * (x * (1.0 - x));
            [0, 1].map(|k| points[i][k] + change[k] * sizes[k])
        }));
        curve.push(points[i + 1]);
    }
    curve
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_gets_rounder_and_a_square_keeps_its_corners() {
        let arc: Vec<[f64; 2]> = (0..9).map(|k| (0.4 * f64::from(k)).sin_cos().into()).collect();
        // The polygon is off by 0.02.
        assert!(smoothed(&arc, [1.0; 2]).iter().all(|point| (point[0].hypot(point[1]) - 1.0).abs() < 0.003));
        let square = smoothed(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]], [1.0; 2]);
        assert!(square.iter().all(|point| point[0] == 1.0 || point[1] == 0.0));
    }
}
