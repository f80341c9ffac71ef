"""The paper's constructions: flows, equations and the bracket."""

import lepage
import numpy as np
import pytest
import sympy
from references import arc, arc_problem, assert_near

WEIGHT = lepage.example("hanging-weight")
STRAIN = np.array([0.5, -0.4, 0.9])
MOMENTUM = np.array([1.0, 1.4, 0.8]) * (STRAIN - [0.6, 0, 1.0])


@pytest.mark.parametrize(
    ("variables", "encoding"), [("momentum", "quaternion"), ("strain", "matrix"), ("stress", "cayley")]
)
def test_pure_bending_flows_along_an_arc(variables, encoding):
    rod = lepage.Problem(rod={"length": 1, "stiffness": [1, 1, 0.8]})
    shape = rod.integrate([0, 2, 0], variables=variables, encoding=encoding, samples=7)
    assert_near(shape.poses.transform, arc(2, np.linspace(0, 1, 7)))
    assert_near(shape.tip.transform, arc(2))


def test_bad_flows_are_refused():
    with pytest.raises(lepage.BadInputError, match='encoding must be "matrix"'):
        WEIGHT.integrate(STRAIN, encoding="euler")
    with pytest.raises(lepage.BadInputError, match="3"):
        WEIGHT.integrate([1, 2])


def test_the_bracket_on_the_rotation_group():
    geometry = WEIGHT.geometry()
    here = geometry.at(STRAIN, configuration=geometry.displace(np.eye(3), [0.3, 0, 0]), s=0.5)
    rate = np.cross(MOMENTUM, STRAIN) + 1.5 * np.array([-np.sin(0.3), 0, 0])
    assert geometry.dim == 3
    assert_near(geometry.base, np.eye(3).ravel(), 0)
    assert_near(here.momentum, MOMENTUM, 1e-14)
    assert_near(here.P, np.diag([1.0, 1.4, 0.8]), 1e-14)
    assert_near(here.G, np.eye(3), 1e-14)
    assert_near(here.bracket("p1", "p2"), -MOMENTUM[2], 1e-14)
    assert_near(here.bivector()[3, 4], -MOMENTUM[2], 1e-14)
    assert_near([here.bracket(f"p{i}", "H") for i in (1, 2, 3)], rate, 1e-14)
    assert_near([here.rate("p1"), here.value("R[3,3]")], [rate[0], np.cos(0.3)], 1e-14)
    assert_near(here.flow("D"), [*STRAIN, *rate, 1], 1e-14)
    assert_near(here.derivatives("H", "D")[3:6], STRAIN, 1e-14)
    assert_near(here.frame("E", "D")[3:6, 3:6], here.P, 1e-14)
    assert_near(here.cartan_form().kernel, [here.flow()], 1e-12)
    with pytest.raises(lepage.BadInputError, match="cannot be read"):
        here.bracket("p1", "p +")
    with pytest.raises(lepage.BadInputError, match="finite"):
        geometry.displace(np.full(9, np.nan), STRAIN)


def test_a_derivation_is_what_the_command_prints(command):
    derivation = WEIGHT.derive()
    assert derivation.to_dict().items() >= command("derive", WEIGHT).items()
    assert derivation.structure_constants[2, 0, 1] == 1 == -derivation.structure_constants[2, 1, 0]
    assert str(derivation).startswith("Step 1") and "amsmath" in derivation.latex
    module = {"__name__": __name__}
    exec(derivation.python, module)
    assert module["PARAMETERS"] == WEIGHT.parameters


def test_the_hamiltonian_in_sympy():
    p1, p2, p3, height = map(sympy.Symbol, ["p[1]", "p[2]", "p[3]", "R[3,3]"])
    K1, K2, K3, kappa, tau, Mg = sympy.symbols("K1 K2 K3 kappa tau Mg")
    expected = (p1**2 / K1 + p2**2 / K2 + p3**2 / K3) / 2 + kappa * p1 + tau * p3 - Mg * height
    hamiltonian = WEIGHT.derive().sympy("Hamiltonian")[-1]
    assert hamiltonian.lhs == sympy.Symbol("H") and sympy.expand(hamiltonian.rhs - expected) == 0
    with pytest.raises(lepage.BadInputError, match="Step 5"):
        WEIGHT.derive().sympy("Lagrangian")


def test_abbreviations_are_written_out_and_names_are_the_problems_own():
    # E, N and gamma mean something else to SymPy, and `lambda` to Python.
    problem = lepage.Problem(
        parameters={"E": 2.0, "N": 3.0, "gamma": 0.5, "lambda": 1.5},
        filament={"length": 1},
        factor=[{"name": "x", "group": "R(2)", "strain": "e"}],
        energy=[{"density": "E*sqrt(N + e1^2 + gamma*e2^2) + 1e-9*lambda*e1^2"}],
    )
    derivation, (E, N, gamma, rate, e1, e2) = problem.derive(), sympy.symbols("E N gamma lambda e1 e2")
    energy = E * sympy.sqrt(N + e1**2 + gamma * e2**2) + rate * e1**2 / 10**9
    found = {str(equation.lhs): equation.rhs for equation in derivation.sympy("Step 4")}
    assert "Lambda1" in problem.derive(components=True).text
    assert sympy.simplify(found["m[1]"] - energy.diff(e1)) == 0
    assert sympy.simplify(found["P[1,2]"] - energy.diff(e1, e2)) == 0


@pytest.mark.parametrize("name", ["hanging-weight", "helical-tendon", "soft-arm", "rod-on-cylinder", "birod"])
def test_every_equation_converts(name):
    derivation = lepage.example(name).derive()
    own = [section for section in derivation.sections if section.title != "Names used below"]
    assert len(derivation.sympy()) == sum(len(section.equations) for section in own)


def test_equations_between_matrices_keep_their_order():
    position, rotation = arc_problem().derive().sympy("flow in (q, p)")[:2]
    assert [str(position.rhs), str(rotation.rhs)] == ["R*v", "R*hat(u)"] and not position.rhs.is_commutative


def test_the_notation_is_chosen_as_on_the_command_line(command):
    assert "m' + cross(u, m)" in WEIGHT.derive().text
    assert "p[1]' = " in WEIGHT.derive(components=True).text
    derivation = WEIGHT.derive(encoding="quaternion")
    assert ("q0'", "-dot(q, u)/2") in [own for section in derivation.vector_sections for own in section.equations]
    assert derivation.to_dict().items() >= command("derive", WEIGHT, "--encoding", "quaternion").items()
    with pytest.raises(lepage.BadInputError, match="cayley"):
        WEIGHT.derive(encoding="euler")
    with pytest.raises(lepage.BadInputError, match="components"):
        WEIGHT.derive(encoding="cayley", components=True)
