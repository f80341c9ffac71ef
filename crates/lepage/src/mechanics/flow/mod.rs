//! The Hamiltonian flow as an initial-value problem.

mod encoding;
mod extrapolation;
mod run;

pub use encoding::Encoding;

use super::Geometry;
use super::jets::Vector;
use crate::error::{Error, ErrorKind, Result, brief};
use crate::kinematics::spatial::QUATERNION;
use crate::result::conserved::noether_momenta;
use crate::result::record::arc_lengths;
use crate::result::sample::Sample;
use crate::statement::Support;
use crate::{Equilibrium, Reaction};
use lepage_expr::simd::Lanes;
use lepage_lie::Matrix;
use run::{Station, run};
use std::array::from_fn;

/// The variables that are integrated beside the configuration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variables {
    /// `p`. The strain is found from it at each step, by Newton's method unless `p` is affine in it.
    #[default]
    Momentum,
    /// `ξ`, by one linear system in P.
    Strain,
    /// `m`, by the matrix G and with no nonlinear inversion.
    Stress,
}

/// An initial-value problem, for [`Geometry::integrate`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Flow {
    strain: Vec<f64>,
    variables: Variables,
    encoding: Encoding,
    tolerance: f64,
    samples: usize,
}

impl Flow {
    /// From this strain at the base: all of a filament's, six for a Cosserat rod, and `u` for a Kirchhoff rod. Rigid
    /// strains may be left out.
    pub fn from_strain(strain: impl Into<Vec<f64>>) -> Self {
        let (tolerance, samples) = (crate::thresholds::DEFAULT_TOLERANCE, Equilibrium::DEFAULT_SAMPLES);
        Self {
            strain: strain.into(),
            variables: Variables::default(),
            encoding: Encoding::default(),
            tolerance,
            samples,
        }
    }

    /// Sets the variables.
    pub fn variables(self, variables: Variables) -> Self {
        Self { variables, ..self }
    }

    /// Sets the encoding of rotations.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// Sets the tolerance, as [`Solver::set_tolerance`](crate::Solver::set_tolerance) does.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the number of evenly spaced samples.
    pub fn samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }
}

impl Geometry {
    /// The reference strain on a stretch, or zero where there is none.
    fn reference(&self, stretch: usize, s: f64) -> Vector {
        let setting = &self.setting;
        let (mut scratch, mut row) =
            (vec![Lanes::ZERO; setting.model.scratch], vec![Lanes::ZERO; setting.coefficient_width]);
        let mut strain = vec![Lanes::ZERO; self.dim()];
        setting.fill_coefficients(stretch + 1, &Lanes::splat(s), &mut scratch, &mut row);
        setting.hold(stretch + 1, u128::MAX, &row, &mut strain);
        Vector::from_fn(self.dim(), |i, _| strain[i].0[0])
    }

    /// The same as coordinates on the fibre, with no momentum in the rigid strains.
    pub(crate) fn reference_fibre(&self, stretch: usize, s: f64) -> Vector {
        self.reference(stretch, s)
            .map_with_location(|i, _, xi| if self.laws[stretch].rigid >> i & 1 == 1 { 0.0 } else { xi })
    }

    /// What the terms at the end of a piece add to the momentum.
    fn jump(&self, piece: usize, configuration: &[f64]) -> Vector {
        Vector::from_vec(
            self.jumps[piece]
                .evaluate(&[&self.setting.parameters[..], &[self.setting.pieces[piece].end], configuration].concat()),
        )
    }

    /// The fibre's coordinates at the base, with no momentum yet in the rigid strains.
    fn initial_fibre(&self, given: &[f64]) -> Result<Vector> {
        let (n, rigid, reference) = (self.dim(), self.laws[0].rigid, self.reference(0, 0.0));
        let free: Vec<usize> = (0..n).filter(|i| rigid >> i & 1 == 0).collect();
        let usual: Vec<usize> = (if rigid & 0b111 == 0b111 { 3 } else { 0 }..n).collect();
        let names = |list: &[usize]| {
            list.iter().map(|&i| self.setting.model.strain_names[i].as_str()).collect::<Vec<_>>().join(", ")
        };
        let Some(meant) = [&usual, &free].into_iter().find(|list| list.len() == given.len()) else {
            return Err(Error::bad_input(format!(
                "the strain must be {} numbers ({}), but is {}",
                usual.len(),
                names(&usual),
                given.len()
            )));
        };
        let mut fibre = Vector::zeros(n);
        for (&i, &value) in meant.iter().zip(given) {
            if !value.is_finite() {
                return Err(Error::bad_input(format!("the strain {} must be finite, but is {value}", names(&[i]))));
            } else if free.contains(&i) {
                fibre[i] = value;
            } else if (value - reference[i]).abs() > 1e-6 * reference[i].abs() {
                return Err(Error::bad_input(format!(
                    "the strain {} is rigid, and must be {}",
                    names(&[i]),
                    brief(reference[i])
                )));
            }
        }
        Ok(fibre)
    }

