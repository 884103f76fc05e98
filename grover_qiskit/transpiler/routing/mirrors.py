"""Find computing halves by their exact mirrors, even those that hold one-qubit gates.

Such a half, its phases and its mirror are routed as one block, so that the mirror undoes the
routing. Taken layer by layer, every gate would be routed there and back.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from qiskit.synthesis import OneQubitEulerDecomposer

from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.flatten import FlatCircuit
from grover_qiskit.ir.layers import Layer, LayeredCircuit, find_layers
from grover_qiskit.ir.matrices import IDENTITY, NOT, is_close, is_diagonal
from grover_qiskit.ir.operations import (
    OneQubit,
    Operation,
    Phase,
    Toggle,
    is_hadamard,
    qubits_of,
    wrap_angle,
)


class EulerGate(NamedTuple):
    """A one-qubit gate inside a block, as the angles of Qiskit's U gate."""

    qubit: int
    angles: tuple[float, float, float]


def with_mirrors(flat: FlatCircuit) -> LayeredCircuit | None:
    """Return the circuit as layers whose blocks may hold ``EulerGate``s, if it has a mirror."""
    operations, global_phase = _normalised(flat.operations)
    layers: list[Layer] = []
    taken = first = 0
    while first < len(operations):
        last = first
        while last < len(operations) and isinstance(operations[last], Phase):
            last += 1
        before, after = range(first - 1, taken - 1, -1), range(last, len(operations))
        reach, mixed, phase = _reach(operations, before, after) if last > first else (0, set(), 0)
        if reach:
            between = find_layers(FlatCircuit(operations[taken : first - reach], []))
            half = tuple(map(_hashable, operations[first - reach : first]))
            # Only the router looks inside these blocks, and it knows an EulerGate.
            block = Block(
                cast(tuple[Toggle, ...], half),
                cast(tuple[Phase, ...], tuple(operations[first:last])),
            )
            # The block may change these qubits, so they must not pass for clean ones.
            layers += [*between.layers, Layer(dict.fromkeys(sorted(mixed), IDENTITY), [block])]
            global_phase += between.global_phase + phase
            taken = last + reach
        first = taken if reach else last + 1
    if not layers:
        return None
    rest = find_layers(FlatCircuit(operations[taken:], []))
    return LayeredCircuit(layers + rest.layers, global_phase + rest.global_phase, flat.measurements)


def _reach(
    operations: Sequence[Operation], before: range, after: range
) -> tuple[int, set[int], float]:
    """Return how many operations mirror each other, the qubits they mix, and their global phase."""
    found: tuple[int, set[int], float] = 0, set(), 0.0
    mixed: set[int] = set()
    phase = 0.0
    for reach, (left, right) in enumerate(zip(before, after, strict=False), 1):
        one, other = operations[left], operations[right]
        if isinstance(one, OneQubit) and isinstance(other, OneQubit) and one.qubit == other.qubit:
            product = other.matrix @ one.matrix
            if not is_close(product, product[0, 0] * IDENTITY):
                break
            phase += cmath.phase(product[0, 0])
            mixed.add(one.qubit)
        elif isinstance(one, Toggle) and isinstance(other, Toggle) and one == other:
            # Wide toggles are lowered up to phases, which a later rotation would expose.
            if len(one.controls) > 1 and mixed.intersection(qubits_of(one)):
                break
            if one.controls[0][0] in mixed:
                mixed.add(one.target)
            # One-qubit gates outside the outermost toggle are left to the layers.
            found = reach, set(mixed), phase
        else:
            break
    return found


def _normalised(operations: Sequence[Operation]) -> tuple[list[Operation], float]:
    """Push X gates to the end, and write diagonal gates and H-toggle-H as phases."""
    result: list[Operation] = []
    flipped: set[int] = set()
    global_phase = 0.0
    for operation in _unwrapped(operations):
        if isinstance(operation, OneQubit) and is_diagonal(operation.matrix):
            low, high = map(cmath.phase, np.diag(operation.matrix))
            global_phase += low
            operation = Phase(((operation.qubit, 1),), wrap_angle(high - low))
        if isinstance(operation, OneQubit):
            qubit, matrix = operation
            if is_close(matrix, NOT):
                flipped ^= {qubit}
            else:
                result.append(OneQubit(qubit, matrix[::-1, ::-1] if qubit in flipped else matrix))
            continue
        literals = tuple((qubit, value ^ (qubit in flipped)) for qubit, value in operation.literals)
        if isinstance(operation, Toggle):
            if literals:
                result.append(Toggle(literals, operation.target))
            else:
                flipped ^= {operation.target}
        elif literals:
            result.append(Phase(literals, wrap_angle(operation.angle)))
        else:
            global_phase += operation.angle
    return result + [OneQubit(qubit, NOT) for qubit in sorted(flipped)], global_phase


def _unwrapped(operations: Sequence[Operation]) -> list[Operation]:
    result: list[Operation] = []
    for operation in operations:
        toggle = result[-1] if len(result) > 1 else None
        if (
            isinstance(toggle, Toggle)
            and len(toggle.controls) > 1
            and _is_hadamard_on(operation, toggle.target)
            and _is_hadamard_on(result[-2], toggle.target)
        ):
            result[-2:] = [Phase(tuple(sorted((*toggle.controls, (toggle.target, 1)))), math.pi)]
        else:
            result.append(operation)
    return result


def _is_hadamard_on(operation: Operation, qubit: int) -> bool:
    return is_hadamard(operation) and qubits_of(operation) == [qubit]


def _hashable(operation: Operation) -> Toggle | EulerGate:
    if isinstance(operation, OneQubit):
        theta, phi, lam = OneQubitEulerDecomposer("U").angles(np.array(operation.matrix, complex))
        return EulerGate(operation.qubit, (theta, phi, lam))
    assert isinstance(operation, Toggle)
    return operation
