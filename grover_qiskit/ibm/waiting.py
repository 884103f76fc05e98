"""Stored jobs from any later process: list them, wait for their counts, cancel them."""

import importlib
import math
import numbers
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING

from grover_qiskit.errors import BackendError, InputError, shorten, warn
from grover_qiskit.ibm.account import connect
from grover_qiskit.ibm.client_errors import NoAccountError, RateLimitError, UnreachableError
from grover_qiskit.ibm.store import JobRecord, find_record, stored_records, update_record
from grover_qiskit.ibm.tracking import SEARCH_LAG_HOURS, may_have_duplicates, sync_record

if TYPE_CHECKING:
    from qiskit_ibm_runtime import QiskitRuntimeService


_FIRST_POLL_SECONDS = 0.1
_LONGEST_POLL_SECONDS = 10.0
# IBM counts requests by the minute.
_LONGEST_BACKOFF_SECONDS = 60.0
# Each of these has had the client's own retries already.
_MAX_UNANSWERED = 3
# How long one question may take if no timeout says, and how long past a timeout.
_ANSWER_SECONDS = 30.0
_GRACE_SECONDS = 3.0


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
    later = f"`grover fetch {record.id}`"
    if record.finished and record.status != "done":
        record = _look_for_duplicates(record, service)
    if not record.finished:
        try:
            record = _follow(record, service, timeout if wait else 0, on_status)
        except UnreachableError:
            raise UnreachableError(
                f"IBM Quantum does not answer. Job {record.id} is not affected: check the network "
                f"and run {later} again."
            ) from None
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"Job {record.id} goes on at IBM. Get it with {later}.")
            raise
    if wait and not record.finished:
        if not record.ibm_job_id:
            raise BackendError(
                f"{_unknown(record)} Run {later} later, or `grover cancel {record.id}` to have it "
                "cancelled if it turns up."
            )
        raise BackendError(
            f"Job {record.id} is still {record.status} after {timeout} s. "
            f"Get it later with {later}, or stop it with `grover cancel {record.id}`."
        )
    if record.status in ("failed", "cancelled"):
        raise BackendError(_without_counts(record))
    return record


def cancel_job(
    job_id: str | JobRecord, *, service: "QiskitRuntimeService | None" = None
) -> JobRecord:
    """Cancel a job and return its record, which stays. Cancelling twice is harmless.

    A job that IBM does not show, or cannot be asked about, is cancelled when it is next found.

    Raises:
        BackendError: If the job has already ended some other way, or IBM cannot be asked.
    """
    record = find_record(job_id)
    if not record.finished:
        # The wish is stored first, so that it outlives a failure to reach IBM.
        record = update_record(record, cancel_requested=True)
        try:
            record, _ = _ask(record, service)
        except BackendError as error:
            error.add_note("The job is marked, and `grover jobs` cancels it when it next finds it.")
            raise
    elif may_have_duplicates(record):
        record = _look_for_duplicates(update_record(record, cancel_requested=True), service)
    if not record.finished:
        state = "IBM has yet to stop the job." if record.ibm_job_id else _unknown(record)
        warn(f"{state} Run `grover jobs` later, which cancels it if it is there.")
    elif record.status != "cancelled":
        raise BackendError(
            f"Job {record.id} has already ended ({record.status}), so there is nothing to cancel. "
            f"`grover fetch {record.id}` shows the outcome."
        )
    return record


def list_jobs(
    *, refresh: bool = False, service: "QiskitRuntimeService | None" = None
) -> list[JobRecord]:
    """Return the stored jobs, newest first.

    With ``refresh``, IBM is asked about those that have not ended or may have copies. If that
    fails, they are listed as stored, with a warning if some have not ended.
    """
    records = stored_records()
    pending = [
        i for i, each in enumerate(records) if not each.finished or may_have_duplicates(each)
    ]
    if not refresh or not pending:
        return records
    try:
        # Open jobs go first, so that a rate limit falls on the others.
        for index in sorted(pending, key=lambda index: records[index].finished):
            try:
                records[index], service = _ask(records[index], service)
            except (UnreachableError, RateLimitError, NoAccountError):
                raise
            except BackendError as error:
                if not records[index].finished:
                    warn(str(error))
    except BackendError as error:
        if not all(record.finished for record in records):
            warn(f"{error} The jobs are listed as they were last seen.")
    return records


def _ask(
    record: JobRecord, service: "QiskitRuntimeService | None", seconds: float | None = None
) -> tuple[JobRecord, "QiskitRuntimeService"]:
    """Sign in and bring a record up to date, or give up after that long."""
    # Importing takes seconds, which are not IBM's.
    importlib.import_module("qiskit_ibm_runtime")
    answer: Future[tuple[JobRecord, QiskitRuntimeService]] = Future()

    def work() -> None:
        try:
            account = connect(service)
            answer.set_result((sync_record(record, account), account))
        except BaseException as error:
            answer.set_exception(error)

    # An executor's thread would keep the process from ending.
    threading.Thread(target=work, daemon=True).start()
    try:
        return answer.result(min(seconds or _ANSWER_SECONDS, threading.TIMEOUT_MAX))
    except TimeoutError:
        raise UnreachableError("IBM Quantum does not answer. Check the network.") from None


def _follow(
    record: JobRecord,
    service: "QiskitRuntimeService | None",
    timeout: float | None,
    on_status: Callable[[str], object] | None,
) -> JobRecord:
    """Poll until the job ends or the time is up, storing each change."""
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    pause, reported, unanswered = _FIRST_POLL_SECONDS, None, 0
    while True:
        try:
            answer_seconds = max(0, deadline - time.monotonic()) + _GRACE_SECONDS
            record, service = _ask(record, service, None if timeout == 0 else answer_seconds)
            unanswered = 0
        except (RateLimitError, UnreachableError) as error:
            if isinstance(error, UnreachableError):
                unanswered += 1
            if unanswered == _MAX_UNANSWERED or time.monotonic() >= deadline:
                raise
            news = "IBM is busy or does not answer. The wait goes on."
            pause, is_over = min(2 * pause, _LONGEST_BACKOFF_SECONDS), False
        else:
            news = f"Job {record.id} is {record.status}."
            pause = min(1.25 * pause, _LONGEST_POLL_SECONDS)
            # A job that may never have arrived is waited for only if the wait has an end.
            is_over = record.finished or (not record.ibm_job_id and timeout is None)
        if on_status is not None and news != reported:
            on_status(news)
        reported, remaining = news, deadline - time.monotonic()
        if is_over or remaining <= 0:
            return record
        time.sleep(min(pause, remaining))


def _look_for_duplicates(record: JobRecord, service: "QiskitRuntimeService | None") -> JobRecord:
    """Search for copies of a job that has ended. Its own outcome is known even offline."""
    with suppress(BackendError):
        if may_have_duplicates(record):
            return _ask(record, service)[0]
    return record


def _unknown(record: JobRecord) -> str:
    return (
        f"IBM does not show job {record.id}, but its list can lag, so the job may still run. It "
        f"counts as lost if it does not show within {SEARCH_LAG_HOURS} hours of being sent."
    )


def _without_counts(record: JobRecord) -> str:
    remedy = "Submit it again."
    if may_have_duplicates(record):
        remedy = "IBM may hold a copy that it does not list yet, which `grover jobs` looks for."
    reason = (record.error or "no reason given").rstrip(".")
    if record.status == "failed":
        return f"Job {record.id} failed ({reason}). {remedy}"
    why = f" ({reason})" if record.error else ""
    return f"Job {record.id} was cancelled{why} and has no counts. {remedy}"
