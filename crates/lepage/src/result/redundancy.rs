//! Reactions and tensions that only a rigid strain feels. Nothing determines them, and the solver leaves them as it finds them.

use super::robot;
use crate::coupling::supports::Supports;
use crate::kinematics::spatial::POSITION;
use crate::numerics::gauss::WEIGHTS;
use crate::system::System;
use crate::thresholds::tendons::ROUNDED;
use lepage_expr::simd::LANES;
use nalgebra::{DMatrix, DVector, Matrix6, Vector3, Vector6};

/// Work below this share of the loads is the error of the solve.
const NEEDED: f64 = 1e-6;
/// The square of a share that is round-off.
const UNFELT: f64 = 1e-12;

/// One strain at one node.
struct Strain {
    element: usize,
    lane: usize,
    direction: usize,
    is_rigid: bool,
    weight: f64,
    /// What a unit of each reaction puts on it, and what all the loads do: forces times the length, and moments.
    reactions: Vector6<f64>,
    load: f64,
}

/// The force times the length, and the moment, that a load on the tip puts on the section at a position.
fn wrench(system: &System, load: &[f64], position: Vector3<f64>) -> Vector6<f64> {
    let arm = Vector3::from_column_slice(&system.curve.tip()[POSITION..][..3]) - position;
    let [force, moment] = [0, 3].map(|first| Vector3::from_column_slice(&load[first..first + 3]));
    Vector6::from_iterator((force * system.setting.length).iter().chain(&(moment + arm.cross(&force))).copied())
}

/// What a unit of each reaction puts on the section at a position.
///
/// A tip has at most six reactions. The columns of those that it lacks stay zero, and so do no work.
fn carried(system: &System, supports: &Supports, position: Vector3<f64>) -> Matrix6<f64> {
    let mut carried = Matrix6::zeros();
    for (k, mut column) in carried.column_iter_mut().take(supports.placement.equations.len()).enumerate() {
        column.copy_from(&wrench(system, &supports.gradients[k], position));
    }
    carried
}

fn strains(system: &System, supports: &Supports) -> impl Iterator<Item = Strain> {
    let System { setting, curve, linearisation, .. } = system;
    (0..curve.elements.len() * LANES).flat_map(move |k| {
        let (e, lane, own) = (k / LANES, k % LANES, curve.elements[k / LANES]);
        let carried = carried(system, supports, Vector3::from_fn(|i, _| curve.nodes[e][POSITION + i].0[lane]));
        (0..6).map(move |direction| {
            let (first, director) =
                (direction / 3 * 3, Vector3::from_fn(|i, _| curve.nodes[e][3 * i + direction % 3].0[lane]));
            let load = Vector3::from_fn(|i, _| linearisation.lab[e][first + i].0[lane]).dot(&director);
            Strain {
                element: e,
                lane,
                direction,
                is_rigid: setting.pieces[own.piece].rigid >> direction & 1 == 1,
                weight: WEIGHTS.0[lane] * own.h() / setting.length,
                reactions: carried.fixed_rows::<3>(first).tr_mul(&director),
                load: load / setting.per_unit[direction],
            }
        })
    })
}

/// How much the free strains and the base feel each pair of reactions.
fn felt(system: &System, supports: &Supports) -> Matrix6<f64> {
    let at_base = carried(system, supports, Vector3::from_column_slice(&system.curve.base[POSITION..][..3]));
    let of_base =
        supports.placement.freedoms.iter().map(|freedom| (1.0, at_base.tr_mul(&Vector6::from_fn(|i, _| freedom[i]))));
    let of_strains = strains(system, supports).filter(|own| !own.is_rigid).map(|own| (own.weight, own.reactions));
    of_base.chain(of_strains).map(|(weight, own)| own * own.transpose() * weight).sum()
}

