"""One equilibrium, and the solver that goes from one to the next."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import lepage
import numpy as np
import pytest
from references import OFFSET, arc, arc_problem, assert_near, elastica_tip
from scipy.spatial.transform import Rotation


def test_the_elastica():
    shape = lepage.example("elastica").solve(F=10)
    assert_near(shape.tip.position, elastica_tip(10))
    assert_near(shape.base.force, [10, 0, 0])
    assert (shape.status, shape.index, shape.notes) == ("converged", 0, ())
    assert shape.error_estimate <= 1e-8


def test_the_fields_of_an_arc():
    shape = arc_problem().solve(T=8, samples=5)
    assert_near(shape.s, np.linspace(0, 1, 5))
    assert_near(shape.position, arc(0.8, shape.s)[:, :3, 3])
    assert_near(shape.poses.transform, arc(0.8, shape.s))
    assert_near(shape.strain, np.tile([0, 0, 1, 0, 0.8, 0], (5, 1)))
    assert_near(shape.momentum, np.zeros((5, 6)))
    assert_near(shape.tendons[0].pull, 0.8 * OFFSET)
    assert_near(shape.energy, -(0.8**2) / 2)
    assert list(shape.parameters.items()) == [("T", 8), ("EI", 1), ("phi", 0)]
    assert "stable" in repr(shape) and "tension=8.0" in repr(shape.tendons[0])
    with pytest.raises(AttributeError, match="has no `positoin`; it has .*position"):
        shape.positoin


@pytest.mark.parametrize("name", ["capstan", "concentric-tubes", "clamped-strip", "hanging-weight", "rod-on-cylinder"])
def test_a_result_is_what_the_command_prints(name, command):
    assert lepage.example(name).solve().to_dict() == command("solve", lepage.example(name))


@pytest.mark.parametrize(
    "name", ["capstan", "nine-tendon-robot", "snapping-tubes", "arch", "rod-on-cylinder", "birod", "ply"]
)
def test_every_field_is_declared_and_can_be_read(name):
    def check(record):
        for field in record.to_dict():
            assert hasattr(type(record), field), f"{type(record).__name__} does not declare `{field}`"
            value = getattr(record, field)
            parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else [value]
            for part in (part for part in parts if isinstance(part, lepage.Record)):
                check(part)

    check(lepage.example(name).solve(samples=3))


def test_a_field_that_is_not_declared_can_still_be_read():
    record = lepage.Record({"later": {"a": [[1.0, 2.0]], "b": [{"c": "word"}]}})
    assert_near(record.later.a, [[1, 2]])
    assert record.later["b"][0].c == "word"


def test_a_filament_with_a_strand_an_integral_and_an_output():
    shape = lepage.Problem(
        parameters={"k": 0.7},
        definitions={"tangent": "R*[0, 0, 1]"},
        filament=lepage.Filament(length=1),
        factor=[lepage.Factor(name="R", group="SO(3)", strain="u")],
        integral=[lepage.Integral(name="r", rate="tangent")],
        strand=[lepage.Strand(name="wire", factor="R", position="r", stiffness=[1, 1, 1], curvature=[0, "k", 0])],
        outputs={"height": "r3"},
    ).solve()
    exact = arc(0.7, shape.s)
    assert_near(shape.factors["R"].configuration, exact[:, :3, :3])
    assert_near(shape.integrals.r, exact[:, :3, 3])
    assert_near(shape.outputs["height"], exact[:, 2, 3])
    assert_near(shape.strands[0].poses.transform, exact)
    assert_near(shape.strands[0].moment, np.zeros((101, 3)))
    assert shape.strands[0].force is None and not hasattr(shape, "tip")
    with pytest.raises(lepage.BadInputError, match="filament has no pose"):
        shape.pose_at(0.5)


def test_the_pose_at_any_arc_length():
    shape, places = arc_problem().solve(T=30, samples=2), np.array([[0, 0.123], [0.77, 1]])
    assert_near(shape.pose_at(0.123).transform, arc(3, 0.123))
    assert_near(shape.pose_at(places.T).transform, arc(3, places.T))
    assert_near(shape.pose_at([]).transform, np.zeros((0, 4, 4)))
    for outside in (1.001, -1e-9, np.nan):
        with pytest.raises(lepage.BadInputError, match="arc length"):
            shape.pose_at(outside)


def test_the_forms_of_an_orientation_agree():
    shape, axis = arc_problem().solve(phi=1.0), np.array([-np.sin(1), np.cos(1), 0])
    assert_near(shape.tip.to_scipy().as_rotvec(), 0.5 * axis)
    assert_near(shape.tip.quaternion, [np.cos(0.25), *np.sin(0.25) * axis])
    assert_near(shape.tip.tangent, Rotation.from_rotvec(0.5 * axis).apply([0, 0, 1]))
    assert_near(shape.poses.to_scipy().as_matrix(), shape.poses.rotation, 1e-12)
    grid = shape.pose_at([[0.1, 0.2], [0.3, 0.4]])
    assert_near(grid.to_scipy().as_matrix().reshape(2, 2, 3, 3), grid.rotation, 1e-12)


def test_jacobians():
    def per_tension(s, k=0.5):
        x, z = arc(k, s)[[0, 2], 3]
        return OFFSET * np.array([(s * np.sin(k * s) - x) / k, 0, (s * np.cos(k * s) - z) / k, 0, s, 0])

    shape = arc_problem().solve()
    assert_near(shape.jacobian(["EI", "T"]), np.transpose([-5 * per_tension(1), per_tension(1)]))
    assert_near(shape.jacobian("T", at=0.4), per_tension(0.4)[:, None])
    assert_near(shape.jacobian()[:, 0], per_tension(1))


def test_the_compliance_of_a_straight_rod():
    expected = np.diag([1 / 3, 1 / 3, 0, 1, 1, 1 / 0.8])
    expected[[0, 4], [4, 0]], expected[[1, 3], [3, 1]] = 0.5, -0.5
    assert_near(arc_problem().solve(T=0).compliance, expected)


def test_a_start_finds_an_unstable_shape_and_its_modes():
    column = lepage.example("column")
    straight = column.solve(start=[0, 0, 0], accept_unstable=True)
    assert_near(straight.tip.position, [0, 0, 1])
    assert straight.index == 1
    assert [mode.eigenvalue < 0 for mode in straight.modes(2)] == [True, False]
    left = column.solve(start="[0, -1, 0]")
    assert_near(left.tip.position * [-1, 1, 1], column.solve(start=[0, "1", 0]).tip.position)
    assert left.tip.position[0] < -0.5
    for start in (left, left.position):
        assert_near(column.solve(start=start).tip.position, left.tip.position)


def test_the_twist_of_a_straight_rod():
    rod = lepage.Problem(rod={"length": 1, "stiffness": [1, 1, 1], "curvature": [0, 0, "3*pi"]})
    assert_near(rod.solve().topology.twist, 1.5)


def leaning_column():
    rod = {"length": 1, "stiffness": [1, 1, 1], "planar": True}
    return lepage.Problem(parameters={"f": 0.0, "P": 3.0}, rod=rod, tip={"force": ["f", 0, "-P"]})


def test_a_solver_stays_on_its_branch_until_it_is_reset():
    solver = lepage.Solver(leaning_column())
    assert solver.solve(f=0.01).tip.position[0] > 0.5
    assert solver.solve(f=-0.01).tip.position[0] > 0.5
    solver.reset()
    assert solver.solve().tip.position[0] < -0.5
    assert solver.solve_from([0, 2, 0]).tip.position[0] > 0.5
    assert solver.solve(P=3.1).tip.position[0] > 0.5
    assert solver.parameters == {"f": -0.01, "P": 3.1}


def test_a_solve_does_not_depend_on_those_before_it():
    problem, expected = leaning_column(), leaning_column().solve(f=-0.01).to_dict()
    kept = problem.solve(f=-0.01)
    for _ in range(3):
        problem.solve(f=0.01, P=4)
        assert problem.solve(f=-0.01).to_dict() == expected
        problem.solve(f=0.01, P=4, start=[0, 1, 0])
        assert lepage.Solver(problem).solve(f=-0.01).to_dict() == expected
    assert kept.to_dict() == expected


@pytest.mark.parametrize("values", [{"T": 200}, {"EI": 2, "T": np.inf}, {"EI": 2, "t": 1}, {"EI": 2, "T": "1 N"}])
def test_a_failure_leaves_the_solver_as_it_was(values):
    solver = lepage.Solver(arc_problem())
    earlier = solver.solve(T=3)
    with pytest.raises(lepage.LepageError):
        solver.solve(**values)
    assert_near(solver.solve().tip.transform, arc(0.3))
    assert_near(earlier.poses.transform, arc(0.3, earlier.s))


def test_a_shape_stays_valid_when_its_solver_goes_on():
    solver = lepage.Solver(arc_problem())
    shapes = {tension: solver.solve(T=tension) for tension in (1, 20, 50)}
    del solver
    with ThreadPoolExecutor(4) as pool:
        middles = list(pool.map(lambda shape: shape.pose_at(0.5).transform, [*shapes.values()] * 8))
    assert_near(middles, arc(OFFSET * np.array([*shapes] * 8), 0.5))
    for tension, shape in shapes.items():
        assert_near(shape.tendons[0].pull, OFFSET**2 * tension)
        assert_near(shape.poses.transform, arc(OFFSET * tension, shape.s))
        assert_near(shape.jacobian("T")[4], [OFFSET])
        assert shape.parameters.T == tension


def test_and_keeps_its_branch_and_its_notes():
    solver = lepage.Solver(leaning_column())
    buckled = solver.solve()
    tip = buckled.tip.position
    solver.solve(f=-5 * np.sign(tip[0]))
    assert_near(buckled.position[-1], tip)
    assert "lost stability at 82.2% of the load" in buckled.notes[0]  # pi^2 / 4, of 3


def propped():
    return lepage.Problem(
        parameters={"F": 1.0},
        rod=lepage.Rod(length=1, stiffness=[1, 1, 1], contact_radius=0.01),
        tip=lepage.Tip(force=["F", 0, 0]),
        obstacle=[lepage.Obstacle(shape="plane", position=[0.0101, 0, 0], normal=[-1, 0, 0])],
        contact=lepage.Contact(rods=True),
    )


def test_a_wall_takes_what_a_cantilever_does_not():
    shape = pickle.loads(pickle.dumps(propped().solve()))
    (contact,) = shape.contacts
    assert (contact.from_, contact.to, contact.obstacle, contact.other_s) == (1, 1, 0, None)
    assert shape.obstacles[0].force == pytest.approx([1 - 3e-4, 0, 0], abs=1e-9)
    assert shape.gap[[0, -1]] == pytest.approx([1e-4, 0], abs=1e-10)
    assert not shape.contact_pressure.any()


def test_a_batch_has_the_forces_of_contact_on_request():
    table = propped().batch({"F": [-1.0, 1.0]}, columns="contacts")
    assert table["contacts"].tolist() == [0, 1]
    assert table["obstacle1_fx"] == pytest.approx([0, 1 - 3e-4], abs=1e-9)
    with pytest.raises(lepage.BadInputError, match="contacts"):
        propped().batch({"F": [1.0]}, columns="touches")
