//! The error of the discretisation, estimated from how fast Legendre coefficients decay on each element.
//!
//! Eight nodes give the coefficients `a_0 … a_7` of the strain and of `dq/ds`. With `ρ` their ratio of decay, the first
//! that is missing is `a_8 ≈ ρ a_7`. Inside an element, an integral is wrong by about `h a_8 / 17`. At its end, Gauss's
//! rule leaves only `h a_16`.

use super::clearance::lowest;
use super::curve::Curve;
use super::hessian::Hessian;
use super::mesh::Plan;
use super::setting::{Member, Setting};
use super::survey::may_hide;
use super::unknowns::Unknowns;
use crate::kinematics::Measure;
use crate::model::Placed;
use crate::numerics::gauss::{add_power, mean};
use crate::numerics::panels::roughness;
use crate::numerics::table::packed;
use crate::thresholds::accuracy::*;
use lepage_expr::simd::{Lanes, SimdBase, Wide};
use lepage_expr::vectorise;

/// Where the tolerance must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// All along the rod, for its pose, strain and momentum.
    #[default]
    Shape,
    /// For the pose of the tip alone, which takes fewer elements.
    Tip,
}

/// The estimates of `a_8` and `ρ`, from squared coefficients.
fn decay(power: &Lanes) -> (f64, f64) {
    let [a0, a1, _, _, a4, a5, a6, a7] = power.0.map(f64::sqrt);
    let floor = NOISE * (a0 + a1);
    if a6.max(a7) <= floor {
        return (0.0, 0.0);
    }
    // A function that is even or odd on the element has every other coefficient zero.
    let square = (a6 / a4.max(a5)).max(a7 / a5.max(a6)).min(1.0);
    let ratio = square.sqrt();
    ((a7 * ratio).max(a6 * square), ratio)
}

/// The share of `h a_8` by which a smooth function's integral is wrong at the element's end. One that is made of `rich` data may have
/// weak harmonics under its last coefficients, which decay more slowly than those.
fn left_at_end(ratio: f64, is_rich: bool) -> f64 {
    (2.0 * if is_rich { ratio.powi(3) } else { ratio.powi(6) }).min(0.25)
}

/// Whether a polynomial has one sign at all the nodes, and the other somewhere else on the element.
fn hides_zero(values: &Lanes) -> bool {
    let largest = values.0.into_iter().fold(0.0, |most, value| value.abs().max(most)).copysign(values.0[0]);
    let own = Lanes(values.0.map(|value| value / largest));
    own.0.iter().all(|&value| value > 0.0) && lowest(&own).1 < -HIDDEN_ZERO
}

/// Whether a function may enter a cell between the `breaks` that holds none of its nodes.
pub fn hides_cell(values: &Lanes, breaks: &[f64]) -> bool {
    let mut cells = values.0.map(|value| breaks.partition_point(|&own| own <= value));
    cells.sort_unstable();
    let mut beside = [cells[0].checked_sub(1), Some(cells[cells.len() - 1])].into_iter().filter_map(|k| breaks.get(k?));
    // Values that have a corner of their own are no polynomial, and may be anywhere nearby.
    let doubt = ROUGH_REACH * roughness(values);
    let may_reach = |own: &f64| {
        let distances = Lanes(values.0.map(|value| value - own));
        hides_zero(&distances) || distances.0.iter().any(|distance| distance.abs() < doubt)
    };
    cells.windows(2).any(|pair| pair[1] > pair[0] + 1) || beside.any(may_reach)
}

/// The squared Legendre coefficients of some rows, each times its scale.
fn power(setting: &Setting, rows: &[Lanes], scale: impl Fn(f64) -> f64) -> Lanes {
    let mut power = Lanes::ZERO;
    vectorise!(setting.isa, simd => {
        let mut sum = Wide::splat(simd, 0.0);
        for (row, &per_unit) in rows.iter().zip(&setting.per_unit) {
            add_power(&mut sum, row.load(simd), scale(per_unit));
        }
        power.store(sum);
    });
    power
}

/// The same for momenta or forces, whose units are the reciprocals of the strains'.
fn momentum_power(setting: &Setting, rows: &[Lanes]) -> Lanes {
    power(setting, rows, |per_unit| if per_unit > 0.0 { per_unit.recip() } else { 0.0 })
}

#[derive(Default)]
pub struct Accuracy {
    errors: Vec<f64>,
    /// Their sum along the worst way from the ground, and the most elements on such a way.
    total: f64,
    count: f64,
    goal: Goal,
    /// The height of a ripple under a stretch that is too low to count. It is neither summed nor amplified.
    pub ripple: f64,
    /// Whether the shape is one that a user gets.
    pub is_final: bool,
    scratch: Vec<Lanes>,
}

