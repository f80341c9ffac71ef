//! What couplings add to the linearisation, as plain data: the ways in which a base moves, and for each multiplier a
//! column `B` and a row `C`.
//!
//! ```text
//! [ H   B ] [ x ]   [ residual  ]
//! [ C  −D ] [ y ] = [ violation ]
//! ```
//!
//! A row that the elimination of a part *carries* reads the motion of its *ends*, and integrals of its strain. Its column is the
//! forces on the ends and the momenta that do that work, each times its link's share. The ends are the tip, followed by the
//! base if a tie reads that: the elimination then carries the base's motion along, as it does a multiplier.
//!
//! What acts between two places is a *junction*. A place that is no base is made a *port* for it: its motion becomes an unknown
//! of the Schur complement, and further lines say that the part moves so. Their multipliers are the load on the port.

use super::setting::{Numbers, Setting};
use crate::numerics::pool::Pool;
use crate::numerics::table::Table;
use arrayvec::ArrayVec;
use lepage_expr::simd::Lanes;
use nalgebra::{SMatrix, SVector};

/// On the motions of the two places of a junction.
pub type Gradient = SVector<f64, 12>;
pub type Stiffness = SMatrix<f64, 12, 12>;

/// A multiplier that is in force, with its equation. Any other changes by just its entry in the right side.
#[derive(Clone, Copy)]
pub struct Line {
    pub owner: Owner,
    /// Its typical size, over the root of the energy that goes with that.
    pub scale: f64,
    /// The stiffness of a spring that holds its equation too, if that reads the ends alone.
    pub spring: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// This place in the border of the unknowns.
    Unknown(usize),
    /// The port at the end of this piece, which its row reads in place of the tip.
    Port(usize),
}

/// A line's integrand on one element.
#[derive(Clone, Copy)]
pub struct Link {
    pub element: usize,
    pub line: usize,
    /// The column over the row. It is 1 if the multiplier has an energy.
    pub share: Lanes,
}

/// What the elimination of one part carries. The lines of its ports come last, one for each freedom.
#[derive(Default)]
pub struct Carried {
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
    /// The pieces at whose ends its ports are.
    pub ports: Vec<usize>,
}

pub struct Junction {
    /// The pieces at whose ends it acts. `None` is the ground.
    pub pieces: [Option<usize>; 2],
    pub stiffness: Stiffness,
    /// Its own lines, each with its place in the border of the unknowns, and their common scale.
    pub lines: ArrayVec<(usize, Gradient), 6>,
    pub scale: f64,
    /// A line that a part carries and that reads these places too: that part, and its number there.
    pub shared: Option<(usize, usize, Gradient)>,
}

#[derive(Default)]
pub struct Border {
    /// The directions in which a base or a port moves, written once for each end, and what each is in the metric.
    pub freedoms: Table<f64>,
    pub metric: f64,
    pub parts: Pool<Carried>,
    pub junctions: Vec<Junction>,
}

/// Adds a gradient on two places to those that the ends of the pieces have.
pub fn add_forces(held: &mut Table<f64>, pieces: [Option<usize>; 2], gradient: &Gradient) {
    for (piece, own) in
        pieces.into_iter().zip(gradient.as_slice().chunks(6)).filter_map(|(piece, own)| Some((piece?, own)))
    {
        held[piece].iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
    }
}

impl Line {
    pub fn unknown(&self) -> Option<usize> {
        if let Owner::Unknown(place) = self.owner { Some(place) } else { None }
    }
}

impl Carried {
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

impl Border {
    pub fn clear(&mut self, setting: &Setting) {
        let width = setting.model.end_width();
        self.freedoms.reset(0, width);
        self.metric = 1.0;
        self.junctions.clear();
        self.parts.clear();
        for _ in &setting.model.parts {
            let part = self.parts.grow();
            part.stiffness.reset(width, width);
            part.at_ends.reset(0, width);
            part.gradients.reset(0, setting.model.jet.n);
            part.lines.clear();
            part.compliance.clear();
            part.links.clear();
            part.ports.clear();
        }
    }

    pub fn add_freedom(&mut self, direction: &Numbers) {
        self.freedoms.push(&[]);
        let row = self.freedoms.rows() - 1;
        self.freedoms[row].chunks_exact_mut(direction.len()).for_each(|end| end.copy_from_slice(direction));
    }

    /// Makes ports of the places of the junctions, whose lines have this spring. The freedoms must be orthogonal.
    pub fn open_ports(&mut self, setting: &Setting, spring: f64) {
        for piece in self.junctions.iter().flat_map(|own| own.pieces).flatten().filter(|&own| !setting.is_base(own)) {
            let part = &mut self.parts[setting.pieces[piece].part];
            if !part.ports.contains(&piece) {
                part.ports.push(piece);
                for freedom in self.freedoms.cells().chunks_exact(self.freedoms.width()) {
                    let gradient: Numbers = freedom
                        .iter()
                        .zip(&setting.per_unit)
                        .map(|(&own, per_unit)| f64::from(own != 0.0) * per_unit)
                        .collect();
                    part.add_line(Line { owner: Owner::Port(piece), scale: spring.sqrt(), spring }, &gradient);
                }
            }
        }
    }

    /// How many multipliers are in force.
    pub fn lines(&self) -> usize {
        self.parts.iter().map(|own| own.lines.len()).chain(self.junctions.iter().map(|own| own.lines.len())).sum()
    }
}
