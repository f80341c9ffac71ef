"""Reach, fit and trace."""

import lepage
import numpy as np
import pandas as pd
import pytest
from references import OFFSET, arc, arc_problem, assert_near
from scipy.spatial.transform import Rotation

# Where T = 12 and phi = 0.7 put the tip.
TURN = Rotation.from_rotvec(1.2 * np.array([-np.sin(0.7), np.cos(0.7), 0]))
PLACE = Rotation.from_rotvec([0, 0, 0.7]).apply(arc(1.2)[:3, 3])
TRANSFORM = np.block([[TURN.as_matrix(), PLACE[:, None]], [np.array([0, 0, 0, 1])]])


@pytest.mark.parametrize(
    ("target", "heading"),
    [
        (PLACE, {}),
        (TRANSFORM, {}),
        (arc_problem().solve(T=12, phi=0.7).tip, {}),
        (PLACE, {"rotation": TURN}),
        (PLACE, {"rotation": TURN.as_matrix()}),
        (PLACE, {"rotation": TURN.as_rotvec()}),
        (PLACE.tolist(), {"tangent": TURN.apply([0, 0, 2])}),
    ],
)
def test_reach_takes_a_target_in_any_form(target, heading):
    reached = arc_problem().reach(target, ["T", "phi"], **heading)
    assert_near([reached.parameters.T / 12, reached.parameters.phi], [1, 0.7])
    assert_near(reached.tip.transform, TRANSFORM)
    assert reached.residual < 1e-8 and reached.status == "converged"
    assert (reached.angle_residual is None) == (np.shape(target) == (3,) and not heading)


def test_a_target_out_of_bounds_raises_with_the_nearest_shape():
    with pytest.raises(lepage.OutOfReachError, match="out of reach") as caught:
        arc_problem().reach(arc(1.2)[:3, 3], {"T": (None, 10)})
    nearest = caught.value.nearest
    assert (nearest.parameters.T, nearest.status) == (10, "out-of-reach")
    assert_near(nearest.residual, np.linalg.norm(arc(1.2)[:3, 3] - arc(1.0)[:3, 3]))


def test_a_solver_follows_a_path_of_targets():
    solver = lepage.Solver(arc_problem())
    # The angle would come back to zero if each search started afresh.
    for angle in np.linspace(0, 7, 8):
        solver.reach(Rotation.from_rotvec([0, 0, angle]).apply(arc(0.5)[:3, 3]), "phi")
    assert_near(solver.parameters.phi, 7)


@pytest.mark.parametrize(
    ("target", "vary", "heading", "words"),
    [
        ([1, 2], "T", {}, "3 numbers"),
        (TRANSFORM.T, "T", {}, "ending in"),
        ([np.nan, 0, 0], "T", {}, "finite"),
        (TRANSFORM, "T", {"tangent": [0, 0, 1]}, "once"),
        (PLACE, "T", {"rotation": [1, 0, 0, 0]}, "SciPy rotation"),
        (PLACE, "T", {"rotation": 2 * np.eye(3)}, "not a rotation"),
        (PLACE, [], {}, "at least one"),
        (PLACE, [3], {}, "string"),
        (PLACE, {"T": 5}, {}, "bounds"),
        (PLACE, "U", {}, "no parameter `U`"),
    ],
)
def test_bad_targets_are_refused(target, vary, heading, words):
    with pytest.raises(lepage.BadInputError, match=words):
        arc_problem().reach(target, vary, **heading)


def measurements(stiffness):
    tensions = np.linspace(1, 20, 8)
    x, _, z = arc(OFFSET * tensions / stiffness)[:, :3, 3].T
    return pd.DataFrame({"T": tensions, "x": x, "z": z, "operator": "A"})


def test_fit_finds_the_stiffness():
    data, trials = measurements(1.7), []
    data.loc[2, "x"] = np.nan
    fitted = arc_problem().fit(data, "EI", progress=trials.append)
    assert_near(fitted.parameters["EI"], 1.7)
    assert_near(fitted.predicted, fitted.measured)
    assert fitted.residual < 1e-8 and fitted.standard_errors.EI < 1e-8 and len(fitted.points) == 8
    assert [trial.done for trial in trials] == list(range(1, len(trials) + 1)) and trials
    assert_near(fitted.problem.solve(T=17).tip.transform, arc(1.0))
    assert arc_problem().fit(data, {"EI": (0.5, 1.5)}).parameters == {"EI": 1.5}


def test_a_robust_fit_discounts_an_outlier():
    data = measurements(1.7)
    data.loc[7, "x"] += 0.2
    errors = [abs(arc_problem().fit(data, "EI", robust=scale).parameters.EI - 1.7) for scale in (None, "1 mm")]
    assert errors[0] > 0.1 and errors[1] < 1e-4


def test_compare_gives_the_distances():
    data, model = measurements(1.7), measurements(1.0)
    distances = np.hypot(data.x - model.x, data.z - model.z)
    misfit = arc_problem().compare(data)
    assert_near([misfit.residual, misfit.worst], [np.sqrt(np.mean(distances**2)), distances.max()])


def test_trace_finds_eulers_load(command):
    column, points = lepage.example("column"), []
    diagram = column.trace("P", 0, "2*2", progress=points.append)
    (event,) = diagram.events
    assert (event.kind, event.branch) == ("bifurcation", 0)
    assert_near(event.value, np.pi**2 / 4)
    straight, *buckled = diagram.branches
    assert_near(straight.tip[:, diagram.names.index("z")], np.ones(len(straight.points)))
    assert (straight.index[0], straight.index[-1], straight.value[-1], straight.end) == (0, 1, 4, "range")
    assert sorted(np.sign(branch.tip[-1, 0]) for branch in buckled) == [-1, 1]
    assert "branch 2" in points[-1].note
    assert diagram.to_dict() == command("trace", column, "--vary", "P=0:4")
    assert len(column.trace("P", 0, 4, depth=0).branches) == 1
    with pytest.raises(lepage.BadInputError, match="cannot depend on parameters"):
        arc_problem().trace("T", 0, "EI")
