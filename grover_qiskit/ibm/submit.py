"""Sending circuits to an IBM device exactly once."""

import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from http import HTTPStatus
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit

from grover_qiskit.errors import BackendError, InputError, shorten, warn
from grover_qiskit.ibm.account import is_client_object
from grover_qiskit.ibm.archive import write_archive
from grover_qiskit.ibm.calibration import load_calibration
from grover_qiskit.ibm.client_errors import RateLimitError, UnreachableError, client_errors
from grover_qiskit.ibm.preflight import check_ready, estimate_job
from grover_qiskit.ibm.program import as_sent, client_options
from grover_qiskit.ibm.store import (
    JobRecord,
    archive_path,
    create_record,
    find_record,
    new_id,
    update_record,
)
from grover_qiskit.ibm.tracking import locate_job
from grover_qiskit.internals import instance_of, reply_hooks, rest_client
from grover_qiskit.options.models import DeviceOptions

if TYPE_CHECKING:
    from qiskit_ibm_runtime import Batch, IBMBackend, QiskitRuntimeService
    from qiskit_ibm_runtime.executor_sampler import Sampler

# Seconds. Together they are well past the minute by which IBM counts.
_RATE_LIMIT_PAUSES = (2, 4, 8, 16, 32, 60)


def submit_circuits(
    circuits: Sequence[QuantumCircuit],
    device: "IBMBackend",
    *,
    shots: int,
    options: DeviceOptions | None = None,
    context: Mapping[str, Any] | None = None,
    batch: "Batch | bool | None" = None,
    max_execution_time: int | None = None,
) -> JobRecord:
    """Send compiled circuits to an IBM device as one job, and return its stored record.

    The record is written first and its id tags the job, so the job can be found whatever happens
    to the reply or to this process.

    Args:
        circuits: Circuits that were compiled and scheduled for the device.
        device: Where they run.
        shots: Shots of each circuit.
        options: Stored with the job. With twirling, they say what the client adds.
        context: JSON values to keep with the job.
        batch: A ``Batch`` to join, which is left open, or ``True`` for one of its own.
        max_execution_time: QPU seconds after which IBM stops the job. By default, from its size.

    Raises:
        InputError: If IBM would refuse the circuits. Nothing is sent or stored.
        BackendError: If the device, the quota or the network does not allow the job.
    """
    load_calibration(device)
    options = options or DeviceOptions()
    estimate = estimate_job(circuits, device, shots, options, max_execution_time)
    check_ready(device, estimate.qpu_seconds)
    pubs = [as_sent(circuit) for circuit in circuits]
    with _open_sampler(device, batch) as sampler:
        # The archive goes first, so that a failure to write it leaves no record in doubt.
        job_id, sent_at = new_id(), datetime.now(UTC).isoformat()
        facts = {"job_id": job_id, "sent": sent_at, "shots": shots, "options": options.to_dict()}
        # A sweep's or a benchmark's job says which of its points each circuit is.
        facts["points"] = (context or {}).get("keys")
        write_archive(archive_path(job_id), pubs, device, facts)
        record = create_record(
            context,
            id=job_id,
            backend=device.name,
            instance=instance_of(device),
            status="submitting",
            shots=shots,
            options=options,
            max_execution_time=estimate.max_execution_time,
        )
        sampler.options = client_options(options)
        sampler.options.max_execution_time = estimate.max_execution_time
        sampler.options.environment.job_tags = ["grover-qiskit", record.id]
        try:
            return _send(record, sampler, pubs, device.service)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"IBM may have the job. `grover fetch {record.id}` looks for it.")
            raise


@contextmanager
def _open_sampler(device: "IBMBackend", batch: "Batch | bool | None") -> Iterator["Sampler"]:
    from qiskit_ibm_runtime import Batch
    from qiskit_ibm_runtime.executor_sampler import Sampler

    if batch and batch is not True and not is_client_object(batch, "Batch"):
        raise InputError(f"batch must be a Batch or True, got {shorten(batch)}.")
    with client_errors(f"prepare a job for {device.name}", device.service):
        sampler = Sampler(mode=batch if is_client_object(batch, "Batch") else device)
        # Inside a `with` block the client joins that block's session or batch unasked.
        if sampler.mode is not None:
            _check_batch(sampler, device)
        needs_batch = sampler.mode is None and (batch is True or not _is_found_by_name(device))
        own_batch = Batch(device) if needs_batch else None
    if own_batch is None:
        yield sampler
        return
    try:
        yield Sampler(mode=own_batch)
    finally:
        # An open batch costs nothing and expires, so failing to close it must not hide the job.
        with suppress(BackendError), client_errors("close the batch", device.service):
            own_batch.close()


