"""Past each stated limit comes a clear refusal, within a cap on memory and on processor time."""

import resource
import subprocess

import pytest
from conftest import LEPAGE

ROD = "[rod]\nlength = 1\nstiffness = [1, 1, 1]\n"
FACTOR = "[filament]\nlength = 1\n[[factor]]\nname = 'g'\nstrain = 'x'\n"


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def energy(density):
    return f"[[energy]]\ndensity = '{density}'\n"


def doubling(levels):
    lines = (f"'f{k}_(y)' = 'f{k - 1}_(y + 1)*f{k - 1}_(y/3)'\n" for k in range(1, levels + 1))
    return "[definitions]\n'f0_(y)' = 'sin(y)'\n" + "".join(lines)


CASES = {
    "file size": (ROD + "#" * (5 << 20), [], "4 MB"),
    "nested lists": (ROD + "curvature = " + "[" * 100_000, [], "not valid TOML"),
    "formula depth": (ROD + energy("(" * 100_000 + "u1" + ")" * 100_000), [], "nested more than 100"),
    "formula size": (ROD + energy("+".join(f"u1^{k}.5" for k in range(340_000))), [], "1000000 operations"),
    "definitions": (ROD + doubling(40) + energy("f40_(u1)"), [], "1000000"),
    "derivatives": (
        FACTOR
        + "group = 'R(128)'\n"
        + doubling(9)
        + energy(
            "f9_(norm(x))*norm(g)/f9_(dot(x, g))" + "".join(f"*sin(x{k}*g{129 - k} + dot(x, g))" for k in range(1, 129))
        ),
        [],
        "4000000 operations",
    ),
    "parameters": (ROD + "[parameters]\n" + "".join(f"a{k} = 1\n" for k in range(100_000)), [], "limit of 1000"),
    "tables": (ROD + "[[load]]\nat = 1\n" * 100_000, [], "limit of 1000"),
    "copies": (ROD + energy("u1") + "copies = 1e9", [], "from 1 to 1000"),
    "dimension": (FACTOR + "group = 'SE(3)'\ncopies = 900\n" + energy("1"), [], "limit of 128"),
    "samples": (ROD, ["--samples", "1000000000"], "from 2 to 1000000"),
    "elements": (ROD + "curvature = [1e9, 0, 0]", [], "elements"),
}


@pytest.mark.parametrize("limit", CASES)
def test_a_problem_past_a_limit_is_refused(limit, tmp_path):
    text, options, words = CASES[limit]
    (tmp_path / "large.toml").write_text(text)
    command = [LEPAGE, "solve", tmp_path / "large.toml", *options]
    run = subprocess.run(command, capture_output=True, text=True, preexec_fn=capped)
    assert run.returncode in (1, 2) and words in run.stderr, run.stderr[:500]
    assert len(run.stderr) < 2000
