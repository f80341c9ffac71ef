//! Generalised conjugate residuals (GCR) for `(I + A) x = b`, where `A` is what a preconditioner leaves out.

use crate::discrete::unknowns::{Space, Unknowns};
use crate::thresholds::linear::{FAIR_REDUCTION, MILD};

#[derive(Default)]
pub struct Gcr {
    residual: Unknowns,
    /// Each direction, and its image.
    directions: Vec<[Unknowns; 2]>,
    /// Whether the last solve has met no eigenvalue of `I + A` that is far from 1. The steps are about their reciprocals.
    pub is_mild: bool,
}

impl Gcr {
    /// Turns `b` into `x`, until the residual has fallen by `reduction`, in at `most` so many products. `apply` writes
    /// the product with `A`.
    ///
    /// Returns whether it got there, or at least to what round-off may leave of a nearly singular operator.
    pub fn solve(
        &mut self,
        space: Space,
        x: &mut Unknowns,
        (reduction, most): (f64, usize),
        mut apply: impl FnMut(&Unknowns, &mut Unknowns),
    ) -> bool {
        let Self { residual, directions, is_mild } = self;
        *is_mild = true;
        residual.clone_from(x);
        space.zero(x);
        let first = space.product(residual, residual);
        let goal = reduction * reduction * first;
        for count in 0..most {
            if space.product(residual, residual) <= goal {
                break;
            }
            directions.resize_with(directions.len().max(count + 1), Default::default);
            let (earlier, rest) = directions.split_at_mut(count);
            let [direction, image] = &mut rest[0];
            direction.clone_from(residual);
            apply(direction, image);
            space.add(image, 1.0, direction);
            for [other, other_image] in earlier {
                let overlap = space.product(image, other_image) / space.product(other_image, other_image);
                space.add(direction, -overlap, other);
                space.add(image, -overlap, other_image);
            }
            let length = space.product(residual, image) / space.product(image, image);
            *is_mild &= (MILD.recip()..MILD).contains(&length);
            space.add(x, length, direction);
            space.add(residual, -length, image);
        }
        // Multipliers do not count in the norm, and no remainder depends on them.
        space.add(x, 1.0, residual);
        space.product(residual, residual) <= goal.max(FAIR_REDUCTION.powi(2) * first)
    }
}
