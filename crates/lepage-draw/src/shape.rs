//! One equilibrium to draw.

use crate::number::largest;
use lepage::scene::Scene;
use lepage::{Equilibrium, Error, Result, Solution, Vibration};

/// Enough for a rod that coils or twists a dozen times to look smooth in print.
const SAMPLES: usize = 401;
/// Each rod of an assembly is only a part of the picture, and there may be thousands.
const SAMPLES_OF_PARTS: usize = 101;

/// One equilibrium to draw: its solids, its fields along the length, and its name in the key.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(crate) scene: Scene,
    pub(crate) equilibrium: Option<Equilibrium>,
    pub(crate) label: Option<String>,
    /// For a page: the margin of stability, and the softest mode to either side.
    pub(crate) margin: Option<f64>,
    pub(crate) softest: Vec<Scene>,
}

impl Shape {
    /// The scene and the fields of a solution, sampled finely enough for print.
    pub fn of(solution: &Solution) -> Result<Self> {
        Self::sampled(solution, SAMPLES)
    }

    /// With `count` samples, or more if its scene needs them.
    pub(crate) fn sampled(solution: &Solution, count: usize) -> Result<Self> {
        let (scene, least) = if solution.is_assembly() {
            (solution.scene(count.min(SAMPLES_OF_PARTS))?, 2)
        } else {
            (solution.scene(count)?, count)
        };
        let count = scene.bodies.iter().map(|body| body.s.len()).fold(least, usize::max);
        Ok(Self::new(scene).equilibrium(solution.sample(count)?))
    }

    /// A scene alone, with nothing to plot.
    pub fn new(scene: Scene) -> Self {
        Self { scene, equilibrium: None, label: None, margin: None, softest: Vec::new() }
    }

    /// Gives it fields to plot along the length, and a verdict for a page.
    pub fn equilibrium(self, equilibrium: Equilibrium) -> Self {
        Self { equilibrium: Some(equilibrium), ..self }
    }

    /// Adds its frequencies to what a page says of its equilibrium.
    pub fn vibration(mut self, vibration: Vibration) -> Self {
        self.equilibrium.iter_mut().zip([vibration]).for_each(|(own, vibration)| vibration.add_to(own));
        self
    }

    /// Names it in the key, as in `"T = 2 N"`.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }
}

pub(crate) fn nothing_to_show() -> Error {
    Error::bad_input("there is nothing to show: no shape has a body to draw or an equilibrium to plot")
}

/// The greatest force in a rod or a strand, counting a moment over the length as one.
pub fn typical_force(own: &Equilibrium) -> f64 {
    let sixes = own.stress.iter().chain(&own.momentum).chain(own.rods.iter().flat_map(|rod| &rod.stress));
    let forces = sixes.clone().map(|p| &p[..3]).chain(own.strands.iter().flat_map(|own| &own.force).map(|p| &p[..]));
    let moments = sixes.map(|p| &p[3..]).chain(own.strands.iter().flat_map(|own| &own.moment).map(|p| &p[..]));
    largest(forces.flatten().copied()).max(largest(moments.flatten().copied()) / own.length.max(1e-100))
}
