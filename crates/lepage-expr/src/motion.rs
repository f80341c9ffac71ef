//! Rotations and rigid motions as matrices of formulas. A rigid motion is its homogeneous matrix.

use crate::{Binary, Expr, Unary, Value, cross, dot};

type Rows<'g> = Vec<Vec<Expr<'g>>>;

/// These are functions only where they are called, so a parameter may have one's name.
pub(crate) const FUNCTIONS: [&str; 5] = ["relative", "position", "rotation", "pose", "turn"];

/// The rotation and the translation, if the last row is that of a rigid motion.
fn split<'g>(rows: &Rows<'g>) -> Option<(Rows<'g>, Vec<Expr<'g>>)> {
    let (last, upper) = rows.split_last()?;
    let n = upper.len();
    let is_homogeneous = last.iter().enumerate().all(|(j, x)| x.as_constant() == Some(f64::from(j == n)));
    (is_homogeneous && last.len() == n + 1 && (2..=3).contains(&n))
        .then(|| upper.iter().map(|row| (row[..n].to_vec(), row[n])).unzip())
}

fn is_square(rows: &Rows, size: usize) -> bool {
    rows.len() == size && rows[0].len() == size
}

fn join<'g>(rotation: &Rows<'g>, position: &[Expr<'g>]) -> Value<'g> {
    let last = (0..=position.len()).map(|j| position[0].number(f64::from(j == position.len()))).collect();
    Value::Matrix(rotation.iter().zip(position).map(|(row, &x)| [&row[..], &[x]].concat()).chain([last]).collect())
}

/// `a⁻¹ b`.
fn relative<'g>(a: &Rows<'g>, b: &Rows<'g>) -> Option<Value<'g>> {
    let turned_back = |by: &Rows<'g>, x: Value<'g>| Value::Matrix(by.clone()).transpose().combine(Binary::Mul, &x);
    match (split(a), split(b)) {
        (Some((ra, xa)), Some((rb, xb))) => {
            let Value::Matrix(rotation) = turned_back(&ra, Value::Matrix(rb))? else { return None };
            let gap = xb.iter().zip(xa).map(|(&to, from)| to - from).collect();
            Some(join(&rotation, &turned_back(&ra, Value::Vector(gap))?.entries()))
        }
        _ if is_square(a, 3) && is_square(b, 3) => turned_back(a, Value::Matrix(b.clone())),
        _ => None,
    }
}

/// `(θ / sin θ − 1) / y`, where `y = 1 − cos θ`: smooth through `θ = 0`, and good to round-off short of `π`.
fn arc_excess(y: Expr<'_>) -> Expr<'_> {
    // Three halvings of the angle bring it within reach of the series, whose coefficients are `n! / (2n + 1)!!`.
    let (mut y, mut divisors) = (y, Vec::new());
    for _ in 0..3 {
        let cos = (1.0 - 0.5 * y).sqrt();
        y = 0.5 * y / (1.0 + cos);
        divisors.push(2.0 * cos * (1.0 + cos));
    }
    let series = (1..=9).rev().fold(y.number(0.0), |rest, n| f64::from(n) / f64::from(2 * n + 1) * (1.0 + y * rest));
    divisors.into_iter().rev().fold(series, |half, divisor| (1.0 + half) / divisor)
}

/// The rotation vector `ω`, and `(1 − (θ/2) cot(θ/2)) / θ²`.
fn rotation_vector<'g>(r: &Rows<'g>) -> ([Expr<'g>; 3], Expr<'g>) {
    let y = 0.5 * (3.0 - (r[0][0] + r[1][1] + r[2][2]));
    let excess = arc_excess(y);
    let ratio = 1.0 + y * excess;
    let omega = [(2, 1), (0, 2), (1, 0)].map(|(i, j)| 0.5 * ratio * (r[i][j] - r[j][i]));
    (omega, (0.5 * ratio - excess) / (ratio.powi(2) * (2.0 - y)))
}

/// The linear part of a rigid motion's logarithm, then the angular one.
fn twist<'g>(rotation: &Rows<'g>, x: &[Expr<'g>]) -> Vec<Expr<'g>> {
    let (omega, second) = rotation_vector(rotation);
    let once = cross(&omega, x);
    let twice = cross(&omega, &once);
    (0..3).map(|i| x[i] - 0.5 * once[i] + second * twice[i]).chain(omega).collect()
}

fn log<'g>(rows: &Rows<'g>) -> Option<Vec<Expr<'g>>> {
    match split(rows) {
        Some((rotation, x)) if x.len() == 3 => Some(twist(&rotation, &x)),
        Some((r, x)) => {
            let (zero, one) = (x[0].number(0.0), x[0].number(1.0));
            let spatial = vec![vec![r[0][0], r[0][1], zero], vec![r[1][0], r[1][1], zero], vec![zero, zero, one]];
            let twist = twist(&spatial, &[x[0], x[1], zero]);
            Some(vec![twist[0], twist[1], twist[5]])
        }
        None => is_square(rows, 3).then(|| rotation_vector(rows).0.to_vec()),
    }
}

/// Rodrigues's formula.
fn turn<'g>(axis: &[Expr<'g>], angle: Expr<'g>) -> Rows<'g> {
    let (length, cos, sin) = (dot(axis, axis).sqrt(), angle.unary(Unary::Cos), angle.unary(Unary::Sin));
    let a: Vec<Expr> = axis.iter().map(|&x| x / length).collect();
    let entry = |i: usize, j: usize| match (j + 3 - i) % 3 {
        0 => a[i].powi(2) + cos * (1.0 - a[i].powi(2)),
        1 => (1.0 - cos) * (a[i] * a[j]) - sin * a[3 - i - j],
        _ => (1.0 - cos) * (a[i] * a[j]) + sin * a[3 - i - j],
    };
    (0..3).map(|i| (0..3).map(|j| entry(i, j)).collect()).collect()
}

/// The value of a call, if it is one of these functions and its arguments fit.
pub(crate) fn call<'g>(name: &str, arguments: &[Value<'g>]) -> Option<Value<'g>> {
    use Value::{Matrix, Scalar, Vector};
    match (name, arguments) {
        ("relative", [Matrix(a), Matrix(b)]) => relative(a, b),
        ("log", [Matrix(rows)]) => log(rows).map(Vector),
        ("position", [Matrix(rows)]) => split(rows).map(|parts| Vector(parts.1)),
        ("rotation", [Matrix(rows)]) => split(rows).map(|parts| Matrix(parts.0)),
        ("pose", [Matrix(rows), Vector(x)]) if (2..=3).contains(&x.len()) && is_square(rows, x.len()) => {
            Some(join(rows, x))
        }
        ("pose", [Vector(x)]) if (2..=3).contains(&x.len()) => {
            let row = |i| (0..x.len()).map(|j| x[0].number(f64::from(i == j))).collect();
            Some(join(&(0..x.len()).map(row).collect(), x))
        }
        ("turn", [Vector(axis), Scalar(angle)]) if axis.len() == 3 => Some(Matrix(turn(axis, *angle))),
        _ => None,
    }
}
