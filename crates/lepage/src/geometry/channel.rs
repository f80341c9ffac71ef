//! The inside of a tube: all that lies in a ball of the radius `a(σ)` about a point `c(σ)` of its centreline.
//!
//! The distance from its wall is the most that `a(σ) − |r − c(σ)|` is. Its ends are open, and its wall has no thickness.

use super::{Bend, Hint, Near, Point, across};
use crate::numerics::smoothing::{Fit, Spline};
use crate::thresholds::geometry::{FEET, LEAST_SLOPE, MAX_STEPS};

#[derive(Debug)]
pub struct Channel {
    /// Each with its first two derivatives. The radius is the first coordinate of its splines.
    centre: [Spline; 3],
    radius: Option<[Spline; 3]>,
    /// The parameter of each point that it was given.
    places: Vec<f64>,
    ends: [f64; 2],
}

/// Its centre and its radius at a parameter, with their derivatives.
struct Ball {
    centre: [Point; 3],
    radius: [f64; 3],
}

fn with_derivatives(spline: Spline) -> [Spline; 3] {
    let first = spline.derivative();
    let second = first.derivative();
    [spline, first, second]
}

impl Channel {
    /// Through points that may each have a radius.
    pub fn new(fit: Fit, radii: Option<&[f64]>) -> Self {
        let radius = radii.map(|own| {
            with_derivatives(Spline::through(&Vec::from_iter(own.iter().map(|&a| Point::x() * a)), &fit.places))
        });
        let ends = [fit.places[0], fit.places[fit.places.len() - 1]];
        Self { centre: with_derivatives(fit.spline), radius, places: fit.places, ends }
    }

    /// The radius is `uniform`, unless it has its own.
    fn ball(&self, place: f64, uniform: f64) -> Ball {
        let own = |splines: &[Spline; 3]| splines.each_ref().map(|spline| spline.at(place).x);
        Ball {
            centre: self.centre.each_ref().map(|own| own.at(place)),
            radius: self.radius.as_ref().map_or([uniform, 0.0, 0.0], own),
        }
    }

    /// So many centres and radii, from one end to the other.
    pub fn sections(&self, uniform: f64, count: usize) -> impl Iterator<Item = (Point, f64)> {
        let [first, last] = self.ends;
        let places = (0..count).map(move |k| first + (last - first) * k as f64 / (count - 1) as f64);
        places.map(move |place| self.ball(place, uniform)).map(|ball| (ball.centre[0], ball.radius[0]))
    }

    /// The parameter of the given point that is nearest.
    fn search(&self, point: &Point) -> f64 {
        let distances = self.places.iter().map(|&place| ((self.centre[0].at(place) - point).norm_squared(), place));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |own| own.1)
    }

    /// Moves a parameter to the ball whose wall is farthest from a point.
    fn foot(&self, point: &Point, uniform: f64, place: &mut f64) -> Ball {
        let ([first, last], mut ball) = (self.ends, self.ball(*place, uniform));
        for _ in 0..MAX_STEPS {
            let (Ball { centre: [c, dc, ddc], radius: [a, da, dda] }, offset) = (&ball, point - ball.centre[0]);
            let rate = offset.dot(dc) + da * offset.norm();
            let slope = dc.norm_squared() - offset.dot(ddc) - dda * offset.norm()
                + da * offset.dot(dc) / offset.norm().max(FEET * a);
            let longest = (point - c).norm() + a;
            let next = (*place + (rate / slope.max(LEAST_SLOPE)).clamp(-longest, longest)).clamp(first, last);
            if (next - *place).abs() <= FEET * (last - first) || !next.is_finite() {
                break;
            }
            (*place, ball) = (next, self.ball(next, uniform));
        }
        ball
    }

    /// The hint's side says whether the point has come from within: beyond the wall it then overlaps, and is else outside.
    pub fn near(&self, point: &Point, uniform: f64, hint: &mut Hint) -> Near {
        if hint.side == 0.0 {
            hint.place = self.search(point);
        }
        let ball = self.foot(point, uniform, &mut hint.place);
        let (Ball { centre: [_, dc, ddc], radius: [a, da, dda] }, offset) = (&ball, point - ball.centre[0]);
        let (distance, rate) = (offset.norm(), offset.dot(dc) + da * offset.norm());
        let is_beyond = (hint.place == self.ends[0] && rate < -FEET) || (hint.place == self.ends[1] && rate > FEET);
        if is_beyond {
            hint.side = -1.0;
            return self.rim(point, uniform, self.ends[usize::from(2.0 * hint.place > self.ends[0] + self.ends[1])]);
        }
        hint.side = if hint.side < 0.0 && distance > *a { -1.0 } else { 1.0 };
        // On the centreline every way to the wall is as good.
        let outward = offset.try_normalize(FEET.sqrt() * a).unwrap_or_else(|| across(dc));
        let (along, bulge) = (dc - outward * outward.dot(dc), dda + outward.dot(ddc));
        let around = Bend { direction: outward.cross(&along).normalize(), radius: -distance };
        let lengthwise = Bend::of(along.normalize(), a * (along.norm_squared() - bulge * distance), a * bulge);
        let within = Near { distance: a - distance, normal: -outward, bends: [Some(around), lengthwise], core: None };
        if hint.side < 0.0 { within.inverted() } else { within }
    }

    /// The direction in which its wall or its rim recedes as a uniform radius grows, beside a point that has given this hint.
    pub fn outward(&self, point: &Point, hint: &Hint) -> Point {
        Near::cylinder(point - self.centre[0].at(hint.place), &self.centre[1].at(hint.place).normalize(), 0.0).normal
    }

    /// The circle on which the wall leaves the ball at an end.
    fn rim(&self, point: &Point, uniform: f64, end: f64) -> Near {
        let Ball { centre: [c, dc, _], radius: [a, da, _] } = self.ball(end, uniform);
        let (axis, flare) = (dc.normalize(), (da / dc.norm()).clamp(-1.0, 1.0));
        Near::circle(point - (c - axis * (a * flare)), &axis, a * (1.0 - flare * flare).sqrt())
    }
}
