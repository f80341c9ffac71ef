//! One suite of laws, run on every group: at the identity, 1e-8 from it, and at random.

use lepage_lie::{Group, GroupError, Matrix, Square, rotation};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn square(entries: &[f64]) -> Matrix {
    Matrix::from_row_slice(entries.len().isqrt(), entries.len().isqrt(), entries)
}

fn groups() -> Vec<Group> {
    let unit = |i, j| Matrix::from_fn(3, 3, |a, b| f64::from((a, b) == (i, j)));
    let heisenberg = Group::from_generators(vec![unit(0, 1), unit(1, 2), unit(0, 2)]).unwrap();
    let skewed_sl2 = vec![square(&[1., 2., 0., -1.]), square(&[0., 1., 0.5, 0.]), square(&[0.3, 0., 1., -0.3])];
    vec![
        Group::so2(),
        Group::so3(),
        Group::se2(),
        Group::se3(),
        Group::translations(4).unwrap(),
        Group::product(&[Group::se3(), Group::so2(), heisenberg.clone()]).unwrap(),
        heisenberg,
        Group::from_generators(skewed_sl2).unwrap(),
    ]
}

fn for_all(law: impl Fn(&Group, &[f64], &[f64], &[f64])) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for group in groups() {
        for scale in [0.0, 1e-8].into_iter().chain([1.0; 20]) {
            let mut draw =
                |scale: f64| (0..group.dim()).map(|_| scale * rng.random_range(-1.0..1.0)).collect::<Vec<_>>();
            law(&group, &draw(scale), &draw(1.0), &draw(1.0));
        }
    }
}

#[track_caller]
fn assert_close(a: Matrix, b: Matrix) {
    assert!((&a - &b).norm() <= 1e-12 * (1.0 + a.norm()), "{a} differs from {b}");
}

#[test]
fn vee_undoes_hat() {
    for_all(|g, a, _, _| assert!(g.vee(&g.hat(a)).iter().zip(a).all(|(x, y)| (x - y).abs() < 1e-14)));
}

#[test]
fn the_bracket_is_the_commutator() {
    for_all(|g, a, b, _| assert_close(g.hat(&g.bracket(a, b)), g.hat(a) * g.hat(b) - g.hat(b) * g.hat(a)));
}

#[test]
fn the_bracket_obeys_jacobi() {
    for_all(|g, a, b, c| {
        let nested = |x, y, z| g.hat(&g.bracket(x, &g.bracket(y, z)));
        assert_close(nested(a, b, c) + nested(b, c, a), -nested(c, a, b));
    });
}

fn exp(g: &Group, xi: &[f64]) -> Matrix {
    square(g.exp(xi).unwrap().rows())
}

#[test]
fn exp_is_the_librarys() {
    for_all(|g, a, _, _| {
        for scale in [1.0, 7.0] {
            let xi: Vec<f64> = a.iter().map(|x| scale * x).collect();
            assert_close(exp(g, &xi), g.hat(&xi).exp());
        }
    });
}

#[test]
fn exp_keeps_its_digits_beside_a_long_shift_and_in_a_steep_decay() {
    let turned = exp(&Group::se2(), &[1e9, 0.0, 1.0]);
    assert!((turned[(1, 0)] - 1f64.sin()).abs() < 1e-14 && (turned[(0, 2)] / 1e9 - 1f64.sin()).abs() < 1e-14);
    let scalings = Group::from_generators(vec![square(&[1.0])]).unwrap();
    assert!((exp(&scalings, &[-50.0])[0] / (-50f64).exp() - 1.0).abs() < 1e-13);
    assert_eq!([800.0, f64::NAN].map(|x| scalings.exp(&[x])), [None, None]);
}

#[test]
fn log_undoes_exp() {
    for_all(|g, a, _, _| assert_close(g.hat(&g.log(&g.exp(a).unwrap()).unwrap()), g.hat(a)));
    assert!(Group::so2().log(&Square::from_rows(2, &[1., 0., 0., -1.])).is_none());
}

#[test]
fn the_adjoint_is_a_representation_whose_derivative_is_ad() {
    for_all(|g, a, b, _| {
        let adjoint = |q: &Square| {
            let mut rows = vec![0.0; g.dim().pow(2)];
            assert!(g.adjoint(q, &mut rows));
            square(&rows)
        };
        let (p, q) = (g.exp(a).unwrap(), g.exp(b).unwrap());
        assert_close(adjoint(&(&p * &q)), adjoint(&p) * adjoint(&q));
        assert_close(adjoint(&p), g.ad(a).exp());
    });
}

#[test]
fn se3_has_the_bracket_of_twists() {
    // [(v, u), (w, z)] = (u × w − z × v, u × z)
    let bracket = Group::se3().bracket(&[1., 2., 3., 0., 0., 1.], &[0., 1., 0., 1., 0., 0.]);
    assert_eq!(bracket, [-1., 3., -2., 0., 1., 0.]);
}

#[test]
fn bad_generators_are_refused() {
    let (up, down) = (square(&[0., 1., 0., 0.]), square(&[0., 0., 1., 0.]));
    let refusal = |generators| Group::from_generators(generators).unwrap_err();
    assert_eq!(refusal(vec![]), GroupError::Empty);
    assert_eq!(refusal(vec![up.clone(), down]), GroupError::NotClosed(1, 2));
    assert_eq!(refusal(vec![up.clone(), &up * 3.0]), GroupError::Dependent(2));
    assert_eq!(refusal(vec![up.clone(), Matrix::zeros(3, 3)]), GroupError::Malformed(2));
    assert_eq!(refusal(vec![up * f64::NAN]), GroupError::Malformed(1));
}

#[test]
fn encodings_of_rotations_agree_with_exp() {
    let (so3, mut rng) = (Group::so3(), ChaCha8Rng::seed_from_u64(2));
    let matrix = |q| square(rotation::matrix_of_quaternion(q).as_flattened());
    for scale in [0.0, 1e-8].into_iter().chain([1.8; 50]) {
        let vector = [(); 3].map(|()| scale * rng.random_range(-1.0..1.0));
        let q = rotation::quaternion_of_vector(vector);
        assert_close(matrix(q), exp(&so3, &vector));
        assert_close(so3.hat(&rotation::vector_of_quaternion(q.map(|x| -x))), so3.hat(&vector));
        let again = rotation::quaternion_of_matrix(rotation::matrix_of_quaternion(q), 1e-12).unwrap();
        assert_close(matrix(rotation::compose(again, rotation::inverse(q))), Matrix::identity(3, 3));
    }
    assert_eq!(rotation::quaternion_of_matrix([[1., 0., 0.], [0., 1., 0.], [0., 0., -1.]], 1e-6), None);
}
