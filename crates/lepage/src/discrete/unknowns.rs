//! The unknowns of a solve, and the space that they live in.

use super::mesh::Element;
use super::pointwise;
use super::setting::Setting;
use crate::numerics::gauss::WEIGHTS;
use crate::numerics::small::larger;
use crate::numerics::small::{dot, zeros};
use crate::numerics::table::{Table, clear, pairwise};
use lepage_expr::simd::{Lanes, Select, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

/// A state, a change of one, or a residual.
#[derive(Default)]
pub struct Unknowns {
    /// At the nodes, a row to an element. In a residual: `∂L/∂ξ` less the momentum.
    pub strain: Table,
    /// The motion of each base in the frame `E`, if there are supports. In a residual: the momentum that it leaves unbalanced.
    pub base: Vec<f64>,
    /// The multipliers of the couplings. In a residual: how far their equations are from being met.
    pub border: Vec<f64>,
    /// In a change or a residual: [some numbers](super::touch) for each touch, or none, which counts as zeros.
    pub touches: Vec<f64>,
}

impl Unknowns {
    /// Whether there are any but the strains.
    #[inline(always)]
    pub fn has_border(&self) -> bool {
        !self.border.is_empty()
    }
}

impl Clone for Unknowns {
    fn clone(&self) -> Self {
        Self {
            strain: self.strain.clone(),
            base: self.base.clone(),
            border: self.border.clone(),
            touches: self.touches.clone(),
        }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.strain.clone_from(&source.strain);
        if source.has_border() {
            self.base.clone_from(&source.base);
            self.border.clone_from(&source.border);
        }
        if !(source.touches.is_empty() && self.touches.is_empty()) {
            self.touches.clone_from(&source.touches);
        }
    }
}

/// Numbers that were made for other touches than those of `x` count for nothing.
#[inline(never)]
fn axpby_on_touches(a: f64, y: &mut Vec<f64>, b: f64, x: &[f64]) {
    if !x.is_empty() && y.len() != x.len() {
        zeros(y, x.len());
    }
    y.iter_mut().for_each(|y| *y *= a);
    y.iter_mut().zip(x).for_each(|(y, x)| *y += b * x);
}

/// The sums and products of [`Unknowns`] on a mesh. Multipliers count in no product.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub setting: &'a Setting,
    pub elements: &'a [Element],
}

