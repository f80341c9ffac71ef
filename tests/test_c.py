"""The C library, as it is installed."""

import os
import re
import subprocess
import sys

import pytest
from conftest import LEPAGE, ROOT

SOURCE = ROOT / "crates" / "lepage-c"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


def run(*command, **environment):
    # CMake is among the Python packages.
    path = f"{os.environ['PATH']}{os.pathsep}{os.path.dirname(sys.executable)}"
    done = subprocess.run(command, env={**os.environ, "PATH": path, **environment}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """It is moved after it is installed, as a package would be."""
    folder = tmp_path_factory.mktemp("c")
    run(ROOT / "scripts" / "install-c", folder / "staged", LEPAGE_BUILT=str(LEPAGE.parent))
    return (folder / "staged").rename(folder / "prefix")


def compiled(source, prefix, program):
    flags = run("pkg-config", "--cflags", "--libs", "lepage", PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig").split()
    run("cc", "-std=c99", *STRICT, source, *flags, f"-Wl,-rpath,{prefix}/lib", "-lm", "-o", program)
    return program


def test_every_call_from_c_by_pkg_config(prefix, tmp_path):
    allocations = int(run(compiled(SOURCE / "tests" / "calls.c", prefix, tmp_path / "calls")))
    # Else it has not counted those of a warm step.
    assert allocations > 0 or sys.platform != "linux"


def test_the_program_of_the_manual(prefix, tmp_path):
    (tmp_path / "tip.c").write_text(re.search(r"```c\n(.*?)```", (ROOT / "docs" / "c.md").read_text(), re.DOTALL)[1])
    assert run(compiled(tmp_path / "tip.c", prefix, tmp_path / "tip")).startswith("The tip is at")


def test_the_control_loop_by_cmake_follows_its_circle(prefix, tmp_path):
    run("cmake", "-S", SOURCE / "example", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", CXXFLAGS=" ".join(STRICT))
    run("cmake", "--build", tmp_path)
    checker = ["valgrind", "--quiet", "--error-exitcode=1", "--leak-check=full", "--errors-for-leak-kinds=definite"]
    for command in [[], checker] if "VALGRIND" in os.environ else [[]]:
        assert float(re.search(r"within (\S+) m", run(*command, tmp_path / "control"))[1]) < 1e-6
