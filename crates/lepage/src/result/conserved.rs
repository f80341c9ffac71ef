//! Which of H, the Casimirs and the Noether momenta a problem conserves.
//!
//! The Noether momenta of the group's left action are `J = Ad_q⁻ᵀ p`, and their rate is the force `E_q L` moved by the
//! same matrix. A combination of them is conserved if its rate vanishes in every state. That is tested at a few dozen
//! scattered states, where an analytic function vanishes by accident with probability zero.

use super::Conserved;
use super::sample::{Sample, to_material};
use crate::discrete::setting::{Piece, Setting};
use crate::error::brief;
use crate::kinematics::{Advance, Arc};
use crate::numerics::gauss::nodes_of;
use crate::numerics::scattered;
use crate::numerics::table::splat;
use crate::terms::Jet;
use lepage_expr::simd::{LANES, Lanes};
use lepage_lie::{Kind, Matrix};

type Vector = nalgebra::DVector<f64>;

#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Hamiltonian,
    /// The product of the three momenta from one index on with the three from another.
    Casimir(usize, usize),
    /// The weights of a combination of the `J`.
    Noether(Vec<f64>),
}

/// A quantity, whether it is conserved, and why.
pub struct Finding {
    pub name: String,
    pub quantity: Option<Quantity>,
    pub reason: String,
}

/// `Ad_q⁻ᵀ` times a covector in the material frame.
pub fn noether_momenta(setting: &Setting, configuration: &[f64], covector: &[f64]) -> Vector {
    let (mut nodes, mut moved) = (vec![Lanes::ZERO; configuration.len()], Vector::zeros(covector.len()));
    splat(configuration, &mut nodes);
    for factor in &setting.model.factors {
        let (n, arc) = (
            factor.strain.len(),
            Arc { isa: setting.isa, h: 0.0, strain: &[], nodes: &nodes[factor.configuration.clone()] },
        );
        let (mut levers, mut lever) = (Matrix::zeros(n, n), vec![Lanes::ZERO; n]);
        for k in 0..n {
            factor.kinematics.lever(arc, k, &mut lever);
            (0..n).for_each(|i| levers[(i, k)] = lever[i].0[0]);
        }
        let own = levers.lu().solve(&Vector::from_column_slice(&covector[factor.strain.clone()]));
        moved.rows_mut(factor.strain.start, n).copy_from(&own.unwrap_or_else(|| Vector::repeat(n, f64::NAN)));
    }
    moved
}

