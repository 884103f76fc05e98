"""Circuit files of every kind."""

from qiskit import QuantumCircuit

from grover_qiskit.circuits.qasm import is_qasm_text, read_qasm
from grover_qiskit.circuits.qpy import is_qpy_file, read_qpy
from grover_qiskit.files import FilePath

# As files.file_kind returns them, so each may be followed by .gz.
CIRCUIT_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")


def read_circuit(source: FilePath) -> QuantumCircuit:
    """Read a circuit from an OpenQASM or a QPY file, or from OpenQASM text.

    The content decides the format, whatever the file's name. OpenQASM may be version 2 or 3, as
    Qiskit, Cirq, PennyLane or Braket export it, or as people write it.

    Args:
        source: A file's path, or the text of an OpenQASM program.

    Returns:
        The circuit, with the file's own qubits and bits in their order.

    Raises:
        InputError: If the file cannot be read. For OpenQASM, the message names the line.
        TooLargeError: If it stands for more qubits or gates than the limits.

    Example:
        >>> read_circuit("OPENQASM 3; qubit[2] q; h q[0]; cnot q[0], q[1];").count_ops()["cx"]
        1
    """
    if not is_qasm_text(source) and is_qpy_file(source):
        return read_qpy(source)
    return read_qasm(source)
