"""Several rods and rigid bodies: stating them, reading their results, and every analysis of them."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import lepage
import matplotlib.pyplot as plt
import numpy as np
import pytest
from lepage import Anchor, Assembly, Base, Marker, RigidBody, Rod, Support, Tendon, Tip
from references import OFFSET, arc, assert_near, assert_same_rows, elastica_tip
from scipy.optimize import brentq

UNIT = [1, 1, 0.8]
LEGS = [f"q{i}" for i in range(1, 7)]
# Where a portal frame of equal members sways: kL cot kL = -6.
SWAY = brentq(lambda k: k / np.tan(k) + 6, 2, 3, xtol=1e-14) ** 2


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def again(value):
    return pickle.loads(pickle.dumps(value))


def halves() -> lepage.Problem:
    """A unit cantilever, cut at 0.4, with a force across its tip."""
    near = Rod(name="near", stiffness=UNIT, tip=Tip(on="collar"))
    far = Rod(name="far", length=0.6, stiffness=UNIT, base=Base(on="collar"), tip=Tip(force=["F", 0, 0]))
    collar = RigidBody(name="collar", position=[0, 0, 0.4])
    return lepage.Problem(parameters={"F": 10.0}, assembly=Assembly(tip="far"), body=[collar], rod=[near, far])


def finger() -> lepage.Problem:
    """A unit rod that a tendon bends to an arc of curvature OFFSET * T / EI, with a body on its tip."""
    rod = Rod(
        stiffness=["EI", "EI", 0.8],
        tip=Tip(on="nail"),
        tendon=[Tendon(offset=[OFFSET, 0], tension="T")],
        marker=[Marker(name="knuckle", at=0.5)],
        integral=[lepage.Integral(name="angle", rate="u2")],
        outputs={"height": "r[3]"},
    )
    return lepage.Problem(
        parameters={"T": 5.0, "EI": 1.0},
        rod=[rod],
        body=[RigidBody(name="nail", position=[0, 0, 1])],
        marker=[Marker(name="edge", on="nail", offset=[0, 0, 0.2])],
    )


def edge(curvature):
    return (arc(curvature) @ [0, 0, 0.2, 1])[..., :3]


def portal() -> lepage.Problem:
    posts = Rod(name="post", copies=2, stiffness=UNIT, base=Base(position=["i - 1", 0, 0]), tip=Tip(on="corner[i]"))
    return lepage.Problem(
        parameters={"P": 0.0},
        assembly=Assembly(planar=True),
        body=[RigidBody(name="corner", copies=2, position=["i - 1", 0, 1], force=[0, 0, "-P"])],
        rod=[posts, Rod(name="girder", stiffness=UNIT, base=Base(on="corner1"), tip=Tip(on="corner2"))],
    )


def stewart() -> lepage.Problem:
    """J. Till's continuum Stewart-Gough robot."""

    def leg(length, below, above):
        seats = [0.087 * np.array([np.cos(angle), np.sin(angle), 0]) for angle in np.radians([below, above])]
        return Rod(
            model="cosserat",
            length=length,
            radius=1e-3,
            youngs_modulus=200e9,
            shear_modulus=80e9,
            density=8000,
            base=Base(position=seats[0], support="hinged", axis=[0, 0, 1]),
            tip=Tip(on="platform", position=seats[1], support="hinged", axis=[0, 0, 1]),
        )

    return lepage.Problem(
        parameters=dict.fromkeys(LEGS, 0.4),
        environment=lepage.Environment(gravity=[0, 0, -9.81]),
        body=[RigidBody(name="platform", position=[0, 0, 0.4], mass=0.1)],
        rod=list(map(leg, LEGS, [-10, 10, 110, 130, 230, 250], [-50, 50, 70, 170, 190, 290])),
    )


