"""Arrays and files as data, vectors as parameters, and Pint's quantities."""

import pickle

import lepage
import numpy as np
import pandas as pd
import pint
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

UNITS = pint.UnitRegistry()
XS, YS = np.array([0, 0.2, 0.5, 0.7, 1]), np.array([1, -2, 0.5, 3, 1])


def curved(curvature, **more):
    return lepage.Problem(rod=lepage.Rod(length=1, stiffness=[1, 1, 1], curvature=[0, curvature, 0]), **more)


def splined_tip(ys):
    angle = CubicSpline(XS, ys).antiderivative()
    x, z = (quad(lambda s, f=f: f(angle(s)), 0, 1, points=XS, epsabs=1e-12)[0] for f in (np.sin, np.cos))
    return np.array([x, 0, z])


@pytest.mark.parametrize(
    "table",
    [
        {"x": XS, "y": YS},
        pd.DataFrame({"when": pd.date_range("2020", periods=5), "x (mm)": 1000 * XS, "y": YS}),
        np.rec.fromarrays([XS, YS], names="x,y"),
        {"x (cm)": 100 * XS * UNITS.cm, "y": YS / UNITS.m},
    ],
)
def test_arrays_stand_for_tables(table):
    shape = curved("spline(s, t.x, t.y)", data={"t": table}).solve()
    assert shape.tip.position == pytest.approx(splined_tip(YS), abs=1e-8)


def test_a_vector_parameter_is_set_differentiated_and_fitted():
    problem = curved("spline(s, xs, k)", data={"xs": XS}, parameters={"k": np.ones(5)})
    for shape in problem.solve(k=YS), lepage.Solver(problem).solve(k=YS), problem.with_parameters(k=list(YS)).solve():
        assert shape.tip.position == pytest.approx(splined_tip(YS), abs=1e-8)
    rates = [(splined_tip(YS + step) - splined_tip(YS - step)) / 2e-5 for step in 1e-5 * np.eye(5)]
    assert shape.jacobian("k")[:3] == pytest.approx(np.transpose(rates), abs=1e-6)
    assert problem.reach(splined_tip(YS), "k").residual < 1e-8
    for wrong in lambda: problem.solve(k=[1, 2]), lambda: problem.batch({"k": np.ones((2, 5)), "k1": [1, 2]}):
        with pytest.raises(lepage.BadInputError, match="vector"):
            wrong()


def test_a_pickle_holds_the_files(tmp_path):
    pd.DataFrame({"x": XS, "y": YS}).to_csv(tmp_path / "t.csv")
    text = "data.t = 't.csv'\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\ncurvature = [0, 'spline(s, t.x, t.y)', 0]"
    (tmp_path / "rod.toml").write_text(text)
    stored = pickle.dumps(lepage.load(tmp_path / "rod.toml").solve())
    (tmp_path / "t.csv").unlink()
    assert pickle.loads(stored).pose_at(1).position == pytest.approx(splined_tip(YS), abs=1e-8)


def test_a_centerline_is_an_array_a_frame_or_a_quantity():
    s = np.linspace(0, 2, 30)
    points = np.transpose([1 - np.cos(s), 0 * s, np.sin(s)])
    frames = pd.DataFrame(points, columns=list("xyz"), dtype=object), pd.DataFrame(points)
    for given in points, *frames, 1000 * points * UNITS.mm:
        shape = lepage.Problem(rod=lepage.Rod(stiffness=[1, 1, 1], centerline=given)).solve()
        assert shape.s[-1] == pytest.approx(2) and shape.tip.position == pytest.approx(points[-1], abs=1e-7)


HANGING = lepage.Problem(
    parameters={"m": 5 * UNITS.g},
    rod=lepage.Rod(
        model="cosserat", length=20 * UNITS.cm, stiffness=[1, 1, 1], axial_stiffness=np.full(3, 2) * UNITS.N
    ),
    environment=lepage.Environment(gravity=[0, 0, 10]),
    mass=[lepage.Mass(mass="m")],
)
# 20 g stretch it by a tenth.
STRETCHED = 0.22


def test_quantities_are_converted_everywhere():
    mass, solver = 20 * UNITS.g, lepage.Solver(HANGING)
    for shape in HANGING.solve(m=mass), HANGING.with_parameters(m=mass).solve(), solver.solve(m=mass):
        assert shape.tip.position[2] == pytest.approx(STRETCHED)
    assert shape.pose_at(100 * UNITS.mm).position[2] == pytest.approx(STRETCHED / 2)
    for column in [20, 20] * UNITS.g, [mass, 0.02 * UNITS.kg], pd.Series([mass, mass], dtype=object):
        assert HANGING.batch({"m": column})["z"] == pytest.approx([STRETCHED] * 2)
    assert HANGING.reach([0, 0, 220] * UNITS.mm, {"m": (0 * UNITS.g, 1 * UNITS.kg)}).parameters["m"] == pytest.approx(
        0.02
    )
    assert HANGING.fit({"x": 0, "y": 0, "z": [220, 220] * UNITS.mm}, "m").parameters["m"] == pytest.approx(0.02)


@pytest.mark.parametrize("wrong", [2 * UNITS.N, 2 * UNITS.kelvin])
def test_a_quantity_of_the_wrong_kind_is_refused(wrong):
    for call in (
        lambda: HANGING.solve(m=wrong),
        lambda: lepage.Solver(HANGING).solve(m=wrong),
        lambda: HANGING.batch({"m": np.ones(2) * wrong}),
        lambda: HANGING.reach(np.ones(3) * wrong, "m"),
        lambda: HANGING.fit({"x": 0, "y": 0, "z": np.ones(2) * wrong}, "m"),
    ):
        with pytest.raises(lepage.BadInputError):
            call()


def test_sympy_reads_steps():
    equations = curved("steps(s, [0, 0.5], [1, 3])").derive().sympy("")
    assert any("Piecewise((1, s < 1/2), (3, True))" in str(equation) for equation in equations)


def test_a_plot_shows_chambers_and_masses():
    axes = lepage.example("pneumatic-arm").solve().plot()
    assert len(axes.lines) == 1 + 3 + 1 + 1


def test_overrides_of_a_vector_and_its_components_keep_their_order_in_a_pickle():
    problem = curved("k1 + k2", parameters={"k": [1, 1]}).with_parameters(k1=5).with_parameters(k="2, 3")
    assert pickle.loads(pickle.dumps(problem.with_parameters(k1=7))).parameters == {"k1": 7, "k2": 3}


def test_a_frame_loses_no_coordinate():
    spoilt = pd.DataFrame({"x": [0, 0, 0], "y": ["0", "-", "2"], "z": [0, 1, 2]})
    layered = pd.DataFrame(np.eye(3), columns=pd.MultiIndex.from_product([list("xyz"), ["mm"]]))
    for frame, words in (spoilt, "row 2"), (layered, "several levels"):
        with pytest.raises(lepage.BadInputError, match=words):
            lepage.Problem(rod=lepage.Rod(stiffness=[1, 1, 1], centerline=frame))
