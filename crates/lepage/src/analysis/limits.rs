//! What some parameters may be: their ranges, the problem's `[limits]`, and whatever keeps the problem valid, such as a tension that is not negative.

use crate::Model;
use crate::discrete::rates::Rates;
use crate::error::{Error, Result};
use crate::model::Compiled;
use crate::numerics::complementarity::Complementarity;
use crate::statement::Rule;
use crate::system::System;
use nalgebra::{DMatrix, DVector};

/// The share of its value that a number which must stay positive may lose in one step.
const CAUTION: f64 = 0.9;
/// Linear limits are met in one step, and others in a few of Newton's.
const MAX_PROJECTIONS: usize = 30;

/// Linear inequalities on a step `d` from some values.
#[derive(Clone)]
pub struct Limits {
    /// The least and the greatest value of each parameter.
    bounds: Vec<[f64; 2]>,
    /// Further ones, `normal·d + room ≥ 0`, that involve several parameters.
    walls: Vec<(DVector<f64>, f64)>,
    /// The size that the problem gives each parameter, or else 1.
    sizes: Vec<f64>,
}

impl Limits {
    pub fn of_ranges(model: &Model, varied: &[usize]) -> Self {
        let range = |&parameter: &usize| model.0.ranges[parameter].unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let size = |&parameter: &usize| Some(model.0.defaults[parameter].abs()).filter(|&own| own > 0.0).unwrap_or(1.0);
        Self { bounds: varied.iter().map(range).collect(), walls: Vec::new(), sizes: varied.iter().map(size).collect() }
    }

    /// The sizes to judge round-off by, for a search from some values. One that is all but zero says nothing of that, and zero
    /// stays so.
    pub fn typical(&self, values: &DVector<f64>) -> DVector<f64> {
        values.map_with_location(|j, _, own| if own == 0.0 { own } else { own.abs().max(self.sizes[j]) })
    }

    /// Keeps one within a distance of a value, or else at the end of its range that is nearest to that.
    pub fn narrow(&mut self, j: usize, value: f64, distance: f64) {
        let [least, most] = self.bounds[j];
        self.bounds[j] = [value - distance, value + distance].map(|own| own.clamp(least, most));
    }

    /// Adds the problem's checks and limits, linearised at the parameters that a system holds. Each of those that are `varied` comes
    /// with its own place.
    pub fn add_checks(&mut self, system: &System, varied: impl IntoIterator<Item = (usize, usize)>) {
        let (setting, model, mut rates) = (&system.setting, &*system.setting.model, Rates::default());
        let checks = model.checks.iter().filter(|own| own.0.rule != Rule::Finite);
        let checks =
            checks.map(|(demand, [tested, _])| (*tested, if demand.rule == Rule::Positive { CAUTION } else { 1.0 }));
        let tested = Vec::from_iter(checks.chain(model.limits.iter().map(|own| (own.1, 1.0))));
        let (mut normals, mut values) =
            (DMatrix::zeros(self.bounds.len(), tested.len()), DVector::zeros(self.bounds.len()));
        for (j, parameter) in varied {
            let rates = rates.of_uniform(setting, parameter);
            tested.iter().enumerate().for_each(|(k, own)| normals[(j, k)] = rates[own.0]);
            values[j] = setting.parameters[parameter];
        }
        for ((slot, share), normal) in tested.into_iter().zip(normals.column_iter()) {
            self.add_wall(&values, normal.into_owned(), share * setting.uniform[slot]);
        }
    }

    /// Adds `normal·d + room ≥ 0`, for steps from these values.
    pub fn add_wall(&mut self, values: &DVector<f64>, normal: DVector<f64>, room: f64) {
        let moving: Vec<usize> = (0..values.len()).filter(|&j| normal[j] != 0.0).collect();
        match moving[..] {
            _ if !normal.norm().is_normal() => {}
            [j] => {
                let [least, most] = &mut self.bounds[j];
                let edge = (values[j] - room / normal[j]).max(*least).min(*most);
                *(if normal[j] > 0.0 { least } else { most }) = edge;
            }
            _ => {
                let round_off: f64 = moving.iter().map(|&j| 1e-13 * (normal[j] * values[j]).abs()).sum();
                let (normal, room) = (normal.normalize(), (room - round_off) / normal.norm());
                match self.walls.iter_mut().find(|wall| wall.0.dot(&normal) > 1.0 - 1e-12) {
                    Some(parallel) => parallel.1 = parallel.1.min(room),
                    None => self.walls.push((normal, room)),
                }
            }
        }
    }

