"""Turn a circuit into toggles, phases and one-qubit gates, however its author wrote them."""

import cmath
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Instruction, InverseModifier
from qiskit.circuit.library import DiagonalGate, GlobalPhaseGate, MCPhaseGate, MCXGate, UnitaryGate
from qiskit.quantum_info import Clifford, Operator, random_statevector

from grover_qiskit.errors import InputError, TooLargeError, shorten
from grover_qiskit.ir.gate_forms import (
    PhasedToggle,
    as_angle,
    as_monomial,
    as_phases,
    as_unbound_rotation,
    is_plainly_controlled,
    under_controls,
)
from grover_qiskit.ir.matrices import Matrix
from grover_qiskit.ir.operations import (
    MAX_GATES,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    inverted,
    is_unbound,
    relabelled,
)
from grover_qiskit.ir.refold import refolded
from grover_qiskit.loops import unroll_loops

MAX_NESTING = 100
# False under this key of a circuit's metadata says that none of its qubits need start in |0⟩.
INITIALLY_ZERO = "qubits_initially_zero"

# OpenQASM has no multi-controlled gates, so Qiskit writes them out under these names.
_EXPORTED_NAME = re.compile(r"(mcx|mcphase)(_gray)?(_\d+)*")
_MAX_SIMULATED_QUBITS = 10
_PHASED_TOGGLES = ("rccx", "rcccx", "rccx_dg", "rcccx_dg", "rc3x")


class NotFlattenable(InputError):
    """The circuit holds something other than gates followed by measurements."""


class FlatCircuit(NamedTuple):
    """Operations, then measurements as (qubit, classical bit). The ``zeros`` start in |0⟩."""

    operations: list[Operation]
    measurements: list[tuple[int, int]]
    zeros: frozenset[int] = frozenset()


class Piece(NamedTuple):
    """An instruction with its index in the circuit, its qubits, and any operations."""

    origin: int
    instruction: Any
    qubits: list[int]
    operations: list[Operation]


def starts_at_zero(circuit: QuantumCircuit) -> bool:
    """A circuit that measures is a whole program. Any other may be a part, and meet any state."""
    return "measure" in circuit.count_ops() and circuit.metadata.get(INITIALLY_ZERO, True)


def zero_qubits(circuit: QuantumCircuit) -> frozenset[int]:
    """Return the qubits that start in |0⟩: all those of a whole program, and a part's ancillas."""
    if starts_at_zero(circuit):
        return frozenset(range(circuit.num_qubits))
    ancillas = circuit.ancillas if circuit.metadata.get(INITIALLY_ZERO, True) else ()
    return frozenset(circuit.find_bit(qubit).index for qubit in ancillas)


def flatten(circuit: QuantumCircuit, *, matrices: bool = False) -> FlatCircuit:
    """Return an exactly equal circuit, global phase included, without its barriers.

    A dense matrix takes thousands of gates that hide nothing, so it is expanded only on request.
    """
    return _Flattener(matrices).circuit(circuit, 0)._replace(zeros=zero_qubits(circuit))


def flatten_each(circuit: QuantumCircuit, *, refold: bool) -> Iterator[Piece]:
    """Yield the instructions one at a time, resets and measurements too, without the barriers."""
    instructions = refolded(circuit) if refold else enumerate(circuit.data)
    return _Flattener(matrices=True).pieces(circuit, instructions, 0)


def flatten_gates(circuit: QuantumCircuit | Gate, role: str) -> list[Operation]:
    """Flatten a gate, or a circuit that must not measure. ``role`` starts any error's message."""
    if isinstance(circuit, Instruction | AnnotatedOperation):
        circuit = QuantumCircuit.from_instructions([(circuit, QuantumRegister(circuit.num_qubits))])
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"{role} must be a QuantumCircuit or a gate, got {shorten(circuit)}.")
    if circuit.num_parameters:
        raise NotFlattenable(f"{role} has unbound parameters. Assign them first.")
    operations, measurements, _ = flatten(unroll_loops(circuit), matrices=True)
    if any(isinstance(each, Phase) and is_unbound(each.angle) for each in operations):
        raise NotFlattenable(
            f"{role} has a gate whose body holds an unbound parameter. Assign parameters before "
            "you control or invert it."
        )
    if measurements:
        raise InputError(f"{role} must not measure. Remove its measurements.")
    return operations


