//! A surface of triangles. Both of its sides can be touched: which one is free follows from where a point has come from.

use super::facets::Facets;
use super::tree::{Bounds, Tree};
use super::triangle::{self, Region};
use super::{Hint, Near, Point};
use crate::thresholds::geometry::{IN_PLANE, SLIVER, WELDED};
use std::collections::HashMap;

#[derive(Debug)]
pub struct Mesh {
    vertices: Vec<Point>,
    /// Neighbours run the same way round.
    triangles: Vec<[u32; 3]>,
    /// The triangles at each vertex, one vertex after another, and where those of each begin.
    around: Vec<u32>,
    firsts: Vec<u32>,
    /// For each triangle: the connected sheet that it is part of.
    sheets: Vec<u32>,
    tree: Tree,
    /// How many edges belong to one triangle alone.
    pub open_edges: usize,
    /// Whether it is closed, and was given with its normals inwards.
    pub is_inside_out: bool,
}

/// The nearest point of a triangle.
#[derive(Clone, Copy)]
struct Foot {
    triangle: usize,
    offset: Point,
    region: Region,
}

/// Gives points that are the same but for round-off one number.
fn weld(corners: &[[[f64; 3]; 3]]) -> (Vec<Point>, Vec<[u32; 3]>) {
    let bounds = Bounds::of(corners.as_flattened().iter().map(|&own| own.into()));
    let (cell, mut vertices, mut known) = (WELDED * (bounds.most - bounds.least).norm(), Vec::new(), HashMap::new());
    let mut number = |corner: [f64; 3]| {
        *known.entry(corner.map(|x| ((x / cell).round() + 0.0).to_bits())).or_insert_with(|| {
            vertices.push(Point::from(corner));
            vertices.len() as u32 - 1
        })
    };
    let triangles = corners.iter().map(|own| own.map(&mut number)).collect();
    (vertices, triangles)
}

impl Mesh {
    /// `None` if no triangle has an area.
    pub fn new(corners: &[[[f64; 3]; 3]]) -> Option<Self> {
        let (vertices, mut triangles) = weld(corners);
        let points = |own: &[u32; 3]| own.map(|vertex| vertices[vertex as usize]);
        triangles.retain(|own| {
            let own @ [a, b, c] = points(own);
            triangle::area(&own).norm() > SLIVER * ((b - a).norm_squared() + (c - a).norm_squared())
        });
        let mut firsts = vec![0; vertices.len() + 1];
        triangles.as_flattened().iter().for_each(|&vertex| firsts[vertex as usize] += 1);
        (1..firsts.len()).for_each(|k| firsts[k] += firsts[k - 1]);
        let mut around = vec![0; 3 * triangles.len()];
        for (corner, &vertex) in triangles.as_flattened().iter().enumerate() {
            firsts[vertex as usize] -= 1;
            around[firsts[vertex as usize] as usize] = (corner / 3) as u32;
        }
        let (tree, sheets) =
            (Tree::new(triangles.len(), |own| points(&triangles[own])), vec![u32::MAX; triangles.len()]);
        let mut own = Self { vertices, triangles, around, firsts, sheets, tree, open_edges: 0, is_inside_out: false };
        own.orient();
        (!own.triangles.is_empty()).then_some(own)
    }

    /// Turns each triangle as its neighbours are, and finds the sheets.
    fn orient(&mut self) {
        let centre = self.bounds()[0].lerp(&self.bounds()[1], 0.5);
        let volume: f64 =
            (0..self.len()).map(|own| triangle::area(&self.corners(own)).dot(&(self.corners(own)[0] - centre))).sum();
        let mut pending = Vec::new();
        for seed in 0..self.len() {
            if self.sheets[seed] == u32::MAX {
                self.sheets[seed] = seed as u32;
                pending.push(seed);
            }
            while let Some(own) = pending.pop() {
                for edge in 0..3 {
                    let is_open = self.sharing(own, edge).next().is_none();
                    self.open_edges += usize::from(is_open);
                    let Some(other) = self.neighbour(own, edge).filter(|&other| self.sheets[other] == u32::MAX) else {
                        continue;
                    };
                    let ends = [edge, (edge + 1) % 3].map(|k| self.triangles[own][k]);
                    if (0..3).any(|k| [k, (k + 1) % 3].map(|k| self.triangles[other][k]) == ends) {
                        self.triangles[other].swap(0, 1);
                    }
                    self.sheets[other] = seed as u32;
                    pending.push(other);
                }
            }
        }
        self.is_inside_out = self.open_edges == 0 && volume < 0.0;
    }

