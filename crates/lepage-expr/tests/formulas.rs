//! Formulas against plain arithmetic, and derivatives against closed forms and differences.

use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::{Expr, Graph, Printer, Scope, Syntax, Tape, Tidier, Value};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn scope(graph: &Graph) -> (Scope<'_>, [Expr<'_>; 3]) {
    let u = ["u1", "u2", "u3"].map(|name| graph.variable(name));
    let mut scope = Scope::new(graph);
    scope.define("u", Value::Vector(u.to_vec()));
    (scope, u)
}

/// The value, then the first and second derivatives in u1.
fn jet(text: &str, at: [f64; 3]) -> Vec<f64> {
    let graph = Graph::new();
    let (scope, u) = scope(&graph);
    let f = scope.parse(text).unwrap().scalar().unwrap();
    Tape::compile(&u, &[f, f.derivative(u[0]), f.derivative(u[0]).derivative(u[0])]).evaluate(&at)
}

#[test]
fn the_grammar_is_that_of_mathematics() {
    for (text, expected) in [
        ("-u1^2", -4.0),
        ("2^u2^2", 512.0),
        ("u1**-2", 0.25),
        ("u3 - u2 - u1", 0.0),
        ("12/u1/u2", 2.0),
        ("1.5e1 + .5 − 2.", 13.5),
        ("max(u1, u3, u2) + min(u1, -1)", 4.0),
        ("dot(cross(u, [0, 0, 1]), [1, 10, 0])", -17.0),
        ("([[1, 2], [3, 4]]*transpose([[1, 0], [u1, 1]]))[2, 2]", 10.0),
        ("dot(u*[[1, 0, 0], [1, 0, 0], [0, 0, 2]], u/2)", 30.0),
        ("norm(u - [2, 0, 1])", 5.0),
        ("cos(180°)*u[2]", -3.0),
    ] {
        assert_eq!(jet(text, [2.0, 3.0, 5.0])[0], expected, "{text}");
    }
}

#[test]
fn powers_are_lowered_correctly() {
    for halves in -20..=20 {
        let k = f64::from(halves) / 2.0;
        let got = jet(&format!("u1^({k})"), [1.7, 0.0, 0.0])[0];
        assert!((got / 1.7f64.powf(k) - 1.0).abs() < 1e-14, "{k}");
    }
}

#[test]
fn removable_singularities_have_derivatives() {
    assert_eq!(jet("norm(u)^2", [0.0; 3]), [0.0, 0.0, 2.0]);
    assert_eq!(jet("norm(u)^3", [0.0; 3]), [0.0, 0.0, 0.0]);
    assert_eq!(jet("abs(u1)^2", [0.0; 3]), [0.0, 0.0, 2.0]);
    assert_eq!(jet("max(u1 - 1, 0)^1.5", [0.0; 3]), [0.0, 0.0, 0.0]);
    assert_eq!(jet("u1^u2", [0.0, 2.0, 0.0]), [0.0, 0.0, 2.0]);
}

#[test]
fn an_undefined_value_is_not_simplified_away() {
    assert!(jet("sqrt(u1)^2", [-1.0; 3])[0].is_nan());
    assert!(jet("max(log(u1), 0)", [-1.0; 3])[0].is_nan());
}

#[test]
fn mistakes_are_named_and_placed() {
    let graph = Graph::new();
    let (scope, _) = scope(&graph);
    for (text, words, offset) in [
        ("1 + u4", "unknown name `u4`", 4),
        ("sine(u1)", "did you mean `sin`", 0),
        ("2 u1", "expected an operator", 2),
        ("(1 + 2", "expected `)`", 6),
        ("u*u", "use dot or cross", 1),
        ("u[0]", "from 1", 1),
        ("sin(u)", "a vector of 3", 0),
        ("[1, u]", "a list must hold", 0),
        ("", "the end of the formula", 0),
        (&"(".repeat(100_000), "nested", 100),
        (&"-".repeat(100_000), "nested", 100),
    ] {
        let error = scope.parse(text).unwrap_err();
        assert!(error.message.contains(words) && error.offset == offset, "{error:?}");
    }
}

