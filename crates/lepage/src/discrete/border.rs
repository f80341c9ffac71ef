//! What couplings add to the linearisation, as plain data: the ways in which the base moves, and for each multiplier a
//! column `B` and a row `C`.
//!
//! ```text
//! [ H   B ] [ x ]   [ residual  ]
//! [ C  −D ] [ y ] = [ violation ]
//! ```
//!
//! A row reads the motion of the *ends*, and integrals of the strain. Its column is the forces on the ends and the momenta
//! that do that work, each times its link's share. The ends are the tip, followed by the base if anything ties the two: the
//! elimination then carries the base's motion along, as it does a multiplier.

use super::setting::{Numbers, Setting};
use crate::numerics::table::Table;
use lepage_expr::simd::Lanes;

/// A multiplier that is in force, with its equation. Any other changes by just its entry in the right side.
#[derive(Clone, Copy)]
pub struct Line {
    /// Its place in the border of the unknowns.
    pub unknown: usize,
    /// Its typical size, over the root of the energy that goes with that.
    pub scale: f64,
    /// The stiffness of a spring that holds its equation too, if that reads the ends alone.
    pub spring: f64,
}

/// A line's integrand on one element.
#[derive(Clone, Copy)]
pub struct Link {
    pub element: usize,
    pub line: usize,
    /// The column over the row. It is 1 if the multiplier has an energy.
    pub share: Lanes,
}

#[derive(Default)]
pub struct Border {
    /// The directions in which the base moves, each scaled to a unit of energy, and written once for each end.
    pub freedoms: Table<f64>,
    /// J of what acts on the ends.
    pub stiffness: Table<f64>,
    pub lines: Vec<Line>,
    /// The lines' gradients at the ends, in the frame `E`.
    pub at_ends: Table<f64>,
    /// The entries of `D`, each with its two lines.
    pub compliance: Vec<(usize, usize, f64)>,
    pub links: Vec<Link>,
    /// A row for each link.
    pub gradients: Table,
}

impl Border {
    pub fn clear(&mut self, setting: &Setting) {
        let width = setting.model.end_width();
        self.stiffness.reset(width, width);
        self.at_ends.reset(0, width);
        self.freedoms.reset(0, width);
        self.gradients.reset(0, setting.model.jet.n);
        self.lines.clear();
        self.compliance.clear();
        self.links.clear();
    }

    pub fn add_freedom(&mut self, direction: &Numbers) {
        self.freedoms.push(&[]);
        let row = self.freedoms.rows() - 1;
        self.freedoms[row].chunks_exact_mut(direction.len()).for_each(|end| end.copy_from_slice(direction));
    }

    /// Adds a J of the tip alone, or of both ends, whose rows have this width.
    pub fn add_stiffness(&mut self, rows: &[f64], width: usize) {
        for (i, row) in rows.chunks_exact(width).enumerate() {
            self.stiffness[i].iter_mut().zip(row).for_each(|(sum, own)| *sum += own);
        }
    }

    /// Adds a line, with as much of its gradient at the ends as is not zero. Returns its number.
    pub fn add_line(&mut self, line: Line, at_ends: &[f64]) -> usize {
        self.at_ends.push(at_ends);
        self.lines.push(line);
        self.lines.len() - 1
    }

    pub fn add_link(&mut self, link: Link, gradient: &[Lanes]) {
        self.links.push(link);
        self.gradients.push(gradient);
    }
}
