//! The robots that are timed.

use lepage::{Energy, Environment, Problem, Rod, Tendon, Tip};
use std::f64::consts::PI;

/// A round Cosserat rod with straight tendons and a force on its tip.
pub struct Robot {
    pub name: &'static str,
    pub length: f64,
    pub radius: f64,
    pub youngs_modulus: f64,
    pub shear_modulus: f64,
    /// The weight per length, along x.
    pub weight: f64,
    /// The two offsets of each tendon, and where it ends.
    pub tendons: Vec<[f64; 3]>,
    pub most_tension: f64,
    pub most_force: f64,
}

fn ring(count: u32, radius: f64, first: f64, end: f64) -> impl Iterator<Item = [f64; 3]> {
    (0..count)
        .map(move |i| first - 2.0 * PI * f64::from(i) / f64::from(count))
        .map(move |a| [radius * a.cos(), radius * a.sin(), end])
}

pub fn one_segment() -> Robot {
    Robot {
        name: "one segment",
        length: 0.5,
        radius: 1e-3,
        youngs_modulus: 200e9,
        shear_modulus: 80e9,
        weight: 8000.0 * PI * 1e-6 * 9.81,
        tendons: ring(4, 0.01506, 0.0, 0.5).collect(),
        most_tension: 15.0,
        most_force: 0.3,
    }
}

pub fn two_segments() -> Robot {
    Robot {
        name: "two segments",
        length: 0.4,
        radius: 0.7e-3,
        youngs_modulus: 54e9,
        shear_modulus: 54e9 / 2.6,
        weight: 0.0,
        tendons: ring(3, 0.01, PI / 2.0, 0.2).chain(ring(3, 0.01, PI / 2.0, 0.4)).collect(),
        most_tension: 4.0,
        most_force: 0.05,
    }
}

impl Robot {
    /// Its parameters are the tensions, then the force. The tendons are built in, or written `as_formulas`.
    pub fn problem(&self, as_formulas: bool) -> Problem {
        let rod = Rod::new().model("cosserat").length(self.length).radius(self.radius).mass_per_length(self.weight);
        let mut problem = Problem::rod(rod.youngs_modulus(self.youngs_modulus).shear_modulus(self.shear_modulus))
            .environment(Environment::new().gravity([1, 0, 0]))
            .tip(Tip::new().force(["fx", "fy", "fz"]));
        for (i, &[a, b, end]) in self.tendons.iter().enumerate() {
            problem = problem.parameter(&format!("t{i}"), 0);
            problem = if as_formulas {
                problem.energy(Energy::new().density(format!("t{i}*norm(v + cross(u, [{a}, {b}, 0]))")).to(end))
            } else {
                problem.tendon(Tendon::new().offset([a, b]).end(end).tension(format!("t{i}")))
            };
        }
        problem.parameter("fx", 0).parameter("fy", 0).parameter("fz", 0)
    }
}
