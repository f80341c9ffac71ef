use crate::{assert_near, cases, dot};
use lepage::mechanics::{Frame, Point};

#[test]
fn each_frame_is_dual_to_its_coordinates() {
    for mut case in cases(2) {
        let (point, n) = (case.point(), case.geometry.dim());
        let here = case.geometry.at(&point).unwrap();
        for (frame, is_stress) in [(Frame::D, false), (Frame::C, true)] {
            for (a, vector) in here.frame(frame, Frame::E).unwrap().iter().enumerate() {
                let coordinate = |point: &Point, i: usize| {
                    let there = case.geometry.at(point).unwrap();
                    (if is_stress { there.stress() } else { there.momentum() })[i]
                };
                let rates: Vec<f64> =
                    (0..n).map(|i| case.along(&point, vector, |point| coordinate(point, i))).collect();
                assert_near(&rates, &(0..n).map(|i| f64::from(a == n + i)).collect::<Vec<_>>(), 1e-9);
            }
        }
        let (d_in_c, g) = (here.frame(Frame::D, Frame::C).unwrap(), here.g_matrix().unwrap());
        (0..n).for_each(|i| assert_near(&d_in_c[n + i][n..2 * n], &g[i], 1e-12));
    }
}

#[test]
fn the_bracket_obeys_jacobi() {
    for mut case in cases(3) {
        let (point, size) = (case.point(), 2 * case.geometry.dim() + 1);
        let functions = [(); 3].map(|()| case.formula()).map(|formula| case.geometry.observable(&formula).unwrap());
        let here = case.geometry.at(&point).unwrap();
        let bivector = here.bivector(Frame::E, Frame::E).unwrap();
        // {f, {g, h}} is the derivative of {g, h} along the vector that the bivector makes of df.
        let nested = |first: usize| {
            let [f, g, h] = [0, 1, 2].map(|i| &functions[(first + i) % 3]);
            let df = here.derivatives(f, Frame::E).unwrap();
            let vector: Vec<f64> = (0..size).map(|b| (0..size).map(|a| df[a] * bivector[a][b]).sum()).collect();
            case.along(&point, &vector, |point| case.geometry.at(point).unwrap().bracket(g, h).unwrap())
        };
        let terms = [0, 1, 2].map(nested);
        assert!(terms.iter().any(|term| term.abs() > 1e-5));
        assert_near(&[terms.iter().sum()], &[0.0], 1e-10);
    }
}

#[test]
fn the_plain_and_the_mixed_bivector_give_the_rate_of_any_function() {
    for mut case in cases(3) {
        let (point, n, formula) = (case.point(), case.geometry.dim(), case.formula() + " + p1*m2");
        let [f, h] = [formula.as_str(), "H"].map(|formula| case.geometry.observable(formula).unwrap());
        let here = case.geometry.at(&point).unwrap();
        let (rate, dh) = (here.rate(&f).unwrap(), here.derivatives(&h, Frame::D).unwrap());
        assert_near(&dh[n..2 * n], &point.fibre, 1e-12);
        let explicit = here.derivatives(&f, Frame::D).unwrap()[2 * n];
        for left in [Frame::D, Frame::C] {
            let image: Vec<f64> = here.bivector(left, Frame::D).unwrap().iter().map(|row| dot(row, &dh)).collect();
            assert_near(&[dot(&here.derivatives(&f, left).unwrap(), &image) + explicit], &[rate], 1e-11);
        }
        assert_near(
            &[here.bracket(&f, &h).unwrap() + explicit, -here.bracket(&h, &f).unwrap() + explicit],
            &[rate; 2],
            1e-11,
        );
    }
}

#[test]
fn the_hamiltonian_changes_along_the_frame_as_minus_the_energy_does() {
    // The paper's extra term, m Q G K⁻¹, would break this wherever Q and m are not zero.
    for mut case in cases(2) {
        let (point, n) = (case.point(), case.geometry.dim());
        let dh =
            case.geometry.at(&point).unwrap().derivatives(&case.geometry.observable("H").unwrap(), Frame::D).unwrap();
        for i in 0..n {
            let direction: Vec<f64> = (0..=2 * n).map(|a| f64::from(a == i)).collect();
            assert_near(
                &[-dh[i]],
                &[case.along(&point, &direction, |point| case.geometry.at(point).unwrap().energy())],
                1e-9,
            );
        }
    }
}
