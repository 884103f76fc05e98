"""Jobs that outlive the process: submit now, fetch later from anywhere."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

from pydantic import ValidationError
from qiskit import QuantumCircuit

from grover_qiskit.algorithms.count import CountResult, finish_count
from grover_qiskit.algorithms.search import SearchResult, finish_search
from grover_qiskit.errors import InputError
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.experiments.sweep import submit_sweep
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.ibm.waiting import cancel_job, fetch_job, list_jobs
from grover_qiskit.problems.problem import Problem
from grover_qiskit.samplers.sampler import Samples
from grover_qiskit.workflows.build import build_reflections, open_sampler
from grover_qiskit.workflows.options import RunOptions, Seed, split_options
from grover_qiskit.workflows.own_circuit import CircuitRun, finish_circuit
from grover_qiskit.workflows.plan import prepare_run
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.run import judge_job, submit_runs

Outcome = Result | Sweep | SearchResult | CountResult | CircuitRun


def submit(
    problem: Problem,
    backend: Any,
    *,
    iterations: Iterable[int] | int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> JobRecord:
    """Store a job, send it, and return at once. :func:`fetch` takes its ``id``.

    The arguments are those of :func:`run`. Several iteration counts go in one job, which is
    fetched as a sweep. On a simulator the job is done by the time this returns.
    """
    named = {"shots": shots, "seed": seed, "method": method}
    single = None if isinstance(iterations, Iterable) else iterations
    settings, access = split_options(options, RunOptions, iterations=single, **named)
    sampler = open_sampler(backend, problem, settings, access)
    if isinstance(iterations, Iterable):
        return submit_sweep(sampler, problem, iterations, state_preparation, settings)
    reflections = build_reflections(problem, state_preparation, settings, sampler)
    return submit_runs(sampler, "run", [prepare_run(reflections, settings, sampler)])


def fetch(
    job_id: str | JobRecord,
    *,
    wait: bool = True,
    timeout: float | None = None,
    service: Any = None,
    on_status: Callable[[str], object] | None = None,
) -> Outcome | None:
    """Return a job's result, as the function that made the job would have. It then opens offline.

    Args:
        job_id: The job, its id, a unique start of that, or IBM's id.
        wait: If false, return ``None`` for a job that has not ended.
        timeout: The most seconds to wait. The job goes on regardless, as it does after Ctrl-C.
        service: A ``QiskitRuntimeService``, in place of the saved account or the environment.
        on_status: Called with a line of text whenever the job's status changes.
    """
    job = fetch_job(job_id, wait=wait, timeout=timeout, service=service, on_status=on_status)
    if job.counts is None:
        return None
    try:
        context, samples = job.context, Samples(job.counts, job.context["source"], job)
        match context["workflow"]:
            case "run":
                return judge_job(context, samples)[0]
            case "sweep":
                return Sweep.of(zip(context["labels"], judge_job(context, samples), strict=True))
            case "circuit":
                return finish_circuit(context, samples, job.backend)
            case "search":
                return finish_search(context, samples, job.backend)
            case "count":
                return finish_count(context, samples, job.backend)
        raise KeyError("workflow")
    except (LookupError, TypeError, ValidationError):
        raise InputError(
            f"The record of job {job.id} is damaged. Its counts are still in it, and "
            "`grover compare` can judge them."
        ) from None


def jobs(*, refresh: bool = True, service: Any = None) -> list[JobRecord]:
    """Return the stored jobs, newest first. With ``refresh``, IBM is asked about open ones."""
    return list_jobs(refresh=refresh, service=service)


def cancel(job_id: str | JobRecord, *, service: Any = None) -> JobRecord:
    """Cancel a job. Its record stays. One that IBM does not show yet is cancelled once it does."""
    return cancel_job(job_id, service=service)
