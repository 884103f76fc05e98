"""The main path: build, compile, forecast, sample, judge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack, overload

from qiskit import QuantumCircuit

from grover_qiskit.options.models import BackendOptions, RunOptions
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.problem import Problem
from grover_qiskit.progress import shows_progress
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.advice import warn_of_waste
from grover_qiskit.workflows.circuit_search import CircuitSearch
from grover_qiskit.workflows.job import Job, collect
from grover_qiskit.workflows.judge import judge_run
from grover_qiskit.workflows.preparation import Prepared, prepare
from grover_qiskit.workflows.result import CircuitRun, Result
from grover_qiskit.workflows.specs import Entry, RunSpec, RunsSpec
from grover_qiskit.workflows.task import Subject, make_task, open_runner


@overload
def run(
    problem: Problem,
    backend: Any = "aer",
    *,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> Result: ...
@overload
def run(
    problem: CircuitSearch | QuantumCircuit,
    backend: Any = "aer",
    *,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> Result | CircuitRun: ...
@shows_progress
def run(
    problem: Subject,
    backend: Any = "aer",
    *,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> Result | CircuitRun:
    """Run a search and compare its counts with theory.

    On a device this stores a job, spends QPU time and waits. :func:`plan` says how much first.

    Args:
        problem: What is searched, or a whole circuit of your own: see ``CircuitSearch``.
        backend: ``"aer"``, a snapshot such as ``"fake_kingston"``, a device such as
            ``"ibm_kingston"``, ``"least_busy"``, a ``BackendV2`` or an IBM ``Batch``.
        iterations: Oracle calls in each shot. By default, the best number without noise.
        shots: How often the circuit runs.
        seed: Fixes a local run's counts.
        method: ``"standard"``, ``"exact"``, ``"fixed-point"`` or ``"nested"``. ``"auto"`` picks
            the method and the iterations with the best forecast on the backend.
        state_preparation: A circuit A. The search starts from A|0⟩ and reflects about it.
        options: Any of :class:`RunOptions`.

    Returns:
        The answers, the counts and the verdict. A circuit with no problem gives only its counts.

    Raises:
        InputError: If an option does not apply, or a device's counts would look like guessing.
        TooLargeError: If the search is too large to simulate or to build.
        BackendError: If IBM refuses the job, or it fails.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> run(MarkedStates("10"), shots=100).counts
        {'10': 100}
    """
    named = {"iterations": iterations, "shots": shots, "seed": seed, "method": method}
    settings, call = read_options(options, RunOptions, **named)
    runner = open_runner(backend, problem, settings, call)
    task = make_task(problem, state_preparation, settings, runner)
    prepared = warn_of_waste(prepare(task, runner))
    return run_prepared(prepared, runner).with_circuit(prepared.circuits[0])


def run_circuit(
    circuit: QuantumCircuit,
    backend: Any = "aer",
    *,
    problem: Problem | None = None,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    **options: Unpack[BackendOptions],
) -> Result | CircuitRun:
    """Run a search that you wrote. It is short for ``run(CircuitSearch(circuit, problem), ...)``.

    Args:
        circuit: The whole search, with its measurements.
        backend: As for ``run``, like ``shots``, ``seed`` and the options.
        problem: What it searches. With this, the counts are judged.
        iterations: The oracle calls that it makes. By default they are read from the circuit.

    Returns:
        The result or, without a problem, the counts over all of the circuit's classical bits.

    Raises:
        InputError: If the circuit measures nothing, or its data bits cannot be told.

    Example:
        >>> from grover_qiskit import MarkedStates, grover_circuit
        >>> run_circuit(grover_circuit(MarkedStates("10")), shots=100).counts
        {'10': 100}
    """
    search = CircuitSearch(circuit, problem, iterations)
    if problem is None:
        search = replace(search, bits=range(search.circuit.num_clbits))
    return run(search, backend, shots=shots, seed=seed, **options)


def run_prepared(prepared: Prepared, runner: Runner) -> Result | CircuitRun:
    """Take a prepared task through the last two stages."""
    samples = collect(job_of([prepared]), runner)
    return judge_run(prepared.task.problem, prepared.record, samples)


def job_of(runs: Sequence[Prepared], kind: type[RunsSpec] = RunSpec, **more: Any) -> Job:
    """Return runs as one job, which ``judge_job`` finishes. ``more`` goes in its spec."""
    problems = list(dict.fromkeys(each.task.problem for each in runs if each.task.problem))
    spec = kind(
        description=runs[0].record.description,
        problems=[problem.to_dict() for problem in problems],
        circuits=[
            Entry(problem=problems.index(r.task.problem) if r.task.problem else None, plan=r.record)
            for r in runs
        ],
        **more,
    )
    best = max(
        runs,
        key=lambda r: (r.record.detectable, r.record.forecast.expected - (r.record.chance or 0)),
    )
    circuits = [compiled for each in runs for compiled in each.circuits]
    return Job(
        circuits,
        best.shots_each,
        spec,
        best.record.objection(),
        best.record.forecast,
        best.record.advice,
    )
