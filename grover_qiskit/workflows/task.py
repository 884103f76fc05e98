"""The first stage: a subject and a backend in, a task and its runner out."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import (
    candidate_oracles,
    check_problem,
    warn_if_solved_classically,
)
from grover_qiskit.circuits.oracles.variants import rough_cost
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch, Source, WrittenCircuit
from grover_qiskit.circuits.start import StartState
from grover_qiskit.errors import InputError
from grover_qiskit.options.models import CallOptions, DeviceOptions, Settings
from grover_qiskit.options.reading import check_applicable
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.problem import Problem
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.runners.runner import Runner
from grover_qiskit.runners.simulation import check_width
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.workflows.circuit_search import CircuitSearch, expectations
from grover_qiskit.workflows.method import choose_search
from grover_qiskit.workflows.prediction import Prediction

# An oracle of this rough cost takes several seconds.
_QUICK_TO_COMPILE = 1000


# What can be run. A bare circuit that measures stands for ``CircuitSearch(circuit)``.
Subject: TypeAlias = Problem | CircuitSearch | QuantumCircuit


@dataclass(frozen=True)
class Task:
    """A circuit to run, with what is expected of it.

    Attributes:
        problem: ``None`` if the counts are only to be reported. So is ``prediction`` then.
        bits: The classical bits that hold the data, if they are not simply the first.
    """

    source: Source
    problem: Problem | None
    prediction: Prediction | None
    settings: Settings
    bits: list[int] | None = None


def make_task(
    subject: Subject | Task,
    state_preparation: QuantumCircuit | None,
    settings: Settings,
    runner: Runner,
) -> Task:
    """Settle whatever the settings leave open. Only here does it matter what the user gave."""
    if isinstance(subject, Task):
        return replace(subject, settings=settings)
    if isinstance(subject, CircuitSearch | QuantumCircuit):
        return circuit_task(subject, state_preparation, settings)
    reflections = build_reflections(subject, state_preparation, settings, runner)
    search, prediction = choose_search(reflections, settings, runner)
    return Task(search, subject, prediction, settings)


def circuit_task(
    subject: CircuitSearch | QuantumCircuit,
    state_preparation: QuantumCircuit | None,
    settings: Settings,
) -> Task:
    """Return the task of a whole circuit, after refusing the options that would build one."""
    search = subject if isinstance(subject, CircuitSearch) else CircuitSearch(subject)
    kind = "circuit" if search.problem else "bare circuit"
    check_applicable(settings, subject=kind)
    if state_preparation is not None:
        OPTIONS["state_preparation"].check_applies(subject=kind)
    if settings.iterations is not None:
        if search.iterations not in (None, settings.iterations):
            raise InputError(
                f"iterations is {settings.iterations}, and the circuit is said to make "
                f"{search.iterations}. A circuit runs as it is written, so leave iterations out."
            )
        search = replace(search, iterations=settings.iterations)
    bits, prediction = expectations(search)
    settings = settings.replace(iterations=search.iterations)
    return Task(WrittenCircuit(search.circuit), search.problem, prediction, settings, bits)


def build_reflections(
    problem: Problem, state_preparation: QuantumCircuit | None, settings: Settings, runner: Runner
) -> Reflections:
    """Return the oracle and the start state, recomputing parts of the oracle on a small chip."""
    key = (
        problem,
        problem.description,
        id(state_preparation),
        settings.oracle,
        settings.max_ancillas,
    )
    if key not in runner.reflections:
        runner.reflections[key] = _fitted(problem, state_preparation, settings, runner)
    return runner.reflections[key]


def _fitted(
    problem: Problem, state_preparation: QuantumCircuit | None, settings: Settings, runner: Runner
) -> Reflections:
    limit = settings.max_ancillas
    if limit is None and runner.has_chip:
        limit = max(
            0, len(settings.qubits or range(runner.backend.num_qubits)) - problem.num_qubits
        )
        # A third of the spare qubits is left for the ANDs that join the oracle's results.
        with suppress(InputError):
            return _best(problem, state_preparation, settings.oracle, limit * 2 // 3, runner)
    return _best(problem, state_preparation, settings.oracle, limit, runner)


def _best(
    problem: Problem,
    preparation: QuantumCircuit | None,
    oracle: str,
    limit: int | None,
    runner: Runner,
) -> Reflections:
    """On a chip, compile one iteration with each candidate oracle, and keep the best."""
    if not (runner.has_chip and oracle == "logic" and isinstance(problem, Formula)):
        return Reflections.of(problem, preparation, oracle, limit, everywhere=False)
    start = StartState.for_problem(problem, preparation)
    oracles = candidate_oracles(problem, limit, everywhere=preparation is not None)
    rivals = [Reflections(problem, each, start) for each in oracles]

    def loss(index: int) -> float:
        if runner.call.on_status and rough_cost(oracles[index]) > _QUICK_TO_COMPILE:
            runner.call.on_status(
                f"Compiling candidate oracle {index + 1} of {len(rivals)} for {runner.name}."
            )
        if len(rivals) == 1:
            return 0
        try:
            return runner.compile(GroverSearch(rivals[index], Schedule(1))).loss.expected
        except InputError:
            return math.inf

    best = min(range(len(rivals)), key=loss)
    warn_if_solved_classically(oracles[best])
    return rivals[best]


def open_runner(
    backend: Any,
    subject: Subject | Task | None,
    settings: Settings,
    call: CallOptions,
    *,
    runs: bool = True,
) -> Runner:
    """Return the runner for a backend. If a problem ``runs`` there, it must fit."""
    options = DeviceOptions(**dict(settings))
    if subject is None or isinstance(subject, Task | CircuitSearch | QuantumCircuit):
        return choose_runner(backend, options, settings.seed, call)
    check_problem(subject)
    runner = choose_runner(backend, options, settings.seed, call, min_qubits=subject.num_qubits)
    if runs and not runner.is_remote:
        # Before counting solutions and compiling, which would take longer to fail.
        check_width(subject)
    return runner
