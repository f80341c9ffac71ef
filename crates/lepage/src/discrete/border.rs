//! What couplings add to the linearisation, as plain data: the ways in which the base moves, and for each multiplier a
//! column `B` and a row `C`.
//!
//! ```text
//! [ H   B ] [ x ]   [ residual  ]
//! [ C  −D ] [ y ] = [ violation ]
//! ```
//!
//! A row reads the motion of the tip, and integrals of the strain. Its column is the force on the tip and the momenta that
//! do that work, each times its link's share.

use super::setting::Setting;
use crate::numerics::small::zeros;
use crate::numerics::table::Table;
use lepage_expr::simd::Lanes;

/// A multiplier that is in force, with its equation. Any other changes by just its entry in the right side.
#[derive(Clone, Copy)]
pub struct Line {
    /// Its place in the border of the unknowns.
    pub unknown: usize,
    /// Its typical size, over the root of the energy that goes with that.
    pub scale: f64,
    /// The stiffness of a spring that holds its equation too, if that reads the tip alone.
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
    /// The directions in which the base moves, one after another, each scaled to a unit of energy.
    pub freedoms: Vec<f64>,
    /// J of what acts on the tip, by rows.
    pub tip_stiffness: Vec<f64>,
    pub lines: Vec<Line>,
    /// The lines' gradients at the tip, in the frame `E`.
    pub at_tip: Table<f64>,
    /// The entries of `D`, each with its two lines.
    pub compliance: Vec<(usize, usize, f64)>,
    pub links: Vec<Link>,
    /// A row for each link.
    pub gradients: Table,
}

impl Border {
    pub fn clear(&mut self, setting: &Setting) {
        let n = setting.model.jet.n;
        zeros(&mut self.tip_stiffness, n * n);
        self.at_tip.reset(0, n);
        self.gradients.reset(0, n);
        self.freedoms.clear();
        self.lines.clear();
        self.compliance.clear();
        self.links.clear();
    }

    /// Adds a line, with its gradient at the tip or none. Returns its number.
    pub fn add_line(&mut self, line: Line, at_tip: &[f64]) -> usize {
        self.at_tip.push(at_tip);
        self.lines.push(line);
        self.lines.len() - 1
    }

    pub fn add_link(&mut self, link: Link, gradient: &[Lanes]) {
        self.links.push(link);
        self.gradients.push(gradient);
    }
}
