"""Loci, and points of a diagram as starts."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import lepage
import numpy as np
import pytest
from references import assert_near

COLUMN = lepage.example("column")


def test_the_map_of_two_tubes_has_its_cusp(tmp_path):
    diagram = lepage.example("snap-map").trace("alpha", 0, 2 * math.pi, follow=("k", 12, 5))
    for own in (diagram, pickle.loads(pickle.dumps(diagram))):
        (cusp,) = own.loci[0].cusps
        assert_near([cusp.value, cusp.second], [math.pi, math.pi / 0.4 / math.sqrt(1.25)], 1e-7)
        assert own.loci[0].second[cusp.point] == cusp.second == own.loci[0].points[cusp.point].second
    assert diagram.plot_loci().get_ylabel() == "k"
    diagram.view().save(tmp_path / "map.svg")
    assert "cusp" in (tmp_path / "map.svg").read_text()


def test_a_point_gives_its_equilibrium_and_keeps_its_branch():
    diagram = COLUMN.trace("P", 0, 25, switch_at=[2], max_step=0.05)
    assert_near(diagram.equilibrium(diagram.events[0]).parameters["P"], math.pi**2 / 4, 1e-8)
    shape = diagram.equilibrium((1, -1))
    assert shape.index == diagram.branches[1].index[-1] > 0
    # The second mode at nine times the load is as high as the first.
    height = COLUMN.solve(P=4).tip.position[2]
    assert_near(COLUMN.solve(P=36, start=shape).tip.position[2], height, 1e-7)
    assert_near(COLUMN.trace("P", 30, 36, start=shape, depth=0).branches[0].tip[-1, 2], height, 1e-7)
    assert_near(COLUMN.batch({"P": [30, 36]}, start=shape)["z"][1], height, 1e-7)
    with pytest.raises(lepage.BadInputError, match="no point"):
        diagram.equilibrium((9, 0))


def test_strains_are_never_taken_for_positions():
    start = pickle.loads(pickle.dumps(lepage.Strains(np.zeros((5, 3)))))
    assert COLUMN.solve(P=4, start=start, accept_unstable=True).index == 1
    with ThreadPoolExecutor(2) as pool:
        assert list(COLUMN.batch({"P": [1, 4]}, start=start, accept_unstable=True, executor=pool)["index"]) == [0, 1]
    with pytest.raises(lepage.BadInputError, match="Strains"):
        COLUMN.solve(start=np.zeros((5, 6)))


def test_the_axes_take_formulas(tmp_path):
    diagram = COLUMN.trace("P", 0, 5, shapes=True)
    assert_near(diagram.evaluate("2*z + P")[1], 2 * diagram.branches[1].tip[:, 2] + diagram.branches[1].value, 1e-14)
    assert diagram.plot("P", abscissa="1 - z/L").get_xlabel() == "1 - z/L"
    diagram.view("x", labels=("load", None), shapes=[diagram.events[0], (1, -1)]).save(tmp_path / "figure.pdf")
    assert (tmp_path / "figure.pdf").read_bytes().count(b"/SMask") == 2


def test_a_point_of_a_locus_on_a_tied_string():
    string = lepage.Problem(
        parameters={"k": 0, "c": 1},
        filament=lepage.Filament(length=1),
        factor=[lepage.Factor(name="x", strain="w", group="R(1)", base="free")],
        energy=[lepage.Energy(density="c*w^2/2 + x^4"), lepage.Energy(density="-k*x^2/2")],
        tie=[lepage.Tie(zero="tip(x)")],
    )
    diagram = string.trace("k", 0, 10, depth=0, follow=("c", 1, 2))
    found = diagram.equilibrium(diagram.loci[0].points[-1]).parameters
    assert_near([found["k"], found["c"]], [math.pi**2 / 2, 2], 1e-7)
