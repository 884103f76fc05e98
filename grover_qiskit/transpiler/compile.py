"""Lower a circuit in every way that applies, and keep the best."""

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, Gate, Reset
from qiskit.transpiler import Target, TranspilerError

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.devices.isa import count_placements
from grover_qiskit.devices.loss import loss_on
from grover_qiskit.devices.targets import works
from grover_qiskit.errors import InputError, whole_number
from grover_qiskit.ir.flatten import starts_at_zero
from grover_qiskit.ir.resets import split_opening_resets
from grover_qiskit.loops import unroll_loops
from grover_qiskit.transpiler.candidates import candidates
from grover_qiskit.transpiler.lowering import Lowered


def compile_circuit(circuit: QuantumCircuit, target: Target, seed: int | None) -> Lowered:
    """Return the circuit in the target's gates, with its ``layout`` set."""
    seed = 0 if seed is None else whole_number("seed", seed)
    if target.num_qubits and circuit.num_qubits > target.num_qubits:
        raise InputError(
            f"The circuit has {circuit.num_qubits} qubits and the backend has {target.num_qubits}. "
            "Choose a larger backend, a smaller problem or a lower max_ancillas."
        )
    if _is_compiled(circuit, target):
        return Lowered(circuit.copy())
    reset, circuit = split_opening_resets(unroll_loops(circuit))
    if "reset" not in target and (
        "reset" in circuit.count_ops() or (reset and not starts_at_zero(circuit))
    ):
        raise InputError(
            "This chip cannot reset a qubit. Use a fresh qubit in its place, or choose a chip "
            "such as fake_kingston."
        )
    try:
        if target.build_coupling_map() is None:
            lowered = Lowered(
                transpile(circuit, target=target, optimization_level=1, seed_transpiler=0)
            )
        else:
            lowered = least_lossy(candidates(circuit, target, seed), target)
    except TranspilerError as error:
        raise InputError(
            f"The circuit does not fit this backend's gates and working qubits: {error.message} "
            "Choose another backend or a smaller circuit."
        ) from error
    if reset and not starts_at_zero(circuit):
        result = lowered.circuit
        sites = result.layout.initial_index_layout() if result.layout else range(result.num_qubits)
        for qubit in reset:
            result.data.insert(0, CircuitInstruction(Reset(), [result.qubits[sites[qubit]]]))
    return lowered


def _is_compiled(circuit: QuantumCircuit, target: Target) -> bool:
    """Whether the circuit is already placed on this chip's working qubits, and in its gates."""
    if circuit.layout is None or target.build_coupling_map() is None:
        return False
    chip = read_chip(target)
    is_native = all(
        item.is_standard_gate() or not isinstance(item.operation, Gate) for item in circuit.data
    )
    return is_native and all(
        target.instruction_supported(name, sites) and works(target, chip, name, sites)
        for name, sites in count_placements(circuit)
        # A scheduler pads every qubit, dead ones too.
        if name != "delay"
    )


def least_lossy(circuits: list[Lowered], target: Target) -> Lowered:
    """Return the circuit that loses least or, on a chip with no calibration, the shortest."""
    calibration = Calibration(target)

    def rank(lowered: Lowered) -> tuple[float, int, int]:
        circuit = lowered.circuit
        return loss_on(calibration, circuit).expected, circuit.num_nonlocal_gates(), len(circuit)

    return min(circuits, key=rank) if len(circuits) > 1 else circuits[0]
