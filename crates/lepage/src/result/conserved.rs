//! Which of H, the Casimirs and the Noether momenta a problem conserves.
//!
//! The Noether momenta of the group's left action are `J = Ad_q⁻ᵀ p`, and their rate is the force `E_q L` moved by the
//! same matrix. A combination of them is conserved if its rate vanishes in every state. That is tested at a few dozen
//! scattered states, where a polynomial vanishes by accident with probability zero. A term that is no polynomial is
//! tested through its [`Witnesses`].

use super::Conserved;
use super::casimirs;
pub use super::finding::{Finding, Quantity};
use super::sample::{Sample, to_material};
use crate::discrete::setting::{Piece, Setting};
use crate::error::brief;
use crate::kinematics::{Advance, Arc};
use crate::model::Placed;
use crate::model::witnesses::Witnesses;
use crate::numerics::gauss::nodes_of;
use crate::numerics::scattered;
use crate::numerics::table::splat;
use crate::terms::Jet;
use lepage_expr::simd::{LANES, Lanes};
use lepage_lie::{Kind, Matrix};
use std::ops::RangeInclusive;

/// What is left of a force that cancels, as a share of the largest force and of the energy that it derives from.
const FORCE_NOISE: f64 = 1e-12;
const ENERGY_NOISE: f64 = 1e-14;

type Vector = nalgebra::DVector<f64>;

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

/// Adds the forces of a term's witnesses at eight states, each at unit size and with an arbitrary weight, so that none
/// hides or cancels another.
fn add_witnesses(setting: &Setting, own: &Witnesses, state: &[Lanes], seed: &mut usize, sums: &mut [Vector]) {
    let Some(tape) = &own.forces else { return };
    let mut arbitrary = || {
        *seed += 1;
        1.0 + 0.5 * scattered(*seed)
    };
    let mut registers: Vec<Lanes> = setting.parameters.iter().map(|&x| Lanes::splat(x)).collect();
    registers.extend(state);
    registers.extend((0..own.masks).map(|_| Lanes(std::array::from_fn(|_| arbitrary()))));
    registers.resize(tape.registers(), Lanes::ZERO);
    tape.run_lanes(setting.isa, &mut registers);
    for outputs in tape.outputs().chunks(1 + setting.model.jet.n) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let at = |i: usize| registers[outputs[i] as usize].0[lane];
            let size: f64 = (0..sum.len()).map(|i| at(1 + i).abs() / setting.per_unit[i]).sum();
            if size > ENERGY_NOISE * at(0).abs() || !size.is_finite() {
                let weight = arbitrary() / size;
                sum.iter_mut().enumerate().for_each(|(i, sum)| *sum += weight * at(1 + i));
            }
        }
    }
}

/// Moves a configuration along the first of some strains, and returns eight places on the way.
fn wander(setting: &Setting, strain: &[Lanes], configuration: &mut [f64]) -> Vec<Lanes> {
    let (mut nodes, start) = (vec![Lanes::ZERO; setting.model.width], configuration.to_vec());
    for factor in &setting.model.factors {
        let own = || factor.configuration.clone();
        // Generators of the user's own may have any size.
        let is_own = factor.group.kind() == Kind::General;
        let pace = |generator: &Matrix| {
            if is_own { (generator.norm() * (factor.strain.len() as f64).sqrt()).recip() } else { 1.0 }
        };
        let strains = strain[factor.strain.clone()].iter().zip(factor.group.generators());
        let steady: Vec<Lanes> = strains.map(|(lanes, generator)| Lanes::splat(lanes.0[0] * pace(generator))).collect();
        let (start, nodes, end) = (&start[own()], &mut nodes[own()], &mut configuration[own()]);
        let (isa, h) = (setting.isa, 0.25 * setting.length);
        let unsettled = &mut Lanes::default();
        factor.kinematics.advance(Advance { isa, h, strain: &steady, start, nodes, end, accuracy: 1e-15, unsettled });
    }
    nodes
}

