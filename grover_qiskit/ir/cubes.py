"""Shorter ways to write a list of phases. A *cube* is the set of states that some literals pick."""

import math
from collections.abc import Iterable
from functools import cache

from grover_qiskit.ir.operations import Literals, Phase, wrap_angle

_MAX_TABLE_QUBITS = 10


def merged(phases: Iterable[Phase]) -> tuple[Phase, ...]:
    """Add up phases on the same cube, and join equal phases on cubes that differ in one value."""
    angles: dict[Literals, float] = {}
    waiting = list(phases)[::-1]
    while waiting:
        literals, angle = waiting.pop()
        angle = wrap_angle(angle + angles.pop(literals, 0))
        if not angle:
            continue
        for position, (qubit, value) in enumerate(literals if angles else ()):
            before, after = literals[:position], literals[position + 1 :]
            twin = (*before, (qubit, 1 - value), *after)
            if angles.get(twin) == angle:
                del angles[twin]
                waiting.append(Phase(before + after, angle))
                break
        else:
            angles[literals] = angle
    return tuple(Phase(*item) for item in angles.items())


def rewritings(phases: tuple[Phase, ...]) -> list[tuple[Phase, ...]]:
    """Return lists that equal ``phases``, for the caller to price."""
    qubits = sorted({qubit for phase in phases for qubit, _ in phase.literals})
    short = merged(phases)
    if len(short) < 2 or len(qubits) > _MAX_TABLE_QUBITS or any(p.angle != math.pi for p in short):
        return [short]
    return [short, tuple(Phase(cube, math.pi) for cube in _exclusive_sum(short, qubits))]


def _exclusive_sum(flips: tuple[Phase, ...], qubits: list[int]) -> tuple[Literals, ...]:
    """Return the best pseudo-Kronecker form, which marks the complement where that is shorter."""
    table = 0
    for literals, _ in flips:
        values, cube = dict(literals), 1
        for position, qubit in enumerate(qubits):
            halves = cube, cube << (1 << position)
            cube = halves[values[qubit]] if qubit in values else sum(halves)
        table ^= cube

    @cache
    def cover(table: int, width: int) -> tuple[Literals, ...]:
        if not table or not width:
            # The cube without literals holds everywhere.
            return ((),) if table else ()
        qubit, half = qubits[width - 1], 1 << (width - 1)
        low, high = table & ((1 << half) - 1), table >> half
        zero, one, change = (cover(part, width - 1) for part in (low, high, low ^ high))

        def where(value: int, cubes: tuple[Literals, ...]) -> tuple[Literals, ...]:
            return tuple((*cube, (qubit, value)) for cube in cubes)

        forms = where(0, zero) + where(1, one), zero + where(1, change), one + where(0, change)
        return min(forms, key=lambda cubes: sum(max(0, len(cube) - 1) for cube in cubes))

    return cover(table, len(qubits))
