//! Inverse kinematics: the parameters that put the tip on a target.

use super::limits::Limits;
use super::search::Search;
use super::target::{Heading, Target};
use crate::error::{Error, Result};
use crate::{Goal, Solver};
use nalgebra::DVector;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How near the tip came to a [`Target`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reached {
    /// Whether it is on the target, to the tolerance or 100 times that up to 1e-6. If not, this is the nearest point that was found.
    pub is_reached: bool,
    /// The values of the parameters that were varied.
    pub parameters: BTreeMap<String, f64>,
    /// The distance from the target.
    pub residual: f64,
    /// The angle from its orientation or tangent, if it has one.
    pub angle_residual: Option<f64>,
}

impl Solver {
    /// The places of some parameters that are to be varied.
    pub(super) fn varied(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let varied = self.indices(names)?;
        match (0..varied.len()).find(|&j| varied[..j].contains(&varied[j])) {
            Some(j) => Err(Error::bad_input(format!("the parameter `{}` is varied twice", names[j].as_ref()))),
            None if varied.is_empty() => Err(Error::bad_input("name at least one parameter to vary")),
            None => Ok(varied),
        }
    }

    /// Sets these parameters so that [`solve`](Self::solve) puts the tip on a target, or as near to it as was found.
    ///
    /// They stay within their [ranges](crate::Problem::range), and within what is valid. Where there is freedom, they
    /// change least from their present values: in units of their ranges if all have one, else in their own units. So
    /// one call after another follows a path of targets. The tip of a filament is that of its [pose](crate::Jacobian).
    pub fn reach(&mut self, target: &Target, parameters: &[impl AsRef<str>]) -> Result<Reached> {
        target.check()?;
        // A filament's pose may read its strains.
        let goal = match self.model().0.rod {
            Some(_) => Goal::Tip,
            None => self.model().0.readings.pose_with_rates().map(|_| Goal::Shape)?,
        };
        let varied = self.varied(parameters)?;
        let given = DVector::from_fn(varied.len(), |j, _| self.parameters_mut()[varied[j]]);
        let mut values = Limits::of_ranges(self.model(), &varied).clamp(&given);
        let width = |&parameter: &usize| {
            self.model().0.ranges[parameter].map(|[least, most]| most - least).filter(|x| x.is_finite())
        };
        let ranges = varied.iter().map(width).collect::<Option<Vec<f64>>>().map(DVector::from_vec);

        let mut search = Search::new(self.helper(goal), target, &varied, &mut values)?;
        let found = search.best(&values, &given, ranges.as_ref())?;
        varied.iter().zip(&found.values).for_each(|(&parameter, &value)| self.parameters_mut()[parameter] = value);
        let astray = found.residuals.rows(3, 3).norm();
        Ok(Reached {
            is_reached: search.is_close(&found),
            parameters: parameters
                .iter()
                .map(|name| name.as_ref().to_owned())
                .zip(found.values.iter().copied())
                .collect(),
            residual: found.residuals.rows(0, 3).norm() * search.length,
            angle_residual: match target.heading {
                Heading::Any => None,
                Heading::Tangent(_) => Some(2.0 * (0.5 * astray).min(1.0).asin()),
                Heading::Quaternion(_) => Some(astray),
            },
        })
    }
}
