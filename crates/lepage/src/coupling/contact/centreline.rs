//! The centrelines of the rods and their radii, at any arc length.

use crate::discrete::curve::Curve;
use crate::discrete::inequality::Section;
use crate::discrete::setting::Setting;
use crate::geometry::Point;
use crate::kinematics::spatial::{POSITION, TANGENT, orientation};
use crate::numerics::gauss::{NODES, Stencil, derivative, interpolation, value_at, weighted};
use crate::thresholds::contact::{ON_KNOT, SAME_RADIUS};
use lepage_expr::simd::{LANES, Lanes};
use std::ops::Range;

/// A stretch of a rod on which its radius does not jump. Its surface is rounded at both ends.
#[derive(Clone)]
pub struct Run {
    pub part: usize,
    pub elements: Range<usize>,
    pub ends: [f64; 2],
    /// Its places among the samples.
    pub samples: Range<usize>,
    /// A rod that shears has no force at a point, which would put a kink in it. One in motion is treated alike.
    pub shears: bool,
}

/// A section of a rod.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub run: usize,
    pub s: f64,
    pub element: usize,
    pub position: Point,
    /// The first two derivatives of that along `s`.
    pub tangent: Point,
    pub bend: Point,
    /// With its own first two.
    pub radius: [f64; 3],
}

/// What an element's nodes do not hold.
#[derive(Clone, Copy, Default)]
struct Derived {
    last_tangent: Point,
    bend: [Lanes; 3],
    radius: [Lanes; 3],
}

#[derive(Default)]
pub struct Centrelines {
    pub runs: Vec<Run>,
    /// The knots and the nodes of each run.
    pub samples: Vec<Place>,
    derived: Vec<Derived>,
    /// Whether they are in motion. The inertia of a short step holds a rod too hard for a force to slide to its place.
    pub is_moving: bool,
}

/// Where the radius of the outermost surface lies among an element's coefficients.
pub fn surface(setting: &Setting, curve: &Curve, e: usize) -> Option<Range<usize>> {
    let surfaces = setting.terms(&setting.pieces[curve.elements[e].piece].spans).filter(|own| own.1.term.is_surface());
    let radius = |own: &Range<usize>| curve.coefficients[e][own.start].0[0];
    surfaces.map(|own| own.0.coefficients.clone()).max_by(|a, b| radius(a).total_cmp(&radius(b)))
}

impl Place {
    /// The shear of some strains there, in lab axes.
    pub fn shear(&self, curve: &Curve, strain: [Lanes; 2]) -> Point {
        let element = curve.elements[self.element];
        let x = (self.s - element.start) / element.h();
        let (weights, node) = (interpolation(x), NODES.0[..LANES - 1].partition_point(|&own| own < x));
        let frame: [f64; TANGENT] = std::array::from_fn(|i| curve.nodes[self.element][i].0[node]);
        orientation(&frame) * Point::new(weighted(&weights, &strain[0]), weighted(&weights, &strain[1]), 0.0)
    }

    /// The part of its bend that comes from a change of shear.
    pub fn dent(&self, curve: &Curve) -> Point {
        self.shear(curve, [0, 1].map(|i| derivative(&curve.unknowns.strain[self.element][i])))
            / curve.elements[self.element].h()
    }

    pub fn section(&self, curve: &Curve) -> Section {
        let element = curve.elements[self.element];
        let x = (self.s - element.start) / element.h();
        Section { element: self.element, stencil: Stencil::new(x, &interpolation(x)) }
    }
}