    /// Writes some values among all the parameters, after moving them as little as it takes to meet the problem's `[limits]`.
    pub fn admit(
        &self,
        model: &Compiled,
        varied: &[(usize, usize)],
        values: &mut DVector<f64>,
        parameters: &mut [f64],
    ) -> Result<()> {
        let mut broken = None;
        for _ in 0..MAX_PROJECTIONS {
            varied.iter().for_each(|&(j, parameter)| parameters[parameter] = values[j]);
            let all = || parameters.iter().chain(&model.defaults[parameters.len()..]).copied();
            let uniform =
                if model.limits.is_empty() { Vec::new() } else { model.uniform.evaluate(&Vec::from_iter(all())) };
            let is_met = |own: &&(String, usize)| uniform[own.1] >= 0.0;
            broken = model.limits.iter().find(|own| !is_met(own));
            if broken.is_none() {
                break;
            }
            let (mut normals, mut limits) = (DMatrix::zeros(values.len(), model.limits.len()), self.clone());
            for &(j, parameter) in varied {
                let inputs = all().enumerate().map(|(i, value)| [value, f64::from(i == parameter)]);
                let rates = Vec::from_iter(model.uniform.rates(inputs, &mut Vec::new()));
                model.limits.iter().enumerate().for_each(|(k, own)| normals[(j, k)] = rates[own.1]);
            }
            for (own, normal) in model.limits.iter().zip(normals.column_iter()) {
                limits.add_wall(values, normal.into_owned(), uniform[own.1] - 1e-14 * normal.dot(values).abs());
            }
            let count = values.len();
            *values = limits.step(
                values,
                &DVector::repeat(count, 1.0),
                DMatrix::identity(count, count),
                &DVector::zeros(count),
            );
        }
        broken.map_or(Ok(()), |own| {
            Err(Error::bad_input(format!(
                "no values of the parameters that are varied were found that meet the limit `{}`",
                own.0
            )))
        })
    }

    pub fn clamp(&self, values: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(values.len(), |j, _| values[j].max(self.bounds[j][0]).min(self.bounds[j][1]))
    }

    /// Whether a parameter is on one of its bounds.
    pub fn holds(&self, j: usize, value: f64) -> bool {
        self.bounds[j].contains(&value)
    }

    /// The values after the step `y`, counted in `units`, that minimises `½ y·curvature y + gradient·y` within the limits.
    pub fn step(
        &self,
        values: &DVector<f64>,
        units: &DVector<f64>,
        curvature: DMatrix<f64>,
        gradient: &DVector<f64>,
    ) -> DVector<f64> {
        let Some(factors) = curvature.cholesky() else { return values.clone() };
        let axis = |j: usize, sign: f64| DVector::from_fn(values.len(), |i, _| if i == j { sign } else { 0.0 });
        let sides = self
            .bounds
            .iter()
            .enumerate()
            .flat_map(|(j, [least, most])| [(axis(j, 1.0), values[j] - least), (axis(j, -1.0), most - values[j])]);
        let scaled = |(normal, room): (DVector<f64>, f64)| {
            let normal = normal.component_mul(units);
            (normal.norm() > 0.0 && room.is_finite()).then(|| (normal.normalize(), room / normal.norm()))
        };
        let (normals, rooms): (Vec<DVector<f64>>, Vec<f64>) =
            sides.chain(self.walls.iter().cloned()).filter_map(scaled).unzip();
        let mut step = -factors.solve(gradient);
        let mut clamped = Vec::new();
        if !normals.is_empty() {
            // The multipliers of the limits are complementary to their room.
            let (normals, mut dual) = (DMatrix::from_columns(&normals), Complementarity::default());
            let responses = factors.solve(&normals);
            dual.clear(rooms.len());
            dual.matrix.copy_from_slice(normals.tr_mul(&responses).as_slice());
            dual.right = normals.tr_mul(&step).iter().zip(&rooms).map(|(change, room)| -change - room).collect();
            dual.floors.fill(1e-14);
            dual.solve();
            step += responses * DVector::from_column_slice(&dual.values);
            clamped.extend(dual.basis.members.iter().map(|&k| (normals.column(k).into_owned(), rooms[k])));
        }
        // Round-off in the multipliers leaves the step a little off the limits that it rests on.
        clamped.iter().for_each(|(normal, room)| step -= normal * (normal.dot(&step) + room));
        let near = |j: usize, value: f64| {
            let is_on = |edge: &&f64| (value - **edge).abs() <= 1e-12 * (value - values[j]).abs();
            self.bounds[j].iter().find(is_on).copied().unwrap_or(value)
        };
        self.clamp(&(values + step.component_mul(units)).map_with_location(|j, _, value| near(j, value)))
    }
}
