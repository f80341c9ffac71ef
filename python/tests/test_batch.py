"""Tables, in this process."""

import subprocess
import sys

import lepage
import numpy as np
import pandas as pd
import pytest
from references import OFFSET, arc, arc_problem, assert_near, assert_same_rows

RESULT = ["status", "x", "y", "z", "qw", "qx", "qy", "qz", "energy", "index"]


def tips(table):
    return np.stack([table[name] for name in "xyz"], axis=1)


def test_rows_are_arcs_on_any_number_of_threads():
    tensions = np.linspace(1, 60, 300)
    columns = {"label": [f"row {i}" for i in range(300)], "T": tensions[::-1], "EI": 2}
    table = arc_problem().batch(columns)
    assert list(table) == [*columns, *RESULT]
    assert_near(tips(table), arc(OFFSET * tensions[::-1] / 2)[:, :3, 3])
    assert set(table["status"]) == {"converged"} and table["label"][7] == "row 7" and not table["index"].any()
    for threads in (1, 7):
        assert_same_rows(arc_problem().batch(columns, threads=threads), table)


def test_rows_are_those_of_the_command(tmp_path):
    problem, frame = lepage.example("tendon-robot"), pd.DataFrame({"t1": [0.5, 12.25], "t3": [7.0, 1.0]})
    (tmp_path / "robot.toml").write_text(problem.to_toml())
    frame.to_csv(tmp_path / "in.csv", index=False)
    subprocess.run(
        [sys.executable, "-m", "lepage", "batch", "robot.toml", "in.csv", "-o", "out.csv"], cwd=tmp_path, check=True
    )
    written = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert_same_rows({name: written[name] for name in written.dtype.names}, problem.batch(frame))


@pytest.mark.parametrize(
    "given",
    [
        {"T": [2, None, 125, 4]},
        {"T": np.ma.masked_equal([2, 3, 125, 4], 3)},
        pd.DataFrame({"T": pd.array([2, None, 125, 4], dtype="Int64")}, index=[9, 8, 7, 6]),
        np.array([(2,), (np.nan,), (125,), (4,)], dtype=[("T", ">f4")]),
    ],
)
def test_a_row_that_fails_keeps_its_place(given):
    table = arc_problem().batch(given)
    assert table["status"].tolist() == ["converged", "bad-input", "tendon-collapse", "converged"]
    assert_near(tips(table)[[0, 3]], arc([0.2, 0.4])[:, :3, 3])
    assert np.isnan(tips(table)[1:3]).all()
    assert list(table.messages) == [1, 2] and "finite" in table.messages[1]
    assert pd.DataFrame(table).shape == (4, 11)


def test_no_rows():
    assert {name: len(own) for name, own in arc_problem().batch({"T": []}).items()} == dict.fromkeys(["T", *RESULT], 0)


def test_a_warm_batch_follows_its_branch():
    rod = {"length": 1, "stiffness": [1, 1, 1], "planar": True}
    column = lepage.Problem(parameters={"f": 0}, rod=rod, tip={"force": ["f", 0, -3]})
    sides = [np.sign(column.batch({"f": [0.01, -0.01]}, warm=warm)["x"]).tolist() for warm in (False, True)]
    assert sides == [[1, -1], [1, 1]]


def test_a_column_sets_a_parameter_that_is_a_formula_and_outputs_are_columns():
    table = arc_problem(outputs={"bend": "u2"}).with_parameters(T="3*EI").batch({"T": [1, 2]})
    assert_near(table["bend"], [0.1, 0.2])


def test_doubtful_columns_draw_warnings():
    with pytest.warns(UserWarning, match=r"`Phi \(rad\)` sets nothing, but looks like `phi`") as caught:
        arc_problem().batch({"T": [1], "Phi (rad)": [2]})
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="renamed `input_x`"):
        table = arc_problem().batch({"T": [1], "x": [7]})
    assert_near([table["input_x"][0], table["x"][0]], [7, arc(0.1)[0, 3]])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ({"speed": [1]}, {}, "sets no parameter"),
        ([[1, 2]], {}, "not a list"),
        (np.zeros((2, 2)), {}, "not a ndarray"),
        ({"T": [1, 2], "EI": [1]}, {}, "`EI` has 1 rows, where `T` has 2"),
        ({"T": ["one"]}, {}, "`T` must hold real numbers"),
        ({"T": [1j]}, {}, "`T` must hold real numbers"),
        ({"T": [[1, 2]]}, {}, "one axis"),
        (pd.DataFrame([[1, 2]], columns=["T", "T"]), {}, "two columns"),
        ({"T": [1]}, {"threads": 0}, "threads"),
        ({"T": [1]}, {"tolerance": 1}, "tolerance"),
        ({"T": [1]}, {"warm": True, "threads": 2}, "one thread"),
        ({"T": [1]}, {"executor": 4}, "executor"),
        ({"T": [1]}, {"chunk_rows": 4}, "no `executor`"),
        ({"T": [1]}, {"progress": "yes"}, "progress"),
    ],
)
def test_bad_tables_are_refused(table, options, words):
    with pytest.raises(lepage.BadInputError, match=words):
        arc_problem().batch(table, **options)


def test_a_problem_that_is_wrong_in_every_row_is_refused():
    with pytest.raises(lepage.BadInputError, match="stiffness"):
        arc_problem().with_parameters(EI=-1).batch({"T": [1, 2]})
