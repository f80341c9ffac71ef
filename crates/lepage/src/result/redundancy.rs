//! Reactions that only a rigid strain feels. The supports then do not determine them, and the solver leaves them at zero.

use crate::kinematics::spatial::POSITION;
use crate::kinematics::spatial::orientation;
use crate::numerics::gauss::WEIGHTS;
use crate::system::System;
use lepage_expr::simd::LANES;
use nalgebra::{Matrix6, Vector3, Vector6};

/// Work below this share of the loads is the error of the solve.
const NEEDED: f64 = 1e-6;

/// A note, if the loads of a rod would call for such a reaction were its rigid strains to yield a little.
pub fn note(System { setting, curve, linearisation, couplings, .. }: &System) -> Option<String> {
    let supports = couplings.supports.as_ref()?;
    let (gradients, placement) = (&supports.gradients, &supports.placement);
    let is_rigid = |piece: usize, i: usize| setting.pieces[piece].rigid >> i & 1 == 1;
    let bends_freely = (1..setting.pieces.len()).all(|piece| (3..6).all(|i| !is_rigid(piece, i)));
    if setting.model.rod.is_none() || placement.equations.is_empty() || bends_freely {
        return None;
    }
    let (count, length, tip) = (placement.equations.len(), setting.length, &curve.tip()[POSITION..][..3]);
    // The force times the length, and the moment, that a unit of each reaction puts on the section at a position.
    let carried = |position: &[f64]| {
        let arm = Vector3::from_column_slice(&tip[..3]) - Vector3::from_column_slice(&position[..3]);
        let mut carried = Matrix6::zeros();
        for (k, mut column) in carried.column_iter_mut().take(count).enumerate() {
            let [force, moment] = [0, 3].map(|first| Vector3::from_column_slice(&gradients[k][first..first + 3]));
            column.fixed_rows_mut::<3>(0).copy_from(&(force * length));
            column.fixed_rows_mut::<3>(3).copy_from(&(moment + arm.cross(&force)));
        }
        carried
    };
    // A tip has at most six reactions. The columns of those that it lacks stay zero, and so do no work.
    // How much the free strains and the base feel the reactions, and the loads' work on them in the rigid strains.
    let (mut felt, mut work, mut size) = (Matrix6::<f64>::zeros(), Vector6::zeros(), 0.0);
    for freedom in placement.freedoms.iter() {
        let scaled = Vector6::from_fn(|i, _| freedom[i]);
        let unbalanced = carried(&curve.base[POSITION..]).tr_mul(&scaled);
        felt += unbalanced * unbalanced.transpose();
    }
    for (e, element) in curve.elements.iter().enumerate() {
        for lane in 0..LANES {
            let node: [f64; POSITION + 3] = std::array::from_fn(|i| curve.nodes[e][i].0[lane]);
            let (frame, reactions) = (orientation(&node), carried(&node[POSITION..]));
            let weight = WEIGHTS.0[lane] * element.h() / length;
            for i in 0..6 {
                let (first, director) = (i / 3 * 3, frame.column(i % 3));
                let own = reactions.fixed_rows::<3>(first).tr_mul(&director);
                let load = Vector3::from_fn(|j, _| linearisation.lab[e][first + j].0[lane]).dot(&director);
                size += weight * load.abs() * if i < 3 { length } else { 1.0 };
                if !is_rigid(element.piece, i) {
                    felt += own * own.transpose() * weight;
                } else if i >= 3 {
                    work += own * (weight * load);
                }
            }
        }
    }
    if work.norm() <= NEEDED * size {
        return None;
    }
    let unfelt = felt.try_symmetric_eigen(f64::EPSILON, 1000)?;
    let is_needed =
        |k: usize| unfelt.eigenvalues[k] < 1e-12 && unfelt.eigenvectors.column(k).dot(&work).abs() > NEEDED * size;
    (0..6).any(is_needed).then(|| {
        "The supports hold the rod more than once in a way in which it is rigid, so their reactions are not determined, \
         and neither is its stability. Give that strain a finite stiffness in place of `inf`."
            .to_owned()
    })
}
