"""The one place where the three kinds of backend are told apart."""

from dataclasses import replace
from typing import Any

from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import InputError
from grover_qiskit.ibm.account import is_client_object
from grover_qiskit.samplers.device import DeviceSampler
from grover_qiskit.samplers.ideal import IdealSampler
from grover_qiskit.samplers.names import get_backend
from grover_qiskit.samplers.noisy import NoisySampler
from grover_qiskit.samplers.sampler import Access, Sampler


def choose_sampler(
    backend: Any,
    options: DeviceOptions | None = None,
    seed: int | None = None,
    access: Access | None = None,
    *,
    min_qubits: int = 1,
) -> Sampler:
    """Return the sampler for anything that :func:`get_backend` takes."""
    options, access = options or DeviceOptions(), access or Access()
    if is_client_object(backend, "Batch"):
        access = replace(access, batch=backend)
    if options.fractional_gates and options.twirling:
        raise InputError(
            "IBM cannot twirl fractional gates. Leave out twirling or fractional_gates."
        )
    found = get_backend(
        backend,
        service=access.service,
        instance=access.instance,
        min_qubits=min_qubits,
        fractional_gates=options.fractional_gates,
    )
    return _kind(found)(found, options, seed, access)


def _kind(backend: BackendV2) -> type[Sampler]:
    if is_client_object(backend, "IBMBackend"):
        return DeviceSampler
    if isinstance(backend, AerSimulator):
        noise_model = backend.options.noise_model
        return IdealSampler if noise_model is None or noise_model.is_ideal() else NoisySampler
    target = backend.target
    has_errors = any(each and each.error for gate in target.values() for each in gate.values())
    # A chip without error figures still restricts gates, so circuits must be compiled for it.
    return NoisySampler if has_errors or target.build_coupling_map() is not None else IdealSampler
