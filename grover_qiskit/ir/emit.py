"""Write operations as Qiskit's standard gates, all of which Aer runs as they are."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit import library as gates
from qiskit.synthesis import OneQubitEulerDecomposer

from grover_qiskit.internals import append_unchecked
from grover_qiskit.ir.matrices import Matrix, is_close
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Toggle, wrap_angle

_NAMED = [(gate, gate.to_matrix()) for gate in (gates.HGate(), gates.XGate(), gates.ZGate())]


def append_operations(circuit: QuantumCircuit, operations: Iterable[Operation]) -> None:
    """Append operations. A literal that must be 0 gets an X on each side, shared if possible."""
    wires = circuit.qubits
    flipped: set[int] = set()
    global_phase = 0.0

    def add(gate: Any, *qubits: int) -> None:
        append_unchecked(circuit, CircuitInstruction(gate, [wires[qubit] for qubit in qubits]))

    def expose(literals: Literals) -> list[int]:
        for qubit, value in literals:
            if value == (qubit in flipped):
                flipped.symmetric_difference_update((qubit,))
                add(gates.XGate(), qubit)
        return [qubit for qubit, _ in literals]

    for operation in operations:
        if isinstance(operation, OneQubit):
            gate, phase = one_qubit_gate(operation.matrix)
            add(gate, *expose(((operation.qubit, 1),)))
            global_phase += phase
        elif isinstance(operation, Toggle):
            controls, target = operation
            add(_toggle_gate(len(controls)), *expose(controls), target)
        elif not operation.literals:
            global_phase += operation.angle
        elif angle := wrap_angle(operation.angle):
            qubits = expose(operation.literals)
            if angle == math.pi and len(qubits) > 3:
                add(gates.HGate(), qubits[-1])
                add(_toggle_gate(len(qubits) - 1), *qubits)
                add(gates.HGate(), qubits[-1])
            else:
                add(_phase_gate(len(qubits), angle), *qubits)
    expose(tuple((qubit, 1) for qubit in sorted(flipped)))
    circuit.global_phase += global_phase


def spell_global_phase(circuit: QuantumCircuit) -> QuantumCircuit:
    """Write the global phase as one-qubit gates, since OpenQASM exporters drop it."""
    if angle := wrap_angle(circuit.global_phase):
        for _ in range(2):
            circuit.append(_phase_gate(1, angle), [0])
            circuit.x(0)
    circuit.global_phase = 0
    return circuit


def one_qubit_gate(matrix: Matrix) -> tuple[Any, float]:
    """Return a gate for the matrix, and the global phase that it lacks."""
    return _one_qubit_gate(np.asarray(matrix, dtype=complex).tobytes())


@lru_cache(maxsize=1024)
def _one_qubit_gate(entries: bytes) -> tuple[Any, float]:
    matrix = np.frombuffer(entries, dtype=complex).reshape(2, 2)
    for gate, known in _NAMED:
        if is_close(matrix, known):
            return gate, 0.0
    *angles, phase = OneQubitEulerDecomposer("U").angles_and_phase(matrix)
    return gates.UGate(*angles), phase


@lru_cache(maxsize=256)
def _toggle_gate(num_controls: int) -> Any:
    if num_controls > 2:
        return gates.MCXGate(num_controls)
    return (gates.XGate, gates.CXGate, gates.CCXGate)[num_controls]()


def _phase_gate(width: int, angle: float) -> Any:
    if angle == math.pi:
        return (gates.ZGate, gates.CZGate, gates.CCZGate)[width - 1]()
    if width > 2:
        return gates.MCPhaseGate(angle, width - 1)
    return (gates.PhaseGate, gates.CPhaseGate)[width - 1](angle)
