//! An equation that holds the tip. It is affine in the entries of the tip's configuration, and has no dimension.

use crate::discrete::setting::Setting;
use crate::numerics::small::{dot, zeros};
use nalgebra::{Matrix3, Vector3};

/// What an equation says of its factor's configuration `q`, for the target `T`.
#[derive(Clone, Copy)]
pub enum Kind {
    /// An entry is the target's.
    Entry(usize),
    /// `direction · (r − r_T) = 0`.
    Position(Vector3<f64>),
    /// `axis · axial(R Tᵀ) = 0`.
    Turn(Vector3<f64>),
    /// `across · R Tᵀ axis = 0`, for a hinge.
    Across { axis: Vector3<f64>, across: Vector3<f64>, target: Matrix3<f64> },
    /// A component of `vee(q T⁻¹ − I)` is zero.
    Matrix(usize),
}

/// `weights · q = target`.
#[derive(Default)]
pub struct Equation {
    pub weights: Vec<f64>,
    pub target: f64,
    /// The number of its factor, and what it says: from these its rates follow.
    pub meaning: Option<(usize, Kind)>,
}

impl Equation {
    pub fn value(&self, configuration: &[f64]) -> f64 {
        dot(&self.weights, configuration) - self.target
    }

    /// Gives it weights that are zero but for these, from their place `first` on.
    pub fn set(&mut self, setting: &Setting, first: usize, weights: &[f64], target: f64) -> &mut Self {
        zeros(&mut self.weights, setting.model.width);
        self.weights[first..][..weights.len()].copy_from_slice(weights);
        self.target = target;
        self
    }

    pub fn label(&mut self, factor: usize, kind: Kind) {
        self.meaning = Some((factor, kind));
    }
}

/// Takes a combination of unit size out of some equations.
pub fn remove_combination(equations: &mut [Equation], shares: &[f64]) {
    let width = equations.first().map_or(0, |first| first.weights.len());
    let mut remove = |number: &dyn Fn(&mut Equation) -> &mut f64| {
        let mixed: f64 = equations.iter_mut().zip(shares).map(|(own, share)| share * *number(own)).sum();
        equations.iter_mut().zip(shares).for_each(|(own, share)| *number(own) -= share * mixed);
    };
    (0..width).for_each(|at| remove(&|equation| &mut equation.weights[at]));
    remove(&|equation| &mut equation.target);
}