#[test]
fn common_subexpressions_are_computed_once() {
    let graph = Graph::new();
    let (scope, u) = scope(&graph);
    let f = scope.parse("sin(u1*u2) / cos(sin(u2*u1))").unwrap().scalar().unwrap();
    assert_eq!(Tape::compile(&u, &[f]).instructions(), 4);
}

type Function = Box<dyn Fn([f64; 3]) -> f64>;

/// A random formula, and the same as a closure.
fn random(rng: &mut ChaCha8Rng, depth: u32) -> (String, Function) {
    if depth == 0 {
        let (i, c) = (rng.random_range(0..5), f64::from(rng.random_range(-2..4)) / 2.0);
        return if i < 3 {
            (format!("u{}", i + 1), Box::new(move |u| u[i]))
        } else {
            (format!("({c})"), Box::new(move |_| c))
        };
    }
    type Form = (&'static str, fn(f64, f64) -> f64);
    let forms: [Form; 14] = [
        ("(A + B)", |a, b| a + b),
        ("(A - B)", |a, b| a - b),
        ("(A * B)", |a, b| a * b),
        ("(-A * B - A)", |a, b| -a * b - a),
        ("(A / (2 + sin(B)))", |a, b| a / (2.0 + b.sin())),
        ("sqrt(1 + A^2)", |a, _| (1.0 + a * a).sqrt()),
        ("(2 + cos(A))^tanh(B)", |a, b| (2.0 + a.cos()).powf(b.tanh())),
        ("(1 + A^2)^(-1.5)", |a, _| (1.0 + a * a).powf(-1.5)),
        ("atan2(A, 1 + B^2)", |a, b| a.atan2(1.0 + b * b)),
        ("log(cosh(A))", |a, _| a.cosh().ln()),
        ("(asin(sin(A)/2) - acos(cos(B)/2))", |a, b| (a.sin() / 2.0).asin() - (b.cos() / 2.0).acos()),
        ("tan(atan(A)/2)", |a, _| (a.atan() / 2.0).tan()),
        ("sinh(exp(-A^2))", |a, _| (-a * a).exp().sinh()),
        ("(max(A, u1/3) + abs(u2)*min(B, u3/7))", |_, _| f64::NAN),
    ];
    let (form, f) = forms[rng.random_range(0..forms.len())];
    let ((a, fa), (b, fb)) = (random(rng, depth - 1), random(rng, depth - 1));
    let text = format!("({})", form.replace('A', &a).replace('B', &b));
    if form.starts_with("(max") {
        return (text, Box::new(move |u| fa(u).max(u[0] / 3.0) + u[1].abs() * fb(u).min(u[2] / 7.0)));
    }
    (text, Box::new(move |u| f(fa(u), fb(u))))
}

#[test]
fn random_formulas_agree_with_arithmetic_and_differences_on_every_instruction_set() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..300 {
        let (text, f) = random(&mut rng, 4);
        let at = [(); 3].map(|()| rng.random_range(-1.0..1.0));
        let graph = Graph::new();
        let (scope, u) = scope(&graph);
        let formula = scope.parse(&text).unwrap().scalar().unwrap();
        // Along the field that turns u about the third axis.
        let turn = [(u[0], -u[1]), (u[1], u[0])];
        let tape = Tape::compile(&u, &[formula, formula.along(&turn), formula.along(&turn).along(&turn)]);
        let turned = |t: f64| f([at[0] * t.cos() - at[1] * t.sin(), at[0] * t.sin() + at[1] * t.cos(), at[2]]);
        let h = 2e-5;
        let expected = [f(at), (turned(h) - turned(-h)) / (2.0 * h), (turned(h) - 2.0 * f(at) + turned(-h)) / (h * h)];
        let scalar = tape.evaluate(&at);
        for (i, within) in [1e-13, 1e-7, 1e-4].into_iter().enumerate() {
            assert!((scalar[i] - expected[i]).abs() <= within * (1.0 + expected[i].abs()), "{text}: derivative {i}");
        }
        for isa in Isa::available() {
            let mut registers = at.map(Lanes::splat).to_vec();
            registers.resize(tape.registers(), Lanes::ZERO);
            tape.run_lanes(isa, &mut registers);
            for (&output, value) in tape.outputs().iter().zip(&scalar) {
                assert!((registers[output as usize].0[5] - value).abs() <= 1e-12 * (1.0 + value.abs()), "{text}");
            }
        }
    }
}

