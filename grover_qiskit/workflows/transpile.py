"""``transpile_for`` and ``circuit_cost``, with backends by name."""

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.devices import cost
from grover_qiskit.devices.isa import check_circuit
from grover_qiskit.errors import warn
from grover_qiskit.loops import unroll_loops
from grover_qiskit.runners.names import get_backend
from grover_qiskit.transpiler.compile import compile_circuit


def transpile_for(
    circuit: QuantumCircuit | Sequence[QuantumCircuit],
    backend: Any,
    *,
    seed: int | None = None,
    fractional_gates: bool = False,
) -> Any:
    """Return the circuit in a backend's gates, with ``layout`` set and the same classical bits.

    Multi-controlled phases become AND trees on the chip, and idle qubits serve as ancillas. Any
    other circuit gets Qiskit's ``optimization_level=3``. Dead qubits and couplers are avoided.

    Args:
        circuit: Any circuit, or a list for a list. One that measures is taken to start from |0…0⟩.
        backend: A ``BackendV2``, or a name such as ``fake_kingston`` or ``ibm_kingston``.
        seed: For the randomised searches. The same seed, or none, gives the same circuit.
        fractional_gates: Use ``rx``, and ``rzz`` where it saves gates.

    Returns:
        The circuit, or a list of them. It is not scheduled.

    Raises:
        InputError: If the circuit does not fit the chip.

    Example:
        >>> import grover_qiskit as gq
        >>> circuit = transpile_for(gq.grover_circuit(gq.MarkedStates("101")), "fake_lima")
        >>> set(circuit.count_ops()) <= {"cx", "rz", "sx", "x", "measure"}
        True
    """
    if isinstance(circuit, list | tuple):
        return [
            transpile_for(c, backend, seed=seed, fractional_gates=fractional_gates) for c in circuit
        ]
    check_circuit(circuit)
    target = get_backend(backend, fractional_gates=fractional_gates).target
    return compile_circuit(circuit, target, seed).circuit


def circuit_cost(
    circuit: QuantumCircuit, backend: Any = None, *, fractional_gates: bool = False
) -> cost.CircuitCost:
    """Return the depth, gate counts and qubits of a circuit as it is written.

    With the backend that it was transpiled for, the cost includes its duration.

    Args:
        circuit: Any circuit. It is not transpiled.
        backend: The one that it was transpiled for, if any.
        fractional_gates: Whether it was transpiled with them.

    Returns:
        The cost.

    Raises:
        InputError: If the circuit was not transpiled for the backend.

    Example:
        >>> import grover_qiskit as gq
        >>> circuit = transpile_for(gq.grover_circuit(gq.MarkedStates("11")), "fake_lima")
        >>> circuit_cost(circuit, "fake_lima").two_qubit_gates
        2
    """
    check_circuit(circuit)
    if backend is None:
        return cost.measure_cost(circuit)
    target = get_backend(backend, fractional_gates=fractional_gates).target
    if foreign := sorted(
        set(unroll_loops(circuit).count_ops()) - {"barrier", "delay", *target.operation_names}
    ):
        warn(f"The backend has no {foreign[0]} gate. For its true cost, call transpile_for first.")
    return cost.measure_cost(circuit, target)
