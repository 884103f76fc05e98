"""Turn a circuit into toggles, phases and one-qubit gates, however its author wrote them."""

import cmath
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
)
from qiskit.circuit.library import (
    CUGate,
    DiagonalGate,
    MCMTGate,
    MCPhaseGate,
    MCXGate,
    RC3XGate,
    RCCXGate,
    UnitaryGate,
)
from qiskit.quantum_info import Operator, random_statevector

from grover_qiskit.errors import InputError, TooLargeError, shorten
from grover_qiskit.ir.matrices import TOLERANCE
from grover_qiskit.ir.operations import (
    MAX_GATES,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    controlled,
    inverted,
    relabelled,
    wrap_angle,
)

MAX_NESTING = 100

# OpenQASM has no multi-controlled gates, so Qiskit writes them out under these names.
_EXPORTED_NAME = re.compile(r"(mcx|mcphase)(_gray)?(_\d+)*")
_MAX_SIMULATED_QUBITS = 10


class NotFlattenable(InputError):
    """The circuit holds something other than gates followed by measurements."""


class FlatCircuit(NamedTuple):
    """Operations, then measurements as (qubit, classical bit)."""

    operations: list[Operation]
    measurements: list[tuple[int, int]]


def flatten(circuit: QuantumCircuit) -> FlatCircuit:
    """Return an exactly equal circuit, global phase included, without its barriers."""
    if circuit.num_parameters:
        raise NotFlattenable("The circuit has unbound parameters. Assign them first.")
    return _Flattener().circuit(circuit, 0)


def flatten_gates(circuit: QuantumCircuit | Gate, role: str) -> list[Operation]:
    """Flatten a gate, or a circuit that must not measure. ``role`` starts any error's message."""
    if isinstance(circuit, Instruction | AnnotatedOperation):
        circuit = QuantumCircuit.from_instructions([(circuit, QuantumRegister(circuit.num_qubits))])
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"{role} must be a QuantumCircuit or a gate, got {shorten(circuit)}.")
    operations, measurements = flatten(circuit)
    if measurements:
        raise InputError(f"{role} must not measure. Remove its measurements.")
    return operations