/// Forces in lab axes and in the material frame, at scattered states, in units of their round-off. A motion on which they
/// do no work is a symmetry. `None` if too few are defined.
fn scattered_forces(setting: &Setting, number: usize) -> Option<Vec<[Vector; 2]>> {
    let (model, piece) = (&*setting.model, &setting.pieces[number]);
    // An elastic energy has no force, and may be large enough to hide a load.
    let acts = |placed: &Placed| !placed.is_elastic || placed.term.coupling() != 0;
    let (mut plain, mut witnesses) = (Vec::new(), Vec::new());
    for (member, placed) in setting.terms(&piece.spans).filter(|(_, placed)| acts(placed)) {
        match model.witnesses(member.term).filter(|own| own.forces.is_some()) {
            Some(own) => witnesses.push(own),
            None => plain.push(placed),
        }
    }
    let (mut witnessed, mut seed) = (Vec::new(), 0);
    let (n, length) = (model.jet.n, setting.length);
    let (mut forces, mut size, mut start) = (Vec::new(), 0.0f64, setting.base.clone());
    let (mut scratch, mut coefficients) =
        (vec![Lanes::ZERO; model.scratch], vec![Lanes::ZERO; setting.coefficient_width]);
    let s = nodes_of(piece.start, piece.end - piece.start);
    setting.fill_coefficients(number, &s, &mut scratch, &mut coefficients);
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
        let nodes = wander(setting, &strain, &mut start);
        setting.hold(number, piece.rigid, &coefficients, &mut strain);
        let mut sum = vec![Lanes::ZERO; model.jet_width()];
        let is_plain = |placed: &Placed| plain.iter().any(|&own| std::ptr::eq(own, placed));
        setting.add_terms(&piece.spans, is_plain, setting.site(&strain, &nodes, &coefficients), &mut sum, &mut scratch);
        let entries = model.entry_places.iter().map(|&at| nodes[at]);
        let state: Vec<Lanes> = [s].into_iter().chain(strain).chain(entries).collect();
        let mut sums = vec![Vector::zeros(n); if witnesses.is_empty() { 0 } else { LANES }];
        witnesses.iter().for_each(|own| add_witnesses(setting, own, &state, &mut seed, &mut sums));
        for lane in 0..LANES {
            let configuration: Vec<f64> = nodes.iter().map(|lanes| lanes.0[lane]).collect();
            let mut here = nodes.clone();
            splat(&configuration, &mut here);
            let mut body: Vec<f64> = sum[model.jet.force()..][..n].iter().map(|lanes| lanes.0[lane]).collect();
            to_material(setting, &here, &mut body, &mut Vec::new());
            let in_both_frames = |body: Vector| {
                let both = [noether_momenta(setting, &configuration, body.as_slice()), body];
                both.map(|force| force.component_div(&Vector::from_column_slice(&setting.per_unit)))
            };
            let (both, further) = (in_both_frames(Vector::from_vec(body)), sums.get(lane).cloned().map(in_both_frames));
            let energy = sum[Jet::ENERGY].0[lane];
            if both.iter().chain(further.iter().flatten()).flatten().chain([&energy]).all(|x| x.is_finite()) {
                size = size.max(energy.abs());
                forces.push(both);
                witnessed.extend(further);
            }
        }
    }
    let in_noise = |forces: Vec<[Vector; 2]>, energy: f64| {
        let largest = forces.iter().map(|both| both[0].amax()).fold(0.0, f64::max);
        let noise = (FORCE_NOISE * largest + ENERGY_NOISE * energy).max(f64::MIN_POSITIVE);
        forces.into_iter().map(move |both| both.map(|force| force / noise))
    };
    (forces.len() >= 2 * n).then(|| in_noise(forces, size).chain(in_noise(witnessed, 0.0)).collect())
}

