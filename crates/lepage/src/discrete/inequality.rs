//! What a [touch](super::touch) adds to the linearisation, as plain data.
//!
//! Each of its lines reads the motion of one or two sections, and its column is the load that does that work. The sections may lie
//! anywhere on their elements, so that a touch needs no knot.

use super::curve::Curve;
use super::hessian::{Hessian, Motion};
use super::setting::{Numbers, Setting};
use super::touch::{GAP, LINES, SLIDES};
use super::unknowns::Unknowns;
use crate::kinematics::spatial::POSITION;
use crate::numerics::gauss::{Stencil, WEIGHTS, interpolation};
use arrayvec::ArrayVec;
use lepage_expr::simd::Lanes;
use nalgebra::{SMatrix, Vector3, Vector6};

/// A section of a curve.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub element: usize,
    pub stencil: Stencil,
}

/// A gap that must not close, with the lines that give it its second derivative.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub sections: ArrayVec<Section, 2>,
    /// For each line that it has: its load on each section.
    pub lines: [Option<[Vector6<f64>; 2]>; LINES],
    /// How the lines give way to their multipliers, and how many eigenvalues of that are negative.
    pub compliance: SMatrix<f64, LINES, LINES>,
    pub negative: usize,
    pub force: f64,
}

impl Section {
    pub fn at(setting: &Setting, curve: &Curve, part: usize, s: f64) -> Self {
        let (element, x) = curve.holding(setting, part, s);
        Self { element, stencil: Stencil::new(x, &interpolation(x)) }
    }

    pub fn position(&self, curve: &Curve) -> Vector3<f64> {
        let (nodes, end) = (&curve.nodes[self.element][POSITION..], &curve.knots[self.element + 1][POSITION..]);
        Vector3::from_fn(|i, _| self.stencil.read(&nodes[i], end[i]))
    }

    /// Three entries of its motion, from the `first` on.
    #[inline(always)]
    fn motion(&self, motion: &Motion, first: usize) -> Vector3<f64> {
        let (nodes, end) = (&motion.zeta[self.element][first..first + 3], &motion.ends[self.element][first..first + 3]);
        Vector3::from_fn(|i, _| self.stencil.read(&nodes[i], end[i]))
    }

    /// The load per length at the nodes that does the same work as one on it, beside the stencil's share at the element's end.
    pub fn spread(&self, curve: &Curve, load: f64) -> Lanes {
        let scale = load / curve.elements[self.element].h();
        Lanes(std::array::from_fn(|k| scale * self.stencil.nodes.0[k] / WEIGHTS.0[k]))
    }

    /// Adds the gradient of the work that a load on it does.
    pub fn add_load(&self, Hessian { setting, curve, .. }: Hessian, load: &Vector6<f64>, out: &mut Unknowns) {
        let (part, factor) = (setting.pieces[curve.elements[self.element].piece].part, &setting.model.factors[0]);
        let mut carry: Numbers = load.iter().map(|own| -own * self.stencil.end).collect();
        let (mut force, mut momentum) = (std::array::from_fn(|i| self.spread(curve, load[i])), [Lanes::ZERO; 6]);
        for e in (curve.elements_of(setting, part).start..=self.element).rev() {
            factor.kinematics.transmit(
                curve.arc(setting, e, factor),
                &force,
                &mut carry,
                &mut momentum,
                &mut out.strain[e][..6],
            );
            force = [Lanes::ZERO; 6];
        }
        out.base.iter_mut().skip(part * setting.model.jet.n).zip(carry).for_each(|(sum, momentum)| *sum -= momentum);
    }
}

impl Inequality {
    /// What each line reads of a motion.
    pub fn read(&self, motion: &Motion) -> [f64; LINES] {
        let mut readings = [0.0; LINES];
        for (k, section) in self.sections.iter().enumerate() {
            // Only a slide has a moment.
            for (lines, first) in [(GAP..SLIDES, 0), (SLIDES + k..SLIDES + k + 1, 3)] {
                if self.lines[lines.clone()].iter().any(Option::is_some) {
                    let moved = section.motion(motion, first);
                    for line in lines {
                        readings[line] +=
                            self.lines[line].as_ref().map_or(0.0, |loads| loads[k].fixed_rows::<3>(first).dot(&moved));
                    }
                }
            }
        }
        readings
    }
}
