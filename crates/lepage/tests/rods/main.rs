//! The library as its users see it, against closed forms and an independent method.

mod accuracy;
mod assemblies;
mod bad_input;
mod cables;
mod closed_forms;
mod complex_filaments;
mod constraints;
mod contact;
mod data;
mod derivatives;
mod dimensions;
mod drives;
mod filament_derivatives;
mod filaments;
mod fittings;
mod format;
mod friction;
mod held_ends;
mod inverse;
mod load_path;
mod loci;
mod magnets;
mod motion;
mod neutral_modes;
mod obstacles;
mod published;
mod pulls;
mod quantities;
mod random_assemblies;
mod random_scenes;
mod sensing;
mod shooting;
mod starts;
mod sweep;
mod tendons;
mod ties;
mod trace;
mod tubes;
mod vibration;
mod winding;

use lepage::{Equilibrium, Problem, Solver};

/// A solver that holds the solution.
#[track_caller]
fn solved(text: &str) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.solve().unwrap();
    solver
}

#[track_caller]
fn solve(text: &str) -> Equilibrium {
    Problem::from_toml(text).unwrap().solve().unwrap()
}

/// A rod of unit length and bending stiffness, followed by more keys or tables.
fn unit_rod(rest: &str) -> String {
    format!("[rod]\nlength = 1\nstiffness = [1, 1, 0.8]\n{rest}")
}

fn has_note(shape: &Equilibrium, words: &str) -> bool {
    shape.notes.iter().any(|note| note.contains(words))
}

fn tip(shape: &Equilibrium) -> [f64; 3] {
    shape.tip.unwrap().position
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
fn assert_near(got: &[f64], expected: &[f64], within: f64) {
    assert!(distance(got, expected) <= within, "{got:?} is not within {within:e} of {expected:?}");
}

/// `∫₀¹ f`, by Simpson's rule.
fn integral(f: impl Fn(f64) -> f64) -> f64 {
    let weight = |i: u32| if i.is_multiple_of(4000) { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
    (0..=4000).map(|i| weight(i) * f(f64::from(i) / 4000.0)).sum::<f64>() / 12000.0
}

/// The zero of a function that changes sign between two points.
fn root(f: impl Fn(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    let is_positive_at_b = f(b) > 0.0;
    for _ in 0..60 {
        let middle = 0.5 * (a + b);
        *(if (f(middle) > 0.0) == is_positive_at_b { &mut b } else { &mut a }) = middle;
    }
    a
}
