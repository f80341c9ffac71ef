"""The arc that one tendon makes, with its derivatives."""

import lepage
import numpy as np

ARC = lepage.Problem(
    parameters={"T": 5.0, "l": 1.0},
    rod=lepage.Rod(length="l", stiffness=[1, 1, 0.8]),
    tendon=[lepage.Tendon(offset=[0.1, 0], tension="T")],
    marker=[lepage.Marker(name="middle", at=0.5)],
    sensor=[lepage.Sensor(name="bend", at=0.3, measures="u2")],
)


def arc(curvature, s):
    angle = curvature * s
    return np.stack([(1 - np.cos(angle)) / curvature, 0 * angle, np.sin(angle) / curvature], -1)


def arc_rates(tension, length, fractions):
    """Those of `ARC` at some fractions, by its two parameters: from a complex step."""
    steps = [arc(0.1 * (tension + 1e-20j), length * fractions), arc(0.1 * tension, (length + 1e-20j) * fractions)]
    return np.stack(steps, -1).imag / 1e-20
