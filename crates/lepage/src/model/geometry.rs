//! The parameters that say where a problem's matter is, as opposed to what acts on it.

use crate::statement::{Aspect, Law, Place, StatedJoint, StatedTerm, Statement};
use crate::terms::inertia::Inertia;
use crate::terms::resistance::Order;
use lepage_expr::Expr;
use lepage_expr::simd::Lanes;

/// The formulas of a term that give an unloaded shape, a surface, a rod's mass or the place of another, or that move a corner of its data.
fn of_term<'g>(stated: &StatedTerm<'g>, s: Expr<'g>) -> Vec<Expr<'g>> {
    let data = match &stated.law {
        Law::Native(_, coefficients) => coefficients,
        Law::Applied(load, _) => load,
        Law::Formula => &vec![stated.formula],
    };
    let fixed = match &stated.law {
        Law::Native(term, _) => match term.resistance().filter(|own| own.order() == Order::Acceleration) {
            Some(inertia) if matches!(stated.place, Place::Span(..)) => Inertia::of_mass(inertia.width(), data),
            Some(inertia) => Inertia::of_mass(inertia.width(), data).get(1..4).unwrap_or_default(),
            None if term.is_surface() || term.preference(&vec![Lanes::ZERO; data.len()]).is_some() => data,
            None => &data[..stated.references.len()],
        },
        _ => &[],
    };
    let corners = Expr::switches(data).into_iter().filter(|own| own.depends_on(&[s]));
    corners.chain(fixed.iter().copied()).chain(stated.place.ends()).collect()
}

pub fn of(statement: &Statement) -> Vec<usize> {
    let joints = statement.assembly.iter().flat_map(|own| &own.joints);
    let spans = statement.rod.iter().flat_map(|rod| &rod.tendons).filter_map(|tendon| tendon.span);
    let ports = joints.flat_map(StatedJoint::ports).chain(spans.flatten().map(|own| own.on)).flatten();
    let sheaths = statement.parts.iter().map(|own| own.sheathed).chain([statement.sheathed]).flatten();
    let of_terms = statement.terms.iter().flat_map(|term| of_term(term, statement.s));
    let features = statement.parts.iter().flat_map(|own| &own.features).chain(&statement.features);
    let sizes = features
        .filter(|own| matches!(own.aspect, Aspect::Body(_)))
        .flat_map(|own| own.formulas.iter().rev().take(2).copied());
    let read = Expr::subexpressions(
        &of_terms.chain(sizes).chain(ports.map(|own| own.at)).chain(sheaths).collect::<Vec<_>>(),
        &[],
    );
    (0..statement.parameters.len()).filter(|&i| read.binary_search(&statement.parameters[i].variable).is_ok()).collect()
}
