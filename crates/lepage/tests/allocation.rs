//! A solver that has met its meshes allocates nothing.

#![allow(unsafe_code, reason = "an allocator can be observed in no other way")]

use lepage::{Example, Problem, Solver};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: both calls go to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn assert_steady(name: &str, text: &str) {
    let model = Problem::from_toml(text).unwrap().compile().unwrap();
    let mut solver = Solver::new(&model);
    let mut round = || {
        let before = ALLOCATIONS.get();
        for (warm, scale) in [(false, 1.0), (true, 0.9), (true, 0.95), (false, 0.5)] {
            solver
                .parameters_mut()
                .iter_mut()
                .zip(model.parameters())
                .for_each(|(value, (_, own))| *value = scale * own);
            let solution = if warm { solver.solve_warm() } else { solver.solve() }
                .unwrap_or_else(|error| panic!("{name}: {error}"));
            // Tables ask every row for its notes. Only those that there are may cost anything.
            let count = ALLOCATIONS.get();
            if !solution.notes().is_empty() {
                ALLOCATIONS.set(count);
            }
        }
        ALLOCATIONS.get() - before
    };
    assert!(round() > 0);
    assert_eq!(round(), 0, "{name}");
}

#[test]
fn solving_an_example_again_allocates_nothing() {
    Example::ALL.iter().for_each(|example| assert_steady(example.name, example.text));
}

#[test]
fn constraints_on_the_configuration_allocate_nothing() {
    let rod = "parameters.P = 1\nrod = { length = 2, stiffness = [1, 1, 0.8] }\nbase.position = [0.5, 0, 0]
        constraint = [{ zero = 'r1^2 + r2^2 - 0.25' }]\noutputs.height = 'r3'";
    assert_steady("free", &format!("{rod}\ntip.force = [0, 'P', 0]"));
    assert_steady(
        "pinned",
        &format!("{rod}\ntip = {{ support = 'pinned', position = ['cos(P)/2', 'sin(P)/2', '2 - P^2/5'] }}"),
    );
}

#[test]
fn any_ends_on_matrix_groups_allocate_nothing() {
    let filament = |factor: &str, energy: &str| {
        format!(
            "parameters.P = 1\nfilament.length = 1\nfactor = [{{ name = 'g', strain = 'w', {factor} }}]\nenergy = [{energy}]"
        )
    };
    let held = "group = 'SE(2)', tip = [['cos(P)', '-sin(P)', 0.9], ['sin(P)', 'cos(P)', 'P/3'], [0, 0, 1]]";
    assert_steady("held tip", &filament(held, "{ density = '25*(w1 - 1)^2 + 15*w2^2 + w3^2/2' }"));
    let affine = "generators = [[[1, 0], [0, 0]], [[0, 1], [0, 0]]]";
    let energy = "{ density = 'dot(w, w)/2' }, { density = '(g[1,1] - 2)^2 + (g[1,2] - P)^2' }";
    assert_steady("free base", &filament(&format!("{affine}, base = 'free'"), energy));
    assert_steady("moving base", &filament(&format!("{affine}, base = [['1 + P', 0], [0, 1]]"), energy));
}
