"""Long calls let other threads run, stop on Ctrl-C, and report their progress."""

import _thread
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import lepage
import numpy as np
import pytest
from references import arc_problem

# Under its load it takes many seconds to solve, and none without.
COIL = lepage.Problem(
    parameters={"F": 0.0, "turns": 2000},
    rod={"length": 1, "stiffness": [1, 1, 0.8], "curvature": [0, "2*pi*turns", "turns"]},
    tip={"force": [0, "F", 0]},
)
LOAD = 3e7


@pytest.fixture(autouse=True)
def usual_handler():
    """A shell starts a job in the background with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@contextmanager
def ctrl_c():
    """It comes from another thread, which can only run if the call has let go of the interpreter."""
    timer = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def test_a_solve_stops_and_its_solver_can_go_on():
    solver = lepage.Solver(COIL)
    with ctrl_c():
        solver.solve(F=LOAD)
    # A solve that had run to its end would have kept the new value.
    assert solver.parameters.F == 0
    assert solver.solve(turns=1).energy == 0


def test_a_reach_stops():
    solver = lepage.Solver(COIL)
    with ctrl_c():
        solver.reach([0, 0.5, 0.1], "F")
    assert solver.parameters.F == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda tell: COIL.batch({"F": [LOAD] * 4}, progress=tell),
        lambda tell: COIL.batch({"F": [LOAD] * 4}, warm=True, progress=tell),
        lambda tell: COIL.trace("F", LOAD, 0, progress=tell),
        lambda tell: COIL.fit({"F": [LOAD] * 4, "x": 0}, "turns", progress=tell),
    ],
    ids=["batch", "warm batch", "trace", "fit"],
)
def test_a_long_call_stops_within_its_first_solve(call):
    reports = []
    with ctrl_c():
        call(reports.append)
    assert not any(report.done for report in reports)


def test_an_exception_from_progress_ends_the_work():
    reports = []

    def stop(progress):
        reports.append(progress)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        lepage.example("column").trace("P", 0, 25, progress=stop)
    with pytest.raises(ZeroDivisionError):
        COIL.batch({"F": [LOAD]}, progress=stop)
    assert [report[:2] for report in reports] == [(1, None), (0, 1)]


def test_a_solver_that_is_in_use_says_so():
    solver = lepage.Solver(COIL)
    signal.signal(signal.SIGINT, lambda *_: solver.solve())
    with pytest.raises(lepage.BadInputError, match="in use"):
        threading.Timer(0.1, _thread.interrupt_main).start()
        solver.solve(F=LOAD)


def test_the_line_of_progress_goes_to_standard_error(capsys):
    arc_problem().batch({"T": np.arange(5)}, progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "5/5 rows" in printed.err and printed.err.endswith("\n")


def test_the_command_ends_on_ctrl_c(tmp_path):
    (tmp_path / "arc.toml").write_text(arc_problem().to_toml())
    arguments = [sys.executable, "-m", "lepage", "view", tmp_path / "arc.toml"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "http://" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