    pub fn len(&self) -> usize {
        self.triangles.len()
    }

    pub fn corners(&self, triangle: usize) -> [Point; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex as usize])
    }

    /// With no more than so many triangles.
    pub fn facets(&self, most: usize) -> Facets {
        Facets::simplified(&self.vertices, &self.triangles, most)
    }

    /// The least and the greatest coordinates.
    pub fn bounds(&self) -> [Point; 2] {
        [self.tree.bounds().least, self.tree.bounds().most]
    }

    fn normal(&self, triangle: usize) -> Point {
        triangle::area(&self.corners(triangle)).normalize()
    }

    /// The triangles at a corner of one.
    fn at_corner(&self, triangle: usize, corner: usize) -> impl Iterator<Item = usize> {
        let vertex = self.triangles[triangle][corner] as usize;
        self.around[self.firsts[vertex] as usize..self.firsts[vertex + 1] as usize].iter().map(|&own| own as usize)
    }

    /// The others that have one of its edges.
    fn sharing(&self, triangle: usize, edge: usize) -> impl Iterator<Item = usize> {
        let end = self.triangles[triangle][(edge + 1) % 3];
        self.at_corner(triangle, edge).filter(move |&other| other != triangle && self.triangles[other].contains(&end))
    }

    /// The one other, if the surface has two sides there.
    fn neighbour(&self, triangle: usize, edge: usize) -> Option<usize> {
        let mut others = self.sharing(triangle, edge);
        others.next().filter(|_| others.next().is_none())
    }

    fn foot(&self, triangle: usize, point: &Point) -> Foot {
        let (nearest, region) = triangle::nearest(&self.corners(triangle), point);
        Foot { triangle, offset: point - nearest, region }
    }

    /// Goes on to neighbours for as long as they are nearer. In a crease, each face keeps its own foot.
    fn descend(&self, triangle: usize, point: &Point) -> Foot {
        let mut foot = self.foot(triangle, point);
        while let Region::Edge(corner) | Region::Corner(corner) = foot.region {
            let (end, is_corner) =
                (self.triangles[foot.triangle][(corner + 1) % 3], foot.region == Region::Corner(corner));
            let others =
                self.at_corner(foot.triangle, corner).filter(|&own| is_corner || self.triangles[own].contains(&end));
            let nearest = others
                .map(|own| self.foot(own, point))
                .min_by(|a, b| a.offset.norm_squared().total_cmp(&b.offset.norm_squared()));
            match nearest.filter(|own| own.offset.norm_squared() < foot.offset.norm_squared()) {
                Some(nearer) => foot = nearer,
                None => break,
            }
        }
        foot
    }

    /// The normal that tells the two sides apart at a foot (Bærentzen and Aanæs). `None` on a border.
    fn front(&self, Foot { triangle, region, .. }: Foot) -> Option<Point> {
        match region {
            Region::Face => Some(self.normal(triangle)),
            Region::Edge(edge) => Some(self.normal(triangle) + self.normal(self.neighbour(triangle, edge)?)),
            Region::Corner(corner) => {
                let vertex = self.triangles[triangle][corner];
                let weighted = |own: usize| {
                    let (k, points) =
                        (self.triangles[own].iter().position(|&other| other == vertex)?, self.corners(own));
                    self.neighbour(own, k)?;
                    Some(self.normal(own) * (points[(k + 1) % 3] - points[k]).angle(&(points[(k + 2) % 3] - points[k])))
                };
                self.at_corner(triangle, corner).map(weighted).sum()
            }
        }
    }

    /// Near the triangle of a hint, on its side if it has one.
    pub fn near(&self, point: &Point, hint: &mut Hint) -> Near {
        let mut foot = self.descend(hint.triangle.min(self.len() - 1), point);
        // Beyond the surface, a crease is an edge, and only its nearer face says how far.
        if self.front(foot).is_some_and(|front| hint.side * foot.offset.dot(&front) < 0.0) {
            let nearest = self.nearest_triangle(foot.triangle, point, 1.0);
            foot = if self.sheets[nearest] == self.sheets[foot.triangle] { self.descend(nearest, point) } else { foot };
        }
        let Foot { triangle, offset, region } = foot;
        let (normal, front) = (self.normal(triangle), self.front(foot));
        let own_side = if offset.dot(&front.unwrap_or(normal)) < 0.0 { -1.0 } else { 1.0 };
        hint.triangle = triangle;
        // Round a border, a point comes to the other side without passing through.
        hint.side = if hint.side == 0.0 || front.is_none() { own_side } else { hint.side };
        hint.place = f64::from(front.is_none());
        let round = match region {
            // An edge between faces in one plane is none.
            _ if region == Region::Face
                || offset.cross(&normal).norm() <= IN_PLANE * (offset.norm() + self.size_of(triangle) * IN_PLANE) =>
            {
                return Near::plane(hint.side * normal.dot(&offset), normal * hint.side);
            }
            Region::Edge(k) => Near::cylinder(
                offset,
                &(self.corners(triangle)[(k + 1) % 3] - self.corners(triangle)[k]).normalize(),
                0.0,
            ),
            _ => Near::sphere(offset, 0.0),
        };
        match front {
            None => round,
            Some(_) if own_side == hint.side => Near { core: None, ..round },
            Some(_) => round.inverted(),
        }
    }

    /// The plane of a hint's triangle, however far from that a point is.
    pub fn plane(&self, point: &Point, hint: &Hint) -> Near {
        let triangle = hint.triangle.min(self.len() - 1);
        let normal = self.normal(triangle) * hint.side;
        Near::plane(normal.dot(&(point - self.corners(triangle)[0])), normal)
    }

    /// A hint of a triangle, on the side of another hint if that says anything of it.
    pub fn hint(&self, triangle: usize, like: &Hint) -> Hint {
        let is_alike = self.sheets.get(like.triangle) == Some(&self.sheets[triangle]) && like.place == 0.0;
        Hint { triangle, place: 0.0, side: if is_alike { like.side } else { 0.0 } }
    }

    fn size_of(&self, triangle: usize) -> f64 {
        (self.corners(triangle)[1] - self.corners(triangle)[0]).norm()
    }

    fn nearest_triangle(&self, guess: usize, point: &Point, slack: f64) -> usize {
        let square = |own: usize| self.foot(own, point).offset.norm_squared();
        let mut best = (square(guess), guess);
        self.tree.nearest(point, slack, &mut best, &square);
        best.1
    }

    /// Near the nearest triangle of all, to within a factor `slack`. The hint's side holds while that is on the same sheet, and it was beside no border.
    pub fn nearest(&self, point: &Point, slack: f64, hint: &mut Hint) -> Near {
        *hint = self.hint(self.nearest_triangle(hint.triangle.min(self.len() - 1), point, slack), hint);
        self.near(point, hint)
    }

    /// Whether any triangle within `reach` of a segment passes a test, which also gets where along that it is nearest.
    pub fn any_near(&self, segment: [Point; 2], reach: f64, mut test: impl FnMut(usize, f64) -> bool) -> bool {
        self.tree.any(&|bounds| bounds.is_near(segment, reach), &mut |own| {
            let corners = self.corners(own);
            let heights = segment.map(|end| self.normal(own).dot(&(end - corners[0])));
            let is_clear = heights[0].min(heights[1]) > reach || heights[0].max(heights[1]) < -reach;
            !is_clear
                && Some(triangle::from_segment(&corners, segment))
                    .is_some_and(|(distance, share)| distance <= reach && test(own, share))
        })
    }

    /// Whether a closed mesh surrounds a point: whether a ray from it passes an odd number of triangles.
    pub fn surrounds(&self, point: &Point) -> bool {
        let [least, most] = self.bounds();
        // The direction is one that no edge is likely to lie in.
        let ray = [
            *point,
            point + Point::new(0.5773, 0.3119, 0.7547) * 2.0 * ((most - least).norm() + (point - least).norm()),
        ];
        let mut passed = 0;
        self.tree.any(&|bounds| bounds.is_near(ray, 0.0), &mut |own| {
            let [a, b, c] = self.corners(own).map(|corner| corner - point);
            let turns =
                [a.cross(&b), b.cross(&c), c.cross(&a)].map(|edge| edge.dot(&(ray[1] - point)) * a.cross(&b).dot(&c));
            passed += usize::from(turns.iter().all(|&turn| turn > 0.0));
            false
        });
        passed % 2 == 1
    }
}
