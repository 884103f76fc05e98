"""Find the reflections in a flat circuit.

The result is a list of layers: one-qubit gates, then blocks that change phases only. A block
computes with toggles, applies phases and uncomputes, so any cheaper way to compute will do as
long as its mirror follows.
"""

import cmath
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from grover_qiskit.ir.blocks import Block, find_blocks, shortened
from grover_qiskit.ir.flatten import FlatCircuit
from grover_qiskit.ir.matrices import (
    HADAMARD,
    IDENTITY,
    NOT,
    TOLERANCE,
    Matrix,
    is_diagonal,
    is_flip,
)
from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    is_free,
    qubits_of,
    wrap_angle,
)


class Layer(NamedTuple):
    """One-qubit gates, then blocks."""

    gates: dict[int, Matrix]
    blocks: list[Block]


class LayeredCircuit(NamedTuple):
    """A whole circuit as layers, with its global phase and final measurements."""

    layers: list[Layer]
    global_phase: float
    measurements: list[tuple[int, int]]

    def block_counts(self) -> Counter[Block]:
        """Return each distinct block, with how often it occurs."""
        return Counter(block for layer in self.layers for block in layer.blocks)


def find_layers(flat: FlatCircuit) -> LayeredCircuit:
    """Rewrite a flat circuit as layers. The two are equal on every state with its zeros at 0."""
    written = _unmasked(flat.operations)
    stretches, global_phase = _stretches(written)
    # Qiskit reorders gates on different qubits, which can mix the ends of two reflections.
    attempts = [written, _in_rounds(written)]
    while None in (found := [find_blocks(stretch) for _, stretch in stretches]):
        if attempts:
            stretches, global_phase = _stretches(attempts.pop())
            continue
        operations: list[Operation] = [Phase((), global_phase)]
        for (gates, stretch), blocks in zip(stretches, found, strict=True):
            operations += [OneQubit(*gate) for gate in gates.items()]
            lasting = set() if blocks is not None else _unread(stretch) or set(range(len(stretch)))
            operations += _as_phases(stretch, lasting)
        stretches, global_phase = _stretches(operations)
    layers, zeros, shorten = [], flat.zeros, cache(shortened)
    for (gates, _), blocks in zip(stretches, found, strict=True):
        zeros = zeros.difference(gates)
        layers.append(
            Layer(gates, [each for block in blocks or () for each in shorten(block, zeros)])
        )
    return LayeredCircuit(layers, global_phase, flat.measurements)


def _in_rounds(operations: list[Operation]) -> list[Operation]:
    """Sort by the number of Hadamard-like gates that lead up to each operation."""
    reached: Counter[int] = Counter()
    rounds = []
    for operation in operations:
        qubits = qubits_of(operation)
        rounds.append(max(map(reached.__getitem__, qubits), default=0) + _mixes(operation))
        for qubit in qubits:
            reached[qubit] = rounds[-1]
    return [operations[place] for place in sorted(range(len(rounds)), key=rounds.__getitem__)]


def _mixes(operation: Operation) -> bool:
    return isinstance(operation, OneQubit) and not _passes(operation.matrix, is_target=False)


def _unread(operations: list[Operation]) -> set[int]:
    """Return the places of the toggles whose result nothing reads."""
    read = {qubit for op in operations if not isinstance(op, OneQubit) for qubit, _ in op[0]}
    return {
        i for i, op in enumerate(operations) if isinstance(op, Toggle) and op.target not in read
    }


def _merged_turns(operations: list[Operation]) -> list[Operation]:
    """Multiply out each run of one-qubit gates."""
    result: list[Operation] = []
    pending: dict[int, Matrix] = {}
    for operation in operations:
        if isinstance(operation, OneQubit):
            qubit, matrix = operation
            pending[qubit] = matrix @ pending[qubit] if qubit in pending else matrix
        else:
            result += [OneQubit(q, pending.pop(q)) for q in qubits_of(operation) if q in pending]
            result.append(operation)
    return result + [OneQubit(*gate) for gate in pending.items()]


def simplified(operations: list[Operation]) -> list[Operation]:
    """Return equal operations, with H-toggle-H as a phase and one-qubit gates merged."""
    stretches, global_phase = _stretches(_unmasked(operations))
    result: list[Operation] = [Phase((), global_phase)]
    for gates, stretch in stretches:
        result += [*(OneQubit(*gate) for gate in gates.items()), *stretch]
    return result


