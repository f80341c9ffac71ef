use crate::{assert_near, cases, dot};
use lepage::mechanics::Point;

#[test]
fn the_kernel_is_one_dimensional_and_holonomic_with_the_forced_momenta_alone() {
    for mut case in cases(4) {
        let (point, n, wrong) = (case.point(), case.geometry.dim(), case.formula());
        let (geometry, here) = (&case.geometry, case.geometry.at(&point).unwrap());
        assert!(here.q_matrix().concat().iter().any(|&q| q != 0.0) && here.t_row().iter().any(|&t| t != 0.0));
        let is_holonomic = |kernel: &[Vec<f64>]| {
            kernel.len() == 1 && (0..n).all(|i| (kernel[0][i] - point.fibre[i]).abs() < 1e-9) && kernel[0][2 * n] == 1.0
        };
        let with = |formula: &dyn Fn(usize) -> String| {
            here.lepage_form(&(1..=n).map(|i| geometry.observable(&formula(i)).unwrap()).collect::<Vec<_>>()).unwrap()
        };
        let forced = here.cartan_form();
        assert!(is_holonomic(&forced.kernel));
        assert_near(&forced.kernel[0], &here.flow(lepage::mechanics::Frame::E).unwrap(), 1e-10);
        assert_near(&with(&|i| format!("p{i}")).differential.concat(), &forced.differential.concat(), 1e-13);
        assert!(!is_holonomic(&with(&|i| format!("m{i}")).kernel));
        assert!(!is_holonomic(&with(&|i| format!("p{i} + {wrong}")).kernel));
        assert_eq!(with(&|_| "0".to_owned()).kernel.len(), 2 * n - 1);
    }
}

#[test]
fn the_two_form_is_the_exterior_derivative() {
    // dΘ(X, Y) = X Θ(Y) − Y Θ(X) − Θ([X, Y]), for fields with constant components in E.
    for mut case in cases(2) {
        let (point, n) = (case.point(), case.geometry.dim());
        let [x, y] = [0.3, -0.6].map(|s| [case.vector(), case.vector(), vec![s]].concat());
        let form = |point: &Point| case.geometry.at(point).unwrap().cartan_form();
        let constants = case.problem.derive().unwrap().structure_constants().to_vec();
        let commutator: Vec<f64> = constants.iter().map(|c| (0..n).map(|i| x[i] * dot(&c[i], &y)).sum()).collect();
        let rate = |a: &[f64], b: &[f64]| case.along(&point, a, |point| dot(&form(point).components, b));
        let differential: f64 = form(&point).differential.iter().zip(&x).map(|(row, x)| x * dot(row, &y)).sum();
        assert_near(&[differential], &[rate(&x, &y) - rate(&y, &x) - dot(&form(&point).components, &commutator)], 1e-9);
    }
}

#[test]
fn the_integral_of_the_form_is_the_energy_on_holonomic_curves_and_not_on_others() {
    for mut case in cases(2) {
        let (a, other) = (case.vector(), case.formula());
        let momenta: Vec<_> =
            a.iter().map(|weight| case.geometry.observable(&format!("{weight}*({other})")).unwrap()).collect();
        let scaled = |factor: f64| a.iter().map(|a| factor * a).collect::<Vec<_>>();
        // The curve q = q0 exp(a s²), parametrised by t with s = t³, carrying `slip` times its own strain 2 a s.
        let integrals = |slip: f64| {
            (0..200).map(|i| (f64::from(i) + 0.5) / 200.0).fold([0.0; 3], |sums, t: f64| {
                let (s, ds) = (t.powi(3), 3.0 * t * t / 200.0);
                let q = case.geometry.displace(&case.geometry.base(), &scaled(s * s)).unwrap();
                let here = case.geometry.at(&Point::new(q, scaled(2.0 * s * slip), s)).unwrap();
                let tangent = [scaled(2.0 * s * ds), scaled(2.0 * slip * ds), vec![ds]].concat();
                let forms = [here.cartan_form(), here.lepage_form(&momenta).unwrap()]
                    .map(|form| dot(&form.components, &tangent));
                [sums[0] + here.energy() * ds, sums[1] + forms[0], sums[2] + forms[1]]
            })
        };
        let (holonomic, slipping) = (integrals(1.0), integrals(0.3));
        assert_near(&holonomic[1..], &[holonomic[0]; 2], 1e-12);
        assert!((slipping[1] - slipping[0]).abs() > 1e-4);
    }
}
