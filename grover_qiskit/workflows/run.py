"""The main job: build, lower, run and compare."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.analysis.counts import data_counts, read_counts
from grover_qiskit.circuits import Amplifier, restore_problem
from grover_qiskit.execution import JobRecord
from grover_qiskit.problems import Problem
from grover_qiskit.workflows.options import RunOptions, Seed, split_options
from grover_qiskit.workflows.plan import Plan, make_plan
from grover_qiskit.workflows.prediction import predict
from grover_qiskit.workflows.result import Result, judge_counts, judge_run
from grover_qiskit.workflows.runner import Runner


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
) -> Result:
    """Run a search and compare its counts with theory.

    On a device this stores a job, spends QPU time and waits. :func:`plan` says how much first.

    Args:
        problem: What is searched.
        backend: ``"aer"``, a snapshot such as ``"fake_kingston"``, a device such as
            ``"ibm_kingston"``, ``"least_busy"``, a ``BackendV2`` or an IBM ``Batch``.
        iterations: Oracle calls in each shot. By default, the best number without noise.
        shots: How often the circuit runs.
        seed: Fixes a local run's counts.
        method: ``"standard"``, ``"exact"`` or ``"fixed-point"``.
        state_preparation: A circuit A. The search starts from A|0⟩ and reflects about it.
        options: Any of :class:`RunOptions`.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> run(MarkedStates("10"), shots=100).counts
        {'10': 100}
    """
    named = {"iterations": iterations, "shots": shots, "seed": seed, "method": method}
    runner = Runner(backend, problem, *split_options(options, RunOptions, **named))
    planned = make_plan(runner, runner.amplifier(problem, state_preparation), runner.settings)
    if runner.kind == "device":
        return results_of(runner.wait(submit_plans(runner, [planned], {"workflow": "run"})))[0]
    return run_locally(runner, planned)


def compare(
    problem: Problem,
    counts: Any,
    *,
    iterations: int | None = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    num_solutions: int | None = None,
    initial_probability: float | None = None,
    min_solutions: int | None = None,
    failure: float | None = None,
) -> Result:
    """Judge counts that were obtained anywhere.

    Args:
        problem: What was searched.
        counts: A mapping, a Qiskit ``BitArray``, or the path of a JSON or CSV file.
        iterations: Oracle calls in each shot. By default, the best number is assumed.

    The other arguments say how the circuit was built, as for :func:`grover_circuit`.
    """
    amplifier = Amplifier.of(problem, state_preparation)
    counts = read_counts(counts) if isinstance(counts, str | os.PathLike) else counts
    counts = data_counts(counts, problem.num_qubits)
    settings, _ = split_options(
        {},
        RunOptions,
        iterations=iterations,
        method=method,
        num_solutions=num_solutions,
        initial_probability=initial_probability,
        min_solutions=min_solutions,
        failure=failure,
    )
    settings = settings.model_copy(update={"shots": sum(counts.values())})
    prediction = predict(amplifier, settings)[2]
    return judge_counts(
        problem, prediction, counts, backend="external", source="the user", settings=settings
    )


def run_locally(runner: Runner, planned: Plan) -> Result:
    """Run a plan on a backend that is no device."""
    [counts] = runner.simulate([planned._recipe])
    return judge_run(planned._recipe.amplifier.problem, planned, counts, source=runner.source)


def submit_plans(runner: Runner, plans: Sequence[Plan], context: Mapping[str, Any]) -> JobRecord:
    """Send planned circuits as one job, with all that is needed to judge them later."""
    problems = list(dict.fromkeys(planned._recipe.amplifier.problem for planned in plans))
    circuits = [
        {"problem": problems.index(planned._recipe.amplifier.problem), "plan": planned.to_dict()}
        for planned in plans
    ]
    best = max(plans, key=lambda each: (each.detectable, each.forecast.expected - each.chance))
    return runner.submit(
        [planned._recipe for planned in plans],
        {**context, "problems": [problem.to_dict() for problem in problems], "circuits": circuits},
        objection=best._objection(),
        forecast=best.forecast,
    )


def results_of(job: JobRecord) -> list[Result]:
    """Judge each circuit of a finished job that :func:`submit_plans` sent."""
    problems = [restore_problem(problem) for problem in job.context["problems"]]
    facts = {"source": job.context["source"], "job_id": job.id, "versions": job.versions}
    return [
        judge_run(problems[entry["problem"]], Plan.model_validate(entry["plan"]), counts, **facts)
        for entry, counts in zip(job.context["circuits"], job.counts or [], strict=True)
    ]
