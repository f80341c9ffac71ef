//! The parameters of a search that pull tendons.

use crate::discrete::rates::Rates;
use crate::result::robot;
use crate::system::System;
use nalgebra::{DMatrix, DVector};

/// The slope of each tendon's pull in each varied parameter.
pub struct Motors(DMatrix<f64>);

/// How far a motor must turn to change the pull that its tendon has in a system.
pub fn with_play(System { setting, .. }: &System, tendon: usize, change: f64) -> f64 {
    let lost =
        |[_, play, share]: [usize; 3]| setting.uniform[play] * (setting.uniform[share] - f64::from(change < 0.0));
    change + setting.model.backlash(tendon).filter(|_| change != 0.0).map_or(0.0, lost)
}

impl Motors {
    /// At the parameters that a system holds. `None` if they pull nothing.
    pub fn of(system: &System, varied: &[usize]) -> Option<Self> {
        let (setting, rates) = (&system.setting, &mut Rates::default());
        let mut slopes = DMatrix::zeros(setting.model.tendons().len(), varied.len());
        for (mut column, &parameter) in slopes.column_iter_mut().zip(varied) {
            let rates = rates.of_uniform(setting, parameter);
            let motor = |tendon: usize| {
                setting.model.backlash(tendon).map(|own| own[0]).or(setting.model.tendons()[tendon].pull)
            };
            let pulls = (0..setting.model.tendons().len()).map(|tendon| motor(tendon).map_or(0.0, |slot| rates[slot]));
            column.iter_mut().zip(pulls).for_each(|(slope, own)| *slope = own);
        }
        slopes.norm().is_normal().then_some(Self(slopes))
    }

    pub fn pulls(&self, tendon: usize) -> bool {
        self.0.row(tendon).norm() > 0.0
    }

    /// How far a change of the parameters moves the tendon that it moves most.
    pub fn travel(&self, change: &DVector<f64>) -> f64 {
        (&self.0 * change).amax()
    }

    /// Whether a varied parameter pulls any tendon.
    pub fn is_motor(&self, place: usize) -> bool {
        self.0.column(place).norm() > 0.0
    }

    /// The change of the parameters that comes nearest to drawing each tendon in by so much.
    pub fn draw(&self, amount: impl Fn(usize) -> f64) -> DVector<f64> {
        let amounts = DVector::from_fn(self.0.nrows(), |tendon, _| amount(tendon));
        let change = self.0.clone().svd(true, true).solve(&amounts, 1e-12 * self.0.norm());
        change.unwrap_or_else(|_| DVector::zeros(self.0.ncols()))
    }

    /// The change that takes up the slack in a solution, and a little more, so that every tendon has an effect.
    pub fn tighten(&self, system: &System) -> DVector<f64> {
        let tendons = robot::tendons(system);
        let taken_in = tendons.iter().map(|tendon| (tendon.pull + tendon.slack).abs());
        let extra = 0.05 * taken_in.fold(2e-3 * system.setting.length, f64::max);
        self.draw(|tendon| with_play(system, tendon, tendons[tendon].slack + extra))
    }
}
