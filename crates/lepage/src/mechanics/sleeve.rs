//! The rod in a sleeve: the law between strain and momentum, for someone who cannot see what acts inside.

use super::jets::{Jets, Vector, inverse};
use super::{Geometry, Point};
use crate::error::{Error, ErrorKind, Result, brief};

/// The effective law of a section. Its vectors have one entry for each strain that is not rigid.
#[derive(Clone, Debug)]
pub struct Sleeve<'a> {
    geometry: &'a Geometry,
    point: Point,
    stretch: usize,
    free: Vec<usize>,
}

impl Geometry {
    /// The fibre's coordinates at which `p` takes a value, by Newton's method from a guess.
    pub(crate) fn invert(
        &self,
        stretch: usize,
        s: f64,
        configuration: &[f64],
        momentum: &Vector,
        guess: &Vector,
    ) -> Option<(Vector, Jets)> {
        let evaluate = |fibre: &Vector| self.jets(stretch, s, configuration, fibre.as_slice());
        let (mut fibre, mut jets) = (guess.clone(), evaluate(guess)?);
        for _ in 0..100 {
            let compliance = inverse(&jets.momentum.fibre)?;
            // The size of a step, in the units of an energy.
            let weights = jets.momentum.fibre.diagonal().abs().map(f64::sqrt);
            let step_from = |jets: &Jets| &compliance * (momentum - &jets.momentum.value);
            let (step, size) = (step_from(&jets), |step: &Vector| step.component_mul(&weights).norm());
            let is_last = self.laws[stretch].momentum_is_affine
                || step
                    .iter()
                    .zip(&fibre)
                    .all(|(step, y)| step.abs() <= 1e-9 * (y.abs() + self.setting.length.recip().min(1.0)));
            let mut fractions = std::iter::successors(Some(1.0), |fraction| Some(0.5 * fraction)).take(40);
            (fibre, jets) = fractions.find_map(|fraction| {
                let next = &fibre + &step * fraction;
                let jets = evaluate(&next)
                    .filter(|jets| is_last || size(&step_from(jets)) <= (1.0 - 0.25 * fraction) * size(&step))?;
                Some((next, jets))
            })?;
            if is_last {
                return Some((fibre, jets));
            }
        }
        None
    }
}

impl<'a> Sleeve<'a> {
    pub(super) fn new(geometry: &'a Geometry, point: Point) -> Result<Self> {
        let stretch = geometry.stretch_of(&point)?;
        let free = (0..geometry.dim()).filter(|i| geometry.laws[stretch].rigid >> i & 1 == 0).collect();
        Ok(Self { geometry, point, stretch, free })
    }

    fn spread(&self, values: &[f64]) -> Result<Vector> {
        if values.len() != self.free.len() {
            return Err(Error::bad_input(format!(
                "this law takes {} numbers, but was given {}",
                self.free.len(),
                values.len()
            )));
        }
        let mut all = Vector::zeros(self.geometry.dim());
        self.free.iter().zip(values).for_each(|(&i, &value)| all[i] = value);
        Ok(all)
    }

    fn jets(&self, strain: &[f64]) -> Result<Jets> {
        let jets =
            self.geometry.jets(self.stretch, self.point.s, &self.point.configuration, self.spread(strain)?.as_slice());
        jets.ok_or_else(|| self.geometry.undefined(self.point.s))
    }

    /// `p(ξ)`.
    pub fn momentum(&self, strain: &[f64]) -> Result<Vec<f64>> {
        let jets = self.jets(strain)?;
        Ok(self.free.iter().map(|&i| jets.momentum.value[i]).collect())
    }

    /// The tangent stiffness `P = ∂p/∂ξ`.
    pub fn tangent(&self, strain: &[f64]) -> Result<Vec<Vec<f64>>> {
        let jets = self.jets(strain)?;
        Ok(self.free.iter().map(|&i| self.free.iter().map(|&j| jets.momentum.fibre[(i, j)]).collect()).collect())
    }

    /// `ξ(p)`, sought from the reference strain. At `p = 0` it is the strain of the unloaded rod.
    pub fn strain(&self, momentum: &[f64]) -> Result<Vec<f64>> {
        let (geometry, Point { configuration, s, .. }) = (self.geometry, &self.point);
        let (target, reference) = (self.spread(momentum)?, geometry.reference_fibre(self.stretch, *s));
        let (fibre, _) = geometry.invert(self.stretch, *s, configuration, &target, &reference).ok_or_else(|| {
            let causes = "P is singular on the way, or a tendon collapses";
            Error::new(ErrorKind::NoEquilibrium, format!("no strain has this momentum at s = {}: {causes}", brief(*s)))
        })?;
        Ok(self.free.iter().map(|&i| fibre[i]).collect())
    }
}
