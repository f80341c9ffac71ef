//! A point of a diagram, as the command line names it.

use lepage::{Diagram, Error, Result};
use std::str::FromStr;

#[derive(Clone, Copy, Debug)]
pub enum Place {
    Point(usize, usize),
    /// The point of a branch whose parameter is nearest to a value.
    Near(usize, f64),
    Event(usize),
    Locus(usize, usize),
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok();
        let read = || match (text.split_once('@'), text.split_once(':')) {
            (Some((branch, value)), _) => {
                Some(Self::Near(number(branch)?, crate::numbers::quantity(value).ok().filter(|own| own.is_finite())?))
            }
            (_, Some((word, event))) if word.trim() == "event" => number(event).map(Self::Event),
            (_, Some((word, rest))) if word.trim() == "locus" => {
                rest.split_once(':').and_then(|(locus, point)| Some(Self::Locus(number(locus)?, number(point)?)))
            }
            (_, Some((branch, point))) => Some(Self::Point(number(branch)?, number(point)?)),
            _ => None,
        };
        read().ok_or("write a point as BRANCH:POINT, as BRANCH@VALUE for the nearest to a value, as event:N, or as locus:N:POINT")
    }
}

impl Place {
    /// Its branch, and its place on that.
    pub fn locate(self, diagram: &Diagram) -> Result<(usize, usize)> {
        let (branch, point) = match self {
            Self::Point(branch, point) => (branch, point),
            Self::Near(branch, value) => {
                let points = diagram.branches.get(branch).into_iter().flat_map(|own| &own.points);
                let nearest =
                    points.map(|point| (point.value - value).abs()).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
                (branch, nearest.map_or(0, |own| own.0))
            }
            Self::Locus(..) => return Err(Error::bad_input("a shape can be drawn only at a point of a branch")),
            Self::Event(number) => {
                let count = diagram.events.len();
                let refusal =
                    || Error::bad_input(format!("the diagram has no event {number}: it has {count}, counted from 0"));
                diagram.events.get(number).map(|event| (event.branch, event.point)).ok_or_else(refusal)?
            }
        };
        diagram.parameters_at(branch, point).map(|_| (branch, point))
    }
}
