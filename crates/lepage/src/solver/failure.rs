//! Puts the end of a path into words.

use super::clearance::Clearance;
use super::engine::Engine;
use super::path::Stall;
use super::{Setback, mesh};
use crate::error::{Collapse, Error, ErrorKind, brief};
use crate::numerics::complementarity::Complementarity;
use crate::numerics::gauss::nodes_of;
use crate::numerics::table::triangle;
use crate::statement::StatedTendon;
use nalgebra::Vector3;

fn conflict(choice: &Complementarity, load: f64) -> String {
    let numbers: Vec<String> = choice.conflict.iter().map(|tendon| (tendon + 1).to_string()).collect();
    let cause = match numbers.split_last() {
        Some((last, others)) if !others.is_empty() => format!(
            "tendons {} and {last} conflict: no shape shortens all their channels by their pulls, and they cannot stretch \
             by the {:.0e} or more that is lacking",
            others.join(", "),
            choice.shortfall / load
        ),
        _ => format!("no shape shortens the channel of tendon {} by its pull, and it cannot stretch", numbers.concat()),
    };
    format!("{cause}. A tendon `stiffness` would resolve it, or a smaller pull")
}

/// How a solve set out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outset {
    ZeroLoad,
    LastSolution,
    /// From a given shape, under the full load.
    Shape,
}

impl Engine {
    /// The error for a path that stalled.
    pub fn explain(&mut self, Stall { setback, t, singularity }: Stall, outset: Outset) -> Error {
        if let Err(interrupted) = self.may_go_on() {
            return interrupted;
        }
        let percent = brief((t * 1e4).round() / 100.0);
        let after = match outset {
            Outset::ZeroLoad => format!("after {percent}% of the load"),
            Outset::LastSolution => format!("after {percent}% of the way from the last solution"),
            Outset::Shape => "on the way from the given start".to_owned(),
        };
        let undefined = matches!(setback, Setback::Undefined).then(|| self.undefined_term()).flatten();
        // A channel that is a point from the start leaves its tendon's energy without a derivative.
        let singularity = singularity.or(undefined.map(|(term, s)| Clearance { distance: 0.0, term, s }));
        let tendons = self.setting.model.tendons().iter().enumerate();
        let collapsed = singularity
            .and_then(|near| Some((near, tendons.into_iter().find(|(_, tendon)| tendon.term == near.term)?)));
        if let Some((near, (number, tendon))) = collapsed {
            let tension = match tendon.pull {
                Some(_) => self.curve.tension(&self.setting, &self.accepted, number),
                None => self.setting.uniform[tendon.tension] * if outset == Outset::ZeroLoad { t } else { 1.0 },
            };
            let message = format!(
                "tendon {} collapses at a tension of {}, {after}: at s = {} the rod bends so tightly that the tendon's \
                 channel shrinks to a point, and no equilibrium lies beyond. Lower the tension, or move the tendon \
                 nearer the centreline",
                number + 1,
                brief(tension),
                brief(near.s)
            );
            let collapse = Collapse { tendon: number, tension, place: near.s };
            return Error::new(ErrorKind::TendonCollapse, message).at_load(t).with_collapse(collapse);
        }
        let (kind, message) = match setback {
            Setback::Input(error) => return error.located(self.setting.model.problem.text.as_deref()),
            Setback::TooFine => (
                ErrorKind::ToleranceNotMet,
                format!(
                    "{after}, the shape needs more than the limit of {} elements: it turns very many times, or \
                     has a singularity. Check the sizes and units of loads and stiffness, or loosen the tolerance",
                    mesh::limit(&self.setting)
                ),
            ),
            Setback::TooLong => (
                ErrorKind::NoEquilibrium,
                format!(
                    "the path has reached its limit of work {after}. Check the sizes and units of lengths, loads and stiffness"
                ),
            ),
            Setback::Inaccurate => (
                ErrorKind::ToleranceNotMet,
                format!(
                    "round-off leaves an error of about {:.0e}, above the tolerance of {:e}: the shape is very sensitive, \
                     as it is beside a critical load. Loosen the tolerance",
                    self.findings.error, self.tolerance
                ),
            ),
            Setback::Undefined => {
                let culprit = undefined.map_or("the energy".to_owned(), |(term, s)| {
                    format!("{}, near s = {},", self.setting.model.terms[term].name, brief(s))
                });
                let advice = "Look for a root or a logarithm of zero or less, a division by zero, or an energy that is not bounded below";
                (
                    ErrorKind::NoEquilibrium,
                    format!("{after}, {culprit} or one of its derivatives is not finite. {advice}"),
                )
            }
            Setback::Bottomless { .. } if self.slides_away() => (
                ErrorKind::NoEquilibrium,
                "the loads carry the whole rod away: nothing holds it in a direction in which its supports slide"
                    .to_owned(),
            ),
            Setback::Bottomless { is_shallow: true } if self.setting.model.rod.is_none() => (
                ErrorKind::NoEquilibrium,
                format!(
                    "{after}, the shape can move in some way at almost no cost, and no minimum was settled on along that \
                     motion. Give a start, or move a parameter a little"
                ),
            ),
            Setback::Bottomless { is_shallow: true } => (
                ErrorKind::NoEquilibrium,
                format!(
                    "{after}, the shape can move in some way at almost no cost, as a rod swings between ball joints, and \
                     no minimum was settled on along that motion. Hold it with a hinge or a clamp, or give a start"
                ),
            ),
            Setback::Bottomless { .. } => (
                ErrorKind::NoEquilibrium,
                format!(
                    "{after}, the energy falls without reaching a minimum. Check that it is bounded below, and convex in the strain"
                ),
            ),
            Setback::OutOfReach => (
                ErrorKind::NoEquilibrium,
                format!(
                    "{after}, no shape meets the supports and the constraints. Check that they agree with each other, and that any held tip can be reached with the strains that are free. If it can, give a start near the shape"
                ),
            ),
            Setback::Conflict => {
                (ErrorKind::NoEquilibrium, conflict(&self.balance.tendons.choice, self.setting.load.max(1e-9)))
            }
            _ if outset == Outset::Shape => (
                ErrorKind::NoEquilibrium,
                "no equilibrium was found near the start. Give a shape that is closer to one".to_owned(),
            ),
            _ if !self.conservative => (
                ErrorKind::Fold,
                format!(
                    "the branch turns back {after}. A follower load, a fixed moment or friction has no energy to descend, \
                     so statics cannot say where the rod goes from there. Lower the load"
                ),
            ),
            _ => (
                ErrorKind::NoEquilibrium,
                format!(
                    "no stable equilibrium was found {after}. Check that the energy is bounded below, and \
                     smooth and strictly convex in the strain"
                ),
            ),
        };
        let is_rigid =
            |tendon: &StatedTendon<usize>| tendon.pull.is_some() && self.setting.uniform[tendon.compliance] == 0.0;
        let may_conflict = self.setting.model.tendons().iter().any(is_rigid) && !matches!(setback, Setback::Conflict);
        let hint = if may_conflict {
            ". If a pull asks for what the rod cannot do, a tendon `stiffness` would resolve it"
        } else {
            ""
        };
        Error::new(kind, message + hint).at_load(t)
    }