impl Space<'_> {
    /// Gives `x` its shape, with any strains and zeros for the rest.
    #[inline]
    pub fn shape(self, x: &mut Unknowns) {
        let model = &*self.setting.model;
        x.strain.reshape(self.elements.len(), model.jet.n);
        x.touches.clear();
        if model.tensions.end > 0 {
            zeros(&mut x.base, model.base_width);
            zeros(&mut x.border, model.tensions.end);
        }
    }

    pub fn zero(self, x: &mut Unknowns) {
        self.shape(x);
        clear(self.setting.isa, x.strain.cells_mut());
    }

    /// `y ← a y + b x`.
    pub fn axpby(self, a: f64, y: &mut Unknowns, b: f64, x: &Unknowns) {
        vectorise!(self.setting.isa, simd => for (y, x) in y.strain.cells_mut().iter_mut().zip(x.strain.cells()) {
            y.store(y.load(simd).mul_add(a, x.load(simd) * b));
        });
        y.base.iter_mut().zip(&x.base).for_each(|(y, x)| *y = a * *y + b * x);
        y.border.iter_mut().zip(&x.border).for_each(|(y, x)| *y = a * *y + b * x);
        if !(x.touches.is_empty() && y.touches.is_empty()) {
            axpby_on_touches(a, &mut y.touches, b, &x.touches);
        }
    }

    /// `y ← y + b x`.
    #[inline]
    pub fn add(self, y: &mut Unknowns, b: f64, x: &Unknowns) {
        self.axpby(1.0, y, b, x);
    }

    pub fn scale(self, a: f64, y: &mut Unknowns) {
        vectorise!(self.setting.isa, simd => for y in y.strain.cells_mut() {
            y.store(y.load(simd) * a);
        });
        y.base.iter_mut().chain(&mut y.border).chain(&mut y.touches).for_each(|y| *y *= a);
    }

    /// Makes each strain, and each motion of the base, exactly zero if it is nowhere more than so many radians.
    pub fn flush(self, radians: f64, x: &mut Unknowns) {
        let (setting, n) = (self.setting, self.setting.model.jet.n);
        for (i, per_unit) in setting.per_unit.iter().enumerate().filter(|(_, per_unit)| **per_unit > 0.0) {
            let is_nothing = |own: &f64| own.abs() * per_unit * setting.length < radians;
            if x.strain.cells().iter().skip(i).step_by(n).all(|own| own.0.iter().all(is_nothing)) {
                x.strain.cells_mut().iter_mut().skip(i).step_by(n).for_each(|own| *own = Lanes::ZERO);
            }
            x.base
                .iter_mut()
                .skip(i)
                .step_by(n)
                .filter(|own| own.abs() * per_unit < radians)
                .for_each(|own| *own = 0.0);
        }
    }

    /// Adds so many radians of a pattern to the strains that are not zero all along.
    pub fn dither(self, radians: f64, pattern: &Unknowns, x: &mut Unknowns) {
        let (factor, n) = (radians / self.size(pattern), self.setting.model.jet.n);
        for i in (0..n).filter(|_| factor.is_finite()) {
            if x.strain.cells().iter().skip(i).step_by(n).any(|own| *own != Lanes::ZERO) {
                let pairs = x.strain.cells_mut().iter_mut().zip(pattern.strain.cells()).skip(i).step_by(n);
                pairs.for_each(|(own, added)| *own = pairwise(own, added, |own, added| own + factor * added));
            }
        }
    }

    /// `∫ a·b`: the work of a residual on a change.
    pub fn dot(self, a: &Unknowns, b: &Unknowns) -> f64 {
        dot(&a.base, &b.base)
            + vectorise!(self.setting.isa, simd => {
                let mut total = Wide::splat(simd, 0.0);
                for (e, element) in self.elements.iter().enumerate() {
                    total = pointwise::dot(simd, &a.strain[e], &b.strain[e]).mul_add(element.h(), total);
                }
                (total * WEIGHTS.load(simd)).reduce_sum()
            })
    }

    /// The scalar product of two changes, in radians squared: the mean over the parts.
    pub fn product(self, a: &Unknowns, b: &Unknowns) -> f64 {
        let per_unit = &self.setting.per_unit;
        let of_base = a
            .base
            .iter()
            .zip(&b.base)
            .zip(per_unit.iter().cycle())
            .map(|((a, b), per_unit)| a * b * per_unit * per_unit);
        let sum = of_base.sum::<f64>()
            + vectorise!(self.setting.isa, simd => {
                let mut total = Wide::splat(simd, 0.0);
                for (e, element) in self.elements.iter().enumerate() {
                    for ((a, b), per_unit) in a.strain[e].iter().zip(&b.strain[e]).zip(per_unit) {
                        total = (a.load(simd) * (element.h() * per_unit)).mul_add(b.load(simd) * *per_unit, total);
                    }
                }
                self.setting.length * (total * WEIGHTS.load(simd)).reduce_sum()
            });
        sum / self.setting.model.parts.len() as f64
    }

    /// `∫ |x|` on the part where that is largest, without dimension: a bound on how far a change turns or moves any section.
    pub fn size(self, x: &Unknowns) -> f64 {
        let setting = self.setting;
        let square =
            |base: &[f64]| base.iter().zip(&setting.per_unit).map(|(x, per_unit)| (x * per_unit).powi(2)).sum();
        let of_bases = if x.base.is_empty() {
            0.0
        } else {
            x.base.chunks(setting.per_unit.len()).map(square).fold(0.0, larger).sqrt()
        };
        of_bases
            + vectorise!(setting.isa, simd => {
                let (mut total, mut of_others) = (Wide::splat(simd, 0.0), 0.0);
                for (e, element) in self.elements.iter().enumerate() {
                    if element.is_seam() {
                        of_others = larger(of_others, (total * WEIGHTS.load(simd)).reduce_sum());
                        total = Wide::splat(simd, 0.0);
                    }
                    let mut largest = Wide::splat(simd, 0.0);
                    for own in &setting.bodies {
                        let mut square = Wide::splat(simd, 0.0);
                        for (x, per_unit) in x.strain[e][own.clone()].iter().zip(&setting.per_unit[own.clone()]) {
                            let scaled = x.load(simd) * (per_unit * element.h());
                            square = scaled.mul_add(scaled, square);
                        }
                        // An undefined square must not be lost.
                        largest = square.simd_le(largest).select(largest, square) + largest * 0.0;
                    }
                    total += largest.sqrt();
                }
                larger(of_others, (total * WEIGHTS.load(simd)).reduce_sum())
            })
    }
}
