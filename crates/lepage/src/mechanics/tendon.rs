//! The paper's tendon rod, in closed form.

use crate::error::{Collapse, Error, ErrorKind, Result, brief};
use nalgebra::Vector3;

/// A section of a Kirchhoff rod with a diagonal stiffness, and a tendon at a distance `a` along d1.
///
/// The tangent of the channel has the components `λ = (1 − a u2, a u3)` along d3 and d2, and the length `Λ`.
///
/// ```
/// let rod = lepage::mechanics::TendonRod::new([1.0, 1.0, 0.8], 0.8, [0.0; 3])?;
/// assert!((rod.collapse_tension() - 1.5625).abs() < 1e-12);
/// assert!((rod.unloaded_strain(1.0)?[1] - 0.8).abs() < 1e-12); // u2 = a T / K
/// # Ok::<(), lepage::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TendonRod {
    k: Vector3<f64>,
    a: f64,
    reference: Vector3<f64>,
}

/// An ellipse in the plane of `λ`, with its axes along the coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ellipse {
    /// The reference value of `λ`.
    pub centre: [f64; 2],
    /// `a² T / K22` and `a² T / K33`.
    pub semi_axes: [f64; 2],
}

impl TendonRod {
    /// From the diagonal of K, the distance `a`, and the reference strain û.
    pub fn new(stiffness: [f64; 3], offset: f64, curvature: [f64; 3]) -> Result<Self> {
        if !(stiffness.iter().chain([&offset]).all(|&x| x > 0.0 && x.is_finite())
            && curvature.iter().all(|x| x.is_finite()))
        {
            return Err(Error::bad_input("the stiffness and the offset must be positive, and all numbers finite"));
        }
        Ok(Self { k: stiffness.into(), a: offset, reference: curvature.into() })
    }

    /// `λ` at a strain.
    pub fn channel(&self, strain: [f64; 3]) -> [f64; 2] {
        [1.0 - self.a * strain[1], self.a * strain[2]]
    }

    /// `(K22 λ̂2, K33 λ̂3)`.
    fn pull(&self) -> [f64; 2] {
        let [along, around] = self.channel(self.reference.into());
        [self.k.y * along, self.k.z * around]
    }

    /// The tension at which the unloaded rod's channel shrinks to a point: `|(K22 λ̂2, K33 λ̂3)| / a²`.
    pub fn collapse_tension(&self) -> f64 {
        self.pull()[0].hypot(self.pull()[1]) / (self.a * self.a)
    }

    /// The ellipse on which the unloaded `λ` lies at a tension.
    pub fn ellipse(&self, tension: f64) -> Ellipse {
        Ellipse {
            centre: self.channel(self.reference.into()),
            semi_axes: [self.k.y, self.k.z].map(|k| self.a * self.a * tension / k),
        }
    }

    /// The hyperbola on which it lies at every tension, as the `c` of `c[0] λ2 λ3 + c[1] λ2 + c[2] λ3 = 0`.
    pub fn hyperbola(&self) -> [f64; 3] {
        [self.k.y - self.k.z, self.pull()[1], -self.pull()[0]]
    }

    /// The strain at which `p = 0`: the rod's shape under its tendon alone.
    ///
    /// It has `λ_i = K_i λ̂_i Λ / (K_i Λ + a² T)`, and exists below the collapse tension.
    pub fn unloaded_strain(&self, tension: f64) -> Result<[f64; 3]> {
        if !(0.0..f64::INFINITY).contains(&tension) {
            return Err(Error::bad_input(format!("the tension must be zero or more, but is {tension}")));
        } else if tension == 0.0 {
            return Ok(self.reference.into());
        } else if tension >= self.collapse_tension() {
            let collapse = Collapse { tendon: 0, tension: self.collapse_tension(), place: 0.0 };
            let message = format!("the tendon collapses at a tension of {}", brief(collapse.tension));
            return Err(Error::new(ErrorKind::TendonCollapse, message).with_collapse(collapse));
        }
        let direction =
            |stretch: f64| [0, 1].map(|i| self.pull()[i] / (self.k[i + 1] * stretch + self.a * self.a * tension));
        let [along, around] = self.channel(self.reference.into());
        // The direction's length falls as Λ grows, and must be 1.
        let mut bracket = [0.0, along.hypot(around)];
        for _ in 0..80 {
            let middle = 0.5 * (bracket[0] + bracket[1]);
            bracket[usize::from(direction(middle)[0].hypot(direction(middle)[1]) < 1.0)] = middle;
        }
        let [along, around] = direction(bracket[0]).map(|x| x * bracket[0]);
        Ok([self.reference.x, (1.0 - along) / self.a, around / self.a])
    }

    /// The explicit equation for `m'`, given the stress, a positive tension and `û'`. `None` where the channel is a point.
    ///
    /// `m' + u × m = l × u − (((m + l) × u + K û') · (d1 × K l)) (d1 × l) / (K22 K33 T Λ + l · K l)`
    pub fn stress_rate(&self, stress: [f64; 3], tension: f64, reference_slope: [f64; 3]) -> Option<[f64; 3]> {
        let (m, k, d1) = (Vector3::from(stress), self.k, Vector3::x());
        let u = self.reference + m.component_div(&k);
        let [along, around] = self.channel(u.into());
        let stretch = along.hypot(around);
        let l = Vector3::new(0.0, -along, around) * (self.a * tension / stretch);
        let (turning, kl) = ((m + l).cross(&u), k.component_mul(&l));
        let share: f64 = (turning + k.component_mul(&Vector3::from(reference_slope))).dot(&d1.cross(&kl))
            / (k.y * k.z * tension * stretch + l.dot(&kl));
        let rate: Vector3<f64> = turning - d1.cross(&l) * share;
        rate.iter().all(|x| x.is_finite()).then(|| rate.into())
    }
}