/// Whether the loads would call for a reaction that nothing feels, were the rigid strains to yield a little.
fn needs_unfelt_reaction(system: &System, supports: &Supports) -> bool {
    // The supports of a planar rod do not hold it out of its plane.
    let is_planar = system.setting.model.rod.as_ref().is_some_and(|rod| rod.planar);
    let bending = if is_planar { 0b010_000 } else { 0b111_000 };
    if system.setting.pieces[1..].iter().all(|piece| piece.rigid & bending == 0) {
        return false;
    }
    let size: f64 = strains(system, supports).map(|own| own.weight * own.load.abs()).sum();
    let rigid = strains(system, supports).filter(|own| own.is_rigid && own.direction >= 3);
    let work: Vector6<f64> = rigid.map(|own| own.reactions * (own.weight * own.load)).sum();
    felt(system, supports).try_symmetric_eigen(f64::EPSILON, 1000).is_some_and(|own| {
        (0..6).any(|k| own.eigenvalues[k] < UNFELT && own.eigenvectors.column(k).dot(&work).abs() > NEEDED * size)
    })
}

/// Whether the free strains feel a tension only as they feel some reactions.
fn acts_as_reaction(system: &System, supports: &Supports, tendon: usize) -> bool {
    let (System { setting, channels, .. }, mut square, mut shared) = (system, 0.0, Vector6::zeros());
    let mut own = channels.channels.iter().enumerate().filter(|(_, channel)| channel.tendon == tendon).peekable();
    for strain in strains(system, supports).filter(|strain| !strain.is_rigid) {
        while own.next_if(|(_, channel)| channel.element < strain.element).is_some() {}
        if let Some(&(k, _)) = own.peek().filter(|(_, channel)| channel.element == strain.element) {
            let momentum = channels.gradients[k][strain.direction].0[strain.lane] / setting.per_unit[strain.direction];
            square += strain.weight * momentum * momentum;
            shared += strain.reactions * (strain.weight * momentum);
        }
    }
    felt(system, supports).try_symmetric_eigen(f64::EPSILON, 1000).is_some_and(|own| {
        let parts = (0..6).filter(|&k| own.eigenvalues[k] > UNFELT);
        square - parts.map(|k| own.eigenvectors.column(k).dot(&shared).powi(2) / own.eigenvalues[k]).sum::<f64>()
            < UNFELT * square
    })
}

/// Why a tendon that is pulled by a length has any tension at all, if that is so.
fn open_tension(system: &System, supports: Option<&Supports>, tendon: usize) -> Option<String> {
    let (System { setting, couplings, channels, linearisation, .. }, number) = (system, tendon + 1);
    let stated = &setting.model.tendons()[tendon];
    let pulls =
        couplings.pulls.as_ref().filter(|_| stated.pull.is_some() && setting.uniform[stated.compliance] == 0.0)?;
    let is_unfelt =
        pulls.flexibility(channels, tendon) * linearisation.energy_unit(setting) < (UNFELT * setting.length).powi(2);
    let is_open = is_unfelt || supports.is_some_and(|supports| acts_as_reaction(system, supports, tendon));
    (is_open && robot::tendons(system)[tendon].slack <= ROUNDED * setting.length).then(|| match is_unfelt {
        true => format!("The rod cannot change the length of tendon {number}, which cannot stretch, so its tension is"),
        false => format!(
            "The supports alone fix the length of tendon {number}, which cannot stretch, so its tension and their reactions are"
        ),
    })
}

