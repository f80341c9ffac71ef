"""What Python adds to Lepage's times, and how Lepage compares with SciPy's `solve_bvp`.

Run it with an optimised build installed, and SciPy. Each time is the least of many, taken in turns with its rival.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from importlib.util import find_spec
from itertools import product

import lepage
import numpy as np
from references import elastica_tip
from scipy.integrate import solve_bvp

Tip = Callable[[], np.ndarray]

LOAD = 10.0
ACCURACY = 1e-6
STIFFNESS = np.array([[1.0], [1.0], [0.8]])


def least_seconds(calls: Mapping[Hashable, Callable[[], object]], rounds: int) -> dict[Hashable, float]:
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
    places = np.linspace(0, 0.4, 11)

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
            "and `.tendons`": lambda: loop(lambda shape: shape.tendons),
            "and `.pose_at(s)`, at 11 places": lambda: loop(lambda shape: shape.pose_at(places)),
            "and `.jacobian()`": lambda: loop(lambda shape: shape.jacobian()),
            "and `.position`, at 101 samples": lambda: loop(lambda shape: shape.position),
        },
        rounds=15,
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

    def error(tip: Tip) -> float:
        return float(np.linalg.norm(tip() - exact))

    def quickest(ways: dict[str, Tip]) -> dict[str, Tip]:
        """Of those that reach the accuracy, whatever they were asked for."""
        times = least_seconds({name: tip for name, tip in ways.items() if error(tip) <= ACCURACY}, rounds=5)
        name = min(times, key=times.__getitem__)
        return {name: ways[name]}

    def afresh(solver: lepage.Solver) -> np.ndarray:
        solver.reset()
        return solver.solve(F=LOAD).tip.position

    def of_scipy(tolerances: list[float]) -> dict[str, Tip]:
        tried = product((5, 10, 15, 20, 30, 50), tolerances)
        return {f"`solve_bvp`, {nodes} nodes, `tol={own:g}`": partial(scipy_tip, nodes, own) for nodes, own in tried}

    loose = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
    solvers = {own: lepage.Solver(problem, tolerance=own, tip_only=True) for own in loose}
    rivals = quickest(of_scipy([ACCURACY])) | quickest(of_scipy(loose))
    ours: dict[str, Tip] = {
        f"`problem.solve(tolerance={ACCURACY:g}).tip`": lambda: problem.solve(F=LOAD, tolerance=ACCURACY).tip.position,
        **quickest({f"a reset `Solver`, `tip_only`, at {own:g}": partial(afresh, solvers[own]) for own in loose}),
        f"`problem.solve(tolerance={ACCURACY:g}).position`": lambda: problem.solve(F=LOAD, tolerance=ACCURACY).position[
            -1
        ],
    }
    # Lepage's calls come ten in a row, so that some of them find the caches as SciPy's long ones do.
    times = least_seconds({**rivals, **{(name, i): tip for name, tip in ours.items() for i in range(10)}}, rounds=30)
    times |= {name: min(times[name, i] for i in range(10)) for name in ours}
    print(
        "| the elastica | time | error of the tip | ratio to SciPy as asked | to SciPy tuned |\n|---|---|---|---|---|"
    )
    for name, tip in (rivals | ours).items():
        ratios = " | ".join(f"{times[rival] / times[name]:.0f}" if name in ours else "" for rival in rivals)
        print(f"| {name} | {1e3 * times[name]:.3g} ms | {error(tip):.0e} | {ratios} |")


def gradients() -> None:
    """A batch of a thousand through each framework that is installed, with its gradient, on all cores."""
    robot, names = lepage.example("tendon-robot"), ["t1", "t2", "t3"]
    rows = np.random.default_rng(0).uniform(0, 20, (1000, 3))
    calls: dict[Hashable, Callable[[], object]] = {"`batch`": lambda: robot.batch(dict(zip(names, rows.T)))}
    for label, fractions in {"the tip": [1.0], "ten points": np.linspace(0.1, 1, 10)}.items():
        if find_spec("jax"):
            import jax

            of_jax = lepage.jax.function(robot, names, fractions)
            both = jax.jit(jax.value_and_grad(lambda given, own=of_jax: (own(given) ** 2).sum()))
            calls[f"JAX, {label}"] = lambda own=both: own(rows)[1].block_until_ready()
        if find_spec("torch"):
            import torch

            of_torch = lepage.torch.function(robot, names, fractions)
            given = torch.tensor(rows, requires_grad=True)
            calls[f"PyTorch, {label}"] = lambda own=of_torch, given=given: (own(given) ** 2).sum().backward()
    times = least_seconds(calls, rounds=30)
    print("\n| 1,000 rows | time | over the batch |\n|---|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {1e3 * seconds:.1f} ms | {seconds / times['`batch`']:.1f} |")


if __name__ == "__main__":
    warm_solves()
    imports()
    elastica()
    gradients()
