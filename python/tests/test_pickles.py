"""Pickles come back whole, and those of earlier releases still open."""

import copy
import pickle
import pickletools
from pathlib import Path

import lepage
import numpy as np
import pandas as pd
import pytest
from references import OFFSET, arc, arc_problem, assert_near, assert_same_rows


def again(value):
    return pickle.loads(pickle.dumps(value))


def test_the_stored_pickle_of_format_1():
    """Never write this file again: it stands for those that users have kept."""
    stored = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    assert_near(stored["problem"].solve().tip.transform, arc(0.8))
    assert_near(stored["equilibrium"].poses.transform, arc(0.8, np.linspace(0, 1, 5)))
    assert_near(stored["equilibrium"].pose_at(0.3).transform, arc(0.8, 0.3))
    assert_near(stored["pose"].transform, arc(0.8))
    assert_near(stored["tendon"].pull, 0.8 * OFFSET)
    assert_near(stored["shape"].tip.transform, arc(2))
    assert_near(stored["table"]["x"][0], arc(0.1)[0, 3])
    assert_near(stored["fitted"].problem.parameters.EI, 2)
    assert_near(stored["diagram"].events[0].value, np.pi**2 / 4)
    assert_near(stored["error"].nearest.parameters.T, 10)
    assert list(stored["table"].messages) == [1] and stored["table"].notes == {}


def test_a_pickle_names_no_part_of_the_package_but_one_function():
    operations = pickletools.genops(pickle.dumps(arc_problem().solve(), protocol=2))
    assert [argument for code, argument, _ in operations if code.name == "GLOBAL"] == ["lepage._pickles restore"]


def test_a_problem_keeps_its_text_and_every_digit():
    problem = lepage.example("tendon-robot").with_parameters(payload=0.1 / 3, t2="t1/7").with_parameters(t3="1 lbf")
    for twin in (again(problem), copy.deepcopy(problem)):
        assert twin.to_toml() == problem.to_toml() and "# A steel backbone" in twin.to_toml()
        assert twin.solve().to_dict() == problem.solve().to_dict()


def test_results_keep_their_fields():
    problem = arc_problem()
    shape, data = problem.solve(samples=4), {"T": [1, 2], "x": [0.1, 0.2]}
    results = [shape, shape.base, problem.reach(arc(1), "T"), problem.integrate([0, 1, 0]), problem.derive()]
    results += [problem.trace("T", 0, 1), problem.fit(data, "EI"), problem.compare(data)]
    for result in [*results, lepage.example("concentric-tubes").solve(), lepage.example("birod").solve()]:
        assert type(again(result)) is type(result) and again(again(result)).to_dict() == result.to_dict()
    assert again(shape.parameters).T == 5
    assert_near(again(shape.poses).transform, shape.poses.transform, 0)
    table = problem.batch({"T": [1, 200]})
    assert_same_rows(again(table), table)
    assert again(table).messages == table.messages


def test_a_table_with_text_pickles_nothing_of_numpy_or_pandas():
    table = arc_problem().batch(pd.DataFrame({"label": ["a", "bc"], "T": [1.0, 2.0]}))
    assert b"numpy" not in pickle.dumps(table) and b"pandas" not in pickle.dumps(table)
    assert list(again(table)["label"]) == ["a", "bc"]


@pytest.mark.parametrize("start", [None, [0, -1, 0], [0, 1, 0], [0, 0, 0]])
def test_an_equilibrium_comes_back_on_its_own_branch(start):
    shape = lepage.example("column").solve(start=start, accept_unstable=start == [0, 0, 0])
    assert_near(again(shape).pose_at(0.337).transform, shape.pose_at(0.337).transform)
    assert_near(again(shape).jacobian(), shape.jacobian())


def test_another_branch_is_never_passed_off_as_it():
    solver = lepage.Solver(lepage.example("snapping-tubes"))
    solver.solve(alpha=6)
    wound = again(solver.solve(alpha=3.1))
    assert np.abs(wound.tip.position - lepage.example("snapping-tubes").solve(alpha=3.1).tip.position).max() > 0.01
    with pytest.raises(lepage.NoEquilibriumError, match="only its samples"):
        wound.pose_at(0.1)
    with pytest.warns(UserWarning, match="only its samples"):
        assert_near(np.transpose(wound.plot().lines[0].get_data_3d()), wound.position, 0)


def test_exceptions_keep_their_causes():
    with pytest.raises(lepage.TendonCollapseError) as caught:
        arc_problem().solve(T=125)
    assert vars(again(caught.value)) == vars(caught.value) and str(again(caught.value)) == str(caught.value)


def test_a_later_pickle_is_refused():
    restore, (kind, version, state) = arc_problem().__reduce__()
    with pytest.raises(lepage.BadInputError, match="later release"):
        restore(kind, version + 1, state)
