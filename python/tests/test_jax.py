"""A solve as a function for JAX, against the arc that one tendon makes."""

import jax
import jax.experimental
import lepage
import numpy as np
import pytest
from circle import ARC, arc, arc_rates

in_double_precision = jax.enable_x64 if hasattr(jax, "enable_x64") else jax.experimental.enable_x64
FRACTIONS = np.array([0.3, 1.0])
ROWS = np.array([[4.0, 1.0], [8.0, 2.0], [6.0, 0.7]])
solve = lepage.jax.function(ARC, ["T", "l"], FRACTIONS)


def test_it_works_under_jit_vmap_and_grad():
    rates = np.array([arc_rates(*row, FRACTIONS) for row in ROWS])
    with in_double_precision():
        np.testing.assert_allclose(jax.jit(solve)(ROWS[1]), arc(0.8, 2 * FRACTIONS), atol=1e-8)
        np.testing.assert_allclose(jax.jit(jax.vmap(jax.jacrev(solve)))(ROWS), rates, atol=1e-7)
        np.testing.assert_allclose(jax.grad(lambda rows: solve(rows).sum())(ROWS), rates.sum(axis=(1, 2)), atol=1e-7)


def test_it_answers_in_single_precision_by_default():
    found = solve([8, 2])
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, arc(0.8, 2 * FRACTIONS), atol=1e-6)
    with pytest.raises(lepage.BadInputError, match="last axis"):
        solve([1.0, 2.0, 3.0])


def test_a_row_that_fails_is_reported():
    rows = np.array([[4.0, 1.0], [-1.0, 1.0]])
    with pytest.raises(Exception, match="Row 1.*cannot push"):
        jax.jit(solve)(rows).block_until_ready()
    lenient = lepage.jax.function(ARC, ["T", "l"], failed="nan")
    with pytest.warns(UserWarning, match="1 of 2 rows"):
        gradient = np.asarray(jax.grad(lambda rows: lenient(rows)[:, 0].sum())(rows))
    assert np.isfinite(gradient[0]).all() and np.isnan(gradient[1]).all()


def test_the_gradient_in_many_parameters_is_that_of_differences():
    problem = lepage.example("nine-tendon-robot")
    names, row = [f"p{i}" for i in range(1, 10)], np.linspace(1e-3, 3e-3, 9)
    of_all = lepage.jax.function(problem, names, FRACTIONS)
    with in_double_precision():
        differences = [(of_all(row + step).sum() - of_all(row - step).sum()) / 2e-7 for step in 1e-7 * np.eye(9)]
        np.testing.assert_allclose(jax.grad(lambda own: of_all(own).sum())(row), differences, atol=1e-3)