impl Accuracy {
    /// The error that the mesh leaves in the configuration, before the loads amplify it.
    pub fn estimate(&mut self, setting: &Setting, curve: &Curve, goal: Goal) -> f64 {
        self.goal = goal;
        let is_rich = setting.model.terms.iter().any(|own| may_hide(&own.coefficients));
        self.errors.clear();
        self.errors.extend(curve.elements.iter().enumerate().map(|(e, element)| {
            let mut power = power(setting, &curve.unknowns.strain[e], |per_unit| per_unit);
            for factor in &setting.model.factors {
                factor.kinematics.add_rates(curve.arc(setting, e, factor), setting.length, &mut power);
            }
            let (missing, ratio) = decay(&power);
            let (piece, whole) = (&setting.pieces[element.piece], element.h() * missing);
            match goal {
                // Touches leave ripples in the strain, which no mesh smooths, since it has more of them. A ripple of bending moves
                // nothing but its own element.
                _ if curve.is_covered(e) => {
                    let share = if piece.shears() { 1.0 } else { element.h() / setting.length };
                    (whole * INSIDE * share - self.ripple.max(LEAST_RIPPLE)).max(0.0)
                }
                _ if !piece.smooth => whole * AT_CORNER,
                // What is to be shown clear of a wall must be so between the knots too.
                _ if setting.model.contact.is_some() && self.is_final => whole * INSIDE,
                Goal::Shape => whole * INSIDE,
                Goal::Tip => whole * left_at_end(ratio, is_rich),
            }
        }));
        (self.total, self.count) = (self.errors.iter().sum(), self.errors.len() as f64);
        if setting.model.parts.len() > 1 {
            let (parts, depth) =
                (setting.model.rods().map(|part| curve.elements_of(setting, part)), setting.model.structure.depth);
            self.total =
                self.total.min(depth * parts.clone().map(|own| self.errors[own].iter().sum()).fold(0.0, f64::max));
            self.count = self.count.min(depth * parts.fold(1, |most, own| own.len().max(most)) as f64);
        }
        self.total
    }

    /// Whether an element would still have less than its share of `target` if it were twice as long.
    pub fn can_spare(&self, e: usize, target: f64) -> bool {
        DOUBLING * self.errors[e] * self.count < target
    }

    /// Starts a plan with the cuts that bring the last estimate down to `target`.
    pub fn plan(&self, target: f64, Plan(parts): &mut Plan) {
        let is_met = self.total <= target;
        let (share, order) = (target / self.count, if self.goal == Goal::Tip { 14.0 } else { 8.0 });
        let count = |&error: &f64| match is_met || error <= share {
            true => 1,
            false => ((error / share).powf(1.0 / order).ceil() as usize).clamp(2, MAX_PARTS),
        };
        parts.clear();
        parts.extend(self.errors.iter().map(count));
    }

    /// Cuts the elements on which a force that depends on the state is not integrated to within `target`.
    ///
    /// Its error acts on all the rod before it, while the strain, two integrals on, stays smooth.
    pub fn plan_forces(&mut self, Hessian { setting, curve, linearisation }: Hessian, target: f64, plan: &mut Plan) {
        let momenta = (0..curve.elements.len()).map(|e| momentum_power(setting, &linearisation.lab[e]).0[0].sqrt());
        let (allowed, jet) = (target * momenta.fold(linearisation.energy_unit(setting), f64::max), setting.model.jet);
        self.scratch.resize(setting.model.scratch, Lanes::ZERO);
        for (e, element) in curve.elements.iter().enumerate() {
            let (piece, h) = (&setting.pieces[element.piece], element.h());
            let terms = || setting.terms(&piece.spans).filter(|(_, placed)| placed.is_formula);
            let is_smooth = terms().all(|(_, placed)| placed.term.is_smooth());
            // For the whole shape, the momentum has been resolved already.
            if (is_smooth && self.goal == Goal::Shape) || terms().next().is_none() || h < FINEST_FORCE * setting.length
            {
                continue;
            }
            let (missing, ratio) = decay(&momentum_power(setting, &linearisation.jets[e][jet.force()..jet.p()]));
            let share = match is_smooth {
                true if ratio > NO_DECAY && h > PEAK_WIDTH * setting.length => PEAK_HEIGHT,
                true => left_at_end(ratio, false),
                false => 1.0,
            };
            let mut hides = |(member, placed): (&Member, &Placed)| {
                placed.term.any_switch(member.site(curve.site(setting, e)), &mut self.scratch, &hides_zero)
            };
            if share * h * missing > allowed || (!is_smooth && terms().any(&mut hides)) {
                plan.cut(e, if is_smooth { 2 } else { 3 });
            }
        }
    }
}

