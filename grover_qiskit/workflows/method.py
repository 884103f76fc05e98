"""Choose a search's method, iterations and steps by its forecast on a chip."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from grover_qiskit.analysis.forecast import forecast_from
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.scheduling import nestings
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.loss import Loss
from grover_qiskit.errors import InputError
from grover_qiskit.options.models import Settings
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.records import rate
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner
from grover_qiskit.theory.nesting_search import (
    RatedNesting,
    reflection_depth,
    reflection_gates,
    tree_loss,
)
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.prediction import Prediction, predict

# Promising nestings that are compiled, since their estimated costs are rough.
_FINALISTS = 3
_MAX_ITERATIONS_CONSIDERED = 400


class Candidate(NamedTuple):
    """A search with nothing left open, and its forecast."""

    expected: float
    asked: Settings


def choose_search(
    reflections: Reflections, asked: Settings, runner: Runner
) -> tuple[GroverSearch, Prediction]:
    """Return the search that the settings ask for, with whatever they leave open settled."""
    if asked.method == "auto" and not runner.has_chip:
        return predict(reflections, asked, "Without noise, the standard search does best.")
    if asked.method not in ("nested", "auto") or asked.steps is not None or not runner.has_chip:
        return predict(reflections, asked)
    if asked.method == "nested":
        return predict(reflections, _nested(reflections, asked, runner).asked)
    standard = best_standard(reflections, asked, runner)
    try:
        nested = _nested(reflections, asked, runner)
    except InputError:
        reason = "Nested search does not apply to this problem, or could miss its solutions."
        return predict(reflections, standard.asked, reason)
    reason = (
        f"On {runner.name} the best nested search is forecast at {rate(nested.expected)} wherever "
        f"the solutions lie, and the best standard one at {rate(standard.expected)}."
    )
    return predict(
        reflections, (nested if nested.expected > standard.expected else standard).asked, reason
    )


def best_standard(reflections: Reflections, asked: Settings, runner: Runner) -> Candidate:
    """Return the standard search with the iterations that were asked for, or else the best."""
    share = reflections.share(asked.num_solutions, asked.initial_probability)
    steps, noise = asked.iterations, _noise_rate(reflections, asked)
    if steps is None:
        steps = best_noisy_iterations(share, _one_iteration(reflections, runner).loss, noise)
    loss = runner.compile(GroverSearch(reflections, Schedule(steps))).loss
    expected = forecast_from(loss, ideal=Schedule(steps).success(share), chance=noise).expected
    return Candidate(
        expected, asked.replace(method="standard", iterations=steps, blocks=None, steps=None)
    )


def best_noisy_iterations(share: Fraction, step: Loss, noise: float) -> int:
    """Return the best iterations for a standard search, given the loss of one."""

    def expected(steps: int) -> float:
        ideal = Schedule(steps).success(share)
        return forecast_from(step.repeated(steps), ideal=ideal, chance=noise).expected

    if step.repeated(2).expected <= step.expected:
        return best_iterations(share)
    # The signal grows as k² e^{−loss k} at most, which peaks at 2/loss.
    last = min(best_iterations(share), int(2 / (step.repeated(2).expected - step.expected)) + 1)
    return max(range(0, last + 1, 1 + last // _MAX_ITERATIONS_CONSIDERED), key=expected)


def _nested(reflections: Reflections, asked: Settings, runner: Runner) -> Candidate:
    width, noise = reflections.problem.num_qubits, _noise_rate(reflections, asked)
    # A search for one state shows what a tree loses on this chip, and the rest is the oracle's.
    plain = _one_iteration(Reflections.of(MarkedStates(0, num_qubits=width)), runner).loss
    whole = _one_iteration(reflections, runner).loss
    by_gates = Loss(gates=plain.gates, busy=plain.busy).expected
    by_waiting = replace(plain, readout=0).expected - by_gates
    step_loss = tree_loss(
        by_gates / (2 * reflection_gates(width)),
        by_waiting / (2 * reflection_depth(width)),
        width,
        max(0, whole.expected - plain.expected),
    )

    def candidate(rated: RatedNesting) -> Candidate:
        nesting = rated.nesting
        loss = runner.compile(GroverSearch(reflections, Schedule.nested(nesting))).loss
        expected = forecast_from(loss, ideal=rated.ideal, chance=noise).expected
        if asked.method == "auto" and set(nesting.steps) <= {"G"}:
            return Candidate(
                expected, asked.replace(method="standard", iterations=len(nesting.steps))
            )
        return Candidate(
            expected,
            asked.replace(method="nested", blocks=list(nesting.blocks), steps=list(nesting.steps)),
        )

    finalists = nestings(reflections, asked, step_loss)[
        : _FINALISTS if whole.expected < 2 * plain.expected else 1
    ]
    return max(map(candidate, finalists), key=lambda each: each.expected)


def _one_iteration(reflections: Reflections, runner: Runner) -> Compiled:
    return runner.compile(GroverSearch(reflections, Schedule(1)))


def _noise_rate(reflections: Reflections, asked: Settings) -> float:
    problem = reflections.problem
    count = problem.count_solutions() if asked.num_solutions is None else asked.num_solutions
    return min(1.0, count / (1 << problem.num_qubits))