/// Whether a tie can load a rod's tip, alone or against a support, so that neither a free strain nor the base feels it.
fn is_tied_twice(system: &System) -> Option<bool> {
    let System { setting, curve, couplings, .. } = system;
    let (ties, supports) = (setting.model.rod.as_ref().and(couplings.ties.as_ref())?, couplings.supports.as_ref()?);
    let (n, held) = (setting.per_unit.len(), supports.placement.equations.len());
    // For each multiplier, the load on the tip and then on the base.
    let mut loads: Vec<Vec<f64>> = (0..held).map(|k| [&supports.gradients[k][..], &vec![0.0; n]].concat()).collect();
    loads.extend(ties.rows().map(|(_, gradient, size)| gradient.iter().map(|own| own / size).collect()));
    let each = |work: &dyn Fn(&[f64]) -> f64| DVector::from_iterator(loads.len(), loads.iter().map(|own| work(own)));
    let mut felt = DMatrix::zeros(loads.len(), loads.len());
    let mut add = |weight: f64, work: DVector<f64>| felt.ger(weight, &work, &work, 1.0);
    for strain in strains(system, supports).filter(|own| !own.is_rigid) {
        let node = |i: usize| curve.nodes[strain.element][i].0[strain.lane];
        let (position, director) =
            (Vector3::from_fn(|i, _| node(POSITION + i)), Vector3::from_fn(|i, _| node(3 * i + strain.direction % 3)));
        add(
            strain.weight,
            each(&|load| wrench(system, load, position).fixed_rows::<3>(strain.direction / 3 * 3).dot(&director)),
        );
    }
    let base = Vector3::from_column_slice(&curve.base[POSITION..][..3]);
    for freedom in supports.placement.freedoms.iter() {
        let on_base = |load: &[f64], i: usize| {
            load[n + i] / setting.per_unit[i]
                + if i < 6 { wrench(system, load, base)[i] } else { load[i] / setting.per_unit[i] }
        };
        add(1.0, each(&|load| (0..n).filter(|&i| freedom[i] != 0.0).map(|i| freedom[i] * on_base(load, i)).sum()));
    }
    // No further field is rigid.
    (6..n).filter(|&i| setting.per_unit[i] > 0.0).for_each(|i| add(1.0, each(&|load| load[i] / setting.per_unit[i])));
    let own = felt.try_symmetric_eigen(f64::EPSILON, 1000)?;
    Some((0..loads.len()).filter(|&k| own.eigenvalues[k] < UNFELT).any(|k| {
        let of_ties = |i: usize| (held..loads.len()).map(|j| own.eigenvectors[(j, k)] * loads[j][i]).sum::<f64>();
        (0..6).any(|i| of_ties(i).abs() > NEEDED.sqrt() * setting.per_unit[i])
    }))
}

/// A note, if a span is just straight. The linearised equations take it as taut or as slack, and it is either by turns.
pub fn of_straight_span(system: &System) -> Option<String> {
    let System { setting, couplings, channels, linearisation, .. } = system;
    let (spans, pulls) = (couplings.spans.as_ref()?, couplings.pulls.as_ref()?);
    let slight = ROUNDED * linearisation.energy_unit(setting) / setting.length;
    let is_straight = |&tendon: &usize| {
        let slack = setting.model.tendons()[tendon]
            .pull
            .map(|pull| -channels.tendons[tendon].lengthening - setting.uniform[pull]);
        slack.is_some_and(|slack| slack <= ROUNDED * setting.length && pulls.choice.values[tendon] <= slight)
    };
    let number = spans.all.iter().map(|span| span.tendon).find(is_straight)? + 1;
    Some(format!(
        "Tendon {number} has neither tension nor slack, so it resists one way only. The stability and the derivatives may be \
         wrong, since they take it as taut or as slack. Give it a `stiffness` and a small `pull`."
    ))
}

/// A note, if a rod has such a reaction or such a tension, and it matters.
pub fn note(system: &System) -> Option<String> {
    let supports = system.setting.model.rod.as_ref().and(system.couplings.supports.as_ref());
    let supports = supports.filter(|own| !own.placement.equations.is_empty());
    if let Some(cause) = (0..system.setting.model.tendons().len()).find_map(|i| open_tension(system, supports, i)) {
        return Some(format!("{cause} not determined. Give the tendon a `stiffness`."));
    }
    if is_tied_twice(system) == Some(true) {
        let words = "A tie holds what a support or a rigid strain holds already, so the reactions are not determined, and the \
         stability may not be. Leave it out, or give that strain a finite stiffness.";
        return Some(words.to_owned());
    }
    needs_unfelt_reaction(system, supports?).then(|| {
        "The supports hold the rod more than once in a way in which it is rigid, so their reactions are not determined, \
         and neither is its stability. Give that strain a finite stiffness in place of `inf`."
            .to_owned()
    })
}
