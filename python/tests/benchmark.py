"""What Python adds to Lepage's times, and how Lepage compares with SciPy's `solve_bvp`.

Run it with an optimised build installed, and SciPy. Each time is the least of many, taken in turns with its rival.
"""

import subprocess
import sys
import time
from collections.abc import Callable

import lepage
import numpy as np
from references import elastica_tip
from scipy.integrate import solve_bvp

LOAD = 10.0
ACCURACY = 1e-6
STIFFNESS = np.array([[1.0], [1.0], [0.8]])


def least_seconds(calls: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    least = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            least[name] = min(least[name], time.perf_counter() - start)
    return least


def warm_solves() -> None:
    """The same path of tensions in a loop of Rust, which is a warm batch, and in loops of Python."""
    robot, phase = lepage.example("tendon-robot"), np.linspace(0, 6 * np.pi, 1000)
    columns = {f"t{i + 1}": 5 + 5 * np.cos(phase + 2 * np.pi * i / 3) for i in range(3)}
    rows, solver = np.transpose(list(columns.values())).tolist(), lepage.Solver(robot, tip_only=True)

    def loop(read: Callable[[lepage.Equilibrium], object] | None = None) -> None:
        for t1, t2, t3 in rows:
            shape = solver.solve(t1=t1, t2=t2, t3=t3)
            if read is not None:
                read(shape)

    times = least_seconds(
        {
            "the start of a batch": lambda: robot.batch({name: own[:1] for name, own in columns.items()}, warm=True),
            "in Rust": lambda: robot.batch(columns, warm=True),
            "`solver.solve(...)`": loop,
            "and `.tip.position`": lambda: loop(lambda shape: shape.tip.position),
            "and `.jacobian()`": lambda: loop(lambda shape: shape.jacobian()),
            "and `.position`, at 101 samples": lambda: loop(lambda shape: shape.position),
        },
        rounds=30,
    )
    times["in Rust"] -= times.pop("the start of a batch")
    print("| a warm solve of `tendon-robot` | time | added |\n|---|---|---|")
    for name, seconds in times.items():
        each, added = 1e6 * seconds / len(rows), 1e6 * (seconds - times["in Rust"]) / len(rows)
        print(f"| {name} | {each:.1f} µs | {added:.1f} µs |")


def imports() -> None:
    code = "import time, numpy; start = time.perf_counter(); import lepage; print(time.perf_counter() - start)"
    seconds = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(15))
    print(f"\n`import lepage` adds {1e3 * seconds:.0f} ms to NumPy's.\n")


def rod_rates(_: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Kirchhoff's equations in space: the position, the quaternion, and the force and moment in the material frame."""
    (w, x, y, z), force, moment = state[3:7], state[7:10], state[10:]
    a, b, c = strain = moment / STIFFNESS
    tangent = [2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z]
    turning = [-x * a - y * b - z * c, w * a + y * c - z * b, w * b + z * a - x * c, w * c + x * b - y * a]
    lever = [force[1], -force[0], np.zeros_like(w)]
    return np.vstack(
        [tangent, 0.5 * np.array(turning), np.cross(force, strain, axis=0), np.cross(moment, strain, axis=0) + lever]
    )


def rod_ends(base: np.ndarray, tip: np.ndarray) -> np.ndarray:
    w, x, y, z = tip[3:7]
    load = LOAD * np.array([w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y)])
    return np.concatenate([base[:7] - [0, 0, 0, 1, 0, 0, 0], tip[7:10] - load, tip[10:]])


def scipy_tip(nodes: int, tolerance: float) -> np.ndarray:
    """From the unloaded rod, which is all that Lepage is given."""
    s, guess = np.linspace(0, 1, nodes), np.zeros((13, nodes))
    guess[2], guess[3] = s, 1
    return solve_bvp(rod_rates, rod_ends, s, guess, tol=tolerance, max_nodes=500).y[:3, -1]


def elastica() -> None:
    problem, exact = lepage.example("elastica"), elastica_tip(LOAD)

    def error(tip: np.ndarray) -> float:
        return float(np.linalg.norm(tip - exact))

    # SciPy gets the mesh and the tolerance with which it is quickest to reach the accuracy.
    tried = [(nodes, tolerance) for nodes in (5, 10, 15, 20, 30, 50) for tolerance in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)]
    good = {str(own): own for own in tried if error(scipy_tip(*own)) <= ACCURACY}
    trials = least_seconds({name: lambda own=own: scipy_tip(*own) for name, own in good.items()}, rounds=3)
    nodes, tolerance = good[min(trials, key=trials.__getitem__)]

    solver = lepage.Solver(problem, tolerance=ACCURACY)

    def afresh() -> np.ndarray:
        solver.reset()
        return solver.solve(F=LOAD).tip.position

    tips: dict[str, tuple[Callable[[], np.ndarray], int]] = {
        f"`solve_bvp`, {nodes} nodes, `tol={tolerance:g}`": (lambda: scipy_tip(nodes, tolerance), 1),
        f"`solve_bvp`, 10 nodes, `tol={ACCURACY:g}`": (lambda: scipy_tip(10, ACCURACY), 1),
        "`problem.solve(...).tip`": (lambda: problem.solve(F=LOAD, tolerance=ACCURACY).tip.position, 20),
        "a `Solver` that is reset": (afresh, 20),
        "`problem.solve(...).position`": (lambda: problem.solve(F=LOAD, tolerance=ACCURACY).position[-1], 20),
    }
    calls = {name: lambda own=own: [own[0]() for _ in range(own[1])] for name, own in tips.items()}
    times = {name: seconds / tips[name][1] for name, seconds in least_seconds(calls, rounds=30).items()}
    rival = next(iter(times.values()))
    print("| the elastica at a load of 10 | time | error of the tip | ratio |\n|---|---|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {1e3 * seconds:.3f} ms | {error(tips[name][0]()):.0e} | {rival / seconds:.3g} |")


if __name__ == "__main__":
    warm_solves()
    imports()
    elastica()
