//! Puts the end of a path into words.

use crate::coupling::joints::Joint;
use crate::discrete::clearance::Clearance;
use crate::discrete::mesh::{self, Plan};
use crate::error::{Collapse, Error, ErrorKind, brief};
use crate::failure::StepFailure;
use crate::numerics::complementarity::Complementarity;
use crate::numerics::gauss::nodes_of;
use crate::numerics::small::dot;
use crate::numerics::table::triangle;
use crate::path::homotopy::Stall;
use crate::result::Outset;
use crate::result::assembly::{joint_named, parts_named};
use crate::statement::StatedTendon;
use crate::statement::Support;
use crate::system::{Excess, System};
use crate::thresholds::newton::EXACT;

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

/// The error for a path that stalled.
pub fn of(system: &mut System, Stall { failure, t, singularity }: Stall, outset: Outset) -> Error {
    if let Err(interrupted) = system.may_go_on() {
        return interrupted;
    } else if let StepFailure::Input(error) = failure {
        return error.located(system.setting.model.problem.text.as_deref());
    }
    let percent = brief((t * 1e4).round() / 100.0);
    let after = match outset {
        Outset::ZeroLoad if system.setting.feed() < 1.0 => {
            format!("with {percent}% of the rod fed in through its base")
        }
        Outset::ZeroLoad => format!("after {percent}% of the load"),
        Outset::LastSolution => format!("after {percent}% of the way from the last solution"),
        Outset::Shape => "on the way from the given start".to_owned(),
    };
    let scale = likely_scale(system, &failure);
    let undefined = matches!(failure, StepFailure::Undefined).then(|| undefined_term(system)).flatten();
    // A channel that is a point from the start leaves its tendon's energy without a derivative.
    let singularity = singularity.or(undefined.map(|(term, s)| Clearance { distance: 0.0, term, s }));
    if let Some(error) = singularity
        .and_then(|near| collapse(system, near, if outset == Outset::ZeroLoad { t } else { 1.0 }, [&after, &scale]))
    {
        return error.at_load(t);
    }
    let setting = &system.setting;
    let (kind, message) = match undefined {
        Some((term, s)) => not_finite(&format!("{}, near s = {},", setting.model.terms[term].name, brief(s)), &after),
        None => cause(system, &failure, outset, &after),
    };
    let is_rigid = |tendon: &StatedTendon<usize>| tendon.pull.is_some() && setting.uniform[tendon.compliance] == 0.0;
    let may_conflict = setting.model.tendons().iter().any(is_rigid) && !matches!(failure, StepFailure::Conflict);
    let hint = if may_conflict {
        ". If a pull asks for what the rod cannot do, a tendon `stiffness` would resolve it"
    } else if system.contact().is_some_and(|own| own.overlap > 0.0) && t == 0.0 {
        ". The unloaded shape overlaps, and has no shortest way out if its centreline meets another, or the middle of an obstacle: move one aside"
    } else if system.contact().is_some() && holds_tip(system) && kind == ErrorKind::NoEquilibrium {
        ". A held tip is led along a straight line, and cannot be reached round an obstacle that is in its way: give a start, or get there in warm steps"
    } else if system.couplings.ties.is_some() && kind == ErrorKind::NoEquilibrium {
        ". Ties must agree with each other, and have a slope where they are zero, as a square or a norm has not"
    } else {
        ""
    };
    Error::new(kind, message + hint + &scale).at_load(t)
}

fn holds_tip(system: &System) -> bool {
    system.setting.model.rod.as_ref().is_some_and(|rod| rod.ends.tip.support != Support::Free)
        || system.setting.model.is_several()
}

/// A sentence that blames the scale of the problem, if something points to it.
fn likely_scale(system: &System, failure: &StepFailure) -> String {
    let sign = match system.excess() {
        Some(Excess::Load(turn)) => {
            format!(": were the problem linear, these loads would turn it by {turn:.0e} radians")
        }
        Some(Excess::Spring(ratio)) => {
            format!(": over this length, a spring is {ratio:.0e} times as stiff as the softest strain")
        }
        None if matches!(failure, StepFailure::TooLong) => ". If all are right, get there in warm steps".to_owned(),
        None => return String::new(),
    };
    format!(". The likely cause is the scale of a length, a stiffness or a load{sign}")
}