/// A basis of the vectors that every row annuls to within 1, each with as few entries as elimination gives.
fn null_space(mut rows: Vec<Vector>, n: usize) -> Vec<Vec<f64>> {
    let (mut pivots, mut basis) = (Vec::new(), Vec::new());
    for column in 0..n {
        let rank = pivots.len();
        let best = (rank..rows.len()).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        if let Some(best) = best.filter(|&best| rows[best][column].abs() > 1.0) {
            rows.swap(rank, best);
            let size = rows[rank][column];
            let pivot = &rows[rank] / size;
            rows.iter_mut().for_each(|row| *row -= &pivot * row[column]);
            rows[rank] = pivot;
            pivots.push((column, size));
        } else {
            let mut vector = vec![0.0; n];
            vector[column] = 1.0;
            pivots
                .iter()
                .zip(&rows)
                .filter(|((_, size), row)| (row[column] * size).abs() > 1.0)
                .for_each(|(&(i, _), row)| vector[i] = -row[column]);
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
    // A narrow feature may lie between the nodes, but its argument varies at them too.
    let obstacle = obstacle.or_else(|| {
        let mut varying = setting.terms(&piece.spans).filter(|(_, placed)| placed.coefficients.varies());
        let hides_a_feature = |own: &Witnesses| {
            let at = |s: f64| own.profiles.evaluate(&[&setting.parameters[..], &[s]].concat());
            nodes_of(piece.start, piece.end - piece.start).0.map(at).windows(2).any(|pair| pair[0] != pair[1])
        };
        let (_, placed) =
            varying.find(|(member, _)| setting.model.witnesses(member.term).is_none_or(hides_a_feature))?;
        Some(format!("the term \"{}\" is written with s", placed.name))
    });
    let moving = setting.model.holonomic.iter().find(|own| own.varies);
    let obstacle = obstacle
        .or_else(|| moving.map(|own| format!("the term \"{}\" is written with s", setting.model.terms[own.term].name)));
    let quantity = obstacle.is_none().then_some(Quantity::Hamiltonian);
    Finding {
        name: "H".to_owned(),
        quantity,
        reason: obstacle.unwrap_or_else(|| "the energy does not depend on s".to_owned()),
    }
}

/// Whether an interaction depends on the strain, as a tendon does, so that the momentum is not the stress.
pub fn has_interaction_momentum(setting: &Setting) -> bool {
    let model = &setting.model;
    let reads_strain = |term: usize| model.witnesses(term).is_none_or(|own| own.reads_strain);
    let mut interactions = model.terms.iter().enumerate().filter(|(_, placed)| !placed.internal);
    interactions.any(|(term, placed)| placed.tendon.is_some() || (placed.is_formula && reads_strain(term)))
}

/// What is and is not shown to be conserved along each of some pieces.
pub fn find(setting: &Setting, pieces: RangeInclusive<usize>) -> Vec<Finding> {
    let common = |so_far: Vec<Finding>, mut own: Vec<Finding>| {
        let weaker = |finding: Finding| {
            let other = own.swap_remove(own.iter().position(|other| other.name == finding.name)?);
            Some(if finding.quantity.is_some() && other.quantity.is_none() { other } else { finding })
        };
        so_far.into_iter().filter_map(weaker).collect()
    };
    // A table cuts a stretch into very many pieces, which differ only if it enters a load.
    let terms = |number: usize| setting.terms(&setting.pieces[number].spans);
    let is_like_the_last = |number: usize| {
        terms(number).map(|own| own.0.term).eq(terms(number - 1).map(|own| own.0.term))
            && terms(number).all(|(_, placed)| placed.is_elastic || !placed.coefficients.varies())
    };
    let first = *pieces.start();
    pieces
        .filter(|&number| number == first || !is_like_the_last(number))
        .map(|number| find_on(setting, number))
        .reduce(common)
        .unwrap_or_default()
}

fn find_on(setting: &Setting, number: usize) -> Vec<Finding> {
    let (model, mut findings) = (&*setting.model, vec![hamiltonian(setting, &setting.pieces[number], number)]);
    // A multiplier has no scale to scatter it on.
    if !model.multipliers.is_empty() {
        return findings;
    }
    let Some(forces) = scattered_forces(setting, number) else { return findings };
    // The Casimirs are the momentum's, and only sometimes those of the stress (n, m).
    let products = if has_interaction_momentum(setting) { ["pv.pv", "pv.pu"] } else { ["n.n", "n.m"] };
    let mut last = Vec::new();
    for factor in &model.factors {
        let vanishes =
            |count: usize| forces.iter().all(|[_, body]| body.rows(factor.strain.start, count).amax() <= 1.0);
        // Those of other groups come last, so that the rest have the places that programs rely on.
        let list = if factor.group.kind() == Kind::General { &mut last } else { &mut findings };
        list.extend(casimirs::find(factor, model.factors.len() == 1, products, vanishes));
    }
    for weights in null_space(forces.into_iter().map(|[lab, _]| lab).collect(), model.jet.n) {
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
    findings.extend(last);
    findings
}

/// The quantities that every piece conserves, with their drift over the samples of any one piece.
pub fn drifts(setting: &Setting, samples: &[Sample]) -> Vec<Conserved> {
    let common = find(setting, 1..=setting.pieces.len() - 1);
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
            Quantity::Casimir(form) => form.iter().map(|&(i, j, c)| c * sample.momentum[i] * sample.momentum[j]).sum(),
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
