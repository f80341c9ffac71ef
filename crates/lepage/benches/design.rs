//! Times what designing, sensing and commanding a robot take: `cargo bench --bench design`.

use lepage::{Example, Fit, Measurements, Place, Problem, Quantity, Reach, Solver, Target};
use std::hint::black_box;
use std::time::Instant;

/// The least time of a call, in seconds, over some rounds of so many.
fn least(calls: usize, mut call: impl FnMut(usize)) -> f64 {
    let round = |_| {
        let start = Instant::now();
        (0..calls).for_each(&mut call);
        start.elapsed().as_secs_f64() / calls as f64
    };
    (0..7).map(round).fold(f64::INFINITY, f64::min)
}

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).and_then(|own| own.compile()).expect("the problem is valid"))
}

/// A tendon's route in two directions and a rod's taper, by 100 numbers in all.
fn gradient(name: &str, curve: impl Fn(&str, usize) -> String) {
    let values = |count: usize, size: f64| {
        Vec::from_iter(
            (1..=count)
                .map(|k| size * (0.2 * k as f64).sin() / if name == "series" { (k * k * k) as f64 } else { 1.0 }),
        )
    };
    let mut solver = solver(&format!(
        "[parameters]\na = {:?}\nb = {:?}\nc = {:?}\n[rod]\nlength = 1\nstiffness = '(1 + {})*[1, 1, 0.8]'\n[tip]\nforce = [0.3, 0.2, 0]
        [[tendon]]\noffset = ['0.1 + {}', '{}']\ntension = 8",
        values(34, 0.2), values(33, 0.02), values(33, 0.03), curve("a", 34), curve("b", 33), curve("c", 33)
    ));
    let names = Vec::from_iter(solver.model().parameters().map(|own| own.0.to_owned()));
    let points = Vec::from_iter((1..=50).map(|k| Quantity::Position(Place::fraction(f64::from(k) / 50.0))));
    let solve = |solver: &mut Solver, k: usize| {
        solver.parameters_mut()[0] = 0.04 + 1e-3 * k as f64;
        solver.solve().map(drop).expect("it solves");
    };
    let alone = least(20, |k| solve(&mut solver, k));
    print!("gradient, {name:<7} a solve takes {:.0} µs. In such solves, a value with its gradient adds", 1e6 * alone);
    let others = [("energy", Quantity::Energy), ("reactions", Quantity::Reactions), ("margin", Quantity::Margin)];
    for (name, quantities) in [("50 points", points)].into_iter().chain(others.map(|(name, own)| (name, vec![own]))) {
        let whole = least(20, |k| {
            solve(&mut solver, k);
            let weights = solver.read(&quantities).expect("it has those numbers");
            black_box(solver.gradient(&quantities, &weights, &names).expect("it has a gradient"));
        });
        print!(" {:.1} ({name})", whole / alone - 1.0);
    }
    println!();
}

/// A force across a needle and its place, from a start that is a step behind, or always the same.
fn force_estimate() {
    let text = Example::named("force-sensing").expect("it is built in").text;
    let (mut truth, mut estimate) = (solver(text), solver(text));
    let names = truth.model().names_of(&[Quantity::Sensors]).expect("it has sensors");
    let rows = Vec::from_iter((0..100).map(|k| {
        let angle = 0.063 * f64::from(k);
        truth.parameters_mut().copy_from_slice(&[
            0.2 * angle.cos(),
            0.15 * angle.sin(),
            0.16 + 0.02 * (2.0 * angle).sin(),
        ]);
        truth.solve().map(drop).and_then(|()| truth.read(&[Quantity::Sensors])).expect("it solves")
    }));
    let (fit, first) = (Fit::new(["Fx", "Fy", "place"]), estimate.parameters_mut().to_vec());
    for is_tracking in [true, false] {
        let time = least(rows.len(), |k| {
            let data =
                names.iter().zip(&rows[k]).fold(Measurements::new(), |all, (name, &value)| all.column(name, [value]));
            if !is_tracking {
                estimate.parameters_mut().copy_from_slice(&first);
            }
            assert!(estimate.fit(&fit, &data, drop).expect("it fits").misfit.worst < 1e-5);
        });
        println!(
            "force from {} curvatures, {}: {:.0} µs",
            names.len(),
            if is_tracking { "in a loop" } else { "from afar" },
            1e6 * time
        );
    }
}

/// A straight line that leaves the workspace of a tube robot.
fn targets() {
    let mut solver = solver(Example::named("concentric-tubes").expect("it is built in").text);
    for (name, way) in [("plain", None), ("no snap", Some(0.0)), ("with a margin", Some(2e-3))] {
        let way = way.into_iter().fold(Reach::new(["r1", "r2", "r3", "t1", "t2", "t3"]), Reach::margin);
        let values = Vec::from_iter(solver.model().parameters().map(|own| own.1));
        solver.parameters_mut().copy_from_slice(&values);
        let [x, y, z] = solver.solve().expect("it solves").tip().expect("it has a tip").position;
        let start = Instant::now();
        let misses = |k: &u32| {
            let share = f64::from(*k) / 30.0;
            solver.solve_warm().expect("it stays");
            let reached = solver.reach_with(&Target::new([x + 0.12 * share, y + 0.1 * share, z + 0.03 * share]), &way);
            !reached.expect("it searches").is_reached
        };
        let missed = (0..31).filter(misses).count();
        println!("31 targets, {missed} out of reach, {name}: {:.2} s", start.elapsed().as_secs_f64());
    }
}

fn main() {
    gradient("series", |name, count| Vec::from_iter((1..=count).map(|k| format!("{name}{k}*cos({k}*s)"))).join(" + "));
    gradient("spline", |name, count| {
        format!("spline(s, {:?}, {name})", Vec::from_iter((0..count).map(|k| k as f64 / (count - 1) as f64)))
    });
    force_estimate();
    targets();
}
