"""Lower a circuit in every way that applies, and keep the best."""

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import Target, TranspilerError

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.loss import loss_on
from grover_qiskit.errors import InputError, whole_number
from grover_qiskit.transpiler.candidates import candidates


def compile_circuit(circuit: QuantumCircuit, target: Target, seed: int | None) -> QuantumCircuit:
    """Return the circuit in the target's gates, with its ``layout`` set."""
    seed = 0 if seed is None else whole_number("seed", seed)
    if target.num_qubits and circuit.num_qubits > target.num_qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits and the backend has {target.num_qubits}. "
            "Choose a larger backend, a smaller problem or a lower max_ancillas."
        )
    try:
        if target.build_coupling_map() is None:
            return transpile(circuit, target=target, optimization_level=1, seed_transpiler=0)
        return least_lossy(candidates(circuit, target, seed), target)
    except TranspilerError as error:
        raise InputError(
            f"The circuit does not fit this backend's gates and working qubits: {error.message} "
            "Choose another backend or a smaller circuit."
        ) from error


def least_lossy(circuits: list[QuantumCircuit], target: Target) -> QuantumCircuit:
    """Return the circuit that loses least or, on a chip with no calibration, the shortest."""
    calibration = Calibration(target)

    def rank(circuit: QuantumCircuit) -> tuple[float, int, int]:
        return loss_on(calibration, circuit).expected, circuit.num_nonlocal_gates(), len(circuit)

    return min(circuits, key=rank) if circuits[1:] else circuits[0]
