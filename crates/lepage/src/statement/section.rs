//! A rod's cross-section: its shape, its mass and its magnetisation.

use super::dimensions::Kind;
use super::entry::{Entry, Section};
use super::reader::Reader;
use super::{Aspect, Outline, Place, Rule};
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Binary, Expr, Unary, dot};
use std::f64::consts::PI;

const ROUND: [&str; 2] = ["radius", "inner_radius"];
const RECTANGULAR: [&str; 2] = ["width", "height"];

/// A segment's keys over the rod's.
#[derive(Clone, Copy)]
pub struct Layers<'p, 'g> {
    pub own: Section<'p>,
    pub rod: Section<'p>,
    pub along: [Expr<'g>; 2],
}

impl<'p> Layers<'p, '_> {
    pub fn get(self, key: &str) -> Option<Entry<'p>> {
        self.own.get(key).or(self.rod.get(key))
    }

    pub fn require(self, key: &str, advice: &str) -> Result<Entry<'p>> {
        self.get(key).ok_or_else(|| self.own.missing(key, advice))
    }

    /// The entry for `first`, if that is the way chosen of two to say one thing. The segment's choice prevails.
    pub fn chosen(self, first: &[&str], second: &[&str]) -> Result<Option<Entry<'p>>> {
        self.own.either(first, second).and(self.rod.either(first, second))?;
        Ok(self.own.any(first).or(self.rod.any(first).filter(|_| self.own.any(second).is_none())))
    }
}

pub struct Geometry<'g> {
    pub area: Expr<'g>,
    /// The second moments about d1 and d2, and the torsion constant.
    pub moments: [Expr<'g>; 3],
}

/// Saint-Venant's torsion constant: with sides `a ≥ b`, `a b³ (1/3 − 64 b/(π⁵ a) Σ tanh(nπa/2b)/n⁵)` over odd `n`.
fn rectangle_torsion<'g>(width: Expr<'g>, height: Expr<'g>) -> Expr<'g> {
    /// `Σ 1/n⁵` over odd `n`, which is `31 ζ(5) / 32`.
    const FULL_SUM: f64 = 1.004_523_762_795_139_6;
    let (a, b) = (width.binary(Binary::Max, height), width.binary(Binary::Min, height));
    // From n = 9 on, tanh is 1 to within round-off.
    let shortfall = [1.0f64, 3.0, 5.0, 7.0].map(|n| (1.0 - (n * PI / 2.0 * (a / b)).unary(Unary::Tanh)) * n.powi(-5));
    a * b.powi(3) * (1.0 / 3.0 - 64.0 / PI.powi(5) * (b / a) * (FULL_SUM - a.graph().sum(shortfall)))
}

impl<'g> Reader<'g> {
    pub fn is_cosserat(table: Section) -> Result<bool> {
        Ok(table.get("model").map(|model| model.choice(&["kirchhoff", "cosserat"])).transpose()? == Some("cosserat"))
    }

    /// The form of the section, and its two sizes.
    pub fn outline(&mut self, layers: Layers<'_, 'g>) -> Result<(Outline, [Expr<'g>; 2])> {
        let along = Some(layers.along);
        if layers.chosen(&RECTANGULAR, &ROUND)?.is_some() {
            let mut side =
                |key| self.positive(layers.require(key, "a rectangle needs both sides")?, Quantity::LENGTH, along);
            return Ok((Outline::Rectangle, [side("width")?, side("height")?]));
        }
        let Some(radius) = layers.get("radius") else { return Ok((Outline::Unspecified, [self.zero(); 2])) };
        let outer = self.positive(radius, Quantity::LENGTH, along)?;
        let mut inner = self.zero();
        if let Some(entry) = layers.get("inner_radius") {
            inner = self.not_negative(entry, Quantity::LENGTH, along)?;
            self.demand(entry.origin(), [outer - inner, inner], Rule::Positive, "must be less than the radius", along)?;
        }
        Ok((Outline::Round, [outer, inner]))
    }

    pub fn geometry(&mut self, layers: Layers<'_, 'g>) -> Result<Geometry<'g>> {
        match self.outline(layers)? {
            (Outline::Rectangle, [w, h]) => Ok(Geometry {
                area: w * h,
                moments: [w * h.powi(3) / 12.0, h * w.powi(3) / 12.0, rectangle_torsion(w, h)],
            }),
            (Outline::Round, [outer, inner]) => {
                let bending = PI / 4.0 * (outer.powi(4) - inner.powi(4));
                Ok(Geometry { area: PI * (outer.powi(2) - inner.powi(2)), moments: [bending, bending, 2.0 * bending] })
            }
            _ => Err(layers.own.missing("radius", "give the section's radius, or its width and height")),
        }
    }

    pub fn mass_per_length(&mut self, layers: Layers<'_, 'g>) -> Result<Option<Expr<'g>>> {
        let along = Some(layers.along);
        match layers.chosen(&["density"], &["mass_per_length"])? {
            Some(density) => {
                Ok(Some(self.not_negative(density, Quantity::DENSITY, along)? * self.geometry(layers)?.area))
            }
            None => layers
                .get("mass_per_length")
                .map(|mass| self.not_negative(mass, Quantity::MASS_PER_LENGTH, along))
                .transpose(),
        }
    }

    /// Per length. One that its unit shows to be per volume is multiplied by the area.
    pub fn magnetization(&mut self, layers: Layers<'_, 'g>) -> Result<[Expr<'g>; 3]> {
        let (entry, along) = (layers.get("magnetization"), Some(layers.along));
        let found: Vec<[bool; 2]> =
            entry.iter().flat_map(|&own| self.kinds(own)).filter_map(Kind::is_per_volume).collect();
        let is_per_volume = !found.is_empty() && found.iter().all(|own| own[0]);
        let words = match is_per_volume {
            true => "is taken per volume, as the unit of its column says, and so is multiplied by the section's area.",
            false => {
                "has a plain number or a table in it, which hides whether it is per volume. It is taken per length, which \
                      is right only if it is a moment per length."
            }
        };
        if let Some(entry) = entry.filter(|_| found.iter().any(|own| !own[1])) {
            self.note(entry.error(words).to_string());
        }
        let Some(per_volume) = entry.filter(|_| is_per_volume) else {
            let moment = self.vector(entry, Quantity::MAGNETIZATION, along)?;
            if entry.is_some() && self.outline(layers).is_ok_and(|own| own.0 != Outline::Unspecified) {
                let (strength, [from, to]) = (dot(&moment, &moment).sqrt() / self.geometry(layers)?.area, layers.along);
                self.show("", Aspect::Magnetization, Place::Span(from, to), vec![strength]);
            }
            return Ok(moment);
        };
        if self.outline(layers)?.0 == Outline::Unspecified {
            return Err(per_volume
                .error("is per volume, so the section needs an area: give its radius, or its width and height"));
        }
        let area = self.geometry(layers)?.area;
        Ok(self.vector(entry, Quantity::VOLUME_MAGNETIZATION, along)?.map(|own| own * area))
    }
}