    /// The solver's form of a configuration.
    fn placed(&self, entries: &[f64]) -> Result<Vec<f64>> {
        let (mut rest, mut configuration) = (entries, vec![0.0; self.setting.model.width]);
        for factor in &self.setting.model.factors {
            let own = rest.split_off(..factor.entry_names.len()).unwrap_or_default();
            let placed = factor.kinematics.place(own, &mut configuration[factor.configuration.clone()]);
            placed.map_err(|cause| {
                Error::new(ErrorKind::ToleranceNotMet, format!("after round-off, {} {cause}", factor.name))
            })?;
        }
        Ok(configuration)
    }

    /// Finds the momenta of the rigid strains at the base: those that leave none in them beyond the free tip.
    fn balance_reactions(&self, flow: &Flow, fibre: &mut Vector) -> Result<()> {
        let rigid: Vec<usize> = (0..self.dim()).filter(|i| self.laws[0].rigid >> i & 1 == 1).collect();
        if rigid.is_empty() {
            return Ok(());
        }
        // Unless fixed loads settle them, several reactions may do: take those nearest to the equilibrium's.
        if self.setting.model.coupling != 0 || rigid != [0, 1, 2] {
            let solved = self
                .setting
                .model
                .problem
                .solve()
                .map(|shape| self.jump(0, &self.base()).rows(0, 6) + Vector::from_column_slice(&shape.momentum[0]));
            solved.into_iter().for_each(|momentum| rigid.iter().for_each(|&i| fibre[i] = momentum[i]));
        }
        let (length, is_kirchhoff) = (self.setting.length, rigid.starts_with(&[0, 1, 2]));
        let at_base = self.jets(0, 0.0, &self.base(), fibre.as_slice()).ok_or_else(|| self.undefined(0.0))?;
        let stiffness = (3..6)
            .filter(|i| !rigid.contains(i))
            .map(|i| at_base.momentum.fibre[(i, i)].abs())
            .reduce(f64::min)
            .unwrap_or(1.0);
        let unit = |i: usize| stiffness / length * self.setting.per_unit[i];
        // The force is compared in the axes of the base, where fixed loads change it by a constant.
        let miss = |fibre: &Vector| -> Result<Vector> {
            let (tip, mut beyond) = run(self, flow, fibre, &[length], 1e-13)?;
            if is_kirchhoff {
                let rotation = |q: &[f64]| Matrix::from_fn(3, 3, |i, j| q[4 * i + j]);
                let force = rotation(&self.base()).tr_mul(&(rotation(&tip[0].configuration) * beyond.rows(0, 3)));
                beyond.rows_mut(0, 3).copy_from(&force);
            }
            Ok(Vector::from_fn(rigid.len(), |k, _| beyond[rigid[k]] / unit(rigid[k])))
        };
        for iteration in 0..30 {
            let here = miss(fibre)?;
            let size = 1.0 + rigid.iter().map(|&i| (fibre[i] / unit(i)).abs()).sum::<f64>();
            if here.norm() <= 1e-11 * size {
                return Ok(());
            }
            let mut jacobian = Matrix::identity(rigid.len(), rigid.len());
            for (k, &i) in rigid.iter().enumerate().filter(|_| iteration > 0) {
                let mut moved = fibre.clone();
                moved[i] += 1e-7 * size * unit(i);
                jacobian.set_column(k, &((miss(&moved)? - &here) / (1e-7 * size)));
            }
            let Ok(step) = jacobian.svd(true, true).solve(&here, 1e-6) else { break };
            rigid.iter().zip(&step).for_each(|(&i, step)| fibre[i] -= step * unit(i));
        }
        Err(Error::new(
            ErrorKind::NoEquilibrium,
            "no reaction at the base was found that balances the rigid strains at the tip",
        ))
    }

