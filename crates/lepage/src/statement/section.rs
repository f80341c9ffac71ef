//! A rod's cross-section: its stiffness and mass, given directly or by its shape and material.

use super::Outline;
use super::Rule;
use super::entry::{Entry, Section};
use super::reader::Reader;
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Binary, Expr, Unary, Value};
use std::f64::consts::PI;

const MATERIAL: [&str; 3] = ["youngs_modulus", "shear_modulus", "poisson_ratio"];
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

    fn require(self, key: &str, advice: &str) -> Result<Entry<'p>> {
        self.get(key).ok_or_else(|| self.own.missing(key, advice))
    }

    /// The entry for `first`, if that is the way chosen of two to say one thing. The segment's choice prevails.
    fn chosen(self, first: &[&str], second: &[&str]) -> Result<Option<Entry<'p>>> {
        self.own.either(first, second).and(self.rod.either(first, second))?;
        Ok(self.own.any(first).or(self.rod.any(first).filter(|_| self.own.any(second).is_none())))
    }
}

/// `A` and `K`, with zeros for the strains that are `rigid`.
pub struct Stiffness<'g> {
    pub a: [Expr<'g>; 3],
    pub k: [[Expr<'g>; 3]; 3],
    pub rigid: u128,
}

struct Geometry<'g> {
    area: Expr<'g>,
    /// The second moments about d1 and d2, and the torsion constant.
    moments: [Expr<'g>; 3],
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

    fn geometry(&mut self, layers: Layers<'_, 'g>) -> Result<Geometry<'g>> {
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

    /// E and G.
    fn moduli(&mut self, layers: Layers<'_, 'g>, advice: &str) -> Result<[Expr<'g>; 2]> {
        let along = Some(layers.along);
        let young = self.positive(layers.require("youngs_modulus", advice)?, Quantity::MODULUS, along)?;
        let Some(entry) = layers.chosen(&["poisson_ratio"], &["shear_modulus"])? else {
            let shear = layers.require("shear_modulus", "give it, or `poisson_ratio`")?;
            return Ok([young, self.positive(shear, Quantity::MODULUS, along)?]);
        };
        let nu = self.number(entry, Quantity::PURE, along)?;
        self.demand(entry.origin(), [nu + 1.0, nu], Rule::Positive, "must be above -1", along)?;
        self.demand(entry.origin(), [0.5 - nu, nu], Rule::NotNegative, "must be at most 0.5", along)?;
        Ok([young, young / (2.0 * (1.0 + nu))])
    }

    pub fn stiffness(&mut self, layers: Layers<'_, 'g>, cosserat: bool) -> Result<Stiffness<'g>> {
        let zero = self.zero();
        let (k, rigid_u) = match layers.chosen(&["stiffness"], &MATERIAL)? {
            Some(entry) => self.given_stiffness(entry, Quantity::STIFFNESS, layers.along)?,
            None => {
                let [e, g] = self.moduli(layers, "give it with a radius and a shear modulus, or give `stiffness`")?;
                let [i1, i2, j] = self.geometry(layers)?.moments;
                ([[e * i1, zero, zero], [zero, e * i2, zero], [zero, zero, g * j]], 0)
            }
        };
        let has_own_material = layers.own.any(&MATERIAL).is_some() && layers.rod.any(&MATERIAL).is_none();
        let axial =
            layers.own.get("axial_stiffness").or(layers.rod.get("axial_stiffness").filter(|_| !has_own_material));
        let (a, rigid_v) = match axial {
            _ if !cosserat => ([zero; 3], 0b111),
            Some(entry) => {
                let (a, rigid) = self.given_stiffness(entry, Quantity::FORCE, layers.along)?;
                if !(a[0][1].is_zero() && a[0][2].is_zero() && a[1][2].is_zero()) {
                    return Err(entry.error("must be a list of 3 numbers"));
                }
                ([a[0][0], a[1][1], a[2][2]], rigid)
            }
            None if layers.get("youngs_modulus").is_none() => {
                return Err(layers.own.missing("axial_stiffness", "a Cosserat rod needs it beside `stiffness`"));
            }
            None => {
                let ([e, g], area) = (self.moduli(layers, "")?, self.geometry(layers)?.area);
                let factor =
                    layers.get("shear_factor").map(|entry| self.positive(entry, Quantity::PURE, Some(layers.along)));
                let shear = factor.transpose()?.map_or(g, |factor| factor * g) * area;
                ([shear, shear, e * area], 0)
            }
        };
        Ok(Stiffness { a, k, rigid: rigid_v | rigid_u << 3 })
    }

    /// A diagonal or a symmetric matrix, and which of its rows an infinite diagonal entry makes rigid.
    fn given_stiffness(
        &mut self,
        entry: Entry,
        quantity: Quantity,
        along: [Expr<'g>; 2],
    ) -> Result<([[Expr<'g>; 3]; 3], u128)> {
        let (along, mut k) = (Some(along), [[self.zero(); 3]; 3]);
        match self.unchecked(entry, quantity, along)? {
            Value::Vector(diagonal) if diagonal.len() == 3 => (0..3).for_each(|i| k[i][i] = diagonal[i]),
            Value::Matrix(rows) if rows.len() == 3 && rows[0].len() == 3 => {
                (0..3).for_each(|i| k[i].copy_from_slice(&rows[i]))
            }
            other => return Err(entry.error(format!("must be a list of 3 numbers, but is {}", other.describe()))),
        }
        let is_rigid = [0, 1, 2].map(|i| k[i][i].as_constant() == Some(f64::INFINITY));
        // With 1 for a rigid diagonal entry, the leading minors test the flexible part alone.
        let mut tested = k;
        for (i, j) in (0..9).map(|at| (at / 3, at % 3)) {
            if is_rigid[i] || is_rigid[j] {
                (k[i][j], tested[i][j]) = (self.zero(), self.graph.constant(f64::from(i == j)));
            }
            self.finite(entry, k[i][j], along)?;
            if i == j {
                self.demand(entry.origin(), [tested[i][i]; 2], Rule::Stiff, "must be positive", along)?;
            } else if j < i && k[i][j] != k[j][i] {
                let room = 1e-9 * k[j][i].unary(Unary::Abs) - (k[i][j] - k[j][i]).unary(Unary::Abs);
                let words = "must be symmetric: an entry must equal its mirror image";
                self.demand(entry.origin(), [room, k[i][j]], Rule::NotNegative, words, along)?;
            }
        }
        let [c01, c02, c12] =
            [(0, 1), (0, 2), (1, 2)].map(|(i, j)| tested[i][j] / tested[i][i].sqrt() / tested[j][j].sqrt());
        for minor in [1.0 - c01 * c01, 1.0 + 2.0 * c01 * c02 * c12 - c01 * c01 - c02 * c02 - c12 * c12] {
            let words = "must be positive definite: scaled to a unit diagonal, each leading minor must be positive";
            self.demand(entry.origin(), [minor; 2], Rule::Positive, words, along)?;
        }
        Ok((k, (0..3).map(|i| u128::from(is_rigid[i]) << i).sum()))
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
}