impl Centrelines {
    /// Measures a curve that has been advanced.
    pub fn measure(&mut self, setting: &Setting, curve: &Curve) {
        const ENDS: [Lanes; 2] = [interpolation(0.0), interpolation(1.0)];
        self.runs.clear();
        self.derived.resize(curve.elements.len(), Derived::default());
        for (e, element) in curve.elements.iter().enumerate() {
            let (Some(radius), piece) = (surface(setting, curve, e), &setting.pieces[element.piece]) else { continue };
            let stretch = Point::from_fn(|i, _| value_at(&ENDS[1], &curve.unknowns.strain[e][i]));
            self.derived[e] = Derived {
                last_tangent: orientation(&curve.knots[e + 1]) * stretch,
                bend: [0, 1, 2].map(|i| Lanes(derivative(&curve.nodes[e][TANGENT + i]).0.map(|own| own / element.h()))),
                radius: [0, 1, 2].map(|i| curve.coefficients[e][radius.start + i]),
            };
            let radius_at = |e: usize, end: usize| value_at(&ENDS[end], &self.derived[e].radius[0]);
            let goes_on = |run: &&mut Run| {
                run.elements.end == e
                    && (!curve.elements[e - 1].closes
                        || (radius_at(e - 1, 1) - radius_at(e, 0)).abs() <= SAME_RADIUS * radius_at(e, 0))
            };
            let shears = piece.shears() || self.is_moving;
            match self.runs.last_mut().filter(goes_on) {
                Some(run) => (run.elements.end, run.ends[1], run.shears) = (e + 1, element.end, run.shears || shears),
                None => self.runs.push(Run {
                    part: piece.part,
                    elements: e..e + 1,
                    ends: [element.start, element.end],
                    samples: 0..0,
                    shears,
                }),
            }
        }
        self.samples.clear();
        for run in 0..self.runs.len() {
            let (first, elements) = (self.samples.len(), self.runs[run].elements.clone());
            self.samples.push(self.on_element(curve, run, elements.start, self.runs[run].ends[0]));
            for e in elements {
                (0..LANES).for_each(|k| self.samples.push(self.node(curve, run, e, k)));
                self.samples.push(self.on_element(curve, run, e, curve.elements[e].end));
            }
            self.runs[run].samples = first..self.samples.len();
        }
    }

    fn node(&self, curve: &Curve, run: usize, e: usize, k: usize) -> Place {
        let (Derived { bend, radius, .. }, element) = (&self.derived[e], curve.elements[e]);
        let [position, tangent, bend] = [&curve.nodes[e][POSITION..], &curve.nodes[e][TANGENT..], bend]
            .map(|rows| Point::from_fn(|i, _| rows[i].0[k]));
        let s = element.start + element.h() * NODES.0[k];
        Place { run, s, element: e, position, tangent, bend, radius: radius.each_ref().map(|own| own.0[k]) }
    }

    fn on_element(&self, curve: &Curve, run: usize, e: usize, s: f64) -> Place {
        let (Derived { last_tangent, bend, radius }, element) = (&self.derived[e], curve.elements[e]);
        let x = (s - element.start) / element.h();
        let weights = interpolation(x);
        let section = Section { element: e, stencil: Stencil::new(x, &weights) };
        let is_uniform = radius[1] == Lanes::ZERO;
        Place {
            run,
            s,
            element: e,
            position: section.position(curve),
            tangent: Point::from_fn(|i, _| section.stencil.read(&curve.nodes[e][TANGENT + i], last_tangent[i])),
            bend: Point::from_fn(|i, _| weighted(&weights, &bend[i])),
            radius: if is_uniform {
                [radius[0].0[0], 0.0, 0.0]
            } else {
                radius.each_ref().map(|own| value_at(&weights, own))
            },
        }
    }

    /// The place on a run that is nearest to an arc length. On a knot, it is on the element before.
    pub fn at(&self, curve: &Curve, run: usize, s: f64) -> Place {
        let Run { elements, ends: [from, to], .. } = self.runs[run].clone();
        let slack = ON_KNOT * (to - from);
        let s = if s < from + slack {
            from
        } else if s > to - slack {
            to
        } else {
            s
        };
        let e = elements.start
            + curve.elements[elements.start..elements.end - 1].partition_point(|own| own.end < s - slack);
        self.on_element(curve, run, e, s)
    }

    /// The same on a part: where its radius jumps, on the thicker side.
    pub fn on_part(&self, curve: &Curve, part: usize, s: f64) -> Option<Place> {
        let first = self.runs.partition_point(|run| run.part < part);
        let runs = (first..self.runs.len()).take_while(|&run| self.runs[run].part == part);
        let holds = |&run: &usize| {
            let [from, to] = self.runs[run].ends;
            (s - s.clamp(from, to)).abs() <= ON_KNOT * to
        };
        runs.filter(holds).map(|run| self.at(curve, run, s)).max_by(|a, b| a.radius[0].total_cmp(&b.radius[0]))
    }

    pub fn part(&self, place: &Place) -> usize {
        self.runs[place.run].part
    }

    /// Whether a place is at an end of its run, and so cannot slide.
    pub fn is_end(&self, place: &Place) -> bool {
        self.runs[place.run].ends.contains(&place.s)
    }
}