def _unmasked(operations: list[Operation]) -> list[Operation]:
    """Rewrite the toggles that stand between Hadamard-like gates, or whose result nothing reads."""
    operations, found = _merged_turns(operations), set()
    just_mixed: set[int] = set()
    waiting: dict[int, int] = {}
    for position, operation in enumerate(operations):
        if isinstance(operation, OneQubit):
            if _mixes(operation):
                just_mixed.add(operation.qubit)
                if operation.qubit in waiting:
                    found.add(waiting.pop(operation.qubit))
            continue
        qubits = qubits_of(operation)
        for qubit in qubits:
            waiting.pop(qubit, None)
        if isinstance(operation, Toggle) and operation.target in just_mixed:
            waiting[operation.target] = position
        just_mixed.difference_update(qubits)
    operations = _as_phases(operations, found)
    return _as_phases(operations, _unread(operations))


def _as_phases(operations: list[Operation], positions: set[int]) -> list[Operation]:
    """Rewrite the toggles at those positions as H, phase, H."""
    result: list[Operation] = []
    for position, operation in enumerate(operations):
        if isinstance(operation, Toggle) and position in positions:
            turn = OneQubit(operation.target, HADAMARD)
            literals = tuple(sorted((*operation.controls, (operation.target, 1))))
            result += [turn, Phase(literals, np.pi), turn]
        else:
            result.append(operation)
    return result


def _stretches(
    operations: list[Operation],
) -> tuple[list[tuple[dict[int, Matrix], list[Operation]]], float]:
    """Split at one-qubit gates that cannot be pushed later. An X passes by changing literals."""
    stretches: list[tuple[dict[int, Matrix], list[Operation]]] = [({}, [])]
    pending: dict[int, Matrix] = {}
    touched: set[int] = set()
    global_phase = 0.0

    def passed(literals: Literals) -> Literals:
        return tuple((q, value ^ (q in pending and is_flip(pending[q]))) for q, value in literals)

    for operation in operations:
        if isinstance(operation, Phase) and len(operation.literals) < 2 - is_free(operation.angle):
            if not operation.literals:
                global_phase += operation.angle
                continue
            [(qubit, value)] = operation.literals
            matrix = IDENTITY.copy()
            matrix[value, value] = cmath.exp(1j * operation.angle)
            operation = OneQubit(qubit, matrix)
        if isinstance(operation, OneQubit):
            pending[operation.qubit] = operation.matrix @ pending.get(operation.qubit, IDENTITY)
            continue
        target = operation.target if isinstance(operation, Toggle) else None
        qubits = qubits_of(operation)
        stuck = [q for q in qubits if q in pending and not _passes(pending[q], q == target)]
        if touched.intersection(stuck):
            begun = _take_begun(stretches[-1][1], stuck)
            stretches.append(({}, begun))
            touched = set().union(*map(qubits_of, begun))
        gates, stretch = stretches[-1]
        gates.update((qubit, pending.pop(qubit)) for qubit in stuck)
        touched.update(qubits)
        for qubit, value in operation.literals if isinstance(operation, Phase) else ():
            # The state that a phase picks holds much of the amplitude, and |0⟩ does not decay.
            if value and qubit in stuck:
                gates[qubit], pending[qubit] = NOT @ gates[qubit], NOT
        if isinstance(operation, Toggle):
            stretch.append(Toggle(passed(operation.controls), operation.target))
        else:
            stretch.append(Phase(passed(operation.literals), wrap_angle(operation.angle)))
    last = {q: matrix for q, matrix in pending.items() if abs(matrix - IDENTITY).max() > TOLERANCE}
    return [*stretches, (last, [])], global_phase


def _take_begun(stretch: list[Operation], stuck: list[int]) -> list[Operation]:
    """Remove and return the half-done block at a stretch's end, if it can wait for those qubits.

    After a diffuser on part of the qubits, the next oracle may begin on the others.
    """
    standing: set[Toggle] = set()
    start = 0
    for place, operation in enumerate(stretch, 1):
        if isinstance(operation, Toggle):
            standing ^= {operation}
        if not standing:
            start = place
    begun = stretch[start:]
    if any(qubit in stuck for operation in begun for qubit in qubits_of(operation)):
        return []
    del stretch[start:]
    return begun


def _passes(matrix: Matrix, is_target: bool) -> bool:
    if is_target:
        return bool(abs(matrix @ NOT - NOT @ matrix).max() < TOLERANCE)
    return is_diagonal(matrix) or is_flip(matrix)
