"""A robot that has two stable shapes from alpha = 2.8 to 3.5, and snaps between them."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import lepage
import pandas as pd
import pytest
from references import assert_near

TUBES = lepage.example("snapping-tubes")


def test_a_solver_reaches_along_its_branch_until_it_is_reset():
    solver = lepage.Solver(TUBES)
    solver.solve(alpha=4)
    place = solver.solve(alpha=3.2).tip.position
    solver.solve(alpha=3.0)
    reached = solver.reach(place, "alpha")
    assert_near(reached.parameters["alpha"], 3.2, 1e-6)
    assert_near(reached.tip.position, place)
    assert_near(solver.solve().tip.position, place)
    assert "depends on the way" in reached.notes[-1]
    solver.reset()
    with pytest.raises(lepage.OutOfReachError):
        solver.reach(place, "alpha")


def test_a_table_has_the_notes_of_its_rows():
    angles = {"alpha": [3.4, 3.5, 3.6]}
    warm, cold = TUBES.batch(angles, warm=True), TUBES.batch(angles)
    assert list(warm.notes) == [1] and "lost stability" in warm.notes[1][0] and not warm.messages
    assert list(cold.notes) == [1, 2]
    assert pickle.loads(pickle.dumps(warm)).notes == warm.notes
    with ThreadPoolExecutor(2) as executor:
        assert TUBES.batch(angles, executor=executor, chunk_rows=1).notes == cold.notes


def test_a_dask_frame_warns_of_its_notes():
    frame = pytest.importorskip("dask.dataframe").from_pandas(pd.DataFrame({"alpha": [3.4, 3.5, 3.6]}), npartitions=1)
    with pytest.warns(UserWarning, match=r"row 1 \(and 1 more .*lost stability"):
        TUBES.batch(frame).compute(scheduler="synchronous")