def test_a_rod_that_is_cut_in_two_is_the_elastica():
    problem = halves()
    for twin in (problem, lepage.Problem(problem.to_dict()), lepage.Problem.from_toml(problem.to_toml())):
        shape = twin.solve()
        assert twin.is_assembly and shape.index == 0
        assert_near(shape.tip.position, elastica_tip(10))
    assert_near(shape.rods["far"].tip.position, elastica_tip(10))
    assert_near(shape.rods["near"].base.force, [10, 0, 0])
    assert_near(shape.rods["near"].tip_reaction.force, [-10, 0, 0], 1e-6)
    assert_near(shape.pose_at([0, 0.6]).position, [shape.bodies.collar.position, elastica_tip(10)])


def test_the_fields_of_rods_and_bodies():
    shape, s = finger().solve(samples=5), np.linspace(0, 1, 5)
    (rod,), (nail,) = shape.rods, shape.bodies
    assert (type(rod), type(nail), rod.name, nail.reaction) == (lepage.RodSamples, lepage.BodyState, "rod 1", None)
    assert_near(rod.s, s)
    assert_near(rod.poses.transform, arc(0.5, s))
    assert_near(rod.strain[:, 4], np.full(5, 0.5))
    assert_near(rod.integrals.angle, 0.5 * s)
    assert_near(rod.outputs.height, arc(0.5, s)[:, 2, 3])
    assert_near([rod.tendons[0].pull, shape.tendons[0].pull], [0.5 * OFFSET] * 2)
    assert_near(nail.pose.transform, arc(0.5))
    assert_near(nail.rotation, arc(0.5)[:3, :3])
    assert_near(shape.markers.edge, edge(0.5))
    assert_near(rod.markers.knuckle, arc(0.5, 0.5)[:3, 3])


def test_parts_are_found_by_number_and_by_name():
    shape = portal().solve()
    rods = shape.rods
    assert rods.names == ("post1", "post2", "girder") and rods[1] is rods["post2"] is rods.post2 is rods[-2]
    assert rods[:2] == (rods.post1, rods.post2) and "girder" in rods and "corner1" not in rods
    assert_near(shape.bodies["corner2"].position, [1, 0, 1])
    with pytest.raises(KeyError, match="no `post` among.*post1"):
        rods["post"]
    assert not hasattr(rods, "post")
    assert repr(shape).startswith("<Equilibrium: 3 rods and 2 bodies; tip at [1, 0, 1]")
    assert repr(rods) == "<Parts ['post1', 'post2', 'girder']>" and "girder: length 1;" in repr(rods[2])


@pytest.mark.parametrize(
    "name", ["s", "position", "poses", "strain", "hamiltonian", "base", "tip_reaction", "supports"]
)
def test_an_assembly_sends_one_to_its_rods_for_their_fields(name):
    shape = halves().solve()
    with pytest.raises(AttributeError, match=rf"`rods\[0\].{name}`"):
        getattr(shape, name)
    assert hasattr(shape.rods[0], name)


def test_a_support_carries_what_a_propped_cantilever_puts_on_it():
    force, at = 1e-4, 0.4
    tables = {"tip": Tip(force=[force, 0, 0]), "support": [Support(at=at, slide=[0, 0, 1])]}
    single = lepage.Problem(rod=Rod(length=1, stiffness=UNIT), **tables)
    shape = single.solve()
    assert not single.is_assembly and shape.rods == shape.bodies == () and shape.position.shape == (101, 3)
    for rod in (shape, lepage.Problem(rod=[Rod(length=1, stiffness=UNIT, **tables)]).solve().rods[0]):
        assert_near(rod.supports[0].force / force, [(3 - at) / (2 * at), 0, 0], 1e-5)


def test_a_support_joins_two_rods():
    """Two cantilevers that are pinned together at half their length share the load there."""
    force, joint = 1e-4, Support(at=0.5, on="first", on_at=0.5)
    first = Rod(name="first", length=1, stiffness=UNIT, load=[lepage.Load(at=0.5, force=[0, force, 0])])
    base = Base(position=[-0.5, 0, 0.5], rotation=[0, np.pi / 2, 0])
    second = Rod(length=1, stiffness=UNIT, base=base, support=[joint])
    bent = Rod(model="cosserat", axial_stiffness=[1e4, 1e4, 1e4])
    shape = lepage.Problem(rod=[{**first, **bent}, {**second, **bent}]).solve()
    assert_near([rod.base.force[1] / force for rod in shape.rods], [0.5, 0.5], 1e-5)


