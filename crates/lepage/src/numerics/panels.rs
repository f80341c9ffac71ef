//! Running integrals on panels that are halved until they resolve their integrands.

use super::gauss::{SPECTRUM, WEIGHTS, integral, weighted};
use super::small::set;
use lepage_expr::simd::{LANES, Lanes};

const MAX_CUTS: usize = 200_000;
/// No panel is shorter than this, relative to the length.
pub const SHORTEST: f64 = 1e-13;
/// What is integrated may be all round-off below this share of its natural size.
const FLOOR: f64 = 1e-6;
/// A jump is placed to this share of the length. Its sides are level to the other share of its height.
pub const JUMP_PANEL: f64 = 1e-12;
const LEVEL: f64 = 1e-3;

/// A stretch of an element.
#[derive(Clone, Copy)]
pub struct Panel {
    pub element: usize,
    pub start: f64,
    pub h: f64,
}

/// The panels that are still to be crossed, the next one last.
#[derive(Default)]
pub struct Panels {
    pending: Vec<Panel>,
    shortest: f64,
    cuts: usize,
}

impl Panels {
    /// Cuts them to at most the `longest` share of the length.
    pub fn begin(&mut self, panels: impl DoubleEndedIterator<Item = Panel>, length: f64, longest: f64) {
        let parts = |whole: Panel| {
            let count = (whole.h / (longest * length)).ceil().max(1.0);
            (0..count as usize).map(move |k| Panel {
                start: whole.start + whole.h * k as f64 / count,
                h: whole.h / count,
                ..whole
            })
        };
        set(&mut self.pending, panels.flat_map(parts).rev());
        self.shortest = SHORTEST * length;
        self.cuts = 0;
    }

    pub fn take(&mut self) -> Option<Panel> {
        self.pending.pop()
    }

    /// Puts back the halves of one that was too long. Returns false if halving has not helped.
    pub fn halve(&mut self, whole: Panel) -> bool {
        let first = Panel { h: whole.h / 2.0, ..whole };
        self.pending.extend([Panel { start: first.start + first.h, ..first }, first]);
        self.cuts += 1;
        whole.h >= self.shortest && self.cuts <= MAX_CUTS
    }
}

/// The size of the last two Legendre coefficients.
pub fn roughness(values: &Lanes) -> f64 {
    let coefficient = |k: usize| weighted(&Lanes(SPECTRUM.map(|column| column.0[k])), values);
    coefficient(LANES - 1).abs() + coefficient(LANES - 2).abs()
}

/// Whether the values go from one level to another, as no singularity does.
fn is_jump(values: &Lanes) -> bool {
    let [first, last] = [values.0[0], values.0[LANES - 1]];
    values.0.iter().all(|value| (value - first).abs().min((value - last).abs()) <= LEVEL * (last - first).abs())
}

/// The error that a panel may leave.
#[derive(Clone, Copy)]
pub struct Allowance {
    tolerance: f64,
    floor: f64,
    jump_panel: f64,
}

impl Allowance {
    /// For integrands of some natural size.
    pub fn new(tolerance: f64, length: f64, size: f64) -> Self {
        Self { tolerance, floor: FLOOR * size * length, jump_panel: JUMP_PANEL * length }
    }
}

/// Integrates the entries of one quantity across a panel, from their `firsts`, and gives each at the nodes and at the end.
/// Returns whether they are resolved, relative to the quantity's size so far.
pub fn accumulate(
    integrands: &[Lanes],
    firsts: &[f64],
    h: f64,
    Allowance { tolerance, floor, jump_panel }: Allowance,
    mut give: impl FnMut(Lanes, f64),
) -> bool {
    let (firsts, most) = (&firsts[..integrands.len()], |most: f64, x: &f64| most.max(x.abs()));
    let largest = integrands.iter().flat_map(|own| &own.0).fold(0.0, most);
    let allowed = tolerance * (firsts.iter().fold(0.0, most) + largest * h + floor);
    let mut is_rough = false;
    for (integrand, first) in integrands.iter().zip(firsts) {
        give(Lanes(integral(integrand).0.map(|x| first + h * x)), first + h * weighted(&WEIGHTS, integrand));
        // A sum that is not finite stays so on any panel.
        is_rough |= first.is_finite() && h * roughness(integrand) > allowed && !(h < jump_panel && is_jump(integrand));
    }
    !is_rough
}
