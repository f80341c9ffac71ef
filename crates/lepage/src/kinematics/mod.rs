//! How a factor of the group carries motion towards the tip and momentum towards the base.
//!
//! Strains `ξ` and momenta `p` are in the material frame. Variations `ζ` of the configuration, forces `f` and the
//! momentum `π` are in a frame `E` tied to the laboratory, in which carrying them along the rod is a quadrature.
//! A force is the energy's gradient, `f_k = E_k L`.
//!
//! Each method works on one element, of length `h`, and on the factor's own part of each row.

mod abelian;
mod matrix;
pub mod spatial;
mod stiffness;

use crate::numerics::dense::Block;
use lepage_expr::Expr;
use lepage_expr::simd::{Isa, Lanes};
use lepage_lie::{Group, Kind};

/// An element's strain and configuration at its nodes.
#[derive(Clone, Copy)]
pub struct Arc<'a> {
    pub isa: Isa,
    pub h: f64,
    pub strain: &'a [Lanes],
    pub nodes: &'a [Lanes],
}

/// The arguments of [`Kinematics::advance`].
pub struct Advance<'a> {
    pub isa: Isa,
    pub h: f64,
    pub strain: &'a [Lanes],
    pub start: &'a [f64],
    /// On entry, any finite guess.
    pub nodes: &'a mut [Lanes],
    pub end: &'a mut [f64],
    pub accuracy: f64,
    /// Gains the square of the last change of the nodes, which is more than their error.
    pub unsettled: &'a mut Lanes,
}

/// A variation of an element.
#[derive(Clone, Copy)]
pub struct Variation<'a> {
    pub strain: &'a [Lanes],
    pub zeta: &'a [Lanes],
    /// The change in the force, if there is one.
    pub force: Option<&'a [Lanes]>,
}

/// A strain that is an unknown, and the directions of its factor.
#[derive(Clone, Copy, Default)]
pub struct FreeStrain {
    pub strain: u8,
    pub first: u8,
    pub count: u8,
}

/// Room for an element's part of the operator.
pub struct ElementMatrix<'a> {
    /// A panel for each free strain. The first trailing rows and columns are those of the near end.
    pub block: Block,
    pub free: &'a [FreeStrain],
    pub matrix: &'a mut [Lanes],
    /// For each free strain: its momentum due to a unit of `π` at the far end, in each direction of its factor.
    pub levers: &'a mut [Lanes],
    /// For each such unit: what it gains on its way to the near end.
    pub transport: &'a mut [Lanes],
}

impl ElementMatrix<'_> {
    pub fn reborrow(&mut self) -> ElementMatrix<'_> {
        let Self { block, free, matrix, levers, transport } = self;
        ElementMatrix { block: *block, free, matrix, levers, transport }
    }
}

/// What a component of the strain integrates to, which decides what its errors are compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// A position: compared with the length.
    Length,
    /// An angle or a pure number: compared with 1.
    Angle,
    /// The configuration's entry of the same number: compared with 1, or with itself once it is larger.
    Entry,
}

pub trait Kinematics: Send + Sync {
    /// How many numbers are kept of a configuration. The first are the entries that formulas see.
    fn width(&self) -> usize;

    fn measure(&self, component: usize) -> Measure;

    /// Whether a rigid motion along this direction of `E` turns the momentum, seen from the material.
    fn turns(&self, direction: usize) -> bool;

    /// The rate of each entry along a direction of `E`.
    fn frame<'g>(&self, entries: &[Expr<'g>], direction: usize) -> Vec<Expr<'g>>;

    /// The configuration that the numbers of a problem describe; none stand for the identity.
    fn place(&self, given: &[f64], configuration: &mut [f64]) -> Result<(), &'static str>;

    /// The motion `ζ` of that configuration, when those numbers have these rates.
    fn place_rate(&self, given: &[f64], rates: &[f64], zeta: &mut [f64]);

    /// Moves a configuration by a finite `ζ`.
    fn displace(&self, zeta: &[f64], configuration: &mut [f64]);

    /// Solves `q' = q ξ`. Returns a number above 1 if the element is that many times too long for it.
    fn advance(&self, element: Advance) -> f64;

    /// The motion `ζ` that a variation `x` of the strain causes. `carry` is `ζ` at the start, then at the end.
    /// Unless `whole`, only what [`transmit_variation`](Self::transmit_variation) needs is computed.
    fn vary(&self, arc: Arc, x: &[Lanes], whole: bool, carry: &mut [f64], zeta: &mut [Lanes]);

    /// Integrates the force into `π`, and subtracts `p` from `residual`. `carry` is `π` at the end, then at the start.
    fn transmit(&self, arc: Arc, force: &[Lanes], carry: &mut [f64], lab: &mut [Lanes], residual: &mut [Lanes]);

    /// The derivative of [`transmit`](Self::transmit): subtracts `δp` from `residual`. `carry` is `δπ`.
    fn transmit_variation(
        &self,
        arc: Arc,
        lab: &[Lanes],
        variation: Variation,
        carry: &mut [f64],
        residual: &mut [Lanes],
    );

    /// What that gives for a rigid turn about each of three axes, in place of what `residuals` hold, when no force changes.
    /// `carry` is the three `δm`. Returns false if those are not the turns of this group.
    fn turn_rigidly(&self, _arc: Arc, _lab: &[Lanes], _carry: &mut [f64; 9], _residuals: [&mut [Lanes]; 3]) -> bool {
        false
    }

    /// Changes `π` as a load would that balances the moments of a residual.
    fn balance(&self, _arc: Arc, _residual: &[Lanes], _lab: &mut [Lanes]) {}

    /// Fills the matrix of an element on which no force changes, but for `P`. Returns false if it knows no better way than
    /// by one product for each column.
    fn assemble(&self, _arc: Arc, _lab: &[Lanes], _out: ElementMatrix) -> bool {
        false
    }

    /// The momentum `p` due to a unit of `π` in this direction, applied at the origin.
    fn lever(&self, arc: Arc, direction: usize, momentum: &mut [Lanes]);

    /// Adds the squared Legendre coefficients of `dq/ds`, made dimensionless per unit of `s`.
    fn add_rates(&self, arc: Arc, length: f64, power: &mut Lanes);
}

/// The fastest kinematics that fits a group.
pub fn of(group: &Group) -> Box<dyn Kinematics> {
    match group.kind() {
        Kind::So3 => Box::new(spatial::Spatial::<false>),
        Kind::Se3 => Box::new(spatial::Spatial::<true>),
        Kind::So2 => Box::new(abelian::Abelian { dim: 1, measure: Measure::Angle }),
        Kind::Translations => Box::new(abelian::Abelian { dim: group.dim(), measure: Measure::Entry }),
        _ => Box::new(matrix::MatrixGroup::new(group.clone())),
    }
}

/// The product of `count` groups SO(2), as one factor.
pub fn angles(count: usize) -> Box<dyn Kinematics> {
    Box::new(abelian::Abelian { dim: count, measure: Measure::Angle })
}

/// Picard's iteration gives up after this many sweeps, and asks for a shorter element.
const MAX_SWEEPS: usize = 40;
/// How far a matrix in a problem may be from its group: people round their cosines.
const SLACK: f64 = 1e-3;
