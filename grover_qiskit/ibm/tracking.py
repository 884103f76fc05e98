"""Finding a record's job at IBM, and bringing the record up to date with it."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from grover_qiskit.errors import BackendError, InputError, warn
from grover_qiskit.ibm.archive import add_counts
from grover_qiskit.ibm.client_errors import (
    RateLimitError,
    UnreachableError,
    client_errors,
    safe_line,
)
from grover_qiskit.ibm.program import REGISTER
from grover_qiskit.ibm.store import JobRecord, JobStatus, archive_path, update_record
from grover_qiskit.internals import rest_client

if TYPE_CHECKING:
    from qiskit_ibm_runtime import QiskitRuntimeService


# After this long, what IBM's search does not show is taken not to exist. It is well past the
# 15 minutes that the client allows an upload.
SEARCH_LAG_HOURS = 2

# The client tries a submission six times at most, so one page holds every copy.
_PAGE = 20
_CAP_REACHED = 1305
_STATUSES: dict[str, JobStatus] = {
    "RUNNING": "running",
    "COMPLETED": "done",
    "FAILED": "failed",
    "CANCELLED": "cancelled",
}
_BEST_FIRST = ("done", "running", "queued", "failed", "cancelled")
_OPEN = ("queued", "running")


class RemoteJob(NamedTuple):
    """A job as IBM reports it."""

    id: str
    status: JobStatus
    reason: str | None


def may_have_duplicates(record: JobRecord) -> bool:
    """Tell whether IBM may hold a job with the record's tag that has not been seen."""
    return record.instance is not None and not record.settled


def sync_record(record: JobRecord, service: "QiskitRuntimeService") -> JobRecord:
    """Store the job's status and, once it has ended, its counts or the reason it has none."""
    if record.status == "cancelled":
        record = update_record(record, cancel_requested=True)
    # Judged before the search, whose answer must itself be late enough.
    is_late = datetime.now(UTC) - record.created > timedelta(hours=SEARCH_LAG_HOURS)
    job = locate_job(record, service)
    changes: dict[str, Any] = {}
    if job is not None:
        changes = {"status": job.status, "error": job.reason}
        if job.status == "done" and record.status != "done":
            changes |= _outcome(record, job.id, service)
    elif record.finished:
        pass
    elif record.ibm_job_id and _has_instance(service, record):
        # Unless it is late, the job is looked for again, in case IBM was merely slow to show it.
        reason = f"IBM has deleted its job {record.ibm_job_id}"
        changes = {"status": "failed", "error": reason, "settled": False}
    elif record.ibm_job_id:
        raise BackendError(
            f"IBM has no job {record.ibm_job_id} (stored as {record.id}) in this account. "
            "Use the account that submitted it."
        )
    elif not is_late:
        # Nothing is written for a record that is still being sent, which its sender updates.
        changes = {} if record.status == "submitting" else {"status": "submitting", "error": None}
    elif record.status == "submitting":
        status = "cancelled" if record.cancel_requested else "failed"
        changes = {"status": status, "error": "it never reached IBM"}
    if is_late:
        changes["settled"] = True
    return update_record(record, **changes)


def locate_job(record: JobRecord, service: "QiskitRuntimeService") -> RemoteJob | None:
    """Store and return the job that a record stands for, and cancel any that are not wanted.

    The client repeats a submission that met a server error, so IBM may hold several. The one
    nearest to giving counts is kept, and of equals the oldest, so that every process agrees.
    """
    with client_errors(f"check on job {record.id}", service):
        client = rest_client(service, record.instance)
        ids = _tagged(client, record.id) if may_have_duplicates(record) else []
        # Search can lag behind a submission, and tags can be edited on IBM's site.
        if record.ibm_job_id and record.ibm_job_id not in ids:
            ids.insert(0, record.ibm_job_id)
        jobs = [job for each in ids if (job := _read(client, each, service))]
    if not jobs:
        return None
    kept = min(jobs, key=_rank)
    if kept.id != record.ibm_job_id:
        # Stored before any copy is cancelled, or a crash would leave the record on that copy.
        record = update_record(record, ibm_job_id=kept.id, status="queued", error=None)
    is_wanted = not record.cancel_requested and record.status != "done"
    for index, job in enumerate(jobs):
        if job.status not in _OPEN or (job is kept and is_wanted):
            continue
        try:
            with client_errors(f"cancel {job.id}, which belongs to job {record.id}", service):
                jobs[index] = _cancel(client, job, service)
        except BackendError as error:
            if job is kept or isinstance(error, RateLimitError | UnreachableError):
                raise
            # A copy that may not be cancelled must not keep the user from the counts.
            warn(str(error))
    return next(job for job in jobs if job.id == kept.id)


