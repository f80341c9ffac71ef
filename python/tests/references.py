"""Closed forms, and the problems that have them."""

import lepage
import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipe, ellipeinc, ellipk, ellipkinc

OFFSET = 0.1


def arc_problem(**more) -> lepage.Problem:
    """A unit rod that a tension T bends to a circular arc of curvature OFFSET * T / EI, towards the angle phi."""
    return lepage.Problem(
        parameters={"T": 5.0, "EI": 1.0, "phi": 0.0},
        rod=lepage.Rod(length=1, stiffness=["EI", "EI", 0.8]),
        tendon=[lepage.Tendon(radius=OFFSET, angle="phi", tension="T")],
        **more,
    )


def arc(curvature, s=1.0) -> np.ndarray:
    """The transforms along an arc in the x-z plane."""
    curvature, s = np.broadcast_arrays(curvature, s)
    cos, sin, zero = np.cos(curvature * s), np.sin(curvature * s), np.zeros(s.shape)
    rows = [[cos, zero, sin, (1 - cos) / curvature], [zero, zero + 1, zero, zero], [-sin, zero, cos, sin / curvature]]
    return np.moveaxis(np.array([*rows, [zero, zero, zero, zero + 1]]), (0, 1), (-2, -1))


def elastica_tip(load: float) -> np.ndarray:
    """The tip of a unit cantilever with a force across it, by elliptic integrals."""

    def amplitude(m):
        return np.arcsin(1 / np.sqrt(2 * m))

    m = brentq(lambda m: ellipk(m) - ellipkinc(amplitude(m), m) - np.sqrt(load), 0.5 + 1e-9, 1 - 1e-12, xtol=1e-15)
    across = 1 - 2 * (ellipe(m) - ellipeinc(amplitude(m), m)) / np.sqrt(load)
    return np.array([across, 0, np.sqrt(2 * (2 * m - 1) / load)])


def assert_near(found, expected, tolerance=1e-8) -> None:
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


def assert_same_rows(found, expected) -> None:
    """Bit for bit."""
    assert list(found) == list(expected)
    for name in expected:
        np.testing.assert_array_equal(np.asarray(found[name]), expected[name], err_msg=name)
