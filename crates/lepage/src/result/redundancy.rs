//! Reactions and tensions that only a rigid strain feels. Nothing then determines them, and the solver leaves them as it finds them.

use super::robot;
use crate::kinematics::spatial::{POSITION, orientation};
use crate::numerics::gauss::WEIGHTS;
use crate::system::System;
use crate::thresholds::tendons::ROUNDED;
use lepage_expr::simd::LANES;
use nalgebra::{DMatrix, DVector, Vector3, Vector6};

/// The square of a share that is round-off.
const UNFELT: f64 = 1e-12;

/// The inextensible tendons that are pulled, and have no slack.
fn tight_tendons(system: &System) -> Vec<usize> {
    let (setting, stated) = (&system.setting, system.setting.model.tendons());
    let is_rigid = |&i: &usize| stated[i].pull.is_some() && setting.uniform[stated[i].compliance] == 0.0;
    let mut rigid: Vec<usize> = (0..stated.len()).filter(is_rigid).collect();
    if !rigid.is_empty() {
        let states = robot::tendons(system);
        rigid.retain(|&i| states[i].slack <= ROUNDED * setting.length);
    }
    rigid
}

/// A note, if the loads of a rod would call for such a reaction were its rigid strains to yield a little, or if the supports
/// alone fix the length of a tendon that cannot stretch.
pub fn note(system: &System) -> Option<String> {
    let System { setting, curve, linearisation, couplings, channels, .. } = system;
    let supports =
        couplings.supports.as_ref().filter(|own| setting.model.rod.is_some() && !own.placement.equations.is_empty())?;
    let (gradients, placement, tendons) = (&supports.gradients, &supports.placement, tight_tendons(system));
    let is_rigid = |piece: usize, i: usize| setting.pieces[piece].rigid >> i & 1 == 1;
    // A planar rod's supports do not hold it out of its plane.
    let is_planar = setting.model.rod.as_ref().is_some_and(|rod| rod.planar);
    let bends_freely =
        (1..setting.pieces.len()).all(|piece| (3..6).all(|i| !is_rigid(piece, i) || (is_planar && i != 4)));
    if bends_freely && tendons.is_empty() {
        return None;
    }
    let (held, length, tip) = (placement.equations.len(), setting.length, &curve.tip()[POSITION..][..3]);
    let count = held + tendons.len();
    // The force times the length, and the moment, that a unit of each reaction puts on the section at a position.
    let carried = |position: &[f64]| {
        let arm = Vector3::from_column_slice(&tip[..3]) - Vector3::from_column_slice(&position[..3]);
        DMatrix::from_fn(6, count, |i, k| {
            if k >= held {
                return 0.0;
            }
            let force = Vector3::from_fn(|j, _| gradients[k][j]);
            if i < 3 { length * force[i] } else { gradients[k][i] + arm.cross(&force)[i - 3] }
        })
    };
    // How much the free strains and the base feel the reactions, and the loads' work on them in the rigid strains.
    let (mut felt, mut work, mut size) = (DMatrix::zeros(count, count), DVector::zeros(count), 0.0);
    for freedom in placement.freedoms.iter() {
        let scaled = Vector6::from_fn(|i, _| freedom[i]);
        let unbalanced = carried(&curve.base[POSITION..]).tr_mul(&scaled);
        felt += &unbalanced * unbalanced.transpose();
    }
    for (e, element) in curve.elements.iter().enumerate() {
        for lane in 0..LANES {
            let node: Vec<f64> = curve.nodes[e].iter().map(|row| row.0[lane]).collect();
            let (frame, reactions) = (orientation(&node), carried(&node[POSITION..]));
            let weight = WEIGHTS.0[lane] * element.h() / length;
            for i in 0..6 {
                let (first, director) = (i / 3 * 3, frame.column(i % 3));
                let mut own = reactions.rows(first, 3).tr_mul(&director);
                for (k, channel) in channels.channels.iter().enumerate().filter(|(_, channel)| channel.element == e) {
                    if let Some(place) = tendons.iter().position(|&tendon| tendon == channel.tendon) {
                        own[held + place] += channels.gradients[k][i].0[lane] / if i < 3 { 1.0 } else { length };
                    }
                }
                let load = Vector3::from_fn(|j, _| linearisation.lab[e][first + j].0[lane]).dot(&director);
                size += weight * load.abs() * if i < 3 { length } else { 1.0 };
                if !is_rigid(element.piece, i) {
                    felt += &own * own.transpose() * weight;
                } else if i >= 3 {
                    work += own * (weight * load);
                }
            }
        }
    }
    // What is left of a tendon's own entry once the reactions have taken their part.
    let of_reactions = felt.view((0, 0), (held, held)).into_owned();
    let inverse = of_reactions.clone().pseudo_inverse(UNFELT).ok()?;
    let is_fixed = |k: usize| {
        felt[(k, k)] - felt.view((0, k), (held, 1)).dot(&(&inverse * felt.view((0, k), (held, 1))))
            < UNFELT * felt[(k, k)]
    };
    if let Some(k) = (held..count).find(|&k| is_fixed(k)) {
        return Some(format!(
            "The supports alone fix the length of tendon {}, which cannot stretch, so its tension and their reactions are not \
             determined. Give the tendon a `stiffness`.",
            tendons[k - held] + 1
        ));
    }
    let (unfelt, work) = (of_reactions.try_symmetric_eigen(f64::EPSILON, 1000)?, work.rows(0, held));
    let is_needed =
        |k: usize| unfelt.eigenvalues[k] < UNFELT && unfelt.eigenvectors.column(k).dot(&work).abs() > 1e-6 * size;
    (0..held).any(is_needed).then(|| {
        "The supports hold the rod more than once in a way in which it is rigid, so their reactions are not determined, \
         and neither is its stability. Give that strain a finite stiffness in place of `inf`."
            .to_owned()
    })
}
