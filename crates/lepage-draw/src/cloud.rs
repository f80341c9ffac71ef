//! A workspace: many positions, each perhaps with a number to colour it by.

use crate::Shape;
use crate::space::{Bounds, Vector};
use lepage::{Error, Result};

/// Which side of a cloud is kept, so that its inside can be seen.
///
/// It parses from `"far"`, the half that is farther from the eye, or from an inequality such as `"y > 0"` or `"z < 20 mm"`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    /// The plane's normal, which points to what is left out, and its height along that.
    plane: Option<(Vector, f64)>,
}

impl std::str::FromStr for Cut {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plane = || {
            let (axis, value) = text.split_once(['<', '>'])?;
            let axis = ["x", "y", "z"].iter().position(|own| *own == axis.trim())?;
            let (value, sign) = (value.trim_start_matches('=').trim(), if text.contains('<') { 1.0 } else { -1.0 });
            let value: f64 = value.parse().ok().or_else(|| lepage::to_si(value).ok())?;
            value.is_finite().then(|| (Vector::ith(axis, sign), sign * value))
        };
        let refusal = || {
            let text = text.escape_debug();
            Error::bad_input(format!("a cut is `far`, or an inequality such as `y > 0`, but not `{text}`"))
        };
        Ok(Self { plane: if text.trim() == "far" { None } else { Some(plane().ok_or_else(refusal)?) } })
    }
}

impl Cut {
    /// Its plane. Without one of its own, that is upright, and faces the eye through the middle of the points.
    pub(crate) fn plane(self, points: &[Vector], eye: Vector, vertical: Vector) -> (Vector, f64) {
        self.plane.unwrap_or_else(|| {
            let normal = crate::space::across(&eye, &vertical).unwrap_or(eye);
            (normal, Bounds::of(points.iter().map(|own| Vector::repeat(own.dot(&normal)))).centre().x)
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cloud {
    pub points: Vec<[f64; 3]>,
    /// A label, and a number for each point.
    pub colours: Option<(String, Vec<f64>)>,
    pub robot: Option<Shape>,
    pub cut: Option<Cut>,
}
