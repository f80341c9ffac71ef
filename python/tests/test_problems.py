"""Building a problem, and being told what is wrong with it."""

import re
from pathlib import Path

import lepage
import numpy as np
import pytest
from references import arc, arc_problem, assert_near
from scipy.spatial.transform import Rotation

UNIT_ROD = {"length": 1, "stiffness": [1, 1, 0.8]}


def test_a_file_a_dictionary_and_objects_state_the_same_problem(tmp_path):
    path = tmp_path / "arc.toml"
    path.write_text("[rod]\nlength = 1\nstiffness = [1, 1, 0.8]\n[[tendon]]\noffset = [0.1, 0]\ntension = 5\n")
    loaded = lepage.load(path)
    for problem in [
        loaded,
        lepage.load(str(path)),
        lepage.Problem({"rod": UNIT_ROD, "tendon": [{"offset": (0.1, 0), "tension": 5}]}),
        lepage.Problem({"rod": UNIT_ROD}, tendon=[lepage.Tendon(offset=np.array([0.1, 0]), tension=np.int64(5))]),
        lepage.Problem(loaded.to_dict(), tip=None),
        lepage.Problem.from_toml(arc_problem().to_toml()),
    ]:
        assert_near(problem.solve().tip.transform, arc(0.5))


def test_a_scipy_rotation_turns_the_base():
    turn = Rotation.from_euler("xz", [0.3, 1.1])
    shape = arc_problem(base=lepage.Base(rotation=turn)).solve()
    assert_near(shape.tip.position, turn.apply(arc(0.5)[:3, 3]))


def test_from_is_spelt_with_an_underscore():
    problem = lepage.Problem(rod=UNIT_ROD, load=[lepage.Load(force_per_length=[0, 0, 2], from_=0.75)])
    assert_near(problem.solve().base.force, [0, 0, 0.5])


def test_the_typed_tables_have_the_keys_of_the_library():
    folder = Path(__file__).parents[2] / "crates/lepage/src/problem"
    source = "".join((folder / name).read_text(encoding="utf-8") for name in ("tables.rs", "assembly.rs"))
    nested = re.findall(r'"(\w+)"', source.partition("const OF_ROD")[2].partition("];")[0])
    keys = re.compile(r"^ +(\w+),$", re.MULTILINE)
    section = keys.findall(source.partition("macro_rules! table_with_section")[2].partition("\n}")[0])
    tables = re.findall(r"^(table|table_with_section)! \{\n(?: +///.*\n)* +(\w+) \{\n((?s:.*?))^\}", source, re.M)
    assert len(tables) >= 24 and len(nested) >= 13
    for macro, name, body in tables:
        expected = {*keys.findall(body), *(section if macro != "table" else []), *(nested if name == "Rod" else [])}
        assert {key.rstrip("_") for key in getattr(lepage, name).__annotations__} == expected, name


def test_parameters_take_units_and_formulas_and_leave_the_problem_as_it_was():
    problem = lepage.example("tendon-robot")
    changed = problem.with_parameters(payload="0.05 kg", t2="t1/2")
    assert changed.parameters == {"t1": 8.0, "t3": 0.0, "payload": 0.05}
    assert changed.solve(t1=3).tendons[1].tension == 1.5
    assert changed.solve(t2=1).tendons[1].tension == 1
    assert problem.solve(t1="1 kgf").tendons[0].tension == lepage.to_si("1 kgf") == 9.80665
    assert problem.parameters.payload == 0.02 and problem.is_si
    assert 'payload = "30.0 g"' in problem.with_parameters(payload=0.03).to_toml()


def test_an_error_in_text_has_its_key_and_line():
    with pytest.raises(lepage.BadInputError, match=r"length.*\(line 3\)") as caught:
        lepage.Problem.from_toml("[rod]\nstiffness = [1, 1, 1]\nlenght = 1\n")
    assert (caught.value.status, caught.value.key, caught.value.line) == ("bad-input", "rod.lenght", 3)
    assert isinstance(caught.value, ValueError)


def test_an_error_in_tables_has_no_line():
    with pytest.raises(lepage.BadInputError) as caught:
        lepage.Problem(rod={**UNIT_ROD, "length": -1}).solve()
    assert (caught.value.key, caught.value.line) == ("rod.length", None)


def endless():
    nest = []
    nest.append(nest)
    return nest


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lepage.Problem("robot.toml"), "lepage.load"),
        (lambda: lepage.Solver("robot.toml"), "lepage.load"),
        (lambda: lepage.Problem(), "rod"),
        (lambda: lepage.Problem(rod={**UNIT_ROD, "length": object()}), "rod.length"),
        (lambda: lepage.Problem(rod={**UNIT_ROD, "length": 1j}), "rod.length"),
        (lambda: lepage.Problem(rod={**UNIT_ROD, "length": 10**400}), "rod.length"),
        (lambda: lepage.Problem(rod={**UNIT_ROD, "length": np.nan}).solve(), "rod.length"),
        (lambda: lepage.Problem(rod={**UNIT_ROD, "curvature": endless()}), "nested too deeply"),
        (lambda: lepage.Problem(rod={1: 2}), "string"),
        (lambda: lepage.example("elastic"), "did you mean `elastica`"),
        (lambda: arc_problem().solve(phy=1), "did you mean `phi`"),
        (lambda: arc_problem().solve(T=np.nan), "`T` must be finite"),
        (lambda: arc_problem().solve(T=[1, 2]), "`T` must be one number"),
        (lambda: arc_problem().solve(T=None), "`T` must be one number"),
        (lambda: arc_problem().solve(T="3 mm"), "tension"),
        (lambda: arc_problem().solve(tolerance=0), "tolerance"),
        (lambda: arc_problem().solve(samples=-3), "`samples` must be at least 2"),
        (lambda: arc_problem().solve(samples=2.5), "whole number"),
        (lambda: arc_problem().solve(samples=10**7), "samples"),
        (lambda: arc_problem().solve(accept_unstable=True), "needs a `start`"),
        (lambda: arc_problem().solve(start=np.zeros((4, 2))), r"\(n, 3\)"),
        (lambda: lepage.Problem(parameters={"start": 0}, rod=UNIT_ROD).solve(start=0.5), "both an option and a"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(lepage.BadInputError, match=words):
        call()


def test_a_missing_file_is_the_usual_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        lepage.load(tmp_path / "nothing.toml")


def test_a_collapse_carries_its_tension():
    with pytest.raises(lepage.TendonCollapseError) as caught:
        arc_problem().solve(T=125)
    # The channel shrinks to a point where the radius of curvature is its offset.
    assert caught.value.collapse_tension == pytest.approx(100, rel=1e-6)
    assert caught.value.load_reached == pytest.approx(0.8, rel=1e-6)
    assert (caught.value.status, caught.value.collapse_tendon) == ("tendon-collapse", 0)


def test_an_energy_without_a_minimum_has_no_equilibrium():
    factor, energies = {"name": "x", "group": "R(1)", "strain": "e"}, [{"density": "e^2"}, {"density": "-100*x^2"}]
    with pytest.raises(lepage.NoEquilibriumError) as caught:
        lepage.Problem(filament={"length": 1}, factor=[factor], energy=energies).solve()
    assert isinstance(caught.value, lepage.SolveError) and not isinstance(caught.value, ValueError)