/// Cuts the elements on which a change of strain is not resolved to within `error`, in radians.
pub fn plan_change(Hessian { setting, curve, .. }: Hessian, change: &Unknowns, error: f64, plan: &mut Plan) {
    let allowed = error / setting.length;
    for (e, element) in curve.elements.iter().enumerate() {
        let power = power(setting, &change.strain[e], |per_unit| per_unit);
        // The estimate, which is dear, is at most the larger of the last two coefficients.
        let may_be_rough = power.0[6].max(power.0[7]) > allowed * allowed;
        let finest = if curve.is_covered(e) { FINEST_COVERED } else { FINEST_MODE };
        if may_be_rough && decay(&power).0 > allowed && element.h() > finest * setting.length {
            plan.cut(e, 2);
        }
    }
}

/// The same for a mode, relative to its size.
pub fn plan_mode(hessian: Hessian, mode: &Unknowns, target: f64, plan: &mut Plan) {
    plan_change(hessian, mode, target * hessian.space().size(mode), plan);
}

/// Cuts the elements on which data that varies leaves the compliance unresolved. A straight shape has no strain that would show
/// it, and yet its modes and its stability follow the compliance.
pub fn plan_compliance(Hessian { setting, curve, linearisation }: Hessian, plan: &mut Plan) {
    for (e, element) in curve.elements.iter().enumerate() {
        let (piece, metric) = (&setting.pieces[element.piece], &linearisation.metric[e]);
        let varies = setting.terms(&piece.spans).any(|(_, own)| own.internal && own.coefficients.varies());
        if !varies || !piece.smooth || element.h() < FINEST_VALUE * setting.length {
            continue;
        }
        let mut power = Lanes::ZERO;
        vectorise!(setting.isa, simd => {
            let mut sum = Wide::splat(simd, 0.0);
            for i in (0..setting.model.multipliers.start).filter(|i| piece.rigid >> i & 1 == 0) {
                let compliance = metric[packed(i, i)].load(simd);
                add_power(&mut sum, compliance, mean(compliance).recip());
            }
            power.store(sum);
        });
        if power.0[6].max(power.0[7]) > COMPLIANCE * COMPLIANCE {
            plan.cut(e, 2);
        }
    }
}

/// Cuts the elements on which the strain or the momentum, relative to its size, is not within `target`.
pub fn plan_values(Hessian { setting, curve, linearisation }: Hessian, target: f64, plan: &mut Plan) {
    let (count, length, strains) = (curve.elements.len(), setting.length, &curve.unknowns.strain);
    let smallest = SMALLEST_TURN / (target * length);
    let momentum = |e: usize| momentum_power(setting, &linearisation.lab[e]);
    let bending = linearisation.energy_unit(setting) * length * smallest;
    let momentum_size = (0..count).map(|e| momentum(e).0[0].sqrt()).fold(bending, f64::max);
    // Positions are left out of the size: v3 = 1 must not hide the error of a small bending.
    let turning = |e: usize| {
        let all = strains[e][..setting.model.multipliers.start].iter().zip(&setting.measures);
        let angles = all.filter(|(_, measure)| **measure != Measure::Length);
        angles.flat_map(|(strain, _)| strain.0).fold(0.0, |most: f64, x| most.max(x.abs()))
    };
    let strain_size = (0..count).map(turning).fold(smallest, f64::max);
    for (e, element) in curve.elements.iter().enumerate() {
        let (of_strain, of_momentum) = (decay(&power(setting, &strains[e], |per_unit| per_unit)), decay(&momentum(e)));
        let error = (of_strain.0 / strain_size).max(of_momentum.0 * of_momentum.1 / momentum_size);
        // No mesh resolves a jump or an infinite slope, which spoil few elements, or noise, which spoils all.
        let is_noise = count > NOISY_ELEMENTS && of_strain.1.max(of_momentum.1) > NOISY_DECAY;
        if error > target && element.h() > FINEST_VALUE * length && !is_noise && !curve.is_covered(e) {
            plan.cut(e, parts_for(error / target));
        }
    }
}

/// The parts that divide an error of order 8 by `excess`, as far as one refinement goes.
pub fn parts_for(excess: f64) -> usize {
    (excess.powf(0.125).ceil() as usize).clamp(1, 4)
}