    /// Follows the flow from the base to the tip, whether or not that leaves the tip in linearisation.
    ///
    /// The reactions of rigid strains, such as the force in a Kirchhoff rod, are those that the free tip calls for. The
    /// result has no energy, index or tendons.
    pub fn integrate(&self, flow: &Flow) -> Result<Equilibrium> {
        crate::system::check_tolerance(flow.tolerance)?;
        let wanted: Vec<f64> = arc_lengths(&self.setting, 0, flow.samples)?.collect();
        if let Some(rod) = self
            .setting
            .model
            .rod
            .as_ref()
            .filter(|rod| rod.ends.tip.support != Support::Free && self.laws[0].rigid != 0)
        {
            return Err(rod.ends.tip.origin.error(
                "must be \"free\" to integrate a rod with rigid strains, since the tip's loads give their reactions",
            ));
        }
        if let Some(held) = self.setting.model.factors.iter().find(|own| own.tip.is_some() && self.laws[0].rigid != 0) {
            return Err(held.tip_origin.error(
                "must be \"free\" to integrate a filament with rigid strains, since the tip's loads give their reactions",
            ));
        }
        if !self.setting.model.ties.is_empty() && self.laws[0].rigid != 0 {
            return Err(Error::bad_input(
                "a [[tie]] cannot be integrated with rigid strains, since the tip's loads must give their reactions",
            ));
        }
        let mut fibre = self.initial_fibre(&flow.strain)?;
        self.balance_reactions(flow, &mut fibre)?;

        // A flow amplifies the errors of its steps, so the error is measured: against a run with coarser ones.
        let mut tolerance = flow.tolerance.clamp(1e-12, 1e-8);
        let mut coarse = self.samples(&run(self, flow, &fibre, &wanted, tolerance)?.0)?;
        loop {
            tolerance = (0.01 * tolerance).max(1e-15);
            let fine = self.samples(&run(self, flow, &fibre, &wanted, tolerance)?.0)?;
            let error = coarse.iter().zip(&fine).map(|(a, b)| self.distance(a, b)).fold(tolerance, f64::max);
            if error <= flow.tolerance {
                let mut result = Equilibrium::record(&self.setting, &fine)?;
                let lab = noether_momenta(&self.setting, &fine[0].configuration, &fine[0].momentum);
                result.base =
                    result.tip.map(|_| Reaction { force: from_fn(|i| lab[i]), moment: from_fn(|i| lab[3 + i]) });
                return Ok(Equilibrium { error_estimate: error, notes: self.setting.model.notes.clone(), ..result });
            } else if tolerance == 1e-15 {
                let advice = "Loosen the tolerance, or use `solve`, which does not suffer from this";
                return Err(Error::new(
                    ErrorKind::ToleranceNotMet,
                    format!("the flow amplifies round-off to an error of about {error:.0e}. {advice}"),
                ));
            }
            coarse = fine;
        }
    }

    fn distance(&self, a: &Sample, b: &Sample) -> f64 {
        let of_factor = |factor: &crate::model::Factor| {
            let (m, has_position) =
                (factor.group.size(), self.setting.measures[factor.strain.start] == crate::kinematics::Measure::Length);
            let pairs = factor.shape.numbers(&a.configuration).zip(factor.shape.numbers(&b.configuration)).enumerate();
            pairs
                .map(|(at, (a, b))| {
                    (a - b).abs() / if has_position && at % m == m - 1 { self.setting.length } else { b.abs().max(1.0) }
                })
                .fold(0.0, f64::max)
        };
        self.setting.model.factors.iter().map(of_factor).fold(0.0, f64::max)
    }

    fn samples(&self, stations: &[Station]) -> Result<Vec<Sample>> {
        let mut samples: Vec<Sample> = Vec::new();
        for Station { s, configuration: entries, jets } in stations {
            let mut configuration = self.placed(entries)?;
            if let Some(last) = samples.last().filter(|_| self.setting.model.rod.is_some()) {
                let own = QUATERNION..QUATERNION + 4;
                let sign = own.clone().map(|i| last.configuration[i] * configuration[i]).sum::<f64>().signum();
                configuration[own].iter_mut().for_each(|x| *x *= sign);
            }
            // The first sample is on the base's side of any load at the base.
            let momentum = if samples.is_empty() {
                &jets.momentum.value - self.jump(0, entries)
            } else {
                jets.momentum.value.clone()
            };
            let hamiltonian = momentum.dot(&jets.strain) - jets.energy;
            let stress = (&momentum - &jets.interaction).as_slice().to_vec();
            let (strain, momentum) = (jets.strain.as_slice().to_vec(), momentum.as_slice().to_vec());
            samples.push(Sample { s: *s, configuration, strain, momentum, stress, hamiltonian, ..Sample::default() });
        }
        Ok(samples)
    }
}
