//! The paper's propositions, on random energies with Q and t not zero, on several groups.

mod brackets;
mod conserved;
mod derivation;
mod flows;
mod forms;
mod printed;
mod reader;
mod tendon;

use lepage::mechanics::{Geometry, Point};
use lepage::{Energy, Factor, Filament, Problem};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A problem, with what its formulas can say of the state.
struct Case {
    problem: Problem,
    geometry: Geometry,
    strains: Vec<String>,
    entries: Vec<String>,
    rng: ChaCha8Rng,
}

const HEISENBERG: [[[i32; 3]; 3]; 3] =
    [[[0, 1, 0], [0; 3], [0; 3]], [[0; 3], [0, 0, 1], [0; 3]], [[0, 0, 1], [0; 3], [0; 3]]];
const SL2: [[[i32; 2]; 2]; 3] = [[[1, 0], [0, -1]], [[0, 1], [0, 0]], [[0, 0], [1, 0]]];

/// A smooth function of the state and of `s`, with a size of about 1.
fn random_formula(rng: &mut ChaCha8Rng, strains: &[String], entries: &[String]) -> String {
    let mut term = |form: &str| {
        let [x, y] = [(); 2].map(|()| &strains[rng.random_range(0..strains.len())]);
        let [a, b] = [(); 2].map(|()| &entries[rng.random_range(0..entries.len())]);
        let filled = form.replace('X', x).replace('Y', y).replace('A', a).replace('B', b);
        format!("{:.3}*{filled}", rng.random_range(0.2..0.5))
    };
    ["sin(A + s)*X", "sqrt(1 + s + (X + A*Y)^2)", "cos(A)*B", "tanh(X - s)*A/2"].map(&mut term).join(" + ")
}

fn cases(seeds: u64) -> impl Iterator<Item = Case> {
    let named = |group: &str| Factor::new().group(group);
    let groups = [
        vec![(named("SO(3)").base([0.3, -1.0, 0.5]), 3, "g[1,3] g[2,1] g[3,2]")],
        vec![(named("SE(2)"), 3, "g[1,3] g[2,1] g[2,3]")],
        vec![(named("SE(3)"), 6, "g[1,4] g[2,1] g[3,4] g[1,3]")],
        vec![(Factor::new().generators(HEISENBERG), 3, "g[1,2] g[1,3] g[2,3]")],
        vec![(Factor::new().generators(SL2), 3, "g[1,1] g[2,1]")],
        vec![(named("SO(3)"), 3, "g[1,3] g[2,2]"), (named("R(2)").base([1, 0]), 2, "h1 h2")],
    ];
    (0..seeds).flat_map(move |seed| groups.clone().into_iter().zip(6 * seed..)).map(|(factors, seed)| {
        let (mut rng, mut strains, mut entries) = (ChaCha8Rng::seed_from_u64(seed), Vec::new(), Vec::new());
        let mut problem = Problem::filament(Filament::new().length(1));
        for ((factor, n, own), [name, strain]) in factors.into_iter().zip([["g", "x"], ["h", "y"]]) {
            problem = problem.factor(factor.name(name).strain(strain));
            strains.extend((1..=n).map(|i| format!("{strain}{i}")));
            entries.extend(own.split(' ').map(str::to_owned));
        }
        let mut square = |x: &String| {
            format!("{:.2}*({x} - {:.2}*cos(2*s))^2", rng.random_range(0.8..1.5), rng.random_range(-0.7..0.7))
        };
        let mut internal = strains.iter().map(&mut square).collect::<Vec<_>>().join(" + ");
        if seed % 4 == 3 {
            internal += &format!(" + 0.1*x1^4 + 0.2*x2*{}", entries[0]);
        }
        let interaction = random_formula(&mut rng, &strains, &entries);
        let problem =
            problem.energy(Energy::new().density(internal).internal(true)).energy(Energy::new().density(interaction));
        Case { geometry: problem.geometry().unwrap(), problem, strains, entries, rng }
    })
}

impl Case {
    fn vector(&mut self) -> Vec<f64> {
        (0..self.geometry.dim()).map(|_| self.rng.random_range(-0.7..0.7)).collect()
    }

    fn point(&mut self) -> Point {
        let (step, fibre) = (self.vector(), self.vector());
        Point::new(
            self.geometry.displace(&self.geometry.base(), &step).unwrap(),
            fibre,
            self.rng.random_range(0.1..0.9),
        )
    }

    fn formula(&mut self) -> String {
        random_formula(&mut self.rng, &self.strains, &self.entries)
    }

    /// The derivative of a function along a vector given in the frame E, by differences of order 4.
    fn along(&self, point: &Point, vector: &[f64], f: impl Fn(&Point) -> f64) -> f64 {
        let n = self.geometry.dim();
        let at = |t: f64| {
            let step: Vec<f64> = vector[..n].iter().map(|x| t * x).collect();
            let fibre: Vec<f64> = point.fibre.iter().zip(&vector[n..]).map(|(y, x)| y + t * x).collect();
            f(&Point::new(
                self.geometry.displace(&point.configuration, &step).unwrap(),
                fibre,
                point.s + t * vector[2 * n],
            ))
        };
        (8.0 * (at(1e-3) - at(-1e-3)) - at(2e-3) + at(-2e-3)) / 12e-3
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[track_caller]
fn assert_near(got: &[f64], expected: &[f64], within: f64) {
    assert_eq!(got.len(), expected.len());
    for (i, (a, b)) in got.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= within, "entry {i} is {a}, not within {within:e} of {b}");
    }
}