    /// Whether the force at the base is mostly along a slide, where nothing balances it.
    fn slides_away(&self) -> bool {
        if self.setting.model.rod.is_none() || self.balance.knots.cells().is_empty() {
            return false;
        }
        let force = Vector3::from_column_slice(&self.balance.knots[0][..3]);
        let along = |freedom: &Vec<f64>| Vector3::from_column_slice(&freedom[..3]).dot(&force).abs();
        self.setting.supports.freedoms.iter().any(|freedom| along(freedom) > 0.01 * force.norm())
    }

    fn undefined_term(&mut self) -> Option<(usize, f64)> {
        // A failure to build the unloaded shape leaves no curve to look at.
        self.unloaded.is_current.then_some(())?;
        self.curve.forget_configuration(&self.setting);
        self.curve.advance(&self.setting, 1e-10, &mut self.parts);
        self.balance.undefined_term(&self.setting, &self.curve)
    }

    /// Refuses an equilibrium at which the energy does not determine the strain.
    pub fn singular_stiffness(&self) -> Option<Error> {
        let n = self.setting.model.jet.n;
        self.curve.elements.iter().enumerate().filter(|_| !self.balance.convex).find_map(|(e, element)| {
            let boosts = self.balance.metric[e][triangle(n)..].iter().enumerate();
            let (i, lane) = boosts.into_iter().find_map(|(i, boost)| Some((i, boost.0.iter().position(|&x| x != 0.0)?)))?;
            let message = format!(
                "does not determine the strain {} at s = {}: P, its second derivative in the strain, is singular there. \
                 Give every strain a stiffness",
                self.setting.model.strain_names[i],
                brief(nodes_of(element.start, element.h()).0[lane])
            );
            Some(self.setting.model.energy_origin.error(message).located(self.setting.model.problem.text.as_deref()))
        })
    }
}
