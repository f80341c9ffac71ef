"""The package as a whole: its manual, its docstrings, what it imports, and its command."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import lepage
import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


@pytest.mark.parametrize("page", [MANUAL, MANUAL.with_name("design.md")], ids=lambda page: page.name)
def test_the_tutorial_runs_and_prints_what_it_says(page, tmp_path):
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M))
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stderr
    expected = re.findall(r"print\(.*\)  +# (.*)", code)
    assert run.stdout.splitlines() == expected and len(expected) > 5


@pytest.mark.parametrize("owner", [lepage, lepage.Problem], ids=["package", "Problem"])
def test_examples_in_docstrings(owner):
    test = doctest.DocTestParser().get_doctest(owner.__doc__, {"lepage": lepage}, owner.__name__, None, None)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize("name", lepage.__all__)
def test_every_public_name_is_documented(name):
    owner = getattr(lepage, name)
    members = [own for key, own in vars(owner).items() if not key.startswith("_") and inspect.isroutine(own)]
    members += [own for own in vars(owner).values() if isinstance(own, property)]
    assert all(own.__doc__ for own in [owner, *members])
    assert f"`{name}" in MANUAL.read_text(encoding="utf-8")


def test_only_numpy_is_required():
    code = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "matplotlib", "sympy", "pandas", "dask", "distributed", "jax", "torch"]))
import lepage
problem = lepage.example("elastica")
shape = problem.solve()
problem.batch({"F": [1]}), shape.poses.transform, shape.view()
for call in shape.plot, shape.tip.to_scipy, problem.derive().sympy:
    try:
        call()
    except ImportError as error:
        print(str(error).split()[-1])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["matplotlib", "scipy", "sympy"]


def test_the_command_has_its_version_and_its_exit_statuses():
    def run(*arguments, text=""):
        return subprocess.run([sys.executable, "-m", "lepage", *arguments], input=text, capture_output=True, text=True)

    assert run("--version").stdout == f"lepage {lepage.__version__}\n"
    assert run("solve", "-", "--set", "T=3", text=lepage.example("paper-straight").to_toml()).returncode == 1
    assert run("solve", "-", text="[rod]").returncode == 2
