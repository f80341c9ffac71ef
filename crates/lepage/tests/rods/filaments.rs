//! One rod, stated on several groups, and filaments with closed forms.

use crate::closed_forms::elastica;
use crate::{assert_near, solve, tip, unit_rod};
use lepage::{Entries, Equilibrium};
use lepage_lie::Group;

fn filament(factors: &[&str], energies: &[&str]) -> Equilibrium {
    let factors: String =
        factors.iter().map(|factor| format!("[[factor]]\n{}\n", factor.replace("; ", "\n"))).collect();
    let energies: String = energies.iter().map(|density| format!("[[energy]]\ndensity = '{density}'\n")).collect();
    solve(&format!("[filament]\nlength = 1\n{factors}{energies}"))
}

fn at_tip(shape: &Equilibrium, name: &str) -> Vec<f64> {
    shape.factors[name].configuration[100].to_vec()
}

fn generators(group: &Group) -> String {
    let rows =
        |b: &lepage_lie::Matrix| b.row_iter().map(|row| row.iter().copied().collect()).collect::<Vec<Vec<f64>>>();
    format!("generators = {:?}", group.generators().iter().map(rows).collect::<Vec<_>>())
}

#[test]
fn the_elastica_on_so2_so3_and_their_generators() {
    let sine = 10.0 * elastica(10.0)[2].powi(2) / 2.0;
    let angle = filament(&["name = 'a'; strain = 'k'; group = 'SO(2)'"], &["k^2/2", "-10*sin(a)"]);
    assert_near(&[at_tip(&angle, "a")[0].sin()], &[sine], 1e-8);
    assert!(matches!(angle.factors["a"].strain[0], Entries::Scalar(_)));
    for group in ["group = 'SO(3)'".to_owned(), generators(&Group::so3())] {
        let shape = filament(&[&format!("name = 'R'; strain = 'u'; {group}")], &["dot(u, u)/2", "-10*R[1,3]"]);
        assert_near(&[at_tip(&shape, "R")[2]], &[sine], 1e-8);
        assert_near(&shape.factors["R"].momentum[0].to_vec(), &[0.0, 10.0 * elastica(10.0)[2], 0.0], 1e-7);
    }
}

#[test]
fn a_cosserat_rod_on_se3_its_generators_and_se2() {
    let rod = |rest: &str| {
        solve(&unit_rod(&format!("model = 'cosserat'\naxial_stiffness = [30, 30, 50]\nmass_per_length = 1\n{rest}")))
    };
    let spatial = rod("curvature = [1, 0, 2]\n[environment]\ngravity = [9, 0, 0]");
    for group in ["group = 'SE(3)'".to_owned(), generators(&Group::se3())] {
        let w = "15*(x1^2 + x2^2) + 25*(x3 - 1)^2 + ((x4 - 1)^2 + x5^2 + 0.8*(x6 - 2)^2)/2";
        let shape = filament(&[&format!("name = 'g'; strain = 'x'; {group}")], &[w, "-9*g[1,4]"]);
        assert_near(&[3, 7, 11].map(|i| at_tip(&shape, "g")[i]), &tip(&spatial), 2e-8);
        assert_near(&shape.factors["g"].momentum[40].to_vec(), &spatial.momentum[40], 1e-7);
    }
    let planar = tip(&rod("[environment]\ngravity = [9, 0, 0]"));
    let shape =
        filament(&["name = 'g'; strain = 'w'; group = 'SE(2)'"], &["25*(w1 - 1)^2 + 15*w2^2 + w3^2/2", "-9*g[2,3]"]);
    assert_near(&[2, 5].map(|i| at_tip(&shape, "g")[i]), &[planar[2], planar[0]], 2e-8);
}

#[test]
fn coupled_strings_on_a_product_decay_as_cosh() {
    let factors = [
        "name = 'x'; strain = 'v'; group = 'R(2)'; base = [3, 5000]",
        "name = 'y'; strain = 'w'; group = 'R(1)'; base = 1",
    ];
    let shape = filament(&factors, &["(dot(v, v) + w^2)/2", "(x1 - y)^2 + 4.5*x2^2"]);
    assert_near(
        &[at_tip(&shape, "x")[0], at_tip(&shape, "y")[0]],
        &[2.0 + 1.0 / 2f64.cosh(), 2.0 - 1.0 / 2f64.cosh()],
        1e-8,
    );
    assert_near(&[at_tip(&shape, "x")[1] / 5000.0], &[1.0 / 3f64.cosh()], 1e-8);
}

#[test]
fn an_interaction_in_the_strain_separates_momentum_from_stress() {
    // L = w²/2 + x w has w' = 0 and p = w + x = 0 at the tip, so x = 3 − 1.5 s.
    let shape = filament(&["name = 'x'; strain = 'w'; group = 'R(1)'; base = 3"], &["w^2/2", "x*w"]);
    let x = &shape.factors["x"];
    assert_near(
        &[x.stress[50].to_vec()[0], x.momentum[50].to_vec()[0], shape.hamiltonian[50]],
        &[-1.5, 0.75, 1.125],
        1e-9,
    );
}

#[test]
fn a_filament_first_finds_the_rest_state_of_its_internal_energy() {
    for (energy, strain) in [("(w^2 - 4)^2", 2.0), ("w - 3*log(w)", 3.0), ("cosh(w - 12)", 12.0)] {
        let shape = filament(&["name = 'x'; strain = 'w'; group = 'SO(2)'"], &[energy]);
        assert_near(&at_tip(&shape, "x"), &[strain], 1e-8);
    }
}

#[test]
fn an_energy_with_a_corner_in_the_state_is_resolved() {
    // A string pulled by 2 along its length, against a spring that acts only beyond x = 0.5.
    let shape = filament(&["name = 'x'; strain = 'w'; group = 'R(1)'"], &["w^2/2", "2*max(x - 0.5, 0)^2 - 2*w"]);
    let contact = crate::root(|s| 0.5 / s * (2.0 * (1.0 - s)).cosh() - 2.0, 0.1, 1.0);
    assert_near(&at_tip(&shape, "x"), &[0.5 + (2.0 * (1.0 - contact)).tanh()], 1e-8);
}
