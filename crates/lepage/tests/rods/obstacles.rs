//! Steep energies, which a long step could jump over.

use crate::assert_near;
use lepage::{Problem, Solver};

#[test]
fn one_long_step_ends_where_many_short_ones_do() {
    let distance = "sqrt((r1 - 0.15)^2 + (r3 - 0.7)^2)";
    for pin in [format!("1e6*min(0, {distance} - 0.05)^2"), format!("300*exp(-({distance}/0.025)^2)")] {
        let text = format!(
            "parameters.T = 1\nrod = {{ length = 1, stiffness = [1, 1, 1], planar = true }}
             tendon = [{{ offset = [0.01, 0], tension = '100*T' }}]\nenergy = [{{ density = '{pin}', load = false }}]"
        );
        let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        let cold = solver.solve().unwrap().tip().unwrap().position;
        // Without the pin, the rod is an arc of one radian.
        assert!(cold[0] < 0.7 * (1.0 - 1f64.cos()), "{cold:?}: {pin}");
        for steps in [1, 200] {
            solver.set("T", 0.0).unwrap();
            solver.solve().unwrap();
            let mut step = |k: u32| {
                solver.set("T", f64::from(k) / f64::from(steps)).unwrap();
                solver.solve_warm().unwrap().tip().unwrap().position
            };
            assert_near(&(1..=steps).map(&mut step).collect::<Vec<_>>().pop().unwrap(), &cold, 1e-6);
        }
    }
}

#[test]
fn a_pin_is_felt_wherever_it_stands() {
    for k in 0..24 {
        let (x, z, radius) =
            (0.08 + 0.007 * f64::from(k), 0.5 + 0.037 * f64::from(k % 7), 0.02 + 0.01 * f64::from(k % 4));
        let shape = crate::solve(&crate::unit_rod(&format!(
            "planar = true\n[tip]\nforce = [5, 0, 0]
             [[energy]]\ndensity = '1e7*min(0, sqrt((r1 - {x})^2 + (r3 - {z})^2) - {radius})^2'\nload = false"
        )));
        // The rod stays on the side that it came from, which it would leave without the pin.
        let nearest = shape.position.iter().min_by(|a, b| (a[2] - z).abs().total_cmp(&(b[2] - z).abs())).unwrap();
        assert!(nearest[0] < x - 0.9 * radius, "{nearest:?} beside {x}, {z}");
    }
}