/// The error, if a singularity is that of a tendon. A given tension has grown to a `share` of itself.
fn collapse(
    System { setting, history, .. }: &System,
    near: Clearance,
    share: f64,
    [after, scale]: [&str; 2],
) -> Option<Error> {
    let number = setting.model.terms[near.term].tendon?;
    let tension = match &setting.model.tendons()[number] {
        StatedTendon { pull: Some(_), .. } => {
            history.state.unknowns.parts().1.border[setting.model.tensions.start + number]
        }
        given => share * setting.uniform[given.tension],
    };
    let message = format!(
        "tendon {} collapses at a tension of {}, {after}: at s = {} the rod bends so tightly that the tendon's channel \
         shrinks to a point, and no equilibrium lies beyond. Lower the tension, or move the tendon nearer the centreline{scale}",
        number + 1,
        brief(tension),
        brief(near.s)
    );
    Some(Error::new(ErrorKind::TendonCollapse, message).with_collapse(Collapse {
        tendon: number,
        tension,
        place: near.s,
    }))
}

fn not_finite(culprit: &str, after: &str) -> (ErrorKind, String) {
    let advice =
        "Look for a root or a logarithm of zero or less, a division by zero, or an energy that is not bounded below";
    (ErrorKind::NoEquilibrium, format!("{after}, {culprit} or one of its derivatives is not finite. {advice}"))
}

fn cause(system: &System, failure: &StepFailure, outset: Outset, after: &str) -> (ErrorKind, String) {
    let message = match (failure, &system.couplings.pulls) {
        (StepFailure::TooFine, _) => format!(
            "{after}, the shape needs more than the limit of {} elements: it turns very many times, or has a singularity. \
             Check the sizes and units of loads and stiffness, or loosen the tolerance",
            mesh::limit(&system.setting)
        ),
        (StepFailure::TooLong, _) => format!("the path has reached its limit of work {after}"),
        (StepFailure::Inaccurate { error }, _) => format!(
            "round-off leaves an error of about {error:.0e}, above the tolerance of {:e}: the shape is very sensitive, as it \
             is beside a critical load. Loosen the tolerance",
            system.tolerance
        ),
        (StepFailure::IllPosed, _) => format!(
            "{after}, friction and bending feed each other at one point of a tendon, and the strain there is all but \
             undetermined. Lower the friction or the tension"
        ),
        (StepFailure::Undefined, _) => return not_finite("the energy", after),
        (StepFailure::Bottomless { .. }, _) if system.setting.model.is_several() && !runaways(system).is_empty() => {
            format!(
                "{after}, the assembly is a mechanism that falls under its load: nothing stops {}. Hold that motion with a joint",
                runaways(system)
            )
        }
        (StepFailure::OutOfReach, _) if system.couplings.joints.is_some() => format!(
            "{after}, no shape brings every joint together: {} is farthest from its seat. A rod that cannot stretch must be \
             long enough to reach; lengthen it, or use model = \"cosserat\"",
            joint_named(&system.setting, widest_gap(system))
        ),
        (StepFailure::OutOfReach | StepFailure::Diverged | StepFailure::Unstable | StepFailure::TooFar { .. }, _)
            if system.contact().is_some() && outset != Outset::Shape && system.is_conservative =>
        {
            format!(
                "{after}, no shape was found that keeps clear of all that the rod touches. Check that it has room. If it has, a wall with a `stiffness` or a start may lead to it"
            )
        }
        (&StepFailure::Bottomless { is_shallow }, _) => bottomless(system, is_shallow, after),
        (StepFailure::OutOfReach, _) => format!(
            "{after}, no shape meets the supports and the constraints. Check that they agree with each other, and that any \
             held tip can be reached with the strains that are free. If it can, give a start near the shape"
        ),
        (StepFailure::Conflict, Some(pulls)) => conflict(&pulls.choice, system.setting.load.max(1e-9)),
        _ if outset == Outset::Shape => {
            "no equilibrium was found near the start. Give a shape that is closer to one".to_owned()
        }
        _ if !system.is_conservative => {
            let why = "A load that follows or depends on the pose, a fixed moment or friction has no energy to descend, so statics \
                       cannot say where the rod goes from there. Lower the load";
            return (ErrorKind::Fold, format!("the branch turns back {after}. {why}"));
        }
        _ => format!(
            "no stable equilibrium was found {after}. Check the scale and the units of the stiffness, and that the energy \
             is bounded below, and smooth and strictly convex \
             in the strain"
        ),
    };
    let is_found = matches!(failure, StepFailure::TooFine | StepFailure::Inaccurate { .. });
    (if is_found { ErrorKind::ToleranceNotMet } else { ErrorKind::NoEquilibrium }, message)
}

