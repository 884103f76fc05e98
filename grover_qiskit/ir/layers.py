"""Find the reflections in a flat circuit.

The result is a list of layers: one-qubit gates, then blocks that change phases only. A block
computes with toggles, applies phases and uncomputes, so any cheaper way to compute will do as
long as its mirror follows.
"""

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
    Matrix,
    is_close,
    is_flip,
    keeps_basis_states,
)
from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    as_one_qubit,
    is_unbound,
    qubits_of,
    read_qubits,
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
    written = _with_hidden_phases(flat.operations)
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
            if blocks is None:
                stretch = _as_phases(stretch, _unread(stretch) or set(range(len(stretch))))
            operations += stretch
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
        latest = max(map(reached.__getitem__, qubits), default=0)
        rounds.append(latest + 1 if _mixes(operation) else latest)
        for qubit in qubits:
            reached[qubit] = rounds[-1]
    return [operations[place] for place in sorted(range(len(rounds)), key=rounds.__getitem__)]


def _mixes(operation: Operation) -> bool:
    return isinstance(operation, OneQubit) and not keeps_basis_states(operation.matrix)


def _unread(operations: list[Operation]) -> set[int]:
    """Return the places of the toggles whose result nothing reads."""
    read = read_qubits(operations)
    return {
        i for i, op in enumerate(operations) if isinstance(op, Toggle) and op.target not in read
    }


def _merged_one_qubit_gates(operations: list[Operation]) -> list[Operation]:
    """Merge each run of one-qubit gates into one."""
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
    stretches, global_phase = _stretches(_with_hidden_phases(operations))
    result: list[Operation] = [Phase((), global_phase)]
    for gates, stretch in stretches:
        result += [*(OneQubit(*gate) for gate in gates.items()), *stretch]
    return result


def _with_hidden_phases(operations: list[Operation]) -> list[Operation]:
    """Rewrite the toggles that stand between Hadamard-like gates, or whose result nothing reads."""
    operations, found = _merged_one_qubit_gates(operations), set()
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
            hadamard = OneQubit(operation.target, HADAMARD)
            literals = tuple(sorted((*operation.controls, (operation.target, 1))))
            result += [hadamard, Phase(literals, np.pi), hadamard]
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
        if isinstance(operation, Phase) and not operation.literals:
            global_phase += operation.angle
            continue
        if isinstance(operation, Phase) and not is_unbound(operation.angle):
            operation = as_one_qubit(operation)
        if isinstance(operation, OneQubit):
            pending[operation.qubit] = operation.matrix @ pending.get(operation.qubit, IDENTITY)
            continue
        target = operation.target if isinstance(operation, Toggle) else None
        qubits = qubits_of(operation)
        stuck = [q for q in qubits if q in pending and not _passes(pending[q], q == target)]
        if touched.intersection(stuck):
            unfinished = _take_unfinished(stretches[-1][1], stuck)
            stretches.append(({}, unfinished))
            touched = set().union(*map(qubits_of, unfinished))
        gates, stretch = stretches[-1]
        gates.update((qubit, pending.pop(qubit)) for qubit in stuck)
        touched.update(qubits)
        if isinstance(operation, Phase):
            for qubit, value in operation.literals:
                # The state that a phase picks holds much of the amplitude, and |0⟩ does not decay.
                if value and qubit in stuck:
                    gates[qubit], pending[qubit] = NOT @ gates[qubit], NOT
        if isinstance(operation, Toggle):
            stretch.append(Toggle(passed(operation.controls), operation.target))
        else:
            stretch.append(Phase(passed(operation.literals), wrap_angle(operation.angle)))
    last = {q: matrix for q, matrix in pending.items() if not is_close(matrix, IDENTITY)}
    return [*stretches, (last, [])], global_phase


def _take_unfinished(stretch: list[Operation], stuck: list[int]) -> list[Operation]:
    """Remove and return the half-done block at a stretch's end, if it can wait for those qubits.

    After a diffuser on part of the qubits, the next oracle may begin on the others.
    """
    unpaired: set[Toggle] = set()
    start = 0
    for place, operation in enumerate(stretch, 1):
        if isinstance(operation, Toggle):
            unpaired ^= {operation}
        if not unpaired:
            start = place
    unfinished = stretch[start:]
    if any(qubit in stuck for operation in unfinished for qubit in qubits_of(operation)):
        return []
    del stretch[start:]
    return unfinished


def _passes(matrix: Matrix, is_target: bool) -> bool:
    if is_target:
        return is_close(matrix @ NOT, NOT @ matrix)
    return keeps_basis_states(matrix)
