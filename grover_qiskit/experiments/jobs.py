"""Jobs that outlive the process: submit now, fetch later from anywhere."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Unpack

from pydantic import Discriminator, TypeAdapter, ValidationError
from qiskit import QuantumCircuit

from grover_qiskit.algorithms.count import CountResult, CountSpec, finish_count
from grover_qiskit.algorithms.search import SearchResult, SearchSpec, finish_search
from grover_qiskit.analysis.selection import pick_bits
from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from grover_qiskit.errors import InputError
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.experiments.sweep import submit_sweep
from grover_qiskit.files import FilePath, file_kind
from grover_qiskit.ibm.archive import Archive, load_archive
from grover_qiskit.ibm.store import JobRecord, archive_path, find_record
from grover_qiskit.ibm.waiting import cancel_job, fetch_job, list_jobs
from grover_qiskit.options.models import RunOptions
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.progress import shows_progress
from grover_qiskit.runners.runner import Samples
from grover_qiskit.workflows.advice import warn_of_waste
from grover_qiskit.workflows.job import send
from grover_qiskit.workflows.judge import judge_counts, judge_job
from grover_qiskit.workflows.prediction import predict_standard
from grover_qiskit.workflows.preparation import prepare
from grover_qiskit.workflows.result import CircuitRun, Result
from grover_qiskit.workflows.run import job_of
from grover_qiskit.workflows.specs import CircuitSpec, RunSpec, SweepSpec
from grover_qiskit.workflows.task import Subject, make_task, open_runner

Outcome = Result | Sweep | SearchResult | CountResult | CircuitRun
_Spec = Annotated[
    RunSpec | SweepSpec | CircuitSpec | SearchSpec | CountSpec, Discriminator("workflow")
]


@shows_progress
def submit(
    problem: Subject,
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

    Args:
        problem: As for ``run``.
        backend: As for ``run``.
        iterations: As for ``run``. Several numbers go in one job, which is fetched as a sweep.
        shots: As for ``run``.
        seed: Fixes a simulator's counts.
        method: As for ``run``.
        state_preparation: As for ``run``.
        options: Any of ``RunOptions``.

    Returns:
        The job's record. On a simulator the job is done already.

    Raises:
        InputError: If an option does not apply, or a device's counts would look like guessing.
        BackendError: If IBM refuses the job.

    Example:
        >>> import grover_qiskit as gq
        >>> submit(gq.MarkedStates("101"), "aer").status
        'done'
    """
    named = {"shots": shots, "seed": seed, "method": method}
    single = None if isinstance(iterations, Iterable) else iterations
    settings, call = read_options(options, RunOptions, iterations=single, **named)
    runner = open_runner(backend, problem, settings, call)
    if isinstance(iterations, Iterable):
        return submit_sweep(runner, problem, iterations, state_preparation, settings)
    task = make_task(problem, state_preparation, settings, runner)
    return send(job_of([warn_of_waste(prepare(task, runner))]), runner)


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

    Returns:
        The result, or ``None`` if the job has not ended and ``wait`` is false.

    Raises:
        InputError: If there is no such job.
        BackendError: If the job failed or was cancelled, or the timeout passed.

    Example:
        >>> import grover_qiskit as gq
        >>> job = submit(gq.MarkedStates("10"), "aer", shots=100)
        >>> fetch(job.id).counts
        {'10': 100}
    """
    job = fetch_job(job_id, wait=wait, timeout=timeout, service=service, on_status=on_status)
    if job.counts is None:
        return None
    try:
        spec = TypeAdapter[_Spec](_Spec).validate_python(job.context)
        samples = Samples(job.counts, job.context["source"], job)
    except (KeyError, ValidationError):
        raise InputError(
            f"The record of job {job.id} is damaged. Its counts are still in it, and "
            "`grover compare` can judge them."
        ) from None
    match spec:
        case SweepSpec():
            return Sweep.of(zip(spec.labels, judge_job(spec, samples), strict=True))
        case RunSpec():
            return judge_job(spec, samples)[0]
        case CircuitSpec():
            return _old_circuit_job(spec, samples, job.backend)
        case SearchSpec():
            return finish_search(spec, samples, job.backend, restore_problem(spec.problem))
        case CountSpec():
            return finish_count(spec, samples, job.backend, restore_problem(spec.problem))


def _old_circuit_job(spec: CircuitSpec, samples: Samples, backend: str) -> Result | CircuitRun:
    """Such a job meant a standard search, with the data in its first bits."""
    facts: dict[str, Any] = {"backend": backend, "source": samples.source, "cost": spec.cost}
    facts |= {"settings": spec.settings, "job_id": samples.job and samples.job.id}
    [counts] = samples.counts
    if spec.problem is None:
        shots = sum(counts.values())
        return CircuitRun(shots=shots, counts=counts, clean_shots=spec.forecast, **facts)
    problem = restore_problem(spec.problem)
    data = pick_bits(counts, range(problem.num_qubits), "")
    prediction = predict_standard(problem, spec.settings.iterations or 0)
    return judge_counts(problem, prediction, data, forecast=spec.forecast, **facts)


def read_archive(job: JobRecord | FilePath) -> Archive:
    """Return the circuits that a device was sent, the calibration that day, and the raw counts.

    Args:
        job: The job, its id, or the path of its ``.zip`` archive.

    Returns:
        The archive's contents.

    Raises:
        InputError: If the job has no archive, as one on a simulator has not.

    Example:
        >>> import grover_qiskit as gq
        >>> archive = read_archive(submit(gq.MarkedStates("11"), "ibm_fez"))
        >>> archive.circuits[0].count_ops()["measure"]
        2
    """
    if not isinstance(job, JobRecord) and file_kind(job) == ".zip":
        return load_archive(job)
    record = find_record(job if isinstance(job, JobRecord) else str(job))
    if not archive_path(record.id).exists():
        raise InputError(
            f"Job {record.id} has no archive: it is simulated, or from an older release."
        )
    return load_archive(archive_path(record.id))


def jobs(*, refresh: bool = True, service: Any = None) -> list[JobRecord]:
    """Return the stored jobs, newest first.

    Args:
        refresh: Ask IBM about the jobs that have not ended.
        service: A ``QiskitRuntimeService``, in place of the saved account.

    Returns:
        Their records.

    Example:
        >>> import grover_qiskit as gq
        >>> job = submit(gq.MarkedStates("10"), "aer")
        >>> jobs()[0].id == job.id
        True
    """
    return list_jobs(refresh=refresh, service=service)


def cancel(job_id: str | JobRecord, *, service: Any = None) -> JobRecord:
    """Cancel a job. Its record stays. One that IBM does not show yet is cancelled once it does.

    Args:
        job_id: The job, or its id.
        service: A ``QiskitRuntimeService``, in place of the saved account.

    Returns:
        The job's record.

    Raises:
        InputError: If there is no such job.
        BackendError: If the job has already ended, or IBM cannot be reached.

    Example:
        >>> import grover_qiskit as gq
        >>> job = submit(gq.MarkedStates("11"), "ibm_fez")
        >>> cancel(job).status
        'cancelled'
    """
    return cancel_job(job_id, service=service)
