//! A tree of boxes around triangles. A search may start from what the last one found, which general libraries do not offer.

use super::Point;
use crate::thresholds::geometry::LEAF;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub least: Point,
    pub most: Point,
}

/// Each node halves the triangles of its parent, so the children of the node `k` are `2k + 1` and `2k + 2`.
#[derive(Debug)]
pub struct Tree {
    nodes: Vec<Bounds>,
    order: Vec<u32>,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { least: Point::repeat(f64::INFINITY), most: Point::repeat(f64::NEG_INFINITY) };
        points.into_iter().fold(empty, |own, point| Self { least: own.least.inf(&point), most: own.most.sup(&point) })
    }

    /// The square of its distance from a point.
    pub fn square_from(&self, point: &Point) -> f64 {
        (point - point.sup(&self.least).inf(&self.most)).norm_squared()
    }

    /// Whether a segment may come within `reach` of it.
    pub fn is_near(&self, [from, to]: [Point; 2], reach: f64) -> bool {
        let (mut enters, mut leaves) = (0.0f64, 1.0f64);
        for i in 0..3 {
            let [a, b] = [self.least[i] - reach, self.most[i] + reach].map(|side| (side - from[i]) / (to[i] - from[i]));
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        enters <= leaves && {
            let [first, last] = [enters, leaves].map(|share| from.lerp(&to, share));
            self.square_from(&first.lerp(&last, 0.5)).sqrt() <= reach + 0.5 * (last - first).norm()
        }
    }
}

fn halves(k: usize, range: &Range<usize>) -> [(usize, Range<usize>); 2] {
    let middle = range.start.midpoint(range.end);
    [(2 * k + 1, range.start..middle), (2 * k + 2, middle..range.end)]
}

impl Tree {
    pub fn new(count: usize, corners: impl Fn(usize) -> [Point; 3]) -> Self {
        let mut centres: Vec<(Point, u32)> = (0..count).map(|own| (corners(own).iter().sum(), own as u32)).collect();
        let mut nodes = vec![Bounds::of([]); 2 * count.div_ceil(LEAF).next_power_of_two()];
        Self::divide(&mut nodes, &mut centres, (0, 0..count), &corners);
        Self { nodes, order: centres.into_iter().map(|own| own.1).collect() }
    }

    fn divide(
        nodes: &mut [Bounds],
        centres: &mut [(Point, u32)],
        (k, range): (usize, Range<usize>),
        corners: &impl Fn(usize) -> [Point; 3],
    ) {
        let own = &mut centres[range.clone()];
        if own.len() <= LEAF {
            nodes[k] = Bounds::of(own.iter().flat_map(|centre| corners(centre.1 as usize)));
            return;
        }
        let spread = Bounds::of(own.iter().map(|centre| centre.0));
        let axis = (spread.most - spread.least).imax();
        own.select_nth_unstable_by(own.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        halves(k, &range).into_iter().for_each(|half| Self::divide(nodes, centres, half, corners));
        nodes[k] =
            Bounds::of([2 * k + 1, 2 * k + 2].into_iter().flat_map(|child| [nodes[child].least, nodes[child].most]));
    }

    pub fn bounds(&self) -> Bounds {
        self.nodes[0]
    }

    /// Improves on the `best` triangle so far, with its squared distance from a point, until none is nearer by more than a factor `slack`.
    pub fn nearest(&self, point: &Point, slack: f64, best: &mut (f64, usize), square: &impl Fn(usize) -> f64) {
        self.nearest_in((0, 0..self.order.len()), (point, slack), best, square);
    }

    fn nearest_in(
        &self,
        (k, range): (usize, Range<usize>),
        (point, slack): (&Point, f64),
        best: &mut (f64, usize),
        square: &impl Fn(usize) -> f64,
    ) {
        if range.len() <= LEAF {
            let found = self.order[range].iter().map(|&own| (square(own as usize), own as usize));
            *best = found.fold(*best, |best, own| if own.0 < best.0 { own } else { best });
            return;
        }
        let mut children = halves(k, &range).map(|half| (self.nodes[half.0].square_from(point), half));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (bound, half) in children {
            if bound * slack * slack < best.0 {
                self.nearest_in(half, (point, slack), best, square);
            }
        }
    }

    /// Whether any triangle passes a test, of those in the boxes that do.
    pub fn any(&self, enters: &impl Fn(&Bounds) -> bool, test: &mut impl FnMut(usize) -> bool) -> bool {
        self.any_in((0, 0..self.order.len()), enters, test)
    }

    fn any_in(
        &self,
        (k, range): (usize, Range<usize>),
        enters: &impl Fn(&Bounds) -> bool,
        test: &mut impl FnMut(usize) -> bool,
    ) -> bool {
        enters(&self.nodes[k])
            && match range.len() <= LEAF {
                true => self.order[range].iter().any(|&own| test(own as usize)),
                false => halves(k, &range).into_iter().any(|half| self.any_in(half, enters, test)),
            }
    }
}