fn bottomless(system: &System, is_shallow: bool, after: &str) -> String {
    match (is_shallow, system.setting.model.rod.is_some()) {
        (_, true) if slides_away(system) => {
            "the loads carry the whole rod away: nothing holds it in a direction in which its supports slide".to_owned()
        }
        (true, false) => format!(
            "{after}, the shape can move in some way at almost no cost, and no minimum was settled on along that motion. Give \
             a start, or move a parameter a little"
        ),
        (true, true) => format!(
            "{after}, the shape can move in some way at almost no cost, as a rod swings between ball joints, and no minimum \
             was settled on along that motion. Hold it with a hinge or a clamp, or give a start"
        ),
        (false, _) => format!(
            "{after}, the energy falls without reaching a minimum, within the limit of work. Check the scale and the units \
             of angles and loads, and that the energy is bounded below, and convex in the strain"
        ),
    }
}

/// The parts of an assembly that have moved at least half as far as any, if that is beyond the length of all of them.
fn runaways(System { setting, curve, .. }: &System) -> String {
    let moved = |part: usize| {
        let motion = curve.unknowns.base.iter().skip(6 * part).zip(&setting.per_unit);
        motion.map(|(own, per_unit)| own * per_unit).fold(0.0, f64::hypot)
    };
    let parts = 0..setting.model.parts.len();
    let least =
        (0.5 * parts.clone().map(moved).fold(0.0, f64::max)).max(std::f64::consts::TAU + setting.model.structure.depth);
    parts_named(setting, parts.filter(|&part| moved(part) > least))
}

fn widest_gap(system: &System) -> usize {
    let gaps = system.couplings.joints.iter().flat_map(|own| &own.all).map(Joint::missed).enumerate();
    gaps.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |own| own.0)
}

/// Whether a hundredth of the force at a rod's base is along a slide, where nothing balances it.
fn slides_away(System { linearisation, couplings, .. }: &System) -> bool {
    let Some(force) = linearisation.knots.cells().get(..3) else { return false };
    let mut freedoms = couplings.supports.iter().flat_map(|supports| supports.placement.freedoms.iter());
    freedoms.any(|freedom| dot(freedom, force).abs() > 0.01 * dot(force, force).sqrt())
}

fn undefined_term(system: &mut System) -> Option<(usize, f64)> {
    // A failure to build the unloaded shape leaves no curve to look at.
    system.unloaded.is_current.then_some(())?;
    system.forget_configuration();
    system.curve.advance(&system.setting, EXACT, &mut Plan::default());
    system.linearisation.undefined_term(&system.setting, &system.curve)
}

/// Refuses an equilibrium at which the energy does not determine the strain.
pub fn singular_stiffness(System { setting, curve, linearisation, .. }: &System) -> Option<Error> {
    let model = &*setting.model;
    curve.elements.iter().enumerate().filter(|_| !linearisation.is_convex).find_map(|(e, element)| {
        let mut boosts = linearisation.metric[e][triangle(model.jet.n)..].iter().enumerate();
        let (i, lane) = boosts.find_map(|(i, boost)| Some((i, boost.0.iter().position(|&x| x != 0.0)?)))?;
        let message = format!(
            "does not determine the strain {} at s = {}: P, its second derivative in the strain, is singular there. Give \
             every strain a stiffness",
            model.strain_names[i],
            brief(nodes_of(element.start, element.h()).0[lane])
        );
        Some(model.energy_origin.error(message).located(model.problem.text.as_deref()))
    })
}
