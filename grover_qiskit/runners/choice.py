"""The one place where the three kinds of backend are told apart."""

from dataclasses import replace
from typing import Any

from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from grover_qiskit.errors import InputError, warn
from grover_qiskit.ibm.account import is_client_object
from grover_qiskit.options.models import CallOptions, DeviceOptions
from grover_qiskit.runners.device import DeviceRunner
from grover_qiskit.runners.ideal import IdealRunner
from grover_qiskit.runners.names import get_backend
from grover_qiskit.runners.noisy import NoisyRunner
from grover_qiskit.runners.runner import Runner


def choose_runner(
    backend: Any,
    options: DeviceOptions | None = None,
    seed: int | None = None,
    call: CallOptions | None = None,
    *,
    min_qubits: int = 1,
) -> Runner:
    """Return the runner for anything that :func:`get_backend` takes."""
    options, call = options or DeviceOptions(), call or CallOptions()
    if is_client_object(backend, "Batch"):
        call = replace(call, batch=backend)
    if options.fractional_gates and options.twirling:
        raise InputError(
            "IBM cannot twirl fractional gates. Leave out twirling or fractional_gates."
        )
    found = get_backend(
        backend,
        service=call.service,
        instance=call.instance,
        min_qubits=min_qubits,
        fractional_gates=options.fractional_gates,
    )
    kind = _kind(found)
    if options.detuning and kind is not NoisyRunner:
        warn(f"The detuning is added to snapshots only, and {found.name} is none.")
    return kind(found, options, seed, call)


def _kind(backend: BackendV2) -> type[Runner]:
    if is_client_object(backend, "IBMBackend"):
        return DeviceRunner
    if isinstance(backend, AerSimulator):
        noise_model = backend.options.noise_model
        return IdealRunner if noise_model is None or noise_model.is_ideal() else NoisyRunner
    target = backend.target
    has_errors = any(each and each.error for gate in target.values() for each in gate.values())
    # A chip without error figures still restricts gates, so circuits must be compiled for it.
    return NoisyRunner if has_errors or target.build_coupling_map() is not None else IdealRunner