fn printed(formula: Expr) -> (String, Vec<(String, String)>) {
    let mut tidier = Tidier::default();
    let tidied = tidier.tidy(formula);
    let printer = Printer::new(&tidier, &[tidied], Syntax::Text, &str::to_owned, |_| false);
    (printer.print(tidied), printer.definitions())
}

#[test]
fn derivatives_read_as_one_would_write_them() {
    let graph = Graph::new();
    let (scope, u) = scope(&graph);
    for (text, derivative) in [
        ("u2*(u1 - 0.3)^2/2", "u2*(u1 - 0.3)"),
        ("u3*sqrt((1 - u2*u1)^2 + 1)", "-u3*u2*(1 - u1*u2)/sqrt((1 - u1*u2)^2 + 1)"),
        ("u1*u2/u2 - u1 + 4*pi*u1/(3*u3)", "4*pi/(3*u3)"),
    ] {
        assert_eq!(printed(scope.parse(text).unwrap().scalar().unwrap().derivative(u[0])).0, derivative);
    }
}

#[test]
fn what_is_printed_reads_back_as_the_same_function() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..300 {
        let text = random(&mut rng, 3).0.replace("abs", "cosh").replace("max", "atan2").replace("min", "atan2");
        let graph = Graph::new();
        let (mut scope, u) = scope(&graph);
        let formula = scope.parse(&text).unwrap().scalar().unwrap().derivative(u[0]);
        let (shown, definitions) = printed(formula);
        for (name, body) in definitions {
            scope.define(&name, scope.parse(&body).unwrap());
        }
        let both =
            Tape::compile(&u, &[formula, scope.parse(&shown).unwrap().scalar().unwrap()]).evaluate(&[0.3, -0.7, 0.9]);
        assert!((both[0] - both[1]).abs() <= 1e-9 * (1.0 + both[0].abs()), "{text} gave {shown}");
    }
}

#[test]
fn the_logarithm_of_a_screw_is_its_twist_down_to_no_turn_at_all() {
    // A screw about the line through c along a, seen from a frame that is itself moved.
    let (axis, centre) = ("[2, -1, 2]/3", "[0.5, 0.3, -0.7]");
    let screw = format!("pose(turn({axis}, u1), {centre} - turn({axis}, u1)*{centre} + 0.4*u1*{axis})");
    let frame = "pose(turn([1, 2, 3], u2), [u3, 1, 2])";
    let linear = format!("0.4*{axis} - cross({axis}, {centre})");
    for angle in [0.0, 1e-9, 1e-3, 0.7, -2.0, 3.0] {
        for i in 1..=6 {
            let unit = if i <= 3 { format!("({linear})[{i}]") } else { format!("({axis})[{}]", i - 3) };
            let slope = jet(&unit, [0.0; 3])[0];
            let got = jet(&format!("log(relative({frame}, {frame}*{screw}))[{i}]"), [angle, 0.9, -1.0]);
            let close = |(got, expected): (&f64, f64)| (got - expected).abs() < 1e-10;
            assert!(got.iter().zip([angle * slope, slope, 0.0]).all(close), "{angle}, {i}: {got:?}");
        }
        let planar = "log(pose([[cos(u1), -sin(u1)], [sin(u1), cos(u1)]], [sin(u1), 1 - cos(u1)]))";
        assert!(jet(&format!("norm({planar} - [u1, 0, u1])"), [angle, 0.0, 0.0])[0] < 1e-12);
    }
}

#[test]
fn a_tape_carries_a_rate_along_with_its_values() {
    let graph = Graph::new();
    let (scope, u) = scope(&graph);
    let f = scope.parse("u1^u2*sin(u3) - atan2(u1, u3)/max(u1, u2) + u1*u2").unwrap().scalar().unwrap();
    let (tape, at, direction) = (Tape::compile(&u, &[f]), [1.3, 0.7, -0.4], [0.5, -1.0, 2.0]);
    let moved = |step: f64| tape.evaluate(&[0, 1, 2].map(|i| at[i] + step * direction[i]))[0];
    let rate = tape.rates([0, 1, 2].map(|i| [at[i], direction[i]]), &mut Vec::new()).next().unwrap();
    assert!((rate - (moved(1e-6) - moved(-1e-6)) / 2e-6).abs() < 1e-8);
}

