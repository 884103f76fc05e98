"""The private names of Qiskit and IBM's client that have no public twin. No other file uses any."""

from typing import Any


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
    return service._api_clients.get(instance, service._active_api_client)


def reply_hooks(client: Any) -> list[Any]:
    """Return the list of functions that are called with each HTTP reply to a REST client."""
    hooks: list[Any] = client._session.hooks["response"]
    return hooks
