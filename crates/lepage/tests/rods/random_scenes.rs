//! Heavy rods with a tip load among random obstacles, checked by distances and an integration of their own.

use lepage::{ContactState, Equilibrium, ErrorKind, Problem, Solver};
use nalgebra::{Rotation3, Vector3};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Vector = Vector3<f64>;
type Distance = Box<dyn Fn(&Vector) -> f64>;

const SAMPLES: usize = 1001;

struct Scene {
    text: String,
    radius: f64,
    weight: Vector,
    force: Vector,
    obstacles: Vec<Distance>,
}

fn direction(rng: &mut ChaCha8Rng) -> Vector {
    Vector::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize()
}

/// One that stands beside the unloaded rod, about on the side that it is pushed to.
fn obstacle(rng: &mut ChaCha8Rng, towards: &Vector, radius: f64) -> (String, Distance) {
    let side = (towards + 0.3 * direction(rng)).xy().normalize().push(0.0);
    let (gap, size) = (radius + rng.random_range(0.02..0.2), 10f64.powf(rng.random_range(-2.5..-0.4)));
    let near = side * gap + Vector::z() * rng.random_range(0.3..0.9);
    let (centre, axis) = (near + side * size, (Vector::z().cross(&side) + 0.3 * direction(rng)).normalize());
    let round = format!("position = {:?}\nradius = {size}", centre.as_slice());
    match rng.random_range(0..5) {
        0 => {
            let (point, normal) = (side * gap, (Vector::z() * rng.random_range(0.0..0.15) - side).normalize());
            let text = format!("shape = 'plane'\nposition = {:?}\nnormal = {:?}", point.as_slice(), normal.as_slice());
            (text, Box::new(move |r| (r - point).dot(&normal)))
        }
        1 => (format!("shape = 'sphere'\n{round}"), Box::new(move |r| (r - centre).norm() - size)),
        2 => {
            let text = format!("shape = 'cylinder'\n{round}\naxis = {:?}", axis.as_slice());
            (text, Box::new(move |r| (r - centre).cross(&axis).norm() - size))
        }
        3 => {
            let text = format!("shape = 'cylinder'\ninside = true\naxis = [0, 0, 1]\nradius = {gap}");
            (text, Box::new(move |r| gap - r.xy().norm()))
        }
        _ => {
            let (half, turn) = (Vector::from_fn(|_, _| rng.random_range(0.03..0.3)), direction(rng));
            let frame = Rotation3::new(turn).inverse();
            let centre = near + side * (frame * side).abs().dot(&half);
            let [position, sides, turn] = [centre, 2.0 * half, turn].map(|own| format!("{:?}", own.as_slice()));
            let distance = move |r: &Vector| {
                let beyond = (frame * (r - centre)).abs() - half;
                beyond.map(|own| own.max(0.0)).norm() + beyond.max().min(0.0)
            };
            (format!("shape = 'box'\nposition = {position}\nsize = {sides}\nrotation = {turn}"), Box::new(distance))
        }
    }
}

fn scene(seed: u64) -> Scene {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (towards, radius) = (
        direction(rng).component_mul(&Vector::new(1.0, 1.0, 0.3)).normalize(),
        10f64.powf(rng.random_range(-3.3..-1.7)),
    );
    let kind = rng.random_range(0..3);
    let weight = towards * 10f64.powf(rng.random_range(0.7..2.5)) * f64::from(kind != 0);
    let force = towards * 10f64.powf(rng.random_range(0.0..1.5)) * f64::from(kind != 1);
    let (tables, obstacles): (Vec<String>, _) =
        (0..rng.random_range(1..=3)).map(|_| obstacle(rng, &towards, radius)).unzip();
    let text = format!(
        "rod = {{ length = 1, stiffness = [1, 1, 0.8], mass_per_length = 1, contact_radius = {radius} }}
         environment.gravity = {:?}\ntip.force = {:?}\n[[obstacle]]\n{}",
        weight.as_slice(),
        force.as_slice(),
        tables.join("\n[[obstacle]]\n")
    );
    Scene { text, radius, weight, force, obstacles }
}

