"""Search without knowing how many solutions there are (Boyer, Brassard, Høyer and Tapp)."""

import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, ClassVar, Literal, Unpack

import numpy as np
from qiskit import QuantumCircuit

from grover_qiskit.algorithms import allowance
from grover_qiskit.algorithms.count import DEFAULT_SHOTS, count_with
from grover_qiskit.algorithms.outcome import AlgorithmResult, AlgorithmSpec
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import InputError, TooLargeError, shorten, truth, whole_number
from grover_qiskit.options.models import BackendOptions, Settings
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.answers import answer_to_json
from grover_qiskit.problems.problem import Problem
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import Plottable, amount, at_least, counted, rate, source_label
from grover_qiskit.runners.runner import Runner, Samples
from grover_qiskit.runners.simulation import MAX_SIMULATED_QUBITS
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.job import Job, collect
from grover_qiskit.workflows.result import Answer, show_answer
from grover_qiskit.workflows.task import build_reflections, open_runner

DEFAULT_GROWTH = 6 / 5

# In units of √N. It leaves about one chance in ten thousand of missing a lone solution.
_DEFAULT_BUDGET = 9
_MAX_ROUNDS = 2000
_MAX_DEVICE_ROUNDS = 100
_ROUNDS_AFTER_COUNTING = 3
TOO_NOISY_NOTE = (
    "On {backend} no iteration was worth running, so this was guessing and no quantum search. "
    "Use a smaller problem, or aer."
)


class SearchResult(AlgorithmResult, Plottable):
    """A solution, or how sure it is that there is none.

    Attributes:
        solution: A state that was measured and checked classically, or ``None``.
        assignment: That state, decoded.
        confidence: If none was found, the least chance that the rounds had of finding one.
        prepared: Whether a state preparation was used. ``confidence`` then covers only solutions
            that it gives with a chance of 1/N or more.
        oracle_calls: Iterations over all rounds, and those of counting first.
        call_bound: The paper's bound on the mean calls for one solution. More solutions take fewer.
        budget: The most iterations that the rounds could have used.
        rounds: The iterations of each round that was run.
        guessed: Whether the solution came from a round with no iteration.
        label: The solution in the problem's own terms, with any table entries that it picks.
    """

    KIND: ClassVar[str] = "search"

    solution: int | None
    assignment: Answer | None
    confidence: float | None
    prepared: bool
    oracle_calls: int
    call_bound: float
    budget: int
    rounds: list[int]
    guessed: bool = False
    label: str | None = None

    def summary(self) -> list[tuple[str, str]]:
        claim = "there is none"
        if self.prepared:
            claim = "the state preparation gives one with a chance below 1/N"
        answer = f"Found nothing. Confidence that {claim}: {at_least(self.confidence or 0)}."
        if self.assignment is not None:
            answer = self.label or show_answer(self.assignment)
        calls = f"{amount(self.oracle_calls)} in {counted(len(self.rounds), 'round')}"
        return [
            ("answer", answer),
            *([("verdict", "It was checked, and is a solution.")] if self.assignment else []),
            *(("note", note) for note in self.notes),
            ("problem", self.description),
            ("oracle calls", f"{calls}, of a budget of {amount(self.budget)}"),
            ("theory", f"at most {self.call_bound:,.1f} calls on average, if there is a solution"),
            ("counts from", source_label(self.source)),
        ]


class SearchSpec(AlgorithmSpec):
    """A job with one circuit for each round."""

    workflow: Literal["search"] = "search"
    rounds: list[int]
    budget: int
    prepared: bool
    earlier_calls: int


@shows_progress
def search(
    problem: Problem,
    backend: Any = "aer",
    *,
    seed: Seed = None,
    growth: float = DEFAULT_GROWTH,
    budget: int | None = None,
    count_first: bool = False,
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[BackendOptions],
) -> SearchResult:
    """Find a solution with random, growing iteration counts, one shot each (quant-ph/9605034).

    A simulator stops at the first solution. A device takes every round in one job.

    Args:
        problem: What is searched. Its solutions are never counted classically.
        backend: As for :func:`run`.
        seed: Fixes the rounds, and a local run's outcomes.
        growth: How much the range of iteration counts grows after a miss, between 1 and 4/3.
        budget: The most oracle calls to spend on rounds. By default 9√N.
        count_first: Estimate M with :func:`count`, and begin with the best count for that M.
        state_preparation: As for :func:`run`.
        options: Any of :class:`BackendOptions`.

    Returns:
        A solution that was checked classically, or how sure it is that there is none.

    Raises:
        InputError: If an option is out of range, or a device would do no better than guessing.
        TooLargeError: If the problem is too large to run.

    Example:
        >>> from grover_qiskit import Formula
        >>> search(Formula("x * x == 1369", variables={"x": 8}), seed=1).assignment
        {'x': 37}
    """
    settings, call = read_options(options, BackendOptions, shots=1, seed=seed)
    runner = open_runner(backend, problem, settings, call)
    reflections = build_reflections(problem, state_preparation, settings, runner)
    budget = default_budget(problem) if budget is None else whole_number("budget", budget)
    if not isinstance(growth, numbers.Real) or not 1 < float(growth) < 4 / 3:
        raise InputError(f"growth must lie between 1 and 4/3, got {shorten(growth)}. Try 1.2.")
    if not truth("count_first", count_first):
        return search_with(runner, reflections, settings, growth, budget)
    many_shots = settings.replace(shots=DEFAULT_SHOTS)
    counted = count_with(runner, reflections, many_shots, None, None)
    share = Fraction(counted.estimate) / (problem.num_states if reflections.start.is_uniform else 1)
    opening = [best_iterations(share)] * _ROUNDS_AFTER_COUNTING
    return search_with(runner, reflections, settings, growth, budget, opening, counted.oracle_calls)


