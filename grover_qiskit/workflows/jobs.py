"""Jobs that outlive the process: submit now, fetch later from anywhere."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

from pydantic import ValidationError
from qiskit import QuantumCircuit

from grover_qiskit import execution
from grover_qiskit.errors import InputError
from grover_qiskit.execution import JobRecord
from grover_qiskit.problems import Problem
from grover_qiskit.workflows.count import CountResult, finish_count
from grover_qiskit.workflows.curves import Sweep
from grover_qiskit.workflows.options import RunOptions, Seed, split_options
from grover_qiskit.workflows.plan import make_plan
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.run import results_of, submit_plans
from grover_qiskit.workflows.runner import Runner
from grover_qiskit.workflows.search import SearchResult, finish_search
from grover_qiskit.workflows.sweep import submit_sweep

Outcome = Result | Sweep | SearchResult | CountResult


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
    if isinstance(iterations, Iterable):
        runner = Runner(backend, problem, *split_options(options, RunOptions, **named))
        return submit_sweep(runner, problem, iterations, state_preparation)
    runner = Runner(
        backend, problem, *split_options(options, RunOptions, iterations=iterations, **named)
    )
    planned = make_plan(runner, runner.amplifier(problem, state_preparation), runner.settings)
    return submit_plans(runner, [planned], {"workflow": "run"})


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
    name = _id_of(job_id)
    job = execution.fetch_job(
        name,
        wait=wait,
        timeout=timeout,
        service=service,
        on_status=(lambda status: on_status(f"Job {name} is {status}.")) if on_status else None,
    )
    if job.counts is None:
        return None
    try:
        match job.context["workflow"]:
            case "run":
                return results_of(job)[0]
            case "sweep":
                return Sweep.of(zip(job.context["labels"], results_of(job), strict=True))
            case "search":
                return finish_search(job.context, job.counts, job.backend)
            case "count":
                return finish_count(job.context, job.counts, job.backend)
        raise KeyError("workflow")
    except (LookupError, TypeError, ValidationError):
        raise InputError(
            f"The record of job {job.id} is damaged. Its counts are still in it, and "
            "`grover compare` can judge them."
        ) from None


def jobs(*, refresh: bool = True, service: Any = None) -> list[JobRecord]:
    """Return the stored jobs, newest first. With ``refresh``, IBM is asked about open ones."""
    return execution.list_jobs(refresh=refresh, service=service)


def cancel(job_id: str | JobRecord, *, service: Any = None) -> JobRecord:
    """Cancel a job. Its record stays."""
    return execution.cancel_job(_id_of(job_id), service=service)


def _id_of(job: str | JobRecord) -> str:
    return job.id if isinstance(job, JobRecord) else job
