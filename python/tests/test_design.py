"""Derivatives, further columns and fits, against the arc that one tendon makes."""

import pickle

import lepage
import numpy as np
import pytest
from circle import ARC, arc, arc_rates

PLACES = np.array([[0.2, 0.5], [0.7, 1.0]])


def test_places_add_their_axes_and_a_fraction_moves_with_the_length():
    shape = ARC.solve(T=8.0, l=2.0)
    np.testing.assert_allclose(shape.read("position", fractions=PLACES), arc(0.8, 2 * PLACES), atol=1e-8)
    np.testing.assert_allclose(shape.strain_at(PLACES)[..., 4], 0.8, atol=1e-9)
    moving = shape.jacobian(["T", "l"], fractions=PLACES, of="position")
    np.testing.assert_allclose(moving, arc_rates(8.0, 2.0, PLACES), atol=1e-7)
    fixed = shape.jacobian(["T", "l"], at=2 * PLACES[0])
    np.testing.assert_allclose(fixed[:, :3, 0], moving[0, ..., 0], atol=1e-7)
    assert fixed.shape == (2, 6, 2) and abs(fixed[..., 1]).max() < 1e-7
    weights = np.arange(12.0).reshape(2, 2, 3)
    np.testing.assert_allclose(shape.vjp(weights, fractions=PLACES), np.tensordot(weights, moving, 3), atol=1e-7)


def test_what_is_of_the_whole_has_its_own_shape():
    shape = ARC.solve(T=8.0)
    shapes = [shape.jacobian("T", of=of).shape for of in ("markers", "sensors", "tensions", "reactions", "energy")]
    assert shapes == [(1, 3, 1), (1, 1), (1, 1), (1, 6, 1), (1,)]
    assert shape.jacobian("T", of="sensors").item() == pytest.approx(0.1)
    assert pickle.loads(pickle.dumps(shape)).sensors.bend == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"of": "stress"}, "must be pose"),
        ({"of": "energy", "at": 0.5}, "whole shape"),
        ({"at": [0.5], "fractions": [0.5]}, "once"),
        ({"fractions": [1.5]}, "from 0 to 1"),
        ({"at": [np.nan]}, "arc length"),
        ({"rod": "leg"}, "no rod or body `leg`"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(lepage.BadInputError, match=words):
        ARC.solve().jacobian("T", **options)


def test_a_batch_has_the_columns_of_the_command(tmp_path):
    table = ARC.batch(
        {"T": [4.0, 8.0]}, columns=["markers", "sensors", "tensions"], jacobian="T", of=["tip", "sensors"]
    )
    np.testing.assert_allclose([table["bend"], table["tension1"], table["dbend_dT"]], [[0.4, 0.8], [4, 8], [0.1, 0.1]])
    np.testing.assert_allclose(table["middle_x"], arc(np.array([0.4, 0.8]), 0.5)[:, 0], atol=1e-8)
    np.testing.assert_allclose(table["dz_dT"][1], arc_rates(8.0, 1.0, np.array(1.0))[2, 0], atol=1e-7)


def test_a_solver_takes_a_vector_and_aims_a_marker():
    solver = lepage.Solver(ARC)
    assert solver.solve([3.0, 1.5]).parameters == {"T": 3.0, "l": 1.5}
    assert solver.reach(arc(0.6, 0.5), "T", marker="middle").parameters.T == pytest.approx(6)
    with pytest.raises(lepage.OutOfReachError) as missed:
        ARC.reach(arc(0.6, 1.0), "T", limits="T <= 4*l")
    assert missed.value.nearest.parameters.T == pytest.approx(4)


def test_each_group_is_fitted_with_its_prior():
    data = {"run": ["a", "b", "a"], "bend": [0.3, 0.5, 0.5]}
    fitted = ARC.with_parameters(T=2.0).fit(data, per_group="T", group="run", sigma={"bend": 0.1}, prior={"T": 1})
    fitted = pickle.loads(pickle.dumps(fitted))
    found = [(own.label, own.parameters.T, own.covariance.item()) for own in fitted.groups]
    assert found == [("a", pytest.approx(10 / 3), pytest.approx(1 / 3)), ("b", pytest.approx(3.5), pytest.approx(0.5))]