/// The force in the material frame and in lab axes, as energies, at scattered states; and the size of round-off in them.
fn scattered_forces(setting: &Setting, number: usize) -> (Vec<[Vector; 2]>, f64) {
    let (model, piece) = (&*setting.model, &setting.pieces[number]);
    let (n, length) = (model.jet.n, setting.length);
    let (mut forces, mut size, mut start) = (Vec::new(), 0.0f64, setting.base.clone());
    let (mut scratch, mut coefficients) =
        (vec![Lanes::ZERO; model.scratch], vec![Lanes::ZERO; setting.coefficient_width]);
    setting.fill_coefficients(number, &nodes_of(piece.start, piece.end - piece.start), &mut scratch, &mut coefficients);
    for round in 0..8 + n / 2 {
        let lanes = |i: usize| {
            Lanes(std::array::from_fn(|lane| {
                3.0 * scattered((round * n + i) * LANES + lane) / (length * setting.per_unit[i])
            }))
        };
        let mut strain: Vec<Lanes> = (0..n).map(lanes).collect();
        // Each round sets out from where the last ended, or from the base again if it has strayed.
        if round % 4 == 0 {
            start.clone_from(&setting.base);
        }
        let (mut nodes, mut end) = (vec![Lanes::ZERO; model.width], start.clone());
        for factor in &model.factors {
            let (own, strain) = (|| factor.configuration.clone(), &strain[factor.strain.clone()]);
            let (start, nodes, end) = (&start[own()], &mut nodes[own()], &mut end[own()]);
            let steady: Vec<Lanes> = strain.iter().map(|lanes| Lanes::splat(lanes.0[0])).collect();
            factor.kinematics.advance(Advance {
                isa: setting.isa,
                h: 0.25 * length,
                strain: &steady,
                start,
                nodes,
                end,
                accuracy: 1e-15,
            });
        }
        start = end;
        setting.hold(number, piece.rigid, &coefficients, &mut strain);
        let mut sum = vec![Lanes::ZERO; model.jet_width()];
        setting.add_terms(&piece.spans, |_| true, setting.site(&strain, &nodes, &coefficients), &mut sum, &mut scratch);
        for lane in 0..LANES {
            let configuration: Vec<f64> = nodes.iter().map(|lanes| lanes.0[lane]).collect();
            let mut here = nodes.clone();
            splat(&configuration, &mut here);
            let mut body: Vec<f64> = sum[model.jet.force()..][..n].iter().map(|lanes| lanes.0[lane]).collect();
            to_material(setting, &here, &mut body, &mut Vec::new());
            let both = [noether_momenta(setting, &configuration, &body), Vector::from_vec(body)];
            if both.iter().flatten().chain([&sum[Jet::ENERGY].0[lane]]).all(|x| x.is_finite()) {
                size = size.max(sum[Jet::ENERGY].0[lane].abs());
                forces.push(both.map(|force| force.component_div(&Vector::from_column_slice(&setting.per_unit))));
            }
        }
    }
    let largest = forces.iter().map(|both| both[0].amax()).fold(0.0, f64::max);
    (forces, 1e-7 * largest + 1e-14 * size)
}

/// A basis of the vectors that every row annuls, each with as few entries as elimination gives.
fn null_space(mut rows: Vec<Vector>, n: usize, noise: f64) -> Vec<Vec<f64>> {
    let (mut pivots, mut basis) = (Vec::new(), Vec::new());
    for column in 0..n {
        let rank = pivots.len();
        let best = (rank..rows.len()).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        if let Some(best) = best.filter(|&best| rows[best][column].abs() > noise) {
            rows.swap(rank, best);
            let pivot = &rows[rank] / rows[rank][column];
            rows.iter_mut().for_each(|row| *row -= &pivot * row[column]);
            rows[rank] = pivot;
            pivots.push(column);
        } else {
            let mut vector = vec![0.0; n];
            vector[column] = 1.0;
            pivots
                .iter()
                .zip(&rows)
                .filter(|(_, row)| row[column].abs() > 1e-7)
                .for_each(|(&i, row)| vector[i] = -row[column]);
            basis.push(vector);
        }
    }
    basis
}

fn combination(weights: &[f64]) -> String {
    let term = |(i, weight): (usize, &f64)| {
        let size = Some(brief(weight.abs())).filter(|size| size != "1").map_or(String::new(), |size| size + "*");
        format!(" {} {size}J[{}]", if *weight < 0.0 { '-' } else { '+' }, i + 1)
    };
    let terms: String = weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0).map(term).collect();
    terms.strip_prefix(" + ").map_or_else(|| terms.replacen(" - ", "-", 1), str::to_owned)
}

fn hamiltonian(setting: &Setting, piece: &Piece, number: usize) -> Finding {
    let (mut scratch, mut row) =
        (vec![Lanes::ZERO; setting.model.scratch], vec![Lanes::ZERO; setting.coefficient_width]);
    setting.fill_coefficients(number, &nodes_of(piece.start, piece.end - piece.start), &mut scratch, &mut row);
    let obstacle = setting.terms(&piece.spans).find_map(|(member, placed)| {
        let own = &row[member.coefficients.clone()];
        if placed.term.lacks_energy(own) {
            return Some(format!("{} has no energy", placed.name));
        }
        let varies = own.iter().any(|lanes| *lanes != Lanes::splat(lanes.0[0]));
        varies.then(|| format!("the term \"{}\" depends on s", placed.name))
    });
    let quantity = obstacle.is_none().then_some(Quantity::Hamiltonian);
    Finding {
        name: "H".to_owned(),
        quantity,
        reason: obstacle.unwrap_or_else(|| "the energy does not depend on s".to_owned()),
    }
}

