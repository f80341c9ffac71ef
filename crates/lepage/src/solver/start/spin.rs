//! Points give a centreline and no frame. The sections are turned about it as the rod's own twist and its supports call for.

use crate::numerics::gauss::{interpolation, value_at};
use crate::result::topology::writhe;
use crate::statement::Support;
use crate::system::{Guess, System};
use nalgebra::{Complex, Matrix3, Rotation3, Vector3};
use std::f64::consts::TAU;

/// The writhe costs the square of the sides. Only its difference from that of the unloaded shape matters, in whole turns.
const MAX_SIDES: usize = 1024;

/// The unloaded `u` at a share of the length.
fn reference(System { setting, unloaded, .. }: &System, share: f64) -> Vector3<f64> {
    let (e, x) = crate::discrete::mesh::holding(&unloaded.curve.elements, share * setting.length);
    Vector3::from_fn(|i, _| value_at(&interpolation(x), &unloaded.curve.unknowns.strain[e][3 + i]))
}

/// The writhe of the centreline that has these `u`, at even steps.
fn writhe_of(strains: &[Vector3<f64>], length: f64) -> f64 {
    let h = length / (strains.len() - 1) as f64;
    let advance = |(frame, point): &mut (Rotation3<f64>, Vector3<f64>), u: &Vector3<f64>| {
        *frame *= Rotation3::new(u * h);
        Some(std::mem::replace(point, *point + *frame * Vector3::z() * h))
    };
    writhe(
        &strains
            .iter()
            .scan(Default::default(), advance)
            .step_by(strains.len().div_ceil(MAX_SIDES))
            .collect::<Vec<_>>(),
    )
}

/// The twist that keeps the link which the problem states, if it states one.
fn stated_twist(
    system: &System,
    winding: [f64; 4],
    [bending, references]: [&[Vector3<f64>]; 2],
    tangent: Vector3<f64>,
) -> Option<f64> {
    let (own, length) = (system.unloaded.curve.twist(), system.setting.length);
    let is_ring = system.setting.model.rod.as_ref()?.ends.tip.support == Support::Ring;
    if winding[3] == 0.0 && !(is_ring && own != 0.0) {
        return None;
    }
    let before = if is_ring { 0.0 } else { own + TAU * writhe_of(references, length) };
    Some(
        before + winding[3] + tangent.dot(&Vector3::from_column_slice(&winding[..3]))
            - TAU * writhe_of(bending, length),
    )
}

/// Turns a guess that has no twist, and whose frames at the base and the tip are `ends`, into one that has.
pub fn add(system: &System, guess: &mut Guess, ends: [Matrix3<f64>; 2]) {
    let (setting, steps) = (&system.setting, guess.strain.len() - 1);
    let bending: Vec<_> = guess.strain.iter().map(|u| Vector3::from_column_slice(u)).collect();
    let references: Vec<_> = (0..=steps).map(|i| reference(system, i as f64 / steps as f64)).collect();
    let mut angles = vec![0.0];
    for pair in references.windows(2) {
        angles.push(angles[angles.len() - 1] + (pair[0].z + pair[1].z) / 2.0 * setting.length / steps as f64);
    }
    let (mut first, mut excess) = (0.0, 0.0);
    if let Some(placement) = system.couplings.supports.as_ref().map(|supports| &supports.placement) {
        let nearest = |angle: f64, to: f64| angle + TAU * ((to - angle) / TAU).round();
        let can_twist = setting.pieces[1..].iter().all(|piece| piece.rigid >> 5 & 1 == 0);
        match placement.spin_of_tip(ends[1]) {
            Some(held) if placement.turns_freely() => first = nearest(held - angles[steps], 0.0),
            Some(held) if can_twist => {
                let stated = stated_twist(system, placement.winding, [&bending, &references], ends[1].column(2).into());
                excess = nearest(held, stated.unwrap_or(angles[steps])) - angles[steps];
            }
            // The base spins until the curve bends as the unloaded rod does.
            None if placement.turns_freely() => {
                let flat = |u: &Vector3<f64>| Complex::new(u.x, u.y);
                let lead = |i: usize| flat(&bending[i]) * flat(&references[i]).conj() * Complex::cis(-angles[i]);
                first = (0..=steps).map(lead).sum::<Complex<f64>>().arg();
            }
            _ => {}
        }
    }
    for (i, strain) in guess.strain.iter_mut().enumerate() {
        let angle = first + angles[i] + excess * i as f64 / steps as f64;
        let u = Rotation3::new(Vector3::z() * -angle) * bending[i];
        *strain = vec![u.x, u.y, references[i].z + excess / setting.length];
    }
    if first != 0.0 {
        let base = super::base_orientation(setting, 0);
        let turn = crate::kinematics::spatial::turn_between(base, ends[0] * Rotation3::new(Vector3::z() * first));
        guess.base[3..].copy_from_slice(turn.as_slice());
    }
}
