"""Sending circuits to an IBM device exactly once."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.devices.isa import check_runnable
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import BackendError, InputError, shorten, warn
from grover_qiskit.ibm.account import is_client_object
from grover_qiskit.ibm.client_errors import UnreachableError, client_errors
from grover_qiskit.ibm.preflight import check_job
from grover_qiskit.ibm.store import JobRecord, create_record, update_record
from grover_qiskit.ibm.tracking import REGISTER, locate_job
from grover_qiskit.internals import instance_of

if TYPE_CHECKING:
    from qiskit_ibm_runtime import Batch, IBMBackend, QiskitRuntimeService
    from qiskit_ibm_runtime.executor_sampler import Sampler


def submit_circuits(
    circuits: Sequence[QuantumCircuit],
    device: "IBMBackend",
    *,
    shots: int,
    options: DeviceOptions | None = None,
    context: Mapping[str, Any] | None = None,
    batch: "Batch | bool | None" = None,
) -> JobRecord:
    """Send compiled circuits to an IBM device as one job, and return its stored record.

    The record is written first and its id tags the job, so the job can be found whatever happens
    to the reply or to this process.

    Args:
        circuits: Circuits that were compiled for the device.
        device: Where they run.
        shots: Shots of each circuit.
        options: Dynamical decoupling and twirling.
        context: JSON values to keep with the job.
        batch: A ``Batch`` to join, which is left open, or ``True`` for one of its own.

    Raises:
        InputError: If IBM would refuse the circuits. Nothing is sent or stored.
        BackendError: If the device, the quota or the network does not allow the job.
    """
    from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

    check_runnable(circuits)
    options = _settle_options(options or DeviceOptions(), circuits)
    instance = instance_of(device)
    rounds, shots_each = (
        calculate_twirling_shots(shots, "auto", "auto") if options.twirling else (1, shots)
    )
    check_job(circuits, device, shots=rounds * shots_each, instance=instance)
    pubs = [_with_one_register(circuit) for circuit in circuits]
    with _open_sampler(device, batch) as sampler:
        record = create_record(
            context,
            backend=device.name,
            instance=instance,
            status="submitting",
            shots=shots,
            options=options,
        )
        sampler.options.environment.job_tags = ["grover-qiskit", record.id]
        sampler.options.dynamical_decoupling.enable = options.dynamical_decoupling
        sampler.options.twirling.enable_gates = options.twirling
        sampler.options.twirling.enable_measure = options.twirling
        try:
            return _send(record, sampler, pubs, device.service)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"IBM may have the job. `grover fetch {record.id}` looks for it.")
            raise


def _settle_options(options: DeviceOptions, circuits: Sequence[QuantumCircuit]) -> DeviceOptions:
    is_dynamic = any(circuit.has_control_flow_op() for circuit in circuits)
    if is_dynamic and (options.dynamical_decoupling or options.twirling):
        raise InputError(
            "Dynamical decoupling and twirling do not work with control flow. Turn them off."
        )
    if options.dynamical_decoupling is None:
        return options.model_copy(update={"dynamical_decoupling": not is_dynamic})
    return options


def _with_one_register(circuit: QuantumCircuit) -> QuantumCircuit:
    """Gather the classical bits: results come by register, and some names break the client."""
    gathered = QuantumCircuit(
        QuantumRegister(circuit.num_qubits, "q"), ClassicalRegister(circuit.num_clbits, REGISTER)
    )
    gathered.compose(circuit, inplace=True, copy=False)
    return gathered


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


def _is_found_by_name(device: "IBMBackend") -> bool:
    """Tell whether job mode would charge the device's own instance.

    In job mode the client looks the device up again by name alone, and takes the first instance
    that has it. A batch keeps the instance, at no extra cost.
    """
    return [instance_of(found) for found in device.service.backends(device.name)] == [
        instance_of(device)
    ]


def _send(
    record: JobRecord,
    sampler: "Sampler",
    pubs: list[QuantumCircuit],
    service: "QiskitRuntimeService",
) -> JobRecord:
    # The check before submitting has already said this.
    warnings.filterwarnings("ignore", message="The backend .* currently has a status of")
    try:
        with client_errors(f"submit job {record.id}", service):
            job = sampler.run(pubs, shots=record.shots)
    except BackendError as failure:
        return _recover(record, failure, service)
    record = update_record(record, ibm_job_id=job.job_id(), status="queued")
    try:
        job = locate_job(record, service) or job
    except BackendError:
        warn(
            f"Job {record.id} was submitted, but IBM did not say whether retries made copies. "
            f"`grover fetch {record.id}` cancels any."
        )
    return update_record(record, ibm_job_id=job.job_id())


def _recover(
    record: JobRecord, failure: BackendError, service: "QiskitRuntimeService"
) -> JobRecord:
    """Adopt the job if IBM has it after all. Even a refusal may follow a try that got through."""
    is_certain = not isinstance(failure, UnreachableError)
    try:
        job = locate_job(record, service)
    except BackendError:
        job, is_certain = None, False
    if job is not None:
        return update_record(record, ibm_job_id=job.job_id(), status="queued")
    update_record(record, status="failed" if is_certain else "submitting", error=str(failure))
    if isinstance(failure, UnreachableError):
        raise UnreachableError(
            f"IBM did not confirm job {record.id}, but may have it. Check the network, and run "
            f"`grover fetch {record.id}` before you submit again."
        ) from None
    raise failure from None
