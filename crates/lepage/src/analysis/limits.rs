//! What some parameters may be: their ranges, and whatever keeps the problem valid, such as a tension that is not negative.

use crate::Model;
use crate::discrete::rates::Rates;
use crate::numerics::complementarity::Complementarity;
use crate::statement::Rule;
use crate::system::System;
use nalgebra::{DMatrix, DVector};

/// The share of its value that a number which must stay positive may lose in one step.
const CAUTION: f64 = 0.9;

/// Linear inequalities on a step `d` from some values.
#[derive(Clone)]
pub struct Limits {
    /// The least and the greatest value of each parameter.
    bounds: Vec<[f64; 2]>,
    /// Further ones, `normal·d + room ≥ 0`, that involve several parameters.
    walls: Vec<(DVector<f64>, f64)>,
}

impl Limits {
    pub fn of_ranges(model: &Model, varied: &[usize]) -> Self {
        let range = |&parameter: &usize| model.0.ranges[parameter].unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        Self { bounds: varied.iter().map(range).collect(), walls: Vec::new() }
    }

    /// Adds the problem's checks, linearised at the parameters that a system holds.
    pub fn add_checks(&mut self, system: &System, varied: &[usize]) {
        let (setting, checks) = (&system.setting, &system.setting.model.checks);
        let mut normals = DMatrix::zeros(varied.len(), checks.len());
        let mut rates = Rates::default();
        for (j, &parameter) in varied.iter().enumerate() {
            let rates = rates.of_uniform(setting, parameter);
            checks.iter().enumerate().for_each(|(k, (_, [tested, _]))| normals[(j, k)] = rates[*tested]);
        }
        for ((demand, [tested, _]), normal) in checks.iter().zip(normals.column_iter()) {
            let room = setting.uniform[*tested] * if demand.rule == Rule::Positive { CAUTION } else { 1.0 };
            let moving: Vec<usize> = (0..varied.len()).filter(|&j| normal[j] != 0.0).collect();
            match moving[..] {
                _ if demand.rule == Rule::Finite || !normal.norm().is_normal() => {}
                [j] => {
                    let (edge, [least, most]) = (setting.parameters[varied[j]] - room / normal[j], &mut self.bounds[j]);
                    (*least, *most) = if normal[j] > 0.0 { (least.max(edge), *most) } else { (*least, most.min(edge)) };
                }
                _ => {
                    let round_off: f64 =
                        moving.iter().map(|&j| 1e-13 * (normal[j] * setting.parameters[varied[j]]).abs()).sum();
                    let (normal, room) = (normal.normalize(), (room - round_off) / normal.norm());
                    match self.walls.iter_mut().find(|wall| wall.0.dot(&normal) > 1.0 - 1e-12) {
                        Some(parallel) => parallel.1 = parallel.1.min(room),
                        None => self.walls.push((normal, room)),
                    }
                }
            }
        }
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