impl Scene {
    /// The force on each obstacle and the base's reaction must carry the loads.
    fn imbalance(&self, shape: &Equilibrium) -> f64 {
        let simpson =
            |k: usize| if k.is_multiple_of(SAMPLES - 1) { 1.0 } else { (2 + 2 * (k % 2)) as f64 } / (3 * (SAMPLES - 1)) as f64;
        let centre: Vector = shape.position.iter().enumerate().map(|(k, &own)| Vector::from(own) * simpson(k)).sum();
        let mut force = self.weight + self.force;
        let mut moment = centre.cross(&self.weight) + Vector::from(shape.position[SAMPLES - 1]).cross(&self.force);
        for own in shape.obstacles.iter().chain(&shape.base) {
            (force, moment) = (force - Vector::from(own.force), moment - Vector::from(own.moment));
        }
        (force.norm() + moment.norm()) / (1.0 + self.weight.norm() + self.force.norm())
    }

    /// With forces at points alone, and no twist: `t' = m × t`, `m' = n × t`, by the classical method of Runge and Kutta. It
    /// runs back from the tip, and returns how far it misses the clamp.
    fn shoot(&self, shape: &Equilibrium, contacts: &[ContactState]) -> f64 {
        let (tip, mut pushed) = (shape.tip.unwrap(), self.force);
        let (mut state, mut end) = ([tip.position.into(), tip.rotation.map(|row| row[2]).into(), Vector::zeros()], 1.0);
        for (start, force) in
            contacts.iter().rev().map(|own| (own.s, Vector::from(own.force))).chain([(0.0, Vector::zeros())])
        {
            let rate = |s: f64, [_, t, m]: [Vector; 3]| [t, m.cross(&t), (pushed + self.weight * (1.0 - s)).cross(&t)];
            let h = (start - end) / 500.0;
            for s in (0..500).map(|k| end + h * f64::from(k)) {
                let stage = |share: f64, rates: [Vector; 3]| {
                    rate(s + share * h, [0, 1, 2].map(|i| state[i] + rates[i] * (share * h)))
                };
                let first = rate(s, state);
                let second = stage(0.5, first);
                let third = stage(0.5, second);
                let fourth = stage(1.0, third);
                state = [0, 1, 2].map(|i| state[i] + (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) * (h / 6.0));
            }
            (pushed, end) = (pushed + force, start);
        }
        state[0].norm() + (state[1] - Vector::z()).norm()
    }

    fn check(&self, shape: &Equilibrium) {
        let (contacts, text) = (shape.contacts.as_ref().unwrap(), &self.text);
        for (distance, &r) in self.obstacles.iter().flat_map(|own| shape.position.iter().map(move |r| (own, r))) {
            assert!(distance(&r.into()) > self.radius - 1e-8, "it overlaps at {r:?}: {text}");
        }
        for own in contacts {
            let (distance, at, push) = (
                &self.obstacles[own.obstacle.unwrap()],
                Vector::from(own.position),
                Vector::from(own.force).normalize(),
            );
            assert!(distance(&at).abs() < 1e-7, "{own:?} is not on its obstacle: {text}");
            // The centreline is a radius away along the force only if that pushes, and has no friction.
            let along = (distance(&(at + push * self.radius)) - distance(&at)) / self.radius;
            assert!(along > if own.from == own.to { 1.0 - 1e-6 } else { 0.0 }, "{own:?} does not push: {text}");
        }
        assert!(self.imbalance(shape) < 1e-7 && shape.index == Some(0), "{text}");
        if contacts.iter().all(|own| own.from == own.to) {
            // An error grows as the exponential of the root of the tension.
            let growth = (self.weight.norm() + self.force.norm()).sqrt().exp();
            assert!(self.shoot(shape, contacts) < 1e-7 * growth, "{text}");
        }
    }
}

/// Returns how many were not solved.
fn sweep(seeds: std::ops::Range<u64>) -> usize {
    let is_unsolved = |seed: &u64| {
        let scene = scene(*seed);
        match Solver::new(&Problem::from_toml(&scene.text).unwrap().compile().unwrap()).solve() {
            Ok(solution) => scene.check(&solution.sample(SAMPLES).unwrap()),
            Err(error) => {
                eprintln!("{seed}: {error}\n{}", scene.text);
                assert_ne!(error.kind(), ErrorKind::BadInput);
                return true;
            }
        }
        false
    };
    seeds.filter(is_unsolved).count()
}

#[test]
fn random_scenes_are_clear_and_in_balance() {
    assert_eq!(sweep(0..80), 0);
}

#[test]
#[ignore = "it takes minutes"]
fn so_are_all_but_one_in_two_hundred() {
    assert!(sweep(1000..3000) <= 10);
}