class _Flattener:
    def __init__(self) -> None:
        # The gate is kept beside its operations so that its id is not reused.
        self._by_identity: dict[int, tuple[Any, list[Operation]]] = {}

    def circuit(self, circuit: QuantumCircuit, depth: int) -> FlatCircuit:
        operations: list[Operation] = [Phase((), float(circuit.global_phase))]
        measurements: list[tuple[int, int]] = []
        measured: set[int] = set()
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        for instruction in circuit.data:
            qubits = [index[qubit] for qubit in instruction.qubits]
            if instruction.name == "barrier":
                continue
            if instruction.name == "measure" and depth == 0:
                measurements.append((qubits[0], circuit.find_bit(instruction.clbits[0]).index))
                measured.add(qubits[0])
            elif instruction.clbits or measured.intersection(qubits):
                raise NotFlattenable("The circuit measures before its end. Measure last.")
            elif instruction.is_standard_gate() and len(qubits) == 1:
                operations.append(OneQubit(qubits[0], instruction.matrix))
            else:
                inner = self._gate(instruction.operation, depth)
                _check_size(len(operations) + len(inner))
                operations += [relabelled(operation, qubits) for operation in inner]
        return FlatCircuit(operations, measurements)

    def _gate(self, gate: Any, depth: int) -> list[Operation]:
        if depth > MAX_NESTING:
            raise TooLargeError(f"Gates nest more than {MAX_NESTING} deep. Flatten the circuit.")
        if id(gate) not in self._by_identity:
            self._by_identity[id(gate)] = gate, self._expand(gate, depth + 1)
        return self._by_identity[id(gate)][1]

    def _expand(self, gate: Any, depth: int) -> list[Operation]:
        if isinstance(gate, AnnotatedOperation):
            return self._annotated(gate, depth)
        if isinstance(gate, ControlledGate) and not isinstance(gate, CUGate):
            base, count = gate.base_gate, gate.num_ctrl_qubits
            if isinstance(gate, MCMTGate) or gate.num_qubits == count + base.num_qubits:
                controls = tuple((qubit, gate.ctrl_state >> qubit & 1) for qubit in range(count))
                return [
                    piece
                    for first in range(count, gate.num_qubits, base.num_qubits)
                    for operation in self._gate(base, depth)
                    for piece in controlled(
                        relabelled(operation, list(range(first, gate.num_qubits))), controls
                    )
                ]
        if isinstance(gate, RCCXGate | RC3XGate):
            last = gate.num_qubits - 1
            toggle = Toggle(tuple((qubit, 1) for qubit in range(last)), last)
            return [*_diagonal(gate.to_matrix().sum(axis=0)), toggle]
        if isinstance(gate, DiagonalGate):
            return _diagonal(np.array(gate.params, dtype=complex))
        if isinstance(gate, Gate) and gate.num_qubits == 1 and hasattr(gate, "__array__"):
            return [OneQubit(0, gate.to_matrix())]
        if isinstance(gate, UnitaryGate):
            entries = np.diag(gate.to_matrix())
            if abs(abs(entries) - 1).max() < TOLERANCE:
                return _diagonal(entries)
        definition = getattr(gate, "definition", None)
        if definition is None:
            raise NotFlattenable(f"The circuit holds {gate.name!r}, which is no gate. Remove it.")
        operations = self.circuit(definition, depth).operations
        if _EXPORTED_NAME.fullmatch(gate.name) and gate.num_qubits > 1:
            return self._exported(gate, operations, depth) or operations
        return operations

    def _annotated(self, gate: AnnotatedOperation, depth: int) -> list[Operation]:
        operations, width = self._gate(gate.base_op, depth), gate.base_op.num_qubits
        for modifier in gate.modifiers:
            if isinstance(modifier, ControlModifier):
                count = modifier.num_ctrl_qubits
                controls = tuple((bit, modifier.ctrl_state >> bit & 1) for bit in range(count))
                shifted = [relabelled(op, list(range(count, count + width))) for op in operations]
                operations = [piece for op in shifted for piece in controlled(op, controls)]
                width += count
                continue
            power = -1 if isinstance(modifier, InverseModifier) else modifier.power
            if power != int(power):
                raise NotFlattenable("The circuit has a fractional power. Synthesise it first.")
            if power < 0:
                operations = [inverted(operation) for operation in reversed(operations)]
            _check_size(len(operations) * abs(int(power)))
            operations = operations * abs(int(power))
        return operations

    def _exported(self, gate: Any, body: list[Operation], depth: int) -> list[Operation] | None:
        """Return the gate that an exported name stands for, if its body really is that gate."""
        if gate.name.startswith("mcx"):
            claimed = MCXGate(gate.num_qubits - 1)
        elif len(gate.params) == 1:
            claimed = MCPhaseGate(float(gate.params[0]), gate.num_qubits - 1)
        else:
            return None
        if gate.num_qubits <= _MAX_SIMULATED_QUBITS:
            # Two unitaries that agree on a random state are equal, with probability 1.
            state = random_statevector(2**gate.num_qubits, seed=0)
            overlap = state.evolve(Operator(claimed)).inner(state.evolve(gate))
        else:
            overlap = _overlap(self.circuit(claimed.definition, depth).operations, body)
        if abs(abs(overlap) - 1) > 1e-11:
            return None
        return [Phase((), cmath.phase(overlap)), *self._gate(claimed, depth)]


def _overlap(first: list[Operation], second: list[Operation]) -> complex:
    """Return the phase by which two lists differ if they match gate for gate, or else 0."""
    overlap = 1 + 0j
    gates = []
    for sign, operations in ((-1j, first), (1j, second)):
        phases = [op.angle for op in operations if isinstance(op, Phase) and not op.literals]
        overlap *= cmath.exp(sign * sum(phases))
        gates.append([op for op in operations if not isinstance(op, Phase) or op.literals])
    if len(gates[0]) != len(gates[1]):
        return 0
    for one, other in zip(*gates, strict=True):
        if type(one) is not type(other) or one[0] != other[0]:
            return 0
        if isinstance(one, OneQubit):
            overlap *= np.vdot(one.matrix, other[1]) / 2
        elif abs(one[1] - other[1]) > (0 if isinstance(one, Toggle) else 1e-11):
            return 0
    return overlap


def _diagonal(entries: Any) -> list[Operation]:
    """Return one phase for each entry that differs from the commonest."""
    width = len(entries).bit_length() - 1
    common = entries[np.argmax(entries.round(9) == Counter(entries.round(9)).most_common(1)[0][0])]
    operations: list[Operation] = [Phase((), cmath.phase(common))]
    for state in np.flatnonzero(abs(entries - common) > TOLERANCE).tolist():
        literals = tuple((qubit, state >> qubit & 1) for qubit in range(width))
        operations.append(Phase(literals, wrap_angle(cmath.phase(entries[state] / common))))
    return operations


def _check_size(count: int) -> None:
    if count > MAX_GATES:
        raise TooLargeError(
            f"The circuit unrolls to more than {MAX_GATES:,} gates. Use fewer iterations."
        )
