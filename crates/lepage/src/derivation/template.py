"""The equilibrium equations of one problem, derived by Lepage. They need NumPy alone.

A state is the configuration `q` followed by one set of variables: "momentum", "strain" or "stress". `q` holds each
factor's entries, row after row; for a rod it is the 4x4 matrix of the pose, with the position measured from the base.
In the place of a rigid strain, every set of variables holds that strain's momentum.

The rod is cut into stretches on which the same terms act. With SciPy:

    state = start(strain, "stress")
    for stretch, span in enumerate(spans()):
        state = solve_ivp(flow, span, state, args=("stress", stretch), rtol=1e-10, atol=1e-12).y[:, -1]
        tip = state[: len(BASE)]
        if stretch + 1 < len(STRETCHES):
            state = cross(state, "stress", stretch)

Change a value in PARAMETERS to change the problem, as long as the stretches keep their order. BASE is fixed.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Jets(NamedTuple):
    """The energy and its derivatives at one point. The first index of a matrix is that of the derivative."""

    energy: float
    strain: Array
    force: Array  # E_q L, less the loads that have no energy
    q_rate: Array
    p: Array
    P: Array
    Q: Array
    t: Array
    m: Array
    K: Array
    Q_of_m: Array
    t_of_m: Array


def filled(shape: tuple[int, ...], entries: dict[tuple[int, ...], float]) -> Array:
    """An array of zeros but for some entries."""
    array = np.zeros(shape)
    for index, value in entries.items():
        array[index] = value
    return array


# The problem starts here.
PARAMETERS: dict[str, float] = {}
BASE: Sequence[float] = []
STRUCTURE_CONSTANTS: Array = filled((0, 0, 0), {})
STRETCHES: Sequence[Callable[[float, Array, Array], Jets]] = []
JUMPS: Sequence[Callable[[float, Array], Array]] = []
REFERENCE: Sequence[Sequence[float]] = []


def spans() -> list[tuple[float, float]]:
    """Where each stretch starts and ends."""
    return []


# The problem ends here.


def variables_of(jets: Jets, fibre: Array, variables: str) -> Array:
    """The momentum, the strain or the stress."""
    return {"momentum": jets.p, "strain": fibre, "stress": jets.m}[variables]


def evaluate(s: float, state: Array, variables: str = "momentum", stretch: int = 0) -> tuple[Jets, Array]:
    """The jets of a state, and its strain. Newton's method ends after one step where the law is affine."""
    q, values = state[: len(BASE)], state[len(BASE) :]
    law = STRETCHES[stretch]
    if variables == "strain":
        return law(s, q, values), values
    fibre = np.array(REFERENCE[stretch], dtype=float)
    jets = law(s, q, fibre)
    for _ in range(100):
        slope = jets.P if variables == "momentum" else jets.K
        step = np.linalg.solve(slope, values - variables_of(jets, fibre, variables))
        is_last = bool(np.all(np.abs(step) <= 1e-9 * (np.abs(fibre) + np.abs(fibre).max())))
        for fraction in 0.5 ** np.arange(40):
            trial = fibre + fraction * step
            jets = law(s, q, trial)
            rest = np.linalg.solve(slope, values - variables_of(jets, trial, variables))
            if is_last or np.linalg.norm(rest) < np.linalg.norm(step):
                break
        fibre = trial
        if is_last:
            return jets, fibre
    raise ArithmeticError(f"no strain has this {variables} at s = {s}")


def start(strain: ArrayLike, variables: str = "momentum") -> Array:
    """The state at the base. Give all the strains, with the momentum in the place of any rigid one."""
    q, fibre = np.array(BASE, dtype=float), np.asarray(strain, dtype=float)
    return np.concatenate([q, variables_of(STRETCHES[0](0.0, q, fibre), fibre, variables)])


def flow(s: float, state: Array, variables: str = "momentum", stretch: int = 0) -> Array:
    """The rate of a state."""
    jets, _ = evaluate(s, state, variables, stretch)
    rate = jets.force + np.einsum("kij,k,i->j", STRUCTURE_CONSTANTS, jets.p, jets.strain)
    if variables != "momentum":
        rate = np.linalg.solve(jets.P, rate - jets.strain @ jets.Q - jets.t)
    if variables == "stress":
        rate = jets.t_of_m + jets.strain @ jets.Q_of_m + rate @ jets.K
    return np.concatenate([jets.q_rate, rate])


def hamiltonian(s: float, state: Array, variables: str = "momentum", stretch: int = 0) -> float:
    """H = p . strain - L."""
    jets, _ = evaluate(s, state, variables, stretch)
    return float(jets.p @ jets.strain - jets.energy)


def beyond(state: Array, variables: str = "momentum", stretch: int = 0) -> Array:
    """The momentum just past the end of a stretch. Past a free tip, it is zero at an equilibrium."""
    s = spans()[stretch][1]
    return evaluate(s, state, variables, stretch)[0].p + JUMPS[stretch](s, state[: len(BASE)])


def cross(state: Array, variables: str = "momentum", stretch: int = 0) -> Array:
    """The state at the start of the next stretch, from that at the end of this one."""
    q = state[: len(BASE)]
    past = np.concatenate([q, beyond(state, variables, stretch)])
    jets, fibre = evaluate(spans()[stretch][1], past, "momentum", stretch + 1)
    return np.concatenate([q, variables_of(jets, fibre, variables)])
