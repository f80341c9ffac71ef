//! `centerline`: the unloaded shape, from points.

use super::entry::{Entry, Section};
use super::reader::{Centerline, Reader};
use crate::error::{Result, rounded};
use crate::numerics::bishop::Bishop;
use crate::numerics::smoothing;
use crate::problem::tree::Content;
use crate::problem::units::{Quantity, si_unit};
use lepage_expr::{Table, Value};
use nalgebra::Vector3;

const AXES: [&str; 3] = ["x", "y", "z"];
const MAX_POINTS: usize = 100_000;
/// Over the length: a distance between the points and the curve that is worth a note, and one that is round-off.
const SMOOTHED: f64 = 1e-6;
const ROUND_OFF: f64 = 1e-12;

const UNEVEN: &str =
    "Put the points in their order, with each gap at most about twice the next, and round off any corner";

impl<'g> Reader<'g> {
    /// The coordinates as columns of a table, which may have so many without a header. One that it lacks is zero.
    pub fn coordinates(&mut self, entry: Entry, most: usize) -> Result<(Table, [Vec<f64>; 3])> {
        if let Content::List(_) = entry.content() {
            let rows = match self.value(entry, Quantity::LENGTH, None)? {
                Value::Matrix(rows) if rows[0].len() == 3 => rows,
                other => {
                    return Err(entry.error(format!("must be a list of points [x, y, z], but is {}", other.describe())));
                }
            };
            let column = |i: usize| rows.iter().map(|row| row[i].as_constant()).collect::<Option<Vec<f64>>>();
            let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(column) else {
                return Err(entry.error("cannot depend on parameters"));
            };
            return Ok((Table { source: "the list".to_owned(), lines: Vec::new(), columns: Vec::new() }, [x, y, z]));
        }
        let (table, dimensions) = self.table(entry)?;
        let (mut found, mut has_unit): ([Vec<f64>; 3], _) = (Default::default(), Vec::new());
        for (i, axis) in AXES.into_iter().enumerate() {
            let is_axis = |name: &str| {
                name.eq_ignore_ascii_case(axis)
                    || (name == format!("column{}", i + 1) && (3..=most).contains(&table.columns.len()))
            };
            let Some(place) = table.columns.iter().position(|column| is_axis(&column.0)) else { continue };
            let refusal =
                |fault: &str| entry.error(format!("cannot be read: the column `{axis}` of {} {fault}", table.source));
            if let Some(other) = dimensions[place].filter(|&own| Some(own) != Quantity::LENGTH.dimension) {
                return Err(refusal(&format!(
                    "is in {}, which is no length",
                    si_unit(other).unwrap_or("rad".to_owned())
                )));
            }
            has_unit.push(dimensions[place].is_some());
            found[i] = table.columns[place].1.clone().map_err(|fault| refusal(&fault))?;
        }
        let count = found.iter().map(Vec::len).max().unwrap_or(0);
        if found.iter().filter(|own| !own.is_empty()).count() < 2 {
            return Err(
                entry.error(format!("needs the columns x, y, z, or two of them, but {} lacks those", table.source))
            );
        } else if let Some(short) = found.iter().find(|own| (1..count).contains(&own.len())) {
            return Err(entry.error(format!("lacks a coordinate on {}", table.place(short.len()))));
        }
        if let Some(i) = found.iter().position(Vec::is_empty).filter(|_| table.columns.len() > 2) {
            self.note(format!(
                "The centerline has no column `{}` in {}, so that coordinate is 0.",
                AXES[i], table.source
            ));
        }
        if has_unit.contains(&true) && has_unit.contains(&false) {
            self.note(format!(
                "Only some coordinates in {} have a unit. The others are taken to be in metres.",
                table.source
            ));
        }
        found.iter_mut().for_each(|own| own.resize(count, 0.0));
        Ok((table, found))
    }

