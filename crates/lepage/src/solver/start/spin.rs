//! Points give a centreline and no frame. The sections are turned about it as the rod's own twist and its supports call for.

use crate::numerics::gauss::{interpolation, value_at};
use crate::numerics::writhe::writhe;
use crate::statement::Support;
use crate::system::{Guess, System};
use nalgebra::{Complex, Matrix3, Rotation3, Vector3};
use std::f64::consts::TAU;

/// A rod whose own bending agrees with the curve's over more than two turns is a coil. Its sections follow the curve, and any
/// twist of its tip winds the coil, which the solver is left to do.
const COILED: f64 = 2.0 * TAU;
const CURVED: f64 = 0.5 * TAU;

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
    writhe(&strains.iter().scan(Default::default(), advance).collect::<Vec<_>>())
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
    let placement = system.couplings.supports.as_ref().map(|supports| &supports.placement);
    let (h, flat) = (setting.length / steps as f64, |u: &Vector3<f64>| Complex::new(u.x, u.y));
    // Its angle is that by which the curve bends ahead of the unloaded rod, and its size how firmly that holds the sections.
    let leads: Vec<_> = bending.iter().zip(&references).map(|(u, at_rest)| flat(u) * flat(at_rest).conj()).collect();
    let can_twist = setting.pieces[1..].iter().all(|piece| piece.rigid >> 5 & 1 == 0);
    let agreement: f64 = leads.iter().map(|lead| h * lead.norm().sqrt()).sum();
    let is_coiled = can_twist && agreement > COILED;
    let mut twists: Vec<f64> = references.iter().map(|u| u.z).collect();
    let turned = |twists: &[f64], i: usize| h * (twists[i] + twists[i + 1]) / 2.0;
    let (own, mut first) = ((0..steps).map(|i| turned(&twists, i)).sum::<f64>(), 0.0);
    let held = placement.and_then(|placement| placement.spin_of_tip(ends[1]));
    let nearest = |angle: f64, to: f64| angle + TAU * ((to - angle) / TAU).round();
    match (placement, held) {
        (Some(placement), Some(held)) if placement.turns_freely() && !is_coiled => first = nearest(held - own, 0.0),
        (Some(placement), _) if placement.turns_freely() => {
            let near = if is_coiled { steps / 8 } else { steps };
            let unwound = |angle: &mut f64, i| {
                let before = std::mem::replace(angle, *angle + turned(&twists, i));
                Some(leads[i] * Complex::cis(-before))
            };
            first = (0..near).scan(0.0, unwound).sum::<Complex<f64>>().arg();
        }
        (Some(placement), Some(held)) if can_twist && !is_coiled => {
            let stated = stated_twist(system, placement.winding, [&bending, &references], ends[1].column(2).into());
            // The energy of a round rod that gets so much more twist, evenly.
            let energy = |excess: &f64| {
                let angles = (0..steps)
                    .scan(0.0, |angle, i| Some(std::mem::replace(angle, *angle + turned(&twists, i) + h * excess)));
                setting.length * excess * excess / 2.0
                    - angles.zip(&leads).map(|(angle, lead)| h * (lead * Complex::cis(-angle)).re).sum::<f64>()
            };
            // The writhe of an open curve may be off by a turn, which the rod's own bending tells, if it has any.
            let doubt = i32::from(stated.is_some() && agreement > CURVED && !setting.model.is_ring());
            let excesses = (-doubt..=doubt)
                .map(|turns| (nearest(held, stated.unwrap_or(own)) + TAU * f64::from(turns) - own) / setting.length);
            let excess = excesses.min_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or(0.0);
            twists.iter_mut().for_each(|twist| *twist += excess);
        }
        _ => {}
    }
    let mut angle = first;
    for (i, strain) in guess.strain.iter_mut().enumerate() {
        let lead = leads[i] * Complex::cis(-angle);
        let rate = if is_coiled { lead.norm().sqrt().min(h.recip()) * lead.arg().sin() } else { 0.0 };
        let u = Rotation3::new(Vector3::z() * -angle) * bending[i];
        *strain = vec![u.x, u.y, twists[i] + rate];
        angle += if i < steps { turned(&twists, i) + h * rate } else { 0.0 };
    }
    if first != 0.0 {
        let base = super::base_orientation(setting, 0);
        let turn = crate::kinematics::spatial::turn_between(base, ends[0] * Rotation3::new(Vector3::z() * first));
        guess.base[3..].copy_from_slice(turn.as_slice());
    }
}
