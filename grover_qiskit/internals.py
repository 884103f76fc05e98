"""The private names of Qiskit and IBM's client that have no public twin. No other file uses any.

pyproject.toml caps the 0.x packages that they come from.
"""

from typing import Any

_SILENT_SECONDS = 60


def append_unchecked(circuit: Any, instruction: Any) -> None:
    """Append without broadcasting, which is most of the time that ``append`` takes."""
    circuit._append(instruction)


def set_layout(circuit: Any, layout: Any) -> None:
    """Give a circuit the layout that only a pass manager can set."""
    circuit._layout = layout


def set_input_width(layout: Any, num_qubits: int) -> None:
    """Have a layout count the qubits past ``num_qubits`` as its ancillas."""
    layout._input_qubit_count = num_qubits


def instance_of(device: Any) -> str:
    """Return the CRN of the instance that an IBM device was loaded from."""
    return str(device._instance)


def set_target(device: Any, target: Any) -> None:
    """Give an IBM device its target, in place of the one that the client would build."""
    device._target = target


def rest_client(service: Any, instance: str | None) -> Any:
    """Return the service's client for one instance, and make that instance the active one.

    Its replies come as IBM sent them. The service's own methods swallow failed listings, drop
    the reason for a cancellation, and can ask for one page of jobs for ever.
    """
    if instance is not None:
        service._get_or_create_cloud_client(instance)
    client = service._api_clients.get(instance, service._active_api_client)
    limit_silence(service)
    return client


def limit_silence(service: Any) -> None:
    """Have the service's requests fail if IBM goes silent. The client would wait for ever."""
    for client in (service._active_api_client, *service._api_clients.values()):
        connecting, reading = client._session._timeout
        client._session._timeout = connecting, reading or _SILENT_SECONDS


def reply_hooks(client: Any) -> list[Any]:
    """Return the list of functions that are called with each HTTP reply to a REST client."""
    hooks: list[Any] = client._session.hooks["response"]
    return hooks


def aer_max_qubits() -> int:
    """Return the widest state vector that Aer will hold in this machine's memory."""
    from qiskit_aer.backends.backend_utils import MAX_QUBITS_STATEVECTOR

    return int(MAX_QUBITS_STATEVECTOR)


def target_from(configuration: Any, properties: Any, *, filter_faulty: bool = True) -> Any:
    """Return the target that IBM's description of a device stands for."""
    from qiskit_ibm_runtime.utils.backend_converter import convert_to_target

    return convert_to_target(configuration, properties, filter_faulty=filter_faulty)


def twirled_shots(shots: int) -> int:
    """Return the shots that a twirled job takes, which the client rounds up."""
    from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

    rounds, shots_each = calculate_twirling_shots(shots, "auto", "auto")
    return int(rounds * shots_each)


def client_template(circuit: Any, options: Any, backend: Any) -> Any:
    """Return the circuit as the client's sampler rewrites it, with twirling's angles left free."""
    from qiskit_ibm_runtime.executor_sampler.prepare import prepare

    return prepare([circuit], options, 1, backend=backend)[0].items[0].circuit