def test_a_cable_pulls_on_a_body():
    cable = Tendon(from_=Anchor(position=[3, 0, 5]), to=Anchor(on="block"), tension=10)
    block = RigidBody(name="block", position=[0, 0, 1], support="clamped")
    shape = lepage.Problem(body=[block], rod=[Rod(length=1, stiffness=UNIT)], tendon=[cable]).solve()
    assert_near(shape.bodies.block.reaction.force, [6, 0, 8])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lepage.Problem(rod=[Rod(stiffness=UNIT, tip=Tip(on="A1"))]), "A1"),
        (lambda: finger().solve().pose_at(0.5), "0 for a body"),
        (lambda: finger().solve().topology, "single rod"),
        (lambda: finger().solve(start=arc(0.5, np.linspace(0, 1, 9))[:, :3, 3]), "assembly"),
        (lambda: finger().integrate([0, 1, 0]), "assembly"),
        (lambda: finger().derive(), "assembly"),
        (lambda: finger().geometry(), "assembly"),
        (lambda: halves().solve().plot("stress", rod="middle"), "no rod 'middle'.*near"),
        (lambda: halves().solve().plot(rod="far"), "needs a `field`"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(lepage.BadInputError, match=words):
        call()


def test_a_result_is_what_the_command_prints(command):
    assert json.loads(json.dumps(finger().solve().to_dict())) == command("solve", finger())


def test_pickles():
    shape = finger().solve(samples=5)
    twin = again(shape)
    assert twin.to_dict() == shape.to_dict() and again(shape.bodies).names == ("nail",)
    assert_near(again(shape.rods)["rod 1"].tip.transform, arc(0.5))
    assert_near(again(finger()).solve(T=8).tip.transform, arc(0.8))
    assert_near(twin.jacobian(), shape.jacobian())
    assert twin.modes(1)[0].rods.shape == (1, 5, 6)


def test_starts_choose_a_branch_and_pickles_keep_it():
    problem = portal().with_parameters(P=8)
    upright = problem.solve(start=[0, 0, 0], accept_unstable=True)
    assert upright.index == 1
    assert_near(upright.tip.position, [1, 0, 1])
    assert_near(again(upright).jacobian("P"), np.zeros((6, 1)))
    swayed = problem.solve()
    assert swayed.index == 0 and abs(swayed.tip.position[0] - 1) > 0.1
    assert_near(problem.solve(start=again(swayed)).tip.transform, swayed.tip.transform, 1e-7)
    assert_near(problem.solve(start=again(upright), accept_unstable=True).tip.position, [1, 0, 1])


def test_batches():
    tensions = np.linspace(1, 12, 6)
    table = finger().batch({"T": tensions})
    for own in (table, finger().batch({"T": tensions}, warm=True)):
        assert_near(np.stack([own[name] for name in "xyz"], axis=1), arc(OFFSET * tensions)[:, :3, 3])
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert_same_rows(finger().batch({"T": tensions}, executor=executor), table)


def test_a_result_outlives_the_next_warm_solve():
    solver = lepage.Solver(finger())
    shapes = {tension: solver.solve(T=tension) for tension in (2.0, 9.0, 4.0)}
    for tension, shape in shapes.items():
        assert_near(shape.bodies.nail.pose.transform, arc(OFFSET * tension))


def test_derivatives():
    k = 0.5
    along = [np.sin(k) / k - (1 - np.cos(k)) / k**2, 0, np.cos(k) / k - np.sin(k) / k**2, 0, 1, 0]
    assert_near(finger().solve().jacobian("T")[:, 0], OFFSET * np.array(along))
    straight = halves().solve(F=0)
    assert_near(np.diag(straight.compliance), [1 / 3, 1 / 3, 0, 1, 1, 1 / 0.8])
    assert_near(straight.jacobian("F", at=0.1)[0], [0.5**2 * (3 - 0.5) / 6])


def test_reach_finds_the_lengths_of_legs():
    """The lengths are from a separate shooting code."""
    reached = stewart().reach([0, 0, 0.4], LEGS, rotation=[0, np.radians(10), 0])
    lengths = [0.3973263874, 0.3973263874, 0.3997201024, 0.4216240113, 0.4216240113, 0.3997201024]
    assert_near([rod.length for rod in reached.rods], lengths, 1e-7)
    assert_near(again(reached).jacobian(LEGS)[:3], reached.jacobian(LEGS)[:3], 1e-5)
    # Each leg can spin in its two hinges.
    assert [mode.neutral for mode in reached.modes(7)] == [True] * 6 + [False]


def test_fit_reads_a_marker_on_a_body():
    tensions = np.array([4.0, 9.0, 15.0])
    data = {"T": tensions, **dict(zip(("edge_x", "edge_y", "edge_z"), edge(OFFSET * tensions / 1.5).T))}
    assert_near(finger().fit(data, "EI").parameters.EI, 1.5, 1e-6)


def test_a_portal_frame_sways():
    diagram = portal().trace("P", 0, 8, depth=0, shapes=True)
    assert_near(diagram.events[0].value, SWAY, 1e-6)
    sway, second = diagram.equilibrium(diagram.events[0], samples=9).modes(2)
    assert abs(sway.eigenvalue) < 1e-5 < second.eigenvalue
    assert sway.rods.shape == (3, 9, 6) and abs(sway.bodies[0, 0]) > 0.1
    assert_near(sway.bodies[1], sway.bodies[0], 1e-6)
    assert_near(sway.rods[:2, -1], sway.bodies, 1e-6)
    assert diagram.plot().get_xlabel() == "P" and "<iframe" in diagram.view()._repr_html_()


def test_a_plot_shows_rods_bodies_and_supports(tmp_path):
    shape = halves().solve()
    near, far, collar, mounts = (np.transpose(line.get_data_3d()) for line in shape.plot().lines)
    assert_near(far[-1], elastica_tip(10))
    assert_near([near[-1], collar[0]], [shape.bodies.collar.position] * 2)
    assert_near(mounts, [[0, 0, 0]])
    shape.view(plots=True).save(tmp_path / "halves.svg")
    assert "<svg" in (tmp_path / "halves.svg").read_text(encoding="utf-8") and "<iframe" in shape._repr_html_()


def test_a_plot_of_a_field_has_all_rods_or_one():
    shape = halves().solve()
    every, one = shape.plot("stress"), shape.plot("stress", rod="far")
    assert [text.get_text() for text in every.get_legend().get_texts()] == ["m1", "m2", "m3"]
    assert [line.get_color() for line in every.lines] == [line.get_color() for line in one.lines] * 2
    assert_near(every.lines[1].get_ydata()[0], 10 * elastica_tip(10)[2], 1e-6)
    assert_near(one.lines[1].get_xydata()[-1], [0.6, 0], 1e-6)
    assert_near(finger().solve().plot("height").lines[0].get_ydata()[-1], arc(0.5)[2, 3])


def test_samples_are_drawn_if_the_equilibrium_is_not_found_again():
    restore, (kind, version, state) = halves().solve().__reduce__()
    state["fields"]["bodies"][0]["position"][1] += 0.1
    with pytest.warns(UserWarning, match="only its samples"):
        assert_near(np.transpose(restore(kind, version, state).plot().lines[1].get_data_3d())[-1], elastica_tip(10))
    with pytest.warns(UserWarning, match="only its samples"):
        assert "<iframe" in restore(kind, version, state)._repr_html_()
