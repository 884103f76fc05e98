"""Even superpositions over a space, in real rotations and CX gates."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from grover_qiskit.circuits.oracles.forms import Rotation
from grover_qiskit.ir.matrices import HADAMARD, NOT
from grover_qiskit.ir.operations import OneQubit, Operation, Toggle
from grover_qiskit.problems.limits import MAX_DICKE_SIZE, check_limit
from grover_qiskit.problems.logic.planes import set_bits
from grover_qiskit.problems.space import Space


def even_superposition(space: Space) -> tuple[Operation, ...]:
    """Return operations that take |0…0⟩ to equal positive amplitudes on the space's states."""
    operations: list[Operation] = [OneQubit(qubit, HADAMARD) for qubit in space.free]
    for qubits, limit in space.below:
        operations += _below(qubits, limit)
    for group, ones in space.exactly:
        check_limit(
            "bits times ones in exactly", len(group) * min(ones, len(group) - ones), MAX_DICKE_SIZE
        )
        operations += _dicke(group, min(ones, len(group) - ones))
        if 2 * ones > len(group):
            operations += [OneQubit(qubit, NOT) for qubit in group]
    return tuple(operations)


def _below(qubits: Sequence[int], limit: int) -> Iterator[Operation]:
    """The numbers below a limit are a block for each of its ones (arXiv:2306.11747)."""
    places = set_bits(limit)
    yield from (OneQubit(qubit, HADAMARD) for qubit in qubits[: places[0]])
    for low, high in pairwise(places):
        # Where the limit's lower ones are not all kept, this one is kept for the block of `low`.
        angle = 2 * math.asin(math.sqrt((1 << low) / (limit >> low << low)))
        if low == places[0]:
            yield Rotation(qubits[high], angle).gate()
        else:
            yield OneQubit(qubits[high], NOT)
            yield from _reflected(qubits[low], qubits[high], math.pi + angle)
        for place in range(low, high):
            yield from _reflected(qubits[high], qubits[place], math.pi / 2)


def _reflected(control: int, target: int, total: float) -> list[Operation]:
    """Where ``control`` is 0, take RY(α)|0⟩ to RY(total − α)|0⟩."""
    half = (total - math.pi) / 2
    toggle = Toggle(((control, 0),), target)
    return [Rotation(target, -half).gate(), toggle, Rotation(target, half).gate()]


def _dicke(qubits: Sequence[int], ones: int) -> Iterator[Operation]:
    """Bärtschi and Eidenbenz's circuit (arXiv:1904.07358), which settles one qubit at a time."""
    yield from (OneQubit(qubit, NOT) for qubit in qubits[len(qubits) - ones :])
    for last in reversed(range(1, len(qubits))):
        # The ones that are left are at the end, and no more than are settled can have gone.
        for left in range(max(1, ones - (len(qubits) - 1 - last)), min(ones, last) + 1):
            angle = math.acos(math.sqrt(left / (last + 1)))
            control = qubits[last - left + 1] if left > 1 and last < len(qubits) - 1 else None
            yield from _shared(qubits[last], qubits[last - left], angle, control)


def _shared(source: int, target: int, angle: float, control: int | None) -> Iterator[Operation]:
    """Move a 1 from ``source`` to ``target`` with amplitude sin(angle), if ``control`` is 1."""
    ends: list[Operation] = [OneQubit(source, HADAMARD), Toggle(((source, 1),), target)]
    yield from ends
    for qubit in (source, target):
        if control is None:
            yield Rotation(qubit, angle).gate()
        else:
            toggle = Toggle(((control, 1),), qubit)
            yield from (Rotation(qubit, angle / 2).gate(), toggle)
            yield from (Rotation(qubit, -angle / 2).gate(), toggle)
    yield from reversed(ends)
