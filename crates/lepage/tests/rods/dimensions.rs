//! Units, followed through formulas.

use crate::{assert_near, has_note, solve, tip, unit_rod};
use lepage::Problem;

fn loaded(force: &str) -> String {
    let parameters = "W = '1 lb', F = '2 N', d = '50 mm', g = '9.81 m/s^2', a = '20 deg', K = '500 mNm^2'";
    format!("parameters = {{ {parameters} }}\n{}", unit_rod(&format!("[tip]\nforce = ['{force}', 0, 0]")))
}

#[test]
fn a_certain_mismatch_is_refused() {
    for (force, words) in [("W", "lbf"), ("F*d", "N m"), ("F + W", "adds"), ("F*sin(d)", "sin"), ("W*cos(a)", "kg")] {
        let told = Problem::from_toml(&loaded(force)).unwrap().solve().unwrap_err().to_string();
        assert!(told.contains(words), "{force}: {told}");
    }
}

#[test]
fn one_that_a_plain_number_could_make_up_draws_a_note() {
    for force in ["W*cos(0.3)", "9.81*W", "W*(L - 0.2)/L"] {
        assert!(has_note(&solve(&loaded(force)), "kg"), "{force}");
    }
    for force in ["W*g*cos(a)", "F + 1", "F*d/L", "2*K/L^2", "sqrt(F*W*g)", "max(F, 0)", "F/d*(L - 0.2)", "F*(1 + L)"] {
        assert_eq!(solve(&loaded(force)).notes, [""; 0], "{force}");
    }
    assert_near(&tip(&solve(&loaded("K/L^2"))), &tip(&solve(&loaded("0.5"))), 1e-12);
}

#[test]
fn a_magnetisation_per_volume_is_multiplied_by_the_area() {
    let bent = |magnetization: &str| {
        let problem = Problem::from_toml(&format!(
            "parameters = {{ M = '1 A/m', l = '1 m', q = '0.12 A m', A = '2 mm^2' }}\nenvironment.magnetic_field = ['100 gauss', 0, 0]\n[rod]\nlength = '20 mm'\nwidth = '1 mm'\nheight = '2 mm'
             youngs_modulus = '1 MPa'\npoisson_ratio = 0.5\nmagnetization = [0, 0, '{magnetization}']"
        ));
        let mut problem = problem.unwrap();
        problem.set("M", "6e4").and_then(|()| problem.set("l", 0.02)).unwrap();
        problem.solve().unwrap()
    };
    for same in ["60 kA/m", "M", "M*2e-6", "q/A", "M*L^2/l^2", "M*cos((L - 0.02)/L)"] {
        assert_near(&tip(&bent(same)), &tip(&bent("0.12 A m")), 1e-12);
    }
    assert!(tip(&bent("60 kA/m"))[0] > 0.005);
    assert!(has_note(&bent("60"), "more than any material") && bent("0.12").notes.is_empty());
}
