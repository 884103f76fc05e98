"""Find the reflections in a flat circuit.

The result is a list of layers: one-qubit gates, then blocks that change phases only. A block
computes with toggles, applies phases and uncomputes, so any cheaper way to compute will do as
long as its mirror follows.
"""

import cmath
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from grover_qiskit.ir.flatten import FlatCircuit
from grover_qiskit.ir.matrices import HADAMARD, NOT, TOLERANCE, Matrix, is_diagonal, is_flip
from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    qubits_of,
    wrap_angle,
)

_IDENTITY: Matrix = np.eye(2, dtype=complex)


class Block(NamedTuple):
    """``compute``, then ``phases``, then ``compute`` backwards."""

    compute: tuple[Toggle, ...]
    phases: tuple[Phase, ...]


class Layer(NamedTuple):
    """One-qubit gates, then blocks."""

    gates: dict[int, Matrix]
    blocks: list[Block]


class BlockCounts(Counter[Block]):
    """How often each distinct block occurs, and the layers that they stand in."""

    layers: list[Layer]


class LayeredCircuit(NamedTuple):
    """A whole circuit as layers, with its global phase and final measurements."""

    layers: list[Layer]
    global_phase: float
    measurements: list[tuple[int, int]]

    def block_counts(self) -> BlockCounts:
        """Return each distinct block, with how often it occurs."""
        counts = BlockCounts(block for layer in self.layers for block in layer.blocks)
        counts.layers = self.layers
        return counts


def find_layers(flat: FlatCircuit) -> LayeredCircuit:
    """Rewrite a flat circuit as layers. The two are equal, global phase included."""
    stretches, global_phase = _stretches(_unmasked(flat.operations))
    while True:
        layers = []
        operations: list[Operation] = [Phase((), global_phase)]
        for gates, stretch in stretches:
            blocks = _blocks(stretch)
            operations += [OneQubit(*gate) for gate in gates.items()]
            if blocks is None:
                operations += _as_phases(stretch, set(range(len(stretch))))
            else:
                operations += stretch
                layers.append(Layer(gates, blocks))
        if len(layers) == len(stretches):
            return LayeredCircuit(layers, global_phase, flat.measurements)
        stretches, global_phase = _stretches(operations)


def simplified(operations: list[Operation]) -> list[Operation]:
    """Return equal operations, with H-toggle-H as a phase and one-qubit gates merged."""
    stretches, global_phase = _stretches(_unmasked(operations))
    result: list[Operation] = [Phase((), global_phase)]
    for gates, stretch in stretches:
        result += [*(OneQubit(*gate) for gate in gates.items()), *stretch]
    return result


def _unmasked(operations: list[Operation]) -> list[Operation]:
    """Rewrite the toggles that stand between Hadamard-like gates, or whose result nothing reads."""
    found = set()
    just_mixed: set[int] = set()
    waiting: dict[int, int] = {}
    for position, operation in enumerate(operations):
        if isinstance(operation, OneQubit):
            if not (is_diagonal(operation.matrix) or is_flip(operation.matrix)):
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
    read = {qubit for op in operations if not isinstance(op, OneQubit) for qubit, _ in op[0]}
    toggles = [(i, op) for i, op in enumerate(operations) if isinstance(op, Toggle)]
    return _as_phases(operations, {i for i, toggle in toggles if toggle.target not in read})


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
        if isinstance(operation, Phase) and len(operation.literals) < 2:
            if not operation.literals:
                global_phase += operation.angle
                continue
            [(qubit, value)] = operation.literals
            matrix = _IDENTITY.copy()
            matrix[value, value] = cmath.exp(1j * operation.angle)
            operation = OneQubit(qubit, matrix)
        if isinstance(operation, OneQubit):
            pending[operation.qubit] = operation.matrix @ pending.get(operation.qubit, _IDENTITY)
            continue
        target = operation.target if isinstance(operation, Toggle) else None
        qubits = qubits_of(operation)
        stuck = [q for q in qubits if q in pending and not _passes(pending[q], q == target)]
        if touched.intersection(stuck):
            stretches.append(({}, []))
            touched.clear()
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
    last = {q: matrix for q, matrix in pending.items() if abs(matrix - _IDENTITY).max() > TOLERANCE}
    return [*stretches, (last, [])], global_phase


def _passes(matrix: Matrix, is_target: bool) -> bool:
    if is_target:
        return bool(abs(matrix @ NOT - NOT @ matrix).max() < TOLERANCE)
    return is_diagonal(matrix) or is_flip(matrix)


def _blocks(stretch: list[Operation]) -> list[Block] | None:
    """Pair each run of toggles with the run that undoes it, or return ``None``."""
    blocks = []
    compute: list[Toggle] = []
    phases: tuple[Phase, ...] = ()
    for _, group in groupby(stretch, type):
        run = list(group)
        toggles = [operation for operation in run if isinstance(operation, Toggle)]
        if not toggles:
            phases = tuple(operation for operation in run if isinstance(operation, Phase))
            continue
        if _up_to_order(compute) != _up_to_order(toggles[: len(compute)][::-1]):
            return None
        if phases:
            blocks.append(Block(tuple(compute), phases))
        compute, phases = toggles[len(compute) :], ()
    if compute:
        return None
    return [*blocks, Block((), phases)] if phases else blocks


def _up_to_order(toggles: list[Toggle]) -> Counter[tuple[int, Toggle]]:
    """Return a form that two lists share exactly when only commuting toggles differ in order."""
    last_write: Counter[int] = Counter()
    last_read: Counter[int] = Counter()
    form: Counter[tuple[int, Toggle]] = Counter()
    for toggle in toggles:
        level = 1 + max(last_read[toggle.target], *(last_write[q] for q, _ in toggle.controls))
        last_write[toggle.target] = max(last_write[toggle.target], level)
        for qubit, _ in toggle.controls:
            last_read[qubit] = max(last_read[qubit], level)
        form[level, toggle] += 1
    return form
