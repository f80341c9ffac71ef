//! The softest modes of `H x = μ M x`, by inverse iteration.

use super::border::MOTION;
use super::curve::blend;
use super::direct::Direct;
use super::hessian::{Hessian, Motion};
use crate::numerics::gauss::nodes_of;
use crate::numerics::table::Table;

#[derive(Default)]
pub struct Modes {
    pub mode: Table,
    /// `M` times the mode.
    pub weighted: Table,
    pub motion: Motion,
}

impl Modes {
    /// Starts from a smooth profile in one strain, or else from an irregular one in all of them, of which there are many variants.
    pub fn seed(&mut self, hessian: Hessian, only: Option<usize>, variant: usize) {
        let setting = hessian.setting;
        self.mode.reset(hessian.rows(), hessian.n());
        for (e, element) in hessian.curve.elements.iter().enumerate() {
            let along = nodes_of(element.start / setting.length, element.h() / setting.length).0;
            let rigid = setting.pieces[element.piece].rigid;
            for i in (0..setting.model.multipliers.start)
                .filter(|&i| rigid >> i & 1 == 0 && only.is_none_or(|only| only == i))
            {
                let phase = 1.0 + 2.4 * (i * (1 + variant * variant)) as f64;
                let irregular =
                    |x: f64| ((1.4 + 2.3 * variant as f64) * x + phase).cos() + 0.3 * (11.0 * x + phase).sin();
                // Equal in energy, so that a stiff strain does not drown a soft one.
                let softness = hessian.balance.metric[e][crate::numerics::table::packed(i, i)].0[0].sqrt();
                self.mode[e][i].0 =
                    along.map(|x| softness * if only.is_some() { (-3.0 * x).exp() } else { irregular(x) });
            }
        }
        for (number, freedom) in setting.supports.freedoms.iter().enumerate().filter(|_| only.is_none()) {
            let amount = (1.0 + 1.7 * ((number + 1) * (variant + 1)) as f64).cos()
                / (hessian.balance.unit * setting.length).sqrt();
            for (i, direction) in freedom.iter().enumerate().filter(|(_, direction)| **direction != 0.0) {
                self.mode[hessian.count()][i].0[MOTION] += amount * direction / setting.per_unit[i];
            }
        }
    }

    /// Takes out of `x` its part along the mode that was last iterated.
    pub fn remove_from(&self, hessian: Hessian, x: &mut Table) {
        let share = hessian.dot(x, &self.weighted) / hessian.dot(&self.mode, &self.weighted);
        blend(hessian.setting, 1.0, x, -share, &self.mode);
    }

    /// Iterates with the operator that `direct` has factorised. Returns the estimate of `1 / |μ + shift|`, and leaves a
    /// mode of unit size.
    pub fn iterate(&mut self, hessian: Hessian, direct: &mut Direct, iterations: usize) -> f64 {
        let mut growth = 0.0;
        for iteration in 0..=iterations {
            hessian.metric(&self.mode, &mut self.weighted);
            growth = hessian.dot(&self.mode, &self.weighted).sqrt();
            if !growth.is_normal() {
                return 0.0;
            } else if iteration < iterations {
                blend(hessian.setting, growth.recip(), &mut self.weighted, 0.0, &self.mode);
                direct.solve(hessian, &self.weighted, &mut self.mode);
            }
        }
        let scale = hessian.curve.size(hessian.setting, &self.mode).recip();
        blend(hessian.setting, scale, &mut self.mode, 0.0, &self.weighted);
        blend(hessian.setting, scale, &mut self.weighted, 0.0, &self.mode);
        growth
    }
}
