"""The module that `lepage derive` writes, integrated with SciPy, against `lepage integrate`."""

import json
import runpy
import subprocess

import numpy as np
import pytest
from conftest import LEPAGE, PROBLEMS
from scipy.integrate import solve_ivp

# Its parameters are named like a keyword of Python, and like the module's own variables.
FILAMENT = """
parameters = { lambda = 0.4, np = 0.7 }
filament.length = 1.5
factor = [{ name = "R", strain = "u", group = "SO(3)" }, { name = "q", strain = "w", group = "SO(2)", base = 0.3 }]
energy = [
    { density = "((u1 - 0.3)^2 + 1.4*(u2 - tanh(s))^2 + 0.8*u3^2 + (w + u3/2)^2)/2 + 0.1*w^4", internal = true },
    { density = "lambda*R[1,3]*u2 + sqrt(1 + s + (u1 + R[2,1]*u3)^2)/2 - np*atan2(sin(q), 2 + R[1,1])" },
    { at = 0.6, potential = "R[2,3]*cos(q)" },
]
"""
ROD = """
rod = { model = "cosserat", length = 1, stiffness = [1, 2, 0.8], axial_stiffness = [50, 60, 90] }
tendon = [{ radius = 0.1, angle = "2*s", tension = 2, end = 0.6 }]
load = [{ at = 0.3, force = [0, 1, 0], moment = [0.2, 0, 0] }, { force_per_length = ["s", 0, 1] }]
"""
CASES = {
    "filament": (FILAMENT, [0.5, -0.4, 0.9, 0.2], 0),
    "rod": (ROD, [0.01, 0, 0.98, 0.5, -0.4, 0.9], 0),
    "perversion": ((PROBLEMS / "paper-perversion.toml").read_text(), [0, 0, 0, 0.1, -0.3, 1.0], 3),
}


def lepage(*arguments):
    return subprocess.run([LEPAGE, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("variables", ["momentum", "strain", "stress"])
@pytest.mark.parametrize("name", CASES)
def test_scipy_reproduces_integrate(tmp_path, name, variables):
    text, fibre, rigid = CASES[name]
    problem, path = tmp_path / "problem.toml", tmp_path / "equations.py"
    problem.write_text(text)
    lepage("derive", problem, "-o", path)
    module = runpy.run_path(str(path))

    state, spans = module["start"](fibre, variables), module["spans"]()
    for stretch, span in enumerate(spans):
        if stretch:
            state = module["cross"](state, variables, stretch - 1)
        arguments = (variables, stretch)
        state = solve_ivp(module["flow"], span, state, "DOP853", args=arguments, rtol=1e-11, atol=1e-12).y[:, -1]

    result = json.loads(lepage("integrate", problem, "--strain", ",".join(map(str, fibre[rigid:])), "--json"))
    if "factors" in result:
        tip = np.concatenate([np.ravel(result["factors"][factor]["configuration"][-1]) for factor in "Rq"])
    else:
        tip = np.column_stack([result["tip"]["rotation"], result["tip"]["position"]]).ravel()
    assert state[: len(tip)] == pytest.approx(tip, abs=1e-7)
    hamiltonian = module["hamiltonian"](spans[-1][1], state, variables, len(spans) - 1)
    assert hamiltonian == pytest.approx(result["hamiltonian"][-1], abs=1e-7)