class _Flattener:
    def __init__(self, matrices: bool) -> None:
        self._matrices = matrices
        # The gate is kept beside its operations so that its id is not reused.
        self._by_identity: dict[int, tuple[Any, list[Operation]]] = {}

    def circuit(self, circuit: QuantumCircuit, depth: int) -> FlatCircuit:
        operations: list[Operation] = [Phase((), circuit.global_phase)]
        measurements: list[tuple[int, int]] = []
        measured: set[int] = set()
        for _, instruction, qubits, inner in self.pieces(circuit, refolded(circuit), depth):
            if instruction.name == "measure" and depth == 0:
                measurements.append((qubits[0], circuit.find_bit(instruction.clbits[0]).index))
                measured.add(qubits[0])
            elif instruction.clbits or measured.intersection(qubits):
                raise NotFlattenable("The circuit measures before its end. Measure last.")
            elif instruction.name == "reset":
                raise NotFlattenable("The circuit holds 'reset', which is no gate. Remove it.")
            _check_size(len(operations) + len(inner))
            operations += inner
        return FlatCircuit(operations, measurements)

    def pieces(
        self, circuit: QuantumCircuit, instructions: Iterable[tuple[int, Any]], depth: int
    ) -> Iterator[Piece]:
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        # Relative-phase Toffolis come in pairs. Reversing every second one lets the phases cancel.
        opened: set[tuple[int, ...]] = set()
        for origin, instruction in instructions:
            qubits = [index[qubit] for qubit in instruction.qubits]
            operations: list[Operation] = []
            if instruction.name == "barrier" or (instruction.name == "delay" and self._matrices):
                continue
            has_matrix = instruction.is_standard_gate() and not instruction.is_parameterized()
            if has_matrix and len(qubits) == 1:
                operations = [OneQubit(qubits[0], instruction.matrix)]
            elif not instruction.clbits and instruction.name != "reset":
                inner = self._gate(instruction.operation, depth)
                if isinstance(inner, PhasedToggle):
                    opened ^= {tuple(qubits)}
                    inner = inner if tuple(qubits) in opened else inner.toggle_first()
                operations = [relabelled(operation, qubits) for operation in inner]
            yield Piece(origin, instruction, qubits, operations)

    def _gate(self, gate: Any, depth: int) -> list[Operation]:
        if depth > MAX_NESTING:
            raise TooLargeError(f"Gates nest more than {MAX_NESTING} deep. Flatten the circuit.")
        if id(gate) not in self._by_identity:
            self._by_identity[id(gate)] = gate, self._expand(gate, depth + 1)
        return self._by_identity[id(gate)][1]

    def _expand(self, gate: Any, depth: int) -> list[Operation]:
        if isinstance(gate, AnnotatedOperation):
            return self._annotated(gate, depth)
        if isinstance(gate, GlobalPhaseGate):
            return [Phase((), as_angle(gate.params[0]))]
        if is_plainly_controlled(gate):
            base, count = gate.base_gate, gate.num_ctrl_qubits
            controls = tuple((qubit, gate.ctrl_state >> qubit & 1) for qubit in range(count))
            firsts = range(count, gate.num_qubits, base.num_qubits) if base.num_qubits else [count]
            inner = self._gate(base, depth)
            return [
                op
                for first in firsts
                for op in under_controls(inner, controls, first, base.num_qubits)
            ]
        if isinstance(gate, DiagonalGate):
            return as_phases(np.array(gate.params, dtype=complex))
        if any(map(is_unbound, getattr(gate, "params", ()))):
            if (rotation := as_unbound_rotation(gate)) is not None:
                return rotation
        elif gate.num_qubits == 1 and isinstance(gate, Gate) and hasattr(gate, "__array__"):
            return [OneQubit(0, gate.to_matrix())]
        elif isinstance(gate, UnitaryGate | Clifford):
            return self._matrix(Operator(gate).data, depth)
        elif gate.name in _PHASED_TOGGLES and (found := as_monomial(Operator(gate).data)):
            return found
        definition = getattr(gate, "definition", None)
        if definition is None:
            raise NotFlattenable(f"The circuit holds {gate.name!r}, which is no gate. Remove it.")
        operations = self.circuit(definition, depth).operations
        is_exported = _EXPORTED_NAME.fullmatch(gate.name) and gate.num_qubits > 1
        if is_exported and not definition.parameters:
            return self._exported(gate, operations, depth) or operations
        return operations

    def _matrix(self, matrix: Matrix, depth: int) -> list[Operation]:
        if len(matrix) == 2:
            return [OneQubit(0, matrix)]
        if found := as_monomial(matrix):
            return found
        if len(matrix) > 4 and not self._matrices:
            raise NotFlattenable("The circuit holds a dense matrix.")
        return self.circuit(UnitaryGate(matrix).definition, depth).operations

    def _annotated(self, gate: AnnotatedOperation, depth: int) -> list[Operation]:
        operations, width = self._gate(gate.base_op, depth), gate.base_op.num_qubits
        for position, modifier in enumerate(gate.modifiers):
            if isinstance(modifier, ControlModifier):
                count = modifier.num_ctrl_qubits
                controls = tuple((bit, modifier.ctrl_state >> bit & 1) for bit in range(count))
                operations = under_controls(operations, controls, count, width)
                width += count
                continue
            power = -1 if isinstance(modifier, InverseModifier) else modifier.power
            if power != int(power):
                if width > _MAX_SIMULATED_QUBITS or any(map(is_unbound, gate.params)):
                    raise NotFlattenable("The circuit has a fractional power. Synthesise it first.")
                done = AnnotatedOperation(gate.base_op, gate.modifiers[: position + 1])
                operations = self._matrix(Operator(done).data, depth)
                continue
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


def _check_size(count: int) -> None:
    if count > MAX_GATES:
        raise TooLargeError(
            f"The circuit unrolls to more than {MAX_GATES:,} gates. Use fewer iterations."
        )
