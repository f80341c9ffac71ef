use crate::assert_near;
use lepage::mechanics::{Frame, Point, TendonRod};
use lepage::{ErrorKind, Example, Problem};
use nalgebra::{Rotation3, Vector3};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::PI;

fn figure(name: &str) -> Problem {
    Problem::from_toml(Example::named(&format!("paper-{name}")).unwrap().text).unwrap()
}

fn section(curvature: [f64; 3]) -> TendonRod {
    TendonRod::new([1.0, 1.0, 0.8], 0.8, curvature).unwrap()
}

#[test]
fn the_five_figures_have_their_closed_forms() {
    let at_tip = [0.0, (2.0 * PI).tanh(), 1.5];
    let figures = [
        ("straight", [0.0; 3], 1.5625),
        ("twisted", [0.0, 0.0, 0.4 * PI], 2.00513),
        ("extrados", [0.0, -1.0, 0.4 * PI], 3.08047),
    ];
    for (name, curvature, collapse) in
        figures.into_iter().chain([("intrados", [0.0, 1.0, 0.4 * PI], 1.29491), ("perversion", at_tip, 1.53221)])
    {
        let (rod, problem) = (section(curvature), figure(name));
        assert_near(&[rod.collapse_tension()], &[collapse], 1e-5);
        let strain = rod.unloaded_strain(1.0).unwrap();
        assert_near(&problem.solve().unwrap().strain[100][3..], &strain, 1e-7);
        let geometry = problem.geometry().unwrap();
        assert_near(
            &geometry.sleeve(geometry.base(), problem.solve().unwrap().length).unwrap().strain(&[0.0; 3]).unwrap(),
            &strain,
            1e-12,
        );
        assert_eq!(rod.unloaded_strain(1.001 * collapse).unwrap_err().kind(), ErrorKind::TendonCollapse);
    }
}

#[test]
fn the_unloaded_strain_is_where_the_ellipse_meets_the_hyperbola() {
    let rod = TendonRod::new([1.0, 1.7, 0.6], 0.4, [0.2, -0.5, 1.3]).unwrap();
    for tension in [0.1, 3.0, 12.0] {
        let ([x, y], ellipse, [xy, of_x, of_y]) =
            (rod.channel(rod.unloaded_strain(tension).unwrap()), rod.ellipse(tension), rod.hyperbola());
        let radius =
            ((x - ellipse.centre[0]) / ellipse.semi_axes[0]).hypot((y - ellipse.centre[1]) / ellipse.semi_axes[1]);
        assert_near(&[radius, xy * x * y + of_x * x + of_y * y], &[1.0, 0.0], 1e-12);
    }
}

#[test]
fn the_twisted_rods_tendon_is_straight_near_0_95() {
    // The channel is straight where its tangent, (0, a u3, 1 − a u2), lies along the axis u.
    let misalignment = |tension| {
        section([0.0, 0.0, 0.4 * PI])
            .unloaded_strain(tension)
            .map(|[_, u2, u3]| 0.8 * u3 * u3 - u2 * (1.0 - 0.8 * u2))
            .unwrap()
    };
    assert!(misalignment(0.94) * misalignment(0.96) < 0.0);
}

#[test]
fn the_explicit_tendon_equations_equal_the_general_ones() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for _ in 0..20 {
        let [k, reference, slope, u] =
            [0.5..2.0, -1.0..1.0, -1.0..1.0, -1.0..1.0].map(|range| [(); 3].map(|()| rng.random_range(range.clone())));
        let (a, tension) = (rng.random_range(0.1..0.8), rng.random_range(0.1..3.0));
        let curvature = [0, 1, 2].map(|i| format!("{} + {}*s", reference[i], slope[i]));
        let text = format!(
            "rod = {{ length = 1, stiffness = {k:?}, curvature = {curvature:?} }}\ntendon = [{{ offset = [{a}, 0], tension = {tension} }}]"
        );
        let geometry = Problem::from_toml(&text).unwrap().geometry().unwrap();
        let here = geometry.at(&Point::new(geometry.base(), [[0.0; 3], u].concat(), 0.0)).unwrap();
        let explicit = TendonRod::new(k, a, reference).unwrap().stress_rate(
            [0, 1, 2].map(|i| k[i] * (u[i] - reference[i])),
            tension,
            slope,
        );
        assert_near(&here.flow(Frame::C).unwrap()[9..12], &explicit.unwrap(), 1e-11);
    }
}

#[test]
fn a_plain_rod_with_the_sleeves_law_takes_the_shape_of_the_rod_with_its_tendon() {
    let text = "rod = { length = 1, stiffness = [1, 1.5, 0.8], curvature = [0, 's', 2] }\ntendon = [{ offset = [0.3, 0], tension = 2 }]";
    let shape = Problem::from_toml(&format!("{text}\ntip.force = [1, 2, 0.5]")).unwrap().solve().unwrap();
    let geometry = Problem::from_toml(text).unwrap().geometry().unwrap();
    // Kirchhoff's equations know nothing of the tendon: the moment is (tip − r) × F, and the law gives the strain.
    let (force, tip) = (Vector3::new(1.0, 2.0, 0.5), Vector3::from(shape.position[100]));
    let strain = |s: f64, r: Vector3<f64>, frame: Rotation3<f64>| {
        let (sleeve, moment) =
            (geometry.sleeve(geometry.base(), s).unwrap(), frame.inverse() * (tip - r).cross(&force));
        let u = sleeve.strain(moment.as_slice()).unwrap();
        assert_near(&sleeve.momentum(&u).unwrap(), moment.as_slice(), 1e-12);
        Vector3::from_vec(u)
    };
    let (mut r, mut frame, h) = (Vector3::zeros(), Rotation3::identity(), 1.0 / 2000.0);
    for s in (0..2000).map(|i| f64::from(i) * h) {
        let halfway = frame * Rotation3::new(strain(s, r, frame) * (h / 2.0));
        let u = strain(s + h / 2.0, r + frame * Vector3::z() * (h / 2.0), halfway);
        (r, frame) = (r + halfway * Vector3::z() * h, frame * Rotation3::new(u * h));
    }
    assert_near(r.as_slice(), tip.as_slice(), 1e-6);

    let sleeve = geometry.sleeve(geometry.base(), 0.5).unwrap();
    let [before, after] =
        [-1e-6, 1e-6].map(|step| Vector3::from_vec(sleeve.momentum(&[0.1, 0.2 + step, 1.0]).unwrap()));
    assert_near(&sleeve.tangent(&[0.1, 0.2, 1.0]).unwrap()[1], ((after - before) / 2e-6).as_slice(), 1e-8);
}