#[test]
fn a_part_of_a_tape_carries_rates_at_eight_points() {
    let graph = Graph::new();
    let (scope, u) = scope(&graph);
    let texts = ["exp(u1*u2)/u3", "sqrt(u1)/(u2 - u3) - u1*u3 + sin(u1*u2)^u1", "u2*u2 - u3/u1"];
    let formulas = texts.map(|text| scope.parse(text).unwrap().scalar().unwrap());
    let (whole, direction) = (Tape::compile(&u, &formulas), [0.5, -1.0, 2.0]);
    let (part, at) = (whole.part(1..2), |i: usize, lane: usize| [1.3, 0.7, -0.4][i] + 0.03 * lane as f64);
    assert!(part.instructions() < whole.instructions());
    for isa in Isa::available() {
        let inputs = (0..3).map(|i| [Lanes(std::array::from_fn(|lane| at(i, lane))), Lanes::splat(direction[i])]);
        let mut registers = Vec::new();
        part.run_rates(isa, inputs, &mut registers);
        let [value, rate] = registers[part.outputs()[0] as usize];
        for lane in 0..8 {
            let moved = |step: f64| whole.evaluate(&[0, 1, 2].map(|i| at(i, lane) + step * direction[i]))[1];
            assert!((value.0[lane] - moved(0.0)).abs() < 1e-14);
            assert!((rate.0[lane] - (moved(1e-6) - moved(-1e-6)) / 2e-6).abs() < 1e-8);
        }
    }
}

#[test]
fn definitions_that_double_at_each_level_end_quickly() {
    let graph = Graph::new();
    let (mut scope, _) = scope(&graph);
    scope.define_formula("a0x", Vec::new(), "u1");
    scope.define_formula("f0x", vec!["x".to_owned()], "x");
    for level in 1..40 {
        scope.define_formula(&format!("a{level}x"), Vec::new(), &format!("a{0}x*a{0}x", level - 1));
        scope.define_formula(&format!("f{level}x"), vec!["x".to_owned()], &format!("f{0}x(x) + f{0}x(x)", level - 1));
    }
    assert!(scope.parse("a39x").is_ok());
    assert!(scope.parse("f39x(u1)").unwrap_err().message.contains("written out"));
}

#[test]
fn bounds_hold_every_value_between_their_ends() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let named =
        ["tan(3*u1)", "atan2(u1, u2)", "cosh(u1) - abs(u2)^1.5", "u1^u2 + 1/u3", "interp(u1*u2, [0, 1, 2], [1, 3, 0])"];
    let texts: Vec<String> =
        (0..300).map(|_| random(&mut rng, 4).0).chain(named.repeat(40).into_iter().map(str::to_owned)).collect();
    let (mut registers, mut narrow) = (Vec::new(), 0);
    for text in texts {
        let graph = Graph::new();
        let (scope, u) = scope(&graph);
        let tape = Tape::compile(&u, &[scope.parse(&text).unwrap().scalar().unwrap()]);
        let width = 10f64.powf(rng.random_range(-4.0..0.5));
        let ends = [(); 3].map(|()| rng.random_range(-2.0..2.0)).map(|from| [from, from + width]);
        tape.run_bounds(ends, &mut registers);
        let [low, high] = registers[tape.outputs()[0] as usize];
        narrow += usize::from(high - low < 100.0 * width);
        for _ in 0..20 {
            let value = tape.evaluate(&ends.map(|[from, to]| rng.random_range(from..=to)))[0];
            let slack = 1e-12 * value.abs().max(1.0);
            assert!(
                value.is_nan() || (low - slack..=high + slack).contains(&value),
                "{text}: {value} in {low}, {high}"
            );
        }
    }
    assert!(narrow > 400, "{narrow}");
}
