//! A smooth curve through points that may be exact or noisy: a quintic B-spline, fitted by least squares.
//!
//! Ever finer splines are tried, and generalised cross-validation chooses among them. Points are taken to be exact, and are
//! interpolated, unless the finer splines show that what is left is noise.

use nalgebra::Vector3;

const DEGREE: usize = 5;
/// Each fit is followed by moving the parameters to the feet of the points, so many times.
const ROUNDS: usize = 4;
/// Cross-validation counts each coefficient so many times, which keeps it from chasing noise (Kim and Gu).
const CAUTION: f64 = 1.4;
/// The best spline has found the noise once so many finer ones have been no better.
const PATIENCE: usize = 3;
/// Misses of neighbours are unrelated below this correlation. Among so many points, related ones may be noise too.
const WHITE: f64 = 0.2;
const MANY: usize = 50;
/// A miss that is round-off, over the length.
const EXACT: f64 = 1e-10;
/// The share by which a curve may be longer than a straight side: what a swing of about 10° adds.
const SWING: f64 = 5e-3;
/// The angle within which two degrees of spline agree on points that resolve their curve: about 2°.
const AGREED: f64 = 0.035;

#[derive(Debug)]
pub struct Spline {
    degree: usize,
    /// The first and the last are repeated `degree` times.
    knots: Vec<f64>,
    coefficients: Vec<Vector3<f64>>,
}

/// A spline, the parameter of each point on it, and their distances from it.
pub struct Fit {
    pub spline: Spline,
    pub places: Vec<f64>,
    misses: Vec<Vector3<f64>>,
    /// If the points are too few to fix its direction: by what angle, and at which of them.
    pub doubt: Option<(f64, usize)>,
}

impl Spline {
    /// The first basis function that is not zero at `t`, and the values from it on, by de Boor's recurrence.
    fn basis(&self, t: f64) -> (usize, [f64; DEGREE + 1]) {
        let (degree, knots, mut values) = (self.degree, &self.knots, [0.0; DEGREE + 1]);
        let span = knots.partition_point(|&knot| knot <= t).clamp(degree + 1, knots.len() - degree - 1) - 1;
        values[0] = 1.0;
        for j in 1..=degree {
            let mut carried = 0.0;
            for r in 0..j {
                let (right, left) = (knots[span + r + 1] - t, t - knots[span + r + 1 - j]);
                let share = values[r] / (right + left);
                values[r] = carried + right * share;
                carried = left * share;
            }
            values[j] = carried;
        }
        (span - degree, values)
    }

    pub fn at(&self, t: f64) -> Vector3<f64> {
        let (first, values) = self.basis(t);
        self.coefficients[first..=first + self.degree].iter().zip(values).map(|(own, value)| own * value).sum()
    }

    pub fn derivative(&self) -> Self {
        let Some(degree) = self.degree.checked_sub(1) else {
            return Self {
                degree: 0,
                knots: self.knots.clone(),
                coefficients: vec![Vector3::zeros(); self.coefficients.len()],
            };
        };
        let slope = |(i, pair): (usize, &[Vector3<f64>])| {
            (pair[1] - pair[0]) * self.degree as f64 / (self.knots[i + degree + 2] - self.knots[i + 1])
        };
        let coefficients = self.coefficients.windows(2).enumerate().map(slope).collect();
        Self { degree, knots: self.knots[1..self.knots.len() - 1].to_vec(), coefficients }
    }

    /// The knots between its ends.
    pub fn breaks(&self) -> &[f64] {
        &self.knots[self.degree + 1..self.coefficients.len()]
    }

    /// The cubic through points at given parameters.
    pub fn through(points: &[Vector3<f64>], places: &[f64]) -> Self {
        Self::least_squares(points, places, points.len(), 3)
    }

    /// With `count` coefficients, and about as many points on each span.
    fn least_squares(points: &[Vector3<f64>], places: &[f64], count: usize, degree: usize) -> Self {
        let (degree, mut sorted) = (degree.min(count - 1), places.to_vec());
        sorted.sort_unstable_by(f64::total_cmp);
        // To interpolate, the points next to the ends must have no knots.
        let (last, margin) = (points.len() - 1, (degree - 1) as f64 / 2.0 * count as f64 / points.len() as f64);
        let inner = (1..count - degree).map(|j| {
            let index = margin + (last as f64 - 2.0 * margin) * j as f64 / (count - degree) as f64;
            sorted[index as usize] + index.fract() * (sorted[index as usize + 1] - sorted[index as usize])
        });
        let end = |t: f64| std::iter::repeat_n(t, degree + 1);
        let mut spline = Self {
            degree,
            knots: end(sorted[0]).chain(inner).chain(end(sorted[last])).collect(),
            coefficients: Vec::new(),
        };

        // Givens's rotations take each point's row into a triangle with a band.
        let (mut band, mut right) = (vec![[0.0; DEGREE + 1]; count], vec![Vector3::zeros(); count]);
        let mut order: Vec<usize> = (0..=last).collect();
        order.sort_unstable_by(|&a, &b| places[a].total_cmp(&places[b]));
        for k in order {
            let ((first, mut row), mut point) = (spline.basis(places[k]), points[k]);
            for i in first..=first + degree {
                let size = (band[i][0] * band[i][0] + row[0] * row[0]).sqrt();
                let (cos, sin) = if size > 0.0 { (band[i][0] / size, row[0] / size) } else { (1.0, 0.0) };
                for (kept, own) in band[i].iter_mut().zip(&mut row) {
                    (*kept, *own) = (cos * *kept + sin * *own, cos * *own - sin * *kept);
                }
                (right[i], point) = (cos * right[i] + sin * point, cos * point - sin * right[i]);
                row.rotate_left(1);
            }
        }
        for i in (0..count).rev() {
            let known: Vector3<f64> = right[i + 1..].iter().zip(&band[i][1..]).map(|(own, &weight)| own * weight).sum();
            right[i] = (right[i] - known) / band[i][0];
        }
        spline.coefficients = right;
        spline
    }
}