def _has_instance(service: "QiskitRuntimeService", record: JobRecord) -> bool:
    with client_errors("list the account's instances", service):
        return any(entry["crn"] == record.instance for entry in service.instances())


def _rank(job: RemoteJob) -> int:
    return _BEST_FIRST.index(job.status)


def _tagged(client: Any, tag: str) -> list[str]:
    page = client.jobs_get(limit=_PAGE, job_tags=[tag], descending=False)["jobs"]
    # What is found may be cancelled, so the server's filter is not taken on trust.
    return [job["id"] for job in page if tag in (job.get("tags") or ())]


def _read(client: Any, job_id: str, service: "QiskitRuntimeService") -> RemoteJob | None:
    from qiskit_ibm_runtime.api.exceptions import RequestsApiError

    try:
        state = client.job_get(job_id)["state"]
    except RequestsApiError as error:
        if error.status_code == HTTPStatus.NOT_FOUND:
            return None
        raise
    status = _STATUSES.get(state["status"].upper(), "queued")
    if status not in ("failed", "cancelled"):
        return RemoteJob(job_id, status, None)
    code, text = state.get("reason_code") or state.get("reasonCode"), state.get("reason")
    if status == "failed" and not text:
        # The results then hold a traceback, which ends with the cause.
        with suppress(RequestsApiError):
            text = (client.job_results(job_id) or "").strip().rpartition("\n")[2]
    parts = [f"Error code {code}" if code else None, text]
    reason = safe_line("; ".join(filter(None, parts)), service)
    if code == _CAP_REACHED:
        remedy = "raise its cap with --max-execution-time, or max_execution_time= in Python"
        return RemoteJob(job_id, "failed", f"{reason}; {remedy}")
    return RemoteJob(job_id, status, reason or None)


def _cancel(client: Any, job: RemoteJob, service: "QiskitRuntimeService") -> RemoteJob:
    from qiskit_ibm_runtime.api.exceptions import RequestsApiError

    try:
        client.job_cancel(job.id)
    except RequestsApiError as error:
        # A conflict means that the job ended first.
        if error.status_code != HTTPStatus.CONFLICT:
            raise
    return _read(client, job.id, service) or job


def _outcome(record: JobRecord, job_id: str, service: "QiskitRuntimeService") -> dict[str, Any]:
    """Return the counts of a job that is done, and its charge if IBM has settled that."""
    with client_errors(f"read the counts of job {record.id}", service):
        job = service.job(job_id)
        pubs = job.result() or ()
        counts = [dict(sorted(pub.data[REGISTER].get_counts().items())) for pub in pubs]
    if not counts or not all(counts):
        raise BackendError(
            f"IBM calls job {record.id} done but sent no counts. Run `grover fetch {record.id}` "
            f"later, or look at {job_id} on quantum.cloud.ibm.com."
        )
    usage: dict[str, Any] = {}
    # The counts matter more than the bill.
    with suppress(BackendError), client_errors("read the job's usage", service):
        usage = job.metrics().get("usage") or {}
    if usage.get("status", "pending") == "pending":
        usage = {}
    charge = {"qpu_seconds": "qpu_charge_time_seconds", "resource_units": "value"}
    charged = {ours: usage.get(theirs) for ours, theirs in charge.items()}
    if (archive := archive_path(record.id)).exists():
        try:
            add_counts(archive, counts, {"ibm_job_id": job_id, **charged})
        except InputError as error:
            warn(f"The counts are in the job's record, but not in its archive. {error}")
    return {"counts": counts, **charged}
