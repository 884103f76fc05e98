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
