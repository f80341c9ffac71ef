//! What a solution puts on its supports and its joints.

use super::Reaction;
use super::sample::{Sample, Sampler};
use crate::model::Compiled;
use crate::statement::{Role, Support};
use crate::system::System;
use std::array::from_fn;

fn of(load: &[f64]) -> Reaction {
    Reaction { force: from_fn(|i| load[i]), moment: from_fn(|i| load[3 + i]) }
}

/// On the base of a single rod, given its sample there.
pub fn on_base(System { linearisation, .. }: &System, first: &Sample) -> Reaction {
    let whole = |i: usize| linearisation.base_gradient.get(i).map_or(linearisation.knots[0][i], |own| 0.0 - own);
    of(&from_fn::<_, 6, _>(|i| whole(i) - first.excess.iter().map(|own| own[i]).sum::<f64>()))
}

/// On the support of its tip, if that holds anything.
pub fn on_tip(system: &System) -> Option<Reaction> {
    system.couplings.supports.as_ref().filter(|own| !own.placement.equations.is_empty()).map(|own| of(&own.force))
}

/// What tables call each of [`all`].
pub fn names(model: &Compiled) -> Vec<String> {
    let Some(assembly) = &model.assembly else {
        let count = model.rod.as_ref().map_or(0, |rod| 1 + usize::from(rod.ends.tip.support != Support::Free));
        return ["base", "tip"][..count].iter().map(|&own| own.to_owned()).collect();
    };
    let mut between = vec![0; model.parts.len()];
    let name = |own: &crate::statement::StatedJoint<usize>| {
        let (part, count) = (&model.parts[own.held.part], &mut between[own.held.part]);
        *count += usize::from(own.role == Role::Between);
        let (stem, role) = match own.role {
            _ if part.is_body => return part.name.replace(' ', ""),
            Role::Base => (&part.name, "base".to_owned()),
            Role::Tip => (&part.name, "tip".to_owned()),
            Role::Between => (&part.name, format!("support{count}")),
        };
        if assembly.is_one_rod { role } else { format!("{}_{role}", stem.replace(' ', "")) }
    };
    assembly.joints.iter().filter(|own| own.joint.support != Support::Free).map(name).collect()
}

/// On the base and a held tip, or on the seat of each joint that holds anything.
pub fn all(system: &System) -> Vec<Reaction> {
    let model = &*system.setting.model;
    if let Some((joints, assembly)) = system.couplings.joints.as_ref().zip(model.assembly.as_ref()) {
        let holding = joints.all.iter().zip(&assembly.joints).filter(|own| own.1.joint.support != Support::Free);
        return holding.map(|own| of(own.0.load().as_slice())).collect();
    }
    let mut first = Sample::default();
    Sampler::default().take(system, 0.0, &mut first);
    let both = || [on_base(system, &first), on_tip(system).unwrap_or(of(&[0.0; 6]))];
    model.rod.iter().flat_map(|_| both()).take(names(model).len()).collect()
}
