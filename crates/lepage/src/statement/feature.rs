//! What is shown of a solution beside its state.

use super::Place;
use super::reader::Reader;
use lepage_expr::{Binary, Expr, Unary, dot};
use serde::{Deserialize, Serialize};

/// The form of a [`Body`](crate::scene::Body)'s cross-section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outline {
    /// The sizes are the outer radius and the inner one.
    Round,
    /// The sizes are the sides along d1 and d2.
    Rectangle,
    /// The problem gives no shape. The sizes are zero.
    Unspecified,
}

/// What an [`Arrow`](crate::scene::Arrow) stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ArrowKind {
    /// A force at a point.
    Force,
    /// A moment at a point.
    Moment,
    /// One of several samples of a spread force.
    ForcePerLength,
    /// One of several samples of a spread moment.
    MomentPerLength,
    /// The magnetic moment of a magnet, on the rod or beside it.
    Magnet,
    /// One of several samples of the magnetic moment per length.
    Magnetization,
    /// The acceleration of gravity. Its position means nothing.
    Gravity,
    /// A uniform magnetic field. Its position means nothing.
    MagneticField,
    /// A force with which something presses on a rod: at a point, or along a part of a stretch.
    Contact,
}

/// Twice this in every component is still far from a strain that draws a note.
pub const SLIGHT_STRAIN: f64 = 0.05;

/// What a feature is, which says what its formulas are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aspect {
    /// A position, the rows of a frame, and two sizes.
    Body(Outline),
    /// A position.
    Tendon,
    /// A position and a radius.
    Chamber,
    /// The position of its centre, that of the section that carries it, and the mass.
    Mass,
    /// A position and a vector.
    Arrow(ArrowKind),
    /// `−v3`, by how much the innermost fibre runs backwards, and the largest strain of a fibre.
    ///
    /// A rod whose unloaded strain is slight has a `girth`: no less than any size of its section. Else that is infinite.
    Strain { girth: f64 },
    /// A magnetic moment per length, over the area of its section.
    Magnetization,
}

pub struct StatedFeature<'g> {
    pub name: String,
    pub aspect: Aspect,
    pub place: Place<Expr<'g>>,
    pub formulas: Vec<Expr<'g>>,
}

/// A section's place in the lab.
#[derive(Clone, Copy)]
pub struct Frame<'g> {
    pub position: [Expr<'g>; 3],
    /// By rows.
    pub rotation: [[Expr<'g>; 3]; 3],
}

impl<'g> Frame<'g> {
    pub fn to_lab(self, vector: [Expr<'g>; 3]) -> [Expr<'g>; 3] {
        self.rotation.map(|row| dot(&row, &vector))
    }

    /// The point at an offset along the directors.
    pub fn point(self, offset: [Expr<'g>; 3]) -> [Expr<'g>; 3] {
        let arm = self.to_lab(offset);
        [0, 1, 2].map(|i| self.position[i] + arm[i])
    }
}

impl<'g> Reader<'g> {
    /// The frame that a rod's factor SE(3) stands for.
    pub fn backbone(&self) -> Frame<'g> {
        let entry = |at: usize| self.statement.state.entries[at].0;
        let origin = self.statement.rod.as_ref().map_or([self.zero(); 3], |rod| rod.origin);
        Frame {
            position: [0, 1, 2].map(|i| origin[i] + entry(9 + i)),
            rotation: [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(3 * i + j))),
        }
    }

    pub fn show(&mut self, name: &str, aspect: Aspect, place: Place<Expr<'g>>, formulas: Vec<Expr<'g>>) {
        self.statement.features.push(StatedFeature { name: name.to_owned(), aspect, place, formulas });
    }

    pub fn show_body(
        &mut self,
        name: &str,
        [from, to]: [Expr<'g>; 2],
        frame: Frame<'g>,
        (outline, sizes): (Outline, [Expr<'g>; 2]),
    ) {
        let formulas = [&frame.position[..], frame.rotation.as_flattened(), &sizes].concat();
        self.show(name, Aspect::Body(outline), Place::Span(from, to), formulas);
    }

    /// Watches a body's strain `(v, u)`, for results that its linear law does not cover. `name` continues "The".
    pub fn watch(
        &mut self,
        name: &str,
        [from, to]: [Expr<'g>; 2],
        (outline, [a, b]): (Outline, [Expr<'g>; 2]),
        [strain, reference]: [&[Expr<'g>]; 2],
    ) {
        let abs = |x: Expr<'g>| x.unary(Unary::Abs);
        let change: Vec<Expr> = strain.iter().zip(reference).map(|(&x, &at_rest)| x - at_rest).collect();
        let is_rectangle = outline == Outline::Rectangle;
        let thickness = if is_rectangle { a.binary(Binary::Min, b) } else { a };
        let outermost = |u: &[Expr<'g>]| match is_rectangle {
            true => 0.5 * (b * abs(u[0]) + a * abs(u[1])),
            false => a * dot(&u[..2], &u[..2]).sqrt(),
        };
        let along = abs(change[2]) + outermost(&change[3..]);
        let shear = dot(&change[..2], &change[..2]).sqrt() + thickness * abs(change[5]);
        let formulas = vec![-strain[2], outermost(&strain[3..]) - strain[2], along.binary(Binary::Max, 0.5 * shear)];
        let is_slight = |girth: &f64| {
            let mut offsets =
                reference.iter().zip([0.0, 0.0, 1.0, 0.0, 0.0, 0.0]).zip([1.0, 1.0, 1.0, *girth, *girth, *girth]);
            name == "rod"
                && offsets.all(|((own, plain), scale)| {
                    own.as_constant().is_some_and(|own| (own - plain).abs() * scale < SLIGHT_STRAIN)
                })
        };
        let girth = (abs(a) + abs(b)).as_constant().filter(is_slight).unwrap_or(f64::INFINITY);
        self.show(name, Aspect::Strain { girth }, Place::Span(from, to), formulas);
    }

    /// Shows a vector in lab axes on a rod's centreline, unless it is zero.
    pub fn show_arrow(&mut self, kind: ArrowKind, place: Place<Expr<'g>>, vector: [Expr<'g>; 3]) {
        if vector.iter().any(|component| !component.is_zero()) {
            self.show("", Aspect::Arrow(kind), place, [self.backbone().position, vector].concat());
        }
    }
}
