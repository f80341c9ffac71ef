//! Random hard problems: rods, rings, filaments, starts and traces. Each answer is confirmed by an independent method.

mod case;

use crate::{distance, has_note};
use case::{Case, State};
use lepage::{BranchEnd, Problem, Solver, Start, Trace};
use nalgebra::Vector3;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

/// Runs the problem of a seed. `None` if it has failed.
type Kind = fn(u64) -> Option<()>;

/// Numbers that those of the case do not share.
fn draws(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(!seed)
}

fn rod(seed: u64) -> Option<()> {
    let case = Case::draw(seed);
    case.confirmed(case.solver().solve()).map(drop)
}

/// It keeps its link, or says that it has not.
fn ring(seed: u64) -> Option<()> {
    let twist = draws(seed).random_range(-15.0..15.0);
    let case = Case { base: "clamped", tip: "ring", position: [0.0; 3], twist, ..Case::draw(seed) };
    let mut solver = case.solver();
    let shape = case.confirmed(solver.solve())?;
    let link = solver.solution().unwrap().topology().unwrap().link;
    assert!((link - twist / TAU).abs() < 0.01 || has_note(&shape, "through itself"), "{link} for {case:?}");
    Some(())
}

/// A cantilever written on SO(3). Its strain is an equilibrium of the rod.
fn filament(seed: u64) -> Option<()> {
    let case = Case { base: "clamped", tip: "free", ..Case::draw(seed) };
    let (Case { stiffness, force, gravity, .. }, reference) = (&case, case.reference());
    let bending = [0, 1, 2].map(|i| format!("{:e}*(u{} - ({}))^2/2", stiffness[i], i + 1, reference[i])).join(" + ");
    let text = format!(
        "filament.length = 1\nfactor = [{{ name = 'R', strain = 'u', group = 'SO(3)' }}]
         energy = [{{ density = '{bending}' }}, {{ density = '-dot({force:?} + (1 - s)*{gravity:?}, R*[0, 0, 1])' }}]"
    );
    let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
    let found = solver.solve().and_then(|own| own.sample(801)).inspect_err(|error| println!("{error}\n{text}")).ok()?;
    let mut start = case.solver().solve().ok()?.sample(801).unwrap();
    for (own, u) in start.strain.iter_mut().zip(&found.factors["R"].strain) {
        own[3..].copy_from_slice(&u.to_vec());
    }
    let shape = case.confirmed(case.solver().solve_from(&Start::from_result(start).accept_unstable(true)))?;
    let (own, other) = (shape.tip.unwrap().rotation.concat(), found.factors["R"].configuration[800].to_vec());
    assert!(distance(&own, &other) < 1e-6, "{own:?} and {other:?} for {case:?}");
    Some(())
}

/// Noisy points of an equilibrium lead back to its centreline, or a note says that they have not.
fn start(seed: u64) -> Option<()> {
    let (case, mut rng) = (Case::draw(seed), draws(seed));
    let measured = case.solver().solve().ok()?.sample(100 * rng.random_range(1..20) + 1).unwrap().position;
    let noise = 10f64.powf(rng.random_range(-5.0..-2.5));
    let points: Vec<_> = measured.iter().map(|point| point.map(|x| x + noise * rng.random_range(-1.0..1.0))).collect();
    let shape = case.confirmed(case.solver().solve_from(&Start::from_points(points)))?;
    let moved =
        (0..=100).map(|i| distance(&shape.position[i], &measured[i * (measured.len() / 100)])).fold(0.0, f64::max);
    assert!(moved < 0.2 || has_note(&shape, "far from the start"), "{moved} for {case:?}");
    Some(())
}

/// No branch stalls, and shooting from the base's momentum reaches the tip of every fifth point.
fn trace(seed: u64) -> Option<()> {
    let (drawn, mut rng) = (Case::draw(seed), draws(seed));
    // Shooting bears no heavy load. A load in a plane of symmetry gives bifurcations.
    let is_symmetric = rng.random_bool(0.5);
    let kept = |x: [f64; 3], axes: [f64; 3]| [0, 1, 2].map(|i| x[i] * if is_symmetric { axes[i] } else { 1.0 });
    let light = |load: [f64; 3]| kept(Vector3::from(load).cap_magnitude(40.0).into(), [1.0, 0.0, 1.0]);
    let [curvature, wave, turn] = [drawn.curvature, drawn.wave, drawn.turn].map(|own| kept(own, [0.0, 1.0, 0.0]));
    let (gravity, force, position) = (light(drawn.gravity), light(drawn.force), kept(drawn.position, [1.0, 0.0, 1.0]));
    let case = Case { base: "clamped", curvature, wave, turn, gravity, force, position, ..drawn };
    let diagram = case.solver().trace(&Trace::new("T", 0.0, 1.0), |_, _| {});
    let diagram = diagram.inspect_err(|error| println!("{error}\n{case:?}")).ok()?;
    for point in diagram.branches.iter().flat_map(|branch| branch.points.iter().step_by(5)) {
        let loaded = Case { gravity: gravity.map(|own| point.value * own), ..case.clone() };
        let base =
            State::from_iterator([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0].into_iter().chain(point.base.iter().copied()));
        // An error grows along the rod at the root of its tension.
        let allowed = 1e-6 * Vector3::from_column_slice(&point.base[..3]).norm().sqrt().exp();
        let missed = distance(&loaded.shoot(base, 0.0, 1.0, 1000).as_slice()[..3], &point.tip[..3]);
        assert!(missed < allowed, "{missed:e} at {} for {case:?}", point.value);
    }
    let has_stalled = diagram.branches.iter().any(|branch| branch.end == BranchEnd::Stalled);
    has_stalled.then(|| println!("{:?}\n{case:?}", diagram.notes)).is_none().then_some(())
}

fn failures(kind: Kind, count: u64) -> Vec<u64> {
    (0..count).filter(|&seed| kind(seed).is_none()).collect()
}

macro_rules! sweeps {
    ($($kind:ident: $few:literal, $many:literal;)*) => {$(
        mod $kind {
            #[test]
            fn a_few_succeed() {
                assert_eq!(super::failures(super::$kind, $few), [0; 0]);
            }

            #[test]
            #[ignore = "takes minutes"]
            fn very_many_do() {
                assert_eq!(super::failures(super::$kind, $many), [0; 0]);
            }
        }
    )*};
}

sweeps! {
    rod: 100, 10_000;
    ring: 20, 1000;
    filament: 20, 1000;
    start: 20, 1000;
    trace: 20, 1000;
}