def _check_batch(sampler: "Sampler", device: "IBMBackend") -> None:
    if not is_client_object(sampler.mode, "Batch"):
        raise InputError("A Session is billed while it idles. Submit outside it, or use a Batch.")
    chosen = sampler.backend()
    if chosen.name != device.name or instance_of(chosen) != instance_of(device):
        raise InputError(
            f"The batch is on {chosen.name} and the circuits are for {device.name}, or their "
            "instances differ. Pass the batch as the backend."
        )
    if chosen is not device:
        # The client schedules the decoupling on the batch's own copy of the device.
        load_calibration(chosen)


def _is_found_by_name(device: "IBMBackend") -> bool:
    """Tell whether job mode would charge the device's own instance.

    In job mode the client looks the device up again by name alone, and takes the first instance
    that has it. A batch keeps the instance, at no extra cost.
    """
    instances = [instance_of(found) for found in device.service.backends(device.name)]
    return instances == [instance_of(device)]


def _send(
    record: JobRecord,
    sampler: "Sampler",
    pubs: list[QuantumCircuit],
    service: "QiskitRuntimeService",
) -> JobRecord:
    # The check before submitting has already said this.
    warnings.filterwarnings("ignore", message="The backend .* currently has a status of")
    with _watch_replies(record, service) as replies:
        try:
            job = _run_with_backoff(record, sampler, pubs, service, replies)
        except BackendError as failure:
            # Even a refusal proves nothing if it answers a retry: an earlier try may have got in.
            if not isinstance(failure, UnreachableError) and all(map(_is_refusal, replies)):
                update_record(record, status="failed", error=str(failure), settled=True)
                raise
            return _confirm(record, service)
    is_only_try = len(replies) == 1 and not _was_retried(replies[0])
    try:
        record = update_record(
            record, ibm_job_id=job.job_id(), status="queued", settled=is_only_try
        )
    except InputError as error:
        raise BackendError(
            f"The job was sent, and IBM has it as {job.job_id()}, so do not send it again. Its "
            f"record could not be updated ({error.__cause__}). Once that is mended, "
            f"`grover fetch {record.id}` gets the result."
        ) from None
    return record if is_only_try and not record.cancel_requested else _confirm(record, service)


def _run_with_backoff(
    record: JobRecord,
    sampler: "Sampler",
    pubs: list[QuantumCircuit],
    service: "QiskitRuntimeService",
    replies: list[Any],
) -> Any:
    """Send the job, and wait out IBM's rate limit as long as no try can have got in."""
    pauses = iter(_RATE_LIMIT_PAUSES)
    while True:
        try:
            with client_errors(f"submit job {record.id}", service):
                return sampler.run(pubs, shots=record.shots)
        except RateLimitError:
            pause = next(pauses, None)
            if pause is None or not all(map(_is_refusal, replies)):
                raise
            warn("IBM allows five submissions a minute, so this one waits its turn.")
            time.sleep(pause)
            replies.clear()


@contextmanager
def _watch_replies(record: JobRecord, service: "QiskitRuntimeService") -> Iterator[list[Any]]:
    """Collect IBM's replies to this submission, since the client retries without saying so."""
    replies: list[Any] = []

    def note(reply: Any, **_: Any) -> None:
        body = reply.request.body or ""
        if (record.id if isinstance(body, str) else record.id.encode()) in body:
            replies.append(reply)

    hooks = reply_hooks(rest_client(service, record.instance))
    hooks.append(note)
    try:
        yield replies
    finally:
        hooks.remove(note)


def _was_retried(reply: Any) -> bool:
    return bool(reply.raw.retries.history)


def _is_refusal(reply: Any) -> bool:
    return reply.status_code >= HTTPStatus.BAD_REQUEST and not _was_retried(reply)


def _confirm(record: JobRecord, service: "QiskitRuntimeService") -> JobRecord:
    """Look for what a doubtful submission left at IBM. If nothing shows, its fate stays unknown."""
    with suppress(BackendError):
        locate_job(record, service)
    record = find_record(record)
    if not record.ibm_job_id:
        raise UnreachableError(
            f"IBM did not confirm job {record.id}, but may have it, so a second one could be "
            f"charged too. `grover fetch {record.id}` looks for it."
        ) from None
    if not record.settled:
        warn(
            f"IBM has job {record.id}, but the sending was disturbed and may have left copies. "
            f"`grover jobs` and `grover fetch {record.id}` cancel any that turn up."
        )
    return record
