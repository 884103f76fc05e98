"""The main path: build, compile, forecast, sample, judge."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import rate
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler, Samples
from grover_qiskit.workflows.build import build_reflections, open_sampler
from grover_qiskit.workflows.consent import get_consent
from grover_qiskit.workflows.judge import judge_run
from grover_qiskit.workflows.method import choose_search
from grover_qiskit.workflows.options import RunOptions, Seed, Settings, split_options
from grover_qiskit.workflows.plan import prepare_run
from grover_qiskit.workflows.plan_record import PlanRecord, forecast_run
from grover_qiskit.workflows.result import Result

# A search's circuit for each layout, and its plan.
Run = tuple[list[Compiled], PlanRecord]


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
        method: ``"standard"``, ``"exact"``, ``"fixed-point"`` or ``"nested"``. ``"auto"`` picks
            the method and length with the best forecast on the backend.
        state_preparation: A circuit A. The search starts from A|0⟩ and reflects about it.
        options: Any of :class:`RunOptions`.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> run(MarkedStates("10"), shots=100).counts
        {'10': 100}
    """
    named = {"iterations": iterations, "shots": shots, "seed": seed, "method": method}
    settings, access = split_options(options, RunOptions, **named)
    sampler = open_sampler(backend, problem, settings, access)
    return run_on(sampler, problem, state_preparation, settings)


def run_on(
    sampler: Sampler, problem: Problem, preparation: QuantumCircuit | None, settings: Settings
) -> Result:
    """Take a problem through each stage in turn."""
    reflections = build_reflections(problem, preparation, settings, sampler)
    search, prediction = choose_search(reflections, settings, sampler)
    compiled = sampler.compile(search, measure_ancillas=settings.postselect)
    circuits = sampler.spread(compiled, settings.layouts)
    plan, shots = forecast_run(circuits, prediction, settings), settings.shots_each(len(circuits))
    get_consent(sampler, circuits, shots, _objection(circuits, plan), plan.forecast)
    samples = sampler.sample(circuits, shots, job_context("run", [(circuits, plan)]))
    return judge_run(problem, plan, samples)


def submit_runs(sampler: Sampler, workflow: str, runs: Sequence[Run], **context: Any) -> JobRecord:
    """Send prepared runs as one job, which :func:`judge_job` finishes."""
    circuits = [each for placed, _ in runs for each in placed]
    placed, best = max(
        runs, key=lambda run: (run[1].detectable, run[1].forecast.expected - run[1].chance)
    )
    shots = best.settings.shots_each(len(placed))
    get_consent(sampler, circuits, shots, _objection(placed, best), best.forecast)
    return sampler.submit(circuits, shots, job_context(workflow, runs) | context)


def _objection(circuits: list[Compiled], plan: PlanRecord) -> str | None:
    """Return why a run is a waste of QPU time, with nested search as a remedy if it is one."""
    objection, sampler = plan.objection(), circuits[0].sampler
    if objection and plan.method == "standard" and sampler.is_remote and not sampler.access.force:
        settings = plan.settings.model_copy(update={"method": "auto", "iterations": None})
        better = prepare_run(circuits[0].search.reflections, settings, sampler)[1]
        if better.method == "nested" and better.detectable:
            return (
                f'{objection} Nested search, --method nested (method="nested"), is forecast at '
                f"{rate(better.forecast.expected)}."
            )
    return objection


def job_context(workflow: str, runs: Sequence[Run]) -> dict[str, Any]:
    """Return all that is needed to judge the runs in another process."""
    searched = [circuits[0].search.reflections.problem for circuits, _ in runs]
    problems = list(dict.fromkeys(searched))
    return {
        "description": problems[0].description,
        "workflow": workflow,
        "problems": [problem.to_dict() for problem in problems],
        "circuits": [
            {"problem": problems.index(problem), "plan": plan.to_dict()}
            for problem, (_, plan) in zip(searched, runs, strict=True)
        ],
    }


def judge_job(context: Mapping[str, Any], samples: Samples) -> list[Result]:
    """Judge each run of a finished job."""
    problems = [restore_problem(problem) for problem in context["problems"]]
    results, start = [], 0
    for entry in context["circuits"]:
        plan = PlanRecord(**entry["plan"])
        own = [samples.counts[start + place] for place in range(len(plan.layouts or [None]))]
        results.append(judge_run(problems[entry["problem"]], plan, samples._replace(counts=own)))
        start += len(own)
    return results