/// What is and is not conserved along a piece.
pub fn find(setting: &Setting, number: usize) -> Vec<Finding> {
    let (model, mut findings) = (&*setting.model, vec![hamiltonian(setting, &setting.pieces[number], number)]);
    // A multiplier has no scale to scatter it on.
    if !model.multipliers.is_empty() {
        return findings;
    }
    let (forces, noise) = scattered_forces(setting, number);
    if forces.len() < 2 * model.jet.n {
        return findings;
    }
    for factor in &model.factors {
        let (first, name) = (factor.strain.start, &factor.name);
        let vanishes = |count: usize| forces.iter().all(|[_, body]| body.rows(first, count).amax() <= noise);
        let casimirs = match factor.group.kind() {
            Kind::So3 => vec![("p.p", 0, 3, "orientation")],
            Kind::Se3 => vec![("n.n", 0, 3, "position"), ("n.m", 3, 6, "position or the orientation")],
            _ => Vec::new(),
        };
        for (label, second, count, what) in casimirs {
            findings.push(Finding {
                name: if model.factors.len() == 1 { label.to_owned() } else { format!("{label} of {name}") },
                quantity: vanishes(count).then_some(Quantity::Casimir(first, first + second)),
                reason: format!(
                    "it is a Casimir, and {} load acts on the {what}",
                    if vanishes(count) { "no" } else { "a" }
                ),
            });
        }
    }
    for weights in null_space(forces.into_iter().map(|[lab, _]| lab).collect(), model.jet.n, noise) {
        let last = weights.iter().rposition(|&weight| weight != 0.0).unwrap_or(0);
        let weights: Vec<f64> = weights
            .iter()
            .zip(&setting.per_unit)
            .map(|(weight, per_unit)| weight * setting.per_unit[last] / per_unit)
            .collect();
        let reason =
            format!("the loads do no work on a rigid motion along {}", combination(&weights).replace('J', "b"));
        findings.push(Finding { name: combination(&weights), quantity: Some(Quantity::Noether(weights)), reason });
    }
    findings
}

/// The quantities that every piece conserves, with their drift over the samples of any one piece.
pub fn drifts(setting: &Setting, samples: &[Sample]) -> Vec<Conserved> {
    let mut common = find(setting, 1);
    for number in 2..setting.pieces.len() {
        let own = find(setting, number);
        common.retain(|finding| own.iter().any(|other| other.name == finding.name && other.quantity.is_some()));
    }
    // The sample at the base is on the far side of any load there.
    let skipped = usize::from(!setting.pieces[0].points.is_empty());
    let piece_of =
        |sample: &Sample| setting.pieces[1..].partition_point(|piece| piece.end < sample.s - 1e-13 * setting.length);
    let momenta: Vec<Vector> =
        samples.iter().map(|sample| noether_momenta(setting, &sample.configuration, &sample.momentum)).collect();
    let measure = |finding: Finding| {
        let quantity = finding.quantity?;
        let value = |(sample, momenta): (&Sample, &Vector)| match &quantity {
            Quantity::Hamiltonian => sample.hamiltonian,
            Quantity::Casimir(a, b) => (0..3).map(|i| sample.momentum[a + i] * sample.momentum[b + i]).sum(),
            Quantity::Noether(weights) => weights.iter().zip(momenta).map(|(weight, j)| weight * j).sum(),
        };
        let values: Vec<(usize, f64)> =
            samples.iter().map(piece_of).zip(samples.iter().zip(&momenta).map(value)).skip(skipped).collect();
        let changes =
            values.chunk_by(|a, b| a.0 == b.0).flat_map(|piece| piece.iter().map(|here| (here.1 - piece[0].1).abs()));
        Some(Conserved { name: finding.name, value: values[0].1, drift: changes.fold(0.0, f64::max) })
            .filter(|found| found.value.is_finite())
    };
    common.into_iter().filter_map(measure).collect()
}