    /// The curve through the points of a table.
    pub fn smooth_curve(entry: Entry, table: &Table, points: &[Vector3<f64>]) -> Result<smoothing::Fit> {
        if !(2..=MAX_POINTS).contains(&points.len()) {
            return Err(entry.error(format!(
                "needs from 2 to {MAX_POINTS} points, but {} has {}",
                table.source,
                points.len()
            )));
        }
        let size = points.iter().fold(0.0, |size, point| (point - points[0]).amax().max(size));
        if let Some(k) = points.windows(2).position(|pair| (pair[1] - pair[0]).norm() <= ROUND_OFF * size) {
            return Err(
                entry.error(format!("repeats a point: that on {} is the same as the one before", table.place(k + 1)))
            );
        }
        let fit = smoothing::fit(points);
        match fit.swing() {
            Some(k) => Err(entry.error(format!(
                "is no smooth curve: one through its points swings out after {}. {UNEVEN}",
                table.place(k)
            ))),
            None => Ok(fit),
        }
    }

    pub fn centerline(&mut self, root: Section, rod: Section) -> Result<Option<Centerline<'g>>> {
        let Some(entry) = rod.get("centerline") else { return Ok(None) };
        if let Some(other) = rod.any(&["length", "curvature", "stretch"]).or(root.get("segment")) {
            return Err(other.key_error("cannot be used with `centerline`, which gives the length and the shape. A section that changes can be a formula in s"));
        }
        let (table, [x, y, z]) = self.coordinates(entry, 3)?;
        let Some(&first) = x.first() else { return Err(entry.error("has no points")) };
        // From the first point and over the size, so that no unit or distant origin costs accuracy.
        let origin = Vector3::new(first, y[0], z[0]);
        let mut points: Vec<Vector3<f64>> = (0..x.len()).map(|k| Vector3::new(x[k], y[k], z[k]) - origin).collect();
        let size = points.iter().fold(f64::MIN_POSITIVE, |size, point| point.amax().max(size));
        points.iter_mut().for_each(|point| *point /= size);
        let is_planar = rod.flag("planar")? == Some(true);
        if let Some(k) = points.iter().position(|point| is_planar && point.y.abs() > ROUND_OFF) {
            return Err(
                entry.error(format!("must keep its y on a planar rod, but leaves that plane on {}", table.place(k)))
            );
        }

        let fit = Self::smooth_curve(entry, &table, &points)?;
        let ends = [fit.places[0], fit.places[points.len() - 1]];
        let Bishop { frame, knots, curvature } = Bishop::of(&fit.spline, ends).map_err(|cusp| {
            let place = table.place(fit.places.iter().position(|&t| t >= cusp).unwrap_or(0));
            entry.error(format!("is no smooth curve: it doubles back near {place}. {UNEVEN}"))
        })?;
        let (last, number) = (knots.len() - 1, |x: f64| self.graph.constant(x));
        if fit.miss() > SMOOTHED * knots[last] {
            let miss = rounded(size * fit.miss());
            self.statement.notes.push(format!("The points of the centerline look noisy, and are smoothed: they lie {miss} from it, as a root mean square."));
        }
        if let Some((angle, k)) = fit.doubt {
            let (angle, place) = (angle.to_degrees(), table.place(k));
            self.note(format!("The points of the centerline are too few or too rough to fix its direction: near {place}, curves through them differ by {angle:.0}°."));
        }
        let [u1, u2] =
            curvature.map(|rows| (self.statement.s / size).piecewise(&knots[1..last], &knots[..last], &rows) / size);
        Ok(Some(Centerline {
            length: number(size * knots[last]),
            curvature: [if is_planar { number(0.0) } else { u1 }, u2, number(0.0)],
            position: <[f64; 3]>::from(origin + fit.spline.at(ends[0]) * size).map(number),
            rotation: frame.transpose().iter().copied().map(number).collect(),
        }))
    }
}
