"""Frequencies and motions."""

import pickle

import lepage
import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def shape():
    """A mass on a light rod, with the angular frequency 3, that a force holds 1 mm aside."""
    rod = lepage.Rod(length=1, stiffness=[1, 1, 1], planar=True)
    return lepage.Problem(parameters={"F": 3e-3}, rod=rod, mass=[{"mass": 1 / 3}], tip={"force": ["F", 0, 0]}).solve()


def test_frequencies_pickle_and_are_drawn(shape, tmp_path):
    vibration = shape.frequencies(1)
    vibration.view().save(tmp_path / "mode.svg")
    for own in vibration, pickle.loads(pickle.dumps(vibration)):
        assert (
            own.angular == pytest.approx([3], rel=1e-5) and own.stable and own.frequencies[0].motion.shape == (101, 6)
        )
    with pytest.raises(lepage.BadInputError, match="from 0 to 0"):
        vibration.view(1)


def test_a_formula_a_table_and_a_stepper_agree_with_the_closed_form(shape, tmp_path):
    released = shape.simulate(2, drive={"F": 0}, frames=5, tolerance=1e-8, shapes=True)
    released = pickle.loads(pickle.dumps(released))
    released.view().save(tmp_path / "motion.svg")
    assert released.tip.position[:, 0] == pytest.approx(1e-3 * np.cos(3 * released.time), abs=2e-8)
    assert released.energy[1:] + released.kinetic_energy[1:] == pytest.approx(1.5e-6, rel=1e-4)

    eased = shape.simulate(2, inputs=pd.DataFrame({"time": [0, 2], "F": [3e-3, 0]}), frames=2, tolerance=1e-8)
    stepper = shape.stepper(tolerance=1e-8)
    stepper.advance(2.0, F=0.0)
    for x in eased.tip.position[1, 0], stepper.tip.position[0], stepper.pose_at([1.0]).position[0, 0]:
        assert x == pytest.approx(1e-3 * np.sin(6) / 6, abs=2e-8)
    assert (stepper.time, stepper.parameters.F) == (2, 0)


def test_a_run_that_stops_raises_with_its_frames(shape):
    seen = []
    with pytest.raises(lepage.LepageError, match=r"t = 1\.05") as caught:
        shape.simulate(2, drive={"F": "1e-3*sqrt(1.05 - t)"}, frames=21, progress=seen.append)
    assert len(caught.value.trajectory.time) == len(seen) == 11


def test_a_trace_finds_flutter():
    diagram = lepage.example("beck-column").trace("P", 19, 21, frequencies=2, max_step=0.2)
    (event,), (branch,) = diagram.events, diagram.branches
    assert (event.kind, event.value) == ("flutter", pytest.approx(20.051, abs=1e-3))
    assert (branch.stable[0], branch.stable[-1]) == (1, 0) and branch.points[-1].frequencies[0].growth > 0
    assert diagram.plot("growth1").get_lines()
