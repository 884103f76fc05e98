"""Search without knowing how many solutions there are (Boyer, Brassard, Høyer and Tapp)."""

import math
import numbers
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, ClassVar, Unpack

import numpy as np
from qiskit import QuantumCircuit

from grover_qiskit.algorithms import allowance
from grover_qiskit.algorithms.count import DEFAULT_SHOTS, count_with
from grover_qiskit.algorithms.outcome import AlgorithmResult
from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import InputError, TooLargeError, shorten, truth, whole_number
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import amount, at_least, counted, rate
from grover_qiskit.samplers.sampler import Sampler, Samples
from grover_qiskit.samplers.simulation import MAX_SIMULATED_QUBITS
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.build import build_reflections, open_sampler
from grover_qiskit.workflows.consent import get_consent
from grover_qiskit.workflows.options import BackendOptions, Seed, Settings, split_options
from grover_qiskit.workflows.result import Answer, show_answer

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


class SearchResult(AlgorithmResult):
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

    def summary(self) -> list[tuple[str, str]]:
        claim = "there is none"
        if self.prepared:
            claim = "the state preparation gives one with a chance below 1/N"
        answer = f"Found nothing. Confidence that {claim}: {at_least(self.confidence or 0)}."
        if self.assignment is not None:
            answer = show_answer(self.assignment)
        calls = f"{amount(self.oracle_calls)} in {counted(len(self.rounds), 'round')}"
        return [
            ("problem", self.description),
            ("counts from", self.source),
            ("answer", answer),
            ("oracle calls", f"{calls}, of a budget of {amount(self.budget)}"),
            ("theory", f"at most {self.call_bound:,.1f} calls on average, if there is a solution"),
            *(("note", note) for note in self.notes),
        ]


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
    """
    settings, access = split_options(options, BackendOptions, shots=1, seed=seed)
    sampler = open_sampler(backend, problem, settings, access)
    reflections = build_reflections(problem, state_preparation, settings, sampler)
    budget = default_budget(problem) if budget is None else whole_number("budget", budget)
    if not isinstance(growth, numbers.Real) or not 1 < float(growth) < 4 / 3:
        raise InputError(f"growth must lie between 1 and 4/3, got {shorten(growth)}. Try 1.2.")
    if not truth("count_first", count_first):
        return search_with(sampler, reflections, settings, growth, budget)
    many_shots = settings.model_copy(update={"shots": DEFAULT_SHOTS})
    counted = count_with(sampler, reflections, many_shots, None, None)
    share = Fraction(counted.estimate) / (problem.num_states if reflections.start.is_uniform else 1)
    opening = [best_iterations(share)] * _ROUNDS_AFTER_COUNTING
    return search_with(
        sampler, reflections, settings, growth, budget, opening, counted.oracle_calls
    )


def default_budget(problem: Problem) -> int:
    """Return the calls after which a search gives up."""
    return math.isqrt(_DEFAULT_BUDGET**2 * problem.num_states)


def search_with(
    sampler: Sampler,
    reflections: Reflections,
    settings: Settings,
    growth: float,
    budget: int,
    opening: Sequence[int] = (),
    earlier_calls: int = 0,
) -> SearchResult:
    """Search on a sampler that takes one shot of each circuit."""
    problem = reflections.problem
    if problem.num_qubits > MAX_SIMULATED_QUBITS:
        raise TooLargeError(
            f"No device can search {problem.num_qubits} qubits. "
            "`grover estimate` gives what it would take."
        )
    rounds = _draw_rounds(sampler.generator, problem.num_states, growth, budget, opening)
    deepest = allowance.deepest_useful(sampler, reflections)
    rounds = [min(steps, deepest) for steps in rounds]
    if sampler.is_remote:
        del rounds[_MAX_DEVICE_ROUNDS:]
    losses = allowance.losses(sampler, reflections, rounds)
    circuits = [sampler.compile(GroverSearch(reflections, Schedule(steps))) for steps in rounds]
    context = {
        "description": problem.description,
        "workflow": "search",
        "settings": settings.to_dict(),
        "problem": problem.to_dict(),
        "rounds": rounds,
        "losses": losses,
        "budget": budget,
        "prepared": not reflections.start.is_uniform,
        "earlier_calls": earlier_calls,
    }
    if sampler.is_remote:
        chance, objection = _confidence(problem.num_states, rounds, losses), None
        if chance < 0.5 or (deepest == 0 < budget):
            objection = (
                f"On {sampler.name} these rounds are forecast to do little better than guessing: "
                f"they find a lone solution with chance {rate(chance)}. Use a smaller problem."
            )
        get_consent(sampler, circuits, 1, objection)
        return finish_search(context, sampler.sample(circuits, 1, context), sampler.name, problem)
    # Refuse now what would otherwise be refused only after many rounds.
    sampler.local_seconds(circuits[rounds.index(max(rounds))].search)
    counts: list[dict[str, int]] = []
    # A round costs its iterations, and about one more to start.
    *starts, total = accumulate((steps + 1 for steps in rounds), initial=0)
    for compiled, before, steps in zip(circuits, starts, rounds, strict=True):
        with sampler.reporting_part(before, steps + 1, total):
            samples = sampler.sample([compiled], 1, context)
        counts += samples.counts
        if any(map(problem.is_solution, counts[-1])):
            break
    return finish_search(context, Samples(counts, samples.source), sampler.name, problem)


def finish_search(
    context: Mapping[str, Any],
    samples: Samples,
    backend: str,
    problem: Problem | None = None,
) -> SearchResult:
    """Turn the outcomes of the rounds that were run into the result."""
    problem = problem or restore_problem(context["problem"])
    counts = samples.counts
    rounds = context["rounds"][: len(counts)]
    hits = (
        (bits, steps)
        for each, steps in zip(counts, rounds, strict=True)
        for bits in each
        if problem.is_solution(bits)
    )
    found, steps = next(hits, (None, None))
    notes = list(getattr(problem, "notes", ()))
    if context["budget"] and not any(context["rounds"]) and any(context["losses"]):
        notes.append(TOO_NOISY_NOTE.format(backend=backend))
    elif steps == 0:
        notes.append("The answer came from a round of 0 iterations, so it was a lucky guess.")
    size = problem.num_states
    return SearchResult(
        description=problem.description,
        backend=backend,
        source=samples.source,
        settings=context["settings"],
        solution=None if found is None else int(found, 2),
        assignment=None if found is None else problem.decode(found),
        confidence=_confidence(size, rounds, context["losses"]) if found is None else None,
        prepared=context["prepared"],
        oracle_calls=context["earlier_calls"] + sum(rounds),
        call_bound=9 * size / (4 * math.sqrt(max(1, size - 1))),
        budget=context["budget"],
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
