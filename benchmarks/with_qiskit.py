"""Searches in plain Qiskit: as its tutorial writes them, and tuned by hand."""

from collections.abc import Callable
from functools import partial

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, Gate
from qiskit.circuit.library import DiagonalGate, MCXGate, RC3XGate, RCCXGate, grover_operator
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24, synth_mcx_n_clean_m15
from qiskit.transpiler.passes import HLSConfig

import grover_qiskit as gq
from benchmarks.cases import Case
from benchmarks.frame import Gates, mcz_from_mcx, phase_oracle, search_circuit

SYNTHESES = {
    "n_clean_m15": synth_mcx_n_clean_m15,
    "1_clean_kg24": synth_mcx_1_clean_kg24,
    "2_clean_kg24": synth_mcx_2_clean_kg24,
}
# A diagonal takes about 2^n gates, which past this is more than any other way.
MAX_DIAGONAL_QUBITS = 8


def textbook(problem: Case, iterations: int) -> QuantumCircuit:
    """Return the search with ``grover_operator`` and plain multi-controlled gates."""
    data = list(range(problem.num_qubits))
    step = grover_operator(phase_oracle(problem, Gates(_mcz, _mcx)), reflection_qubits=data)
    circuit = QuantumCircuit(step.num_qubits, len(data))
    circuit.h(data)
    for _ in range(iterations):
        circuit.compose(step, inplace=True)
    circuit.measure(data, data)
    return circuit


def stock_ways(problem: Case, iterations: int) -> dict[str, QuantumCircuit]:
    """Return the one circuit that a newcomer would write."""
    return {"grover_operator": textbook(problem, iterations)}


def ways(problem: Case, iterations: int) -> dict[str, QuantumCircuit]:
    """Return the circuits that an expert would try. None solves a formula classically."""
    flips = {name: partial(_synthesised, synthesis) for name, synthesis in SYNTHESES.items()}
    flips["no ancillas"] = _mcz
    for idle in sorted({1, 2, max(1, problem.num_qubits - 3)}):
        flips[f"{idle} idle"] = partial(_beside_idle_qubits, idle)
    circuits = {
        name: search_circuit(problem, iterations, Gates(flip, _relative_phase_and))
        for name, flip in flips.items()
    }
    circuits["grover_operator, n_clean_m15"] = _with_spare_qubits(textbook(problem, iterations))
    if isinstance(problem, gq.MarkedStates) and problem.num_qubits <= MAX_DIAGONAL_QUBITS:
        signs = [-1 if problem.is_solution(state) else 1 for state in range(problem.num_states)]
        oracle = _circuit_of(DiagonalGate(signs))
        for name, flip in (flips | {"DiagonalGate": _diagonal_mcz}).items():
            gates = Gates(flip, _relative_phase_and)
            circuits[f"DiagonalGate, {name}"] = search_circuit(problem, iterations, gates, oracle)
    return circuits


def _with_spare_qubits(circuit: QuantumCircuit) -> QuantumCircuit:
    """Have the transpiler synthesise with clean ancillas, as ``grover inspect`` does."""
    widest = max(len(instruction.qubits) for instruction in circuit.data)
    circuit.add_register(AncillaRegister(max(0, widest - 3)))
    circuit.metadata["synthesis"] = HLSConfig(mcx=["n_clean_m15", "default"])
    return circuit


def _circuit_of(gate: Gate, idle: int = 0) -> QuantumCircuit:
    circuit = QuantumCircuit(gate.num_qubits + idle)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def _mcx(num_controls: int) -> QuantumCircuit:
    return _circuit_of(MCXGate(num_controls))


def _mcz(width: int) -> QuantumCircuit:
    return _beside_idle_qubits(0, width)


def _beside_idle_qubits(idle: int, width: int) -> QuantumCircuit:
    """Leave the synthesis to the transpiler, which borrows the idle qubits."""
    return mcz_from_mcx(_circuit_of(MCXGate(width - 1), idle), width)


def _synthesised(synthesis: Callable[[int], QuantumCircuit], width: int) -> QuantumCircuit:
    return mcz_from_mcx(synthesis(width - 1), width) if width > 3 else _mcz(width)


def _diagonal_mcz(width: int) -> QuantumCircuit:
    return _circuit_of(DiagonalGate([1] * (2**width - 1) + [-1]))


def _relative_phase_and(num_controls: int) -> QuantumCircuit:
    cheaper = {2: RCCXGate(), 3: RC3XGate()}
    return _circuit_of(cheaper.get(num_controls, MCXGate(num_controls)))