impl Fit {
    fn new(points: &[Vector3<f64>], mut places: Vec<f64>, count: usize, degree: usize) -> Self {
        let mut spline = Spline::least_squares(points, &places, count, degree);
        for round in 1..=ROUNDS {
            let velocity = spline.derivative();
            for (t, point) in places.iter_mut().zip(points) {
                let tangent = velocity.at(*t);
                *t += (point - spline.at(*t)).dot(&tangent) / tangent.norm_squared();
            }
            if round < ROUNDS {
                spline = Spline::least_squares(points, &places, count, degree);
            }
        }
        let misses = points.iter().zip(&places).map(|(point, &t)| point - spline.at(t)).collect();
        Self { spline, places, misses, doubt: None }
    }

    /// The root mean square of the distances.
    pub fn miss(&self) -> f64 {
        (self.misses.iter().map(Vector3::norm_squared).sum::<f64>() / self.misses.len() as f64).sqrt()
    }

    /// The first point after which the curve is longer than the bends of the polygon explain.
    pub fn swing(&self) -> Option<usize> {
        let corners: Vec<Vector3<f64>> = self.places.iter().map(|&t| self.spline.at(t)).collect();
        let sides: Vec<Vector3<f64>> = corners.windows(2).map(|pair| pair[1] - pair[0]).collect();
        (0..sides.len()).find(|&k| {
            let (from, width) = (self.places[k], self.places[k + 1] - self.places[k]);
            let at = |part: u32| self.spline.at(from + width * f64::from(part) / 8.0);
            let arc: f64 = (0..8).map(|part| (at(part + 1) - at(part)).norm()).sum();
            let bend = sides[k.saturating_sub(1)..sides.len().min(k + 2)]
                .iter()
                .map(|own| own.angle(&sides[k]))
                .fold(0.0, f64::max);
            // An arc of a circle is longer than its chord by a 24th of the squared angle.
            !(..=sides[k].norm() * (1.0 + SWING + bend * bend / 4.0) + EXACT).contains(&arc)
        })
    }

    fn score(&self) -> f64 {
        self.miss() / (self.misses.len() as f64 - CAUTION * self.spline.coefficients.len() as f64)
    }

    fn is_white(&self) -> bool {
        let related: f64 = self.misses.windows(2).map(|pair| pair[0].dot(&pair[1])).sum();
        related < WHITE * self.misses.len() as f64 * self.miss().powi(2)
    }
}

/// There must be two points at least, and each must differ from the one before.
pub fn fit(points: &[Vector3<f64>]) -> Fit {
    let sides = points.windows(2).scan(0.0, |sum, pair| {
        *sum += (pair[1] - pair[0]).norm();
        Some(*sum)
    });
    let chords: Vec<f64> = [0.0].into_iter().chain(sides).collect();
    let counts = std::iter::successors(Some(2), |count| Some(count + 1 + (count - 2) / 4));
    let (mut best, mut no_better) = (None::<Fit>, 0);
    for count in counts.take_while(|&count| CAUTION * (count as f64) < points.len() as f64 - 1.0) {
        let own = Fit::new(points, chords.clone(), count, DEGREE);
        if own.miss() < EXACT * chords[points.len() - 1] {
            return own;
        } else if own.score() < best.as_ref().map_or(f64::INFINITY, Fit::score) {
            (best, no_better) = (Some(own), 0);
        } else {
            no_better += 1;
        }
        if let Some(best) = best.take_if(|best| no_better >= PATIENCE && best.is_white()) {
            return best;
        }
    }
    best.filter(|_| no_better >= PATIENCE && points.len() >= MANY).unwrap_or_else(|| interpolate(points, &chords))
}

/// The quintic through the points, if the cubic agrees with it. Else they are too rough for that, and the cubic swings less.
fn interpolate(points: &[Vector3<f64>], chords: &[f64]) -> Fit {
    let [quintic, cubic] = [DEGREE, 3].map(|degree| Fit::new(points, chords.to_vec(), points.len(), degree));
    // Through fewer points than a quintic needs, the two are much the same, and only the polygon differs.
    let polygon = (points.len() <= DEGREE).then(|| Spline::least_squares(points, chords, points.len(), 1));
    let [a, b] = [&quintic.spline, polygon.as_ref().unwrap_or(&cubic.spline)].map(Spline::derivative);
    let angles = chords.iter().map(|&t| a.at(t).angle(&b.at(t))).zip(0..);
    match angles.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|own| !(..AGREED).contains(&own.0)) {
        None => quintic,
        doubt => Fit { doubt, ..cubic },
    }
}
