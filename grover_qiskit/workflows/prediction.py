"""What theory expects of a search, before any backend is involved."""

import math
from functools import partial

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.scheduling import choose_schedule
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import warn
from grover_qiskit.records import Record, amount
from grover_qiskit.theory.standard import classical_probability, solution_share
from grover_qiskit.workflows.options import Settings

# Counting takes a moment up to here, so a stated M is checked.
_MAX_CHECKED_QUBITS = 20


class Prediction(Record):
    """The figures that counts are compared with.

    Attributes:
        description: The problem, in a few words.
        num_qubits: n, the data qubits.
        num_states: N, the size of the search space.
        num_solutions: M.
        iterations: k, the oracle calls in each shot.
        method: ``standard``, ``exact`` or ``fixed-point``.
        predicted: The success rate without noise.
        chance: The success rate with no iteration: M/N, or that of the state preparation.
        classical: The success rate of k classical checks and one last guess.
    """

    description: str
    num_qubits: int
    num_states: int
    num_solutions: int
    iterations: int
    method: str
    predicted: float
    chance: float
    classical: float

    @property
    def noise_rate(self) -> float:
        """The success rate of random bits."""
        return self.num_solutions / (1 << self.num_qubits)

    def _heading(self) -> list[tuple[str, str]]:
        """Return the rows that say what is searched, and how."""
        size = f"N = {amount(self.num_states)}, M = {amount(self.num_solutions)}"
        steps = f"k = {amount(self.iterations)}"
        return [
            ("problem", self.description),
            ("search", f"n = {self.num_qubits}, {size}, {steps}, {self.method}"),
        ]


def predict(reflections: Reflections, settings: Settings) -> tuple[GroverSearch, Prediction]:
    """Return the search that the settings ask for, and what theory expects of it."""
    problem, stated = reflections.problem, settings.num_solutions
    if stated is not None:
        solution_share(num_states=problem.num_states, num_solutions=stated)
    is_trusted = problem.num_qubits > _MAX_CHECKED_QUBITS
    count = stated if stated is not None and is_trusted else problem.count_solutions()
    if stated not in (None, count):
        warn(
            f"num_solutions is {stated}, but the problem has {count}. The circuit is built for "
            f"{stated}, and its success is predicted for {count}."
        )
    share = reflections.share(count, settings.initial_probability)
    built_for = count if stated is None else stated
    assumed = partial(reflections.share, built_for, settings.initial_probability)
    schedule = choose_schedule(
        reflections,
        settings.method,
        settings.iterations,
        assumed,
        settings.min_solutions,
        settings.failure,
    )
    steps = schedule.iterations
    if reflections.start.is_uniform:
        classical = classical_probability(
            num_states=problem.num_states, num_solutions=count, iterations=steps
        )
    else:
        # A sampler may repeat itself, so its draws are independent.
        classical = -math.expm1((steps + 1) * math.log1p(-share)) if share < 1 else 1.0
    prediction = Prediction(
        description=problem.description,
        num_qubits=problem.num_qubits,
        num_states=problem.num_states,
        num_solutions=count,
        iterations=steps,
        method=settings.method,
        predicted=schedule.success(share),
        chance=float(share),
        classical=classical,
    )
    return GroverSearch(reflections, schedule), prediction