def default_budget(problem: Problem) -> int:
    """Return the calls after which a search gives up."""
    return math.isqrt(_DEFAULT_BUDGET**2 * problem.num_states)


def search_with(
    runner: Runner,
    reflections: Reflections,
    settings: Settings,
    growth: float,
    budget: int,
    opening: Sequence[int] = (),
    earlier_calls: int = 0,
) -> SearchResult:
    """Search on a runner that takes one shot of each circuit."""
    problem = reflections.problem
    if problem.num_qubits > MAX_SIMULATED_QUBITS:
        raise TooLargeError(
            f"No device can search {problem.num_qubits} qubits. "
            "`grover estimate` gives what it would take."
        )
    rounds = _draw_rounds(runner.generator, problem.num_states, growth, budget, opening)
    deepest = allowance.deepest_useful(runner, reflections)
    rounds = [min(steps, deepest) for steps in rounds]
    if runner.is_remote:
        del rounds[_MAX_DEVICE_ROUNDS:]
    losses = allowance.losses(runner, reflections, rounds)
    circuits = [runner.compile(GroverSearch(reflections, Schedule(steps))) for steps in rounds]
    spec = SearchSpec(
        description=problem.description,
        settings=settings,
        problem=problem.to_dict(),
        rounds=rounds,
        losses=losses,
        budget=budget,
        prepared=not reflections.start.is_uniform,
        earlier_calls=earlier_calls,
    )
    if runner.is_remote:
        chance, objection = _confidence(problem.num_states, rounds, losses), None
        if chance < 0.5 or (deepest == 0 < budget):
            objection = (
                f"On {runner.name} these rounds are forecast to do little better than guessing: "
                f"they find a lone solution with chance {rate(chance)}. Use a smaller problem."
            )
        samples = collect(Job(circuits, 1, spec, objection), runner)
        return finish_search(spec, samples, runner.name, problem)
    # Refuse now what would otherwise be refused only after many rounds.
    runner.local_seconds(GroverSearch(reflections, Schedule(max(rounds))))
    counts: list[dict[str, int]] = []
    # A round costs its iterations, and about one more to start.
    *starts, total = accumulate((steps + 1 for steps in rounds), initial=0)
    for compiled, before, steps in zip(circuits, starts, rounds, strict=True):
        with runner.reporting_part(before, steps + 1, total):
            samples = collect(Job([compiled], 1, spec), runner)
        counts += samples.counts
        if any(map(problem.is_solution, counts[-1])):
            break
    return finish_search(spec, Samples(counts, samples.source), runner.name, problem)


def finish_search(
    spec: SearchSpec, samples: Samples, backend: str, problem: Problem
) -> SearchResult:
    """Turn the outcomes of the rounds that were run into the result."""
    counts = samples.counts
    rounds = spec.rounds[: len(counts)]
    hits = (
        (bits, steps)
        for each, steps in zip(counts, rounds, strict=True)
        for bits in each
        if problem.is_solution(bits)
    )
    found, steps = next(hits, (None, None))
    notes = list(problem.notes)
    if spec.budget and not any(spec.rounds) and any(spec.losses):
        notes.append(TOO_NOISY_NOTE.format(backend=backend))
    elif steps == 0:
        notes.append("The answer came from a round of 0 iterations, so it was a lucky guess.")
    size = problem.num_states
    return SearchResult(
        description=problem.description,
        backend=backend,
        source=samples.source,
        settings=spec.settings,
        solution=None if found is None else int(found, 2),
        assignment=None if found is None else answer_to_json(problem.decode(found)),
        label=None if found is None else problem.describe(found),
        confidence=_confidence(size, rounds, spec.losses) if found is None else None,
        prepared=spec.prepared,
        oracle_calls=spec.earlier_calls + sum(rounds),
        call_bound=9 * size / (4 * math.sqrt(max(1, size - 1))),
        budget=spec.budget,
        rounds=rounds,
        guessed=steps == 0,
        notes=notes,
    )


def _draw_rounds(
    generator: np.random.Generator, size: int, growth: float, budget: int, opening: Sequence[int]
) -> list[int]:
    """Draw every round at once. That is possible because a miss teaches nothing."""
    rounds: list[int] = []
    reach, spent = 1.0, 0
    while len(rounds) < min(_MAX_ROUNDS, 2 * budget + 30):
        if len(rounds) < len(opening):
            steps = min(opening[len(rounds)], budget - spent)
        else:
            steps = int(generator.integers(math.ceil(reach)))
            reach = min(reach * growth, math.sqrt(size))
        if spent + steps > budget:
            break
        rounds.append(steps)
        spent += steps
    return rounds


def _confidence(size: int, rounds: Sequence[int], losses: Sequence[float]) -> float:
    """Return the chance that some round succeeds, for the M at which that is least."""
    solutions = np.unique([*range(1, min(size, 4096) + 1), *np.geomspace(1, size, 4096).round()])
    angles = np.arcsin(np.sqrt(np.minimum(1, solutions / size)))
    missed = np.ones_like(angles)
    for steps, loss in zip(rounds, losses, strict=False):
        missed *= 1 - allowance.clean_chance(loss) * np.sin((2 * steps + 1) * angles) ** 2
    return float(1 - missed.max())
