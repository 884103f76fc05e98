"""Finding a record's job at IBM, and bringing the record up to date with it."""

from contextlib import suppress
from typing import TYPE_CHECKING

from grover_qiskit.errors import BackendError, warn
from grover_qiskit.ibm.client_errors import client_errors, safe_line
from grover_qiskit.ibm.store import JobRecord, JobStatus, update_record

if TYPE_CHECKING:
    from qiskit_ibm_runtime import QiskitRuntimeService, RuntimeJobV2


REGISTER = "bits"

_STATUSES: dict[str, JobStatus] = {
    "RUNNING": "running",
    "DONE": "done",
    "ERROR": "failed",
    "CANCELLED": "cancelled",
}
_WORTH_KEEPING = {"DONE": 0, "ERROR": 2, "CANCELLED": 3}


def locate_job(record: JobRecord, service: "QiskitRuntimeService") -> "RuntimeJobV2 | None":
    """Return the job that carries the record's tag, after cancelling any copies of it.

    The client repeats a submission that met a server error, so IBM may hold several. The oldest
    that can still give counts is kept: it runs first, and every process makes the same choice.
    """
    from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound

    with client_errors(f"look up job {record.id}", service):
        jobs = service.jobs(
            limit=None, job_tags=[record.id], instance=record.instance, descending=False
        )
        # Search can lag behind a submission, and tags can be edited on IBM's site.
        if record.ibm_job_id and record.ibm_job_id not in [job.job_id() for job in jobs]:
            with suppress(RuntimeJobNotFound):
                jobs.append(service.job(record.ibm_job_id))
        if len(jobs) > 1:
            jobs.sort(key=lambda job: _WORTH_KEEPING.get(job.status(), 1))
    for copy in jobs[1:]:
        try:
            with client_errors(f"cancel {copy.job_id()}, a copy of job {record.id}", service):
                if not copy.in_final_state():
                    copy.cancel()
        except BackendError as error:
            warn(str(error))
    return jobs[0] if jobs else None


def sync_record(
    record: JobRecord, job: "RuntimeJobV2", service: "QiskitRuntimeService"
) -> JobRecord:
    """Store the job's status and, once it has ended, its counts or the reason it failed."""
    counts = error = charged = None
    with client_errors(f"check on job {record.id}", service):
        status = _STATUSES.get(job.status(), "queued")
        if status == "done":
            counts = [dict(sorted(pub.data[REGISTER].get_counts().items())) for pub in job.result()]
        elif status == "failed":
            # The first line only repeats the job's id.
            error = safe_line(job.error_message().partition("\n")[2], service) or "no reason given"
    if status == "done":
        # The counts matter more than the bill.
        with suppress(BackendError), client_errors("read the job's usage", service):
            charged = job.usage() or None
    return update_record(
        record,
        ibm_job_id=job.job_id(),
        status=status,
        counts=counts,
        error=error,
        qpu_seconds=charged,
    )
