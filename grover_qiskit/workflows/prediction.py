"""What theory expects of a search, before any backend is involved."""

import math
from fractions import Fraction

from pydantic import Field

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.scheduling import choose_schedule, nested_success
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import warn
from grover_qiskit.options.models import Settings
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import Record, counted, rate
from grover_qiskit.theory.nested import Nesting
from grover_qiskit.theory.standard import classical_probability, solution_share

# Counting takes a moment up to here, so a stated M is checked.
_MAX_CHECKED_QUBITS = 20
# A stated chance this near the true one is taken to be rounded.
_ROUNDING = 0.05


class Outline(Record):
    """What is searched, and how.

    Attributes:
        description: The problem, in a few words.
        num_qubits: n, the data qubits.
        num_states: N, the size of the search space.
        method: ``standard``, ``exact``, ``fixed-point`` or ``nested``.
        blocks: Of a nested search, the sizes of blocks A, B, … from qubit 0 up.
        steps: Of a nested search, the blocks that each step reflects. G is all of them.
        reason: Why ``method="auto"`` picked this search.
        assumptions: What had to be guessed about the input, and how to say otherwise.
        fault: Why a circuit of your own misses its problem even without noise, if it does.
    """

    description: str
    num_qubits: int
    num_states: int
    method: str
    blocks: list[int] | None = None
    steps: list[str] | None = None
    reason: str | None = None
    assumptions: list[str] = Field(default_factory=list)
    fault: str | None = None


class Prediction(Outline):
    """The figures that counts are compared with.

    Attributes:
        num_solutions: M.
        iterations: k, the oracle calls in each shot.
        predicted: The success rate without noise.
        chance: The success rate with no iteration: M/N, or that of the state preparation.
        classical: The success rate of k classical checks and one last guess.
    """

    num_solutions: int
    iterations: int
    predicted: float
    chance: float
    classical: float

    @property
    def noise_rate(self) -> float:
        """The success rate of random bits."""
        return self.num_solutions / (1 << self.num_qubits)

    def heading(self) -> list[tuple[str, str]]:
        """Return the rows that say what is searched, and how."""
        sizes = (
            f"{counted(self.num_solutions, 'solution')} among {counted(self.num_states, 'state')}, "
            f"on {counted(self.num_qubits, 'qubit')}"
        )
        search = f"{self.method}, with {counted(self.iterations, 'iteration')}"
        if self.blocks:
            search += f": {Nesting(tuple(self.blocks), tuple(self.steps or ()))}"
        rows = [("problem", self.description), ("size", sizes), ("search", search)]
        return [*rows, ("picked", self.reason)] if self.reason else rows

    def reference_rows(self) -> list[tuple[str, str]]:
        """Return the rates that a measured or forecast one is compared with."""
        checks = counted(self.iterations, "state")
        return [
            ("ideal", f"{rate(self.predicted)} without noise"),
            ("classical", f"{rate(self.classical)} by checking {checks}, then guessing"),
            ("guessing", f"{rate(self.chance)} with no search"),
        ]


def predict(
    reflections: Reflections, asked: Settings, reason: str | None = None
) -> tuple[GroverSearch, Prediction]:
    """Return the search that is asked for, and what theory expects of it."""
    problem, stated = reflections.problem, asked.num_solutions
    if stated is not None:
        solution_share(num_states=problem.num_states, num_solutions=stated)
    is_trusted = problem.num_qubits > _MAX_CHECKED_QUBITS
    count = stated if stated is not None and is_trusted else problem.count_solutions()
    if stated not in (None, count):
        warn(
            f"num_solutions is {stated}, but the problem has {count}. The circuit is built for "
            f"{stated}, and its success is predicted for {count}."
        )
    share = _true_share(reflections, count, asked.initial_probability)
    schedule = choose_schedule(
        reflections, asked.replace(num_solutions=count if stated is None else stated)
    )
    nesting = schedule.nesting
    steps = schedule.iterations
    if reflections.start.is_uniform:
        classical = classical_probability(
            num_states=problem.num_states, num_solutions=count, iterations=steps
        )
    else:
        # A state preparation may repeat itself, so its draws are independent.
        classical = -math.expm1((steps + 1) * math.log1p(-share)) if share < 1 else 1.0
    prediction = Prediction(
        description=problem.description,
        num_qubits=problem.num_qubits,
        num_states=problem.num_states,
        num_solutions=count,
        iterations=steps,
        method="standard" if asked.method == "auto" else asked.method,
        blocks=list(nesting.blocks) if nesting else None,
        steps=list(nesting.steps) if nesting else None,
        reason=reason,
        assumptions=list(problem.notes),
        predicted=nested_success(problem, nesting, count) if nesting else schedule.success(share),
        chance=float(share),
        classical=classical,
    )
    return GroverSearch(reflections, schedule), prediction


def predict_standard(problem: Problem, iterations: int) -> Prediction:
    """Return what theory expects of a standard search with that many iterations."""
    return predict(Reflections.of(problem), Settings(iterations=iterations))[1]


def _true_share(reflections: Reflections, count: int, stated: float | None) -> Fraction:
    """Return the start state's chance of success. One that was stated is checked if it can be."""
    share = reflections.share(count, stated)
    if stated is None or reflections.problem.num_qubits > _MAX_CHECKED_QUBITS:
        return share
    true = reflections.share(count)
    if not math.isclose(true, share, rel_tol=_ROUNDING):
        warn(
            f"initial_probability is {stated:.4g}, but the state preparation gives "
            f"{float(true):.4g}. The circuit is built for the first, and its success is predicted "
            "for the second."
        )
    return true
