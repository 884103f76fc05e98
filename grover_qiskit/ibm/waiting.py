"""Stored jobs from any later process: list them, wait for their counts, cancel them."""

import numbers
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from grover_qiskit.errors import BackendError, InputError, shorten, warn
from grover_qiskit.ibm.account import connect
from grover_qiskit.ibm.client_errors import UnreachableError, client_errors
from grover_qiskit.ibm.store import JobRecord, find_record, stored_records, update_record
from grover_qiskit.ibm.tracking import locate_job, sync_record

if TYPE_CHECKING:
    from qiskit_ibm_runtime import QiskitRuntimeService


_FIRST_POLL_SECONDS = 0.1
_LONGEST_POLL_SECONDS = 10.0
# Well past the 15 minutes that the client allows an upload.
_LONGEST_SUBMISSION = timedelta(hours=2)


def fetch_job(
    job_id: str | JobRecord,
    *,
    wait: bool = True,
    timeout: float | None = None,
    on_status: Callable[[str], object] | None = None,
    service: "QiskitRuntimeService | None" = None,
) -> JobRecord:
    """Return a job's record with its counts, which are stored so that it opens offline afterwards.

    Ctrl-C leaves the job running and its record intact.

    Args:
        job_id: The record's id, a unique start of it, or IBM's id for the job.
        wait: If false, ask IBM once. A job that has not ended comes back without counts.
        timeout: The most seconds to wait.
        on_status: Called with a line of text for each new status.
        service: The account to use, in place of the saved one or the environment variables.

    Raises:
        BackendError: If the job failed or was cancelled, the time ran out, or IBM cannot be asked.
    """
    if timeout is not None and not (isinstance(timeout, numbers.Real) and timeout >= 0):
        raise InputError(f"timeout must be 0 or more seconds, got {shorten(timeout)}.")
    record = find_record(job_id)
    if not record.finished:
        later = f"`grover fetch {record.id}`"
        try:
            record = _follow(record, connect(service), timeout if wait else 0, on_status)
        except UnreachableError:
            raise UnreachableError(
                f"IBM Quantum does not answer. Job {record.id} is not affected: check the network "
                f"and run {later} again."
            ) from None
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"Job {record.id} goes on at IBM. Get it with {later}.")
            raise
        if wait and not record.finished:
            raise BackendError(
                f"Job {record.id} is still {record.status} after {timeout} s. "
                f"Get it later with {later}, or stop it with `grover cancel {record.id}`."
            )
    if record.status == "cancelled":
        raise BackendError(f"Job {record.id} was cancelled and has no counts. Submit it again.")
    if record.status == "failed":
        reason = (record.error or "no reason given").rstrip(".")
        raise BackendError(f"Job {record.id} failed ({reason}). Submit it again.")
    return record


def cancel_job(
    job_id: str | JobRecord, *, service: "QiskitRuntimeService | None" = None
) -> JobRecord:
    """Cancel a job and return its record, which stays. Cancelling twice is harmless.

    Raises:
        BackendError: If the job has already ended some other way, or IBM cannot be asked.
    """
    from qiskit_ibm_runtime.exceptions import RuntimeInvalidStateError

    record = find_record(job_id)
    if not record.finished:
        service = connect(service)
        job = locate_job(record, service)
        if job is None:
            if record.ibm_job_id:
                raise _not_found(record)
            return update_record(record, status="cancelled")
        with client_errors(f"cancel job {record.id}", service):
            try:
                job.cancel()
            except RuntimeInvalidStateError:
                if not job.in_final_state():
                    raise
        record = sync_record(record, job, service)
    if record.status != "cancelled":
        raise BackendError(
            f"Job {record.id} has already ended ({record.status}), so there is nothing to cancel. "
            f"`grover fetch {record.id}` shows the outcome."
        )
    return record


def list_jobs(
    *, refresh: bool = False, service: "QiskitRuntimeService | None" = None
) -> list[JobRecord]:
    """Return the stored jobs, newest first.

    With ``refresh``, IBM is asked about those that have not ended. If that fails, a warning says
    so and they are listed as stored.
    """
    records = stored_records()
    pending = [index for index, record in enumerate(records) if not record.finished]
    if not refresh or not pending:
        return records
    try:
        service = connect(service)
        for index in pending:
            try:
                records[index] = _follow(records[index], service, 0, None)
            except UnreachableError:
                raise
            except BackendError as error:
                warn(str(error))
    except BackendError as error:
        warn(f"{error} The jobs are listed as they were last seen.")
    return records


def _follow(
    record: JobRecord,
    service: "QiskitRuntimeService",
    timeout: float | None,
    on_status: Callable[[str], object] | None,
) -> JobRecord:
    """Poll until the job ends or the time is up, storing each change."""
    job = locate_job(record, service)
    if job is None:
        if not record.ibm_job_id and datetime.now(UTC) - record.created > _LONGEST_SUBMISSION:
            return update_record(record, status="failed", error="it never reached IBM")
        raise _not_found(record)
    deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
    pause, reported = _FIRST_POLL_SECONDS, None
    while True:
        record = sync_record(record, job, service)
        if on_status is not None and record.status != reported:
            reported = record.status
            on_status(f"Job {record.id} is {reported}.")
        remaining = deadline - time.monotonic()
        if record.finished or remaining <= 0:
            return record
        time.sleep(min(pause, remaining))
        pause = min(1.25 * pause, _LONGEST_POLL_SECONDS)


def _not_found(record: JobRecord) -> BackendError:
    if record.ibm_job_id:
        return BackendError(
            f"IBM has no job {record.ibm_job_id} (stored as {record.id}) in this account. "
            "Use the account that submitted it."
        )
    return BackendError(
        f"Job {record.id} has not reached IBM. Unless it is still being sent, run "
        f"`grover cancel {record.id}` and submit it again."
    )
