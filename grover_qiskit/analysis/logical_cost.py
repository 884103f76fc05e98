"""The cost of a circuit in the gates that error correction makes dear: ANDs, T gates, rotations.

A temporary AND takes 4 T gates onto a qubit at 0, and is uncomputed by a measurement, with none
(Gidney, arXiv:1709.06648). Any other Toffoli is one such AND and a CX. A gate with more controls is
a tree of ANDs, on ancillas that are at 0 just then, or else on extra qubits.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from grover_qiskit.ir.emit import one_qubit_gate
from grover_qiskit.ir.matrices import is_flip
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Phase, Toggle

T_PER_AND = 4

# The label of the constant 1.
_ONE = 1
_TOLERANCE = 1e-9


class LogicalCost(NamedTuple):
    """Gates and layers. ``t_gates`` are those outside ANDs and rotations.

    A CX, an AND, its uncomputing and a one-qubit gate other than X are one layer each. ``t_depth``
    counts the layers with an AND or a T gate.
    """

    qubits: int = 0
    and_gates: int = 0
    t_gates: int = 0
    rotations: int = 0
    depth: int = 0
    t_depth: int = 0

    def then(self, other: "LogicalCost") -> "LogicalCost":
        """Return the cost of both, one after the other, on the same qubits."""
        totals = (mine + theirs for mine, theirs in zip(self[1:], other[1:], strict=True))
        return LogicalCost(max(self.qubits, other.qubits), *totals)

    def times(self, repeats: int) -> "LogicalCost":
        """Return the cost of that many repeats."""
        return LogicalCost(self.qubits, *(repeats * each for each in self[1:]))

    def with_rotations_priced(self, t_per_rotation: int) -> "LogicalCost":
        """Return the cost with each rotation as a row of T gates, and all those in one row."""
        added = t_per_rotation * self.rotations
        return self._replace(
            t_gates=self.t_gates + added,
            depth=self.depth + added,
            t_depth=self.t_depth + added,
        )

    @property
    def all_t_gates(self) -> int:
        """The T gates, with those of the ANDs."""
        return T_PER_AND * self.and_gates + self.t_gates


def t_per_rotation(rotations: int, total_error: float) -> int:
    """Return the T gates that make each of some rotations precise enough.

    Their errors may add up. A precision ε takes 3 log₂(1/ε) (Ross and Selinger, arXiv:1403.2975).
    """
    return math.ceil(3 * (math.log2(rotations) - math.log2(total_error))) if rotations else 0


def logical_cost(operations: Sequence[Operation], num_qubits: int, width: int) -> LogicalCost:
    """Return the cost of operations on ``width`` wires, of which all but the data start at 0."""
    counter = _Counter(num_qubits, width)
    values, depths, t_depths = counter.values, counter.depths, counter.t_depths
    for operation in operations:
        if type(operation) is Toggle and len(operation.controls) == 1:
            # Nearly all of a cipher's million gates are these.
            ((control, wanted),), target = operation
            values[target] ^= values[control] if wanted else values[control] ^ _ONE
            depths[control] = depths[target] = max(depths[control], depths[target]) + 1
            t_depths[control] = t_depths[target] = max(t_depths[control], t_depths[target])
        elif isinstance(operation, Toggle):
            counter.toggle(*operation)
        elif isinstance(operation, Phase):
            counter.phase(*operation)
        else:
            counter.one_qubit(operation)
    return counter.cost()


class _Counter:
    """Follows each wire's value, as an XOR of random labels, to see when an ancilla is at 0.

    An input has a label, and so has the AND of any values. Equal labels thus mean equal values, but
    for a chance of 2^-128, and no input is ever tried.
    """

    def __init__(self, num_qubits: int, width: int) -> None:
        self._random = random.Random(0)
        self.values = [self._label() if wire < num_qubits else 0 for wire in range(width)]
        self.depths, self.t_depths = [0] * width, [0] * width
        self._products: dict[frozenset[int], int] = {}
        self._and_gates = self._t_gates = self._rotations = 0

    def cost(self) -> LogicalCost:
        """Return the totals so far."""
        return LogicalCost(
            len(self.values),
            self._and_gates,
            self._t_gates,
            self._rotations,
            max(self.depths),
            max(self.t_depths),
        )

    def toggle(self, controls: Literals, target: int) -> None:
        """Count an X with no control, or with several."""
        if not controls:
            self.values[target] ^= _ONE
            return
        factors = frozenset(self.values[wire] ^ (not wanted) for wire, wanted in controls)
        before = self.values[target]
        after = before ^ self._products.setdefault(factors, self._label())
        is_temporary = not before or not after
        wires = [wire for wire, _ in controls]
        joined, tree = self._join(wires, 2 if is_temporary else 1, target)
        self._gate([*joined, target], is_and=not before)
        self._unjoin(tree)
        self.values[target] = after

    def phase(self, literals: Literals, angle: float) -> None:
        """Count a phase, which at π needs two literals apart and otherwise one."""
        if literals:
            joined, tree = self._join([wire for wire, _ in literals], 2 if angle == math.pi else 1)
            self._rotate(joined, [angle])
            self._unjoin(tree)

    def one_qubit(self, operation: OneQubit) -> None:
        """Count a gate by its Euler angles."""
        gate, _ = one_qubit_gate(operation.matrix)
        if is_flip(operation.matrix) and not gate.params:
            self.values[operation.qubit] ^= _ONE
            return
        angles = list(map(float, gate.params))
        if angles and abs(angles[0]) < _TOLERANCE:
            angles = [angles[1] + angles[2]]
        self._rotate([operation.qubit], angles)
        self.values[operation.qubit] = self._label()

    def _rotate(self, wires: list[int], angles: list[float]) -> None:
        eighths = [angle / (math.pi / 4) for angle in angles]
        rotations = sum(abs(each - round(each)) > _TOLERANCE for each in eighths)
        t_gates = sum(abs(each - round(each)) <= _TOLERANCE and round(each) % 2 for each in eighths)
        self._rotations += rotations
        self._t_gates += t_gates
        self._gate(wires)
        self.t_depths[wires[0]] += t_gates

    def _join(
        self, wires: list[int], until: int, target: int = -1
    ) -> tuple[list[int], list[list[int]]]:
        """AND wires in pairs, until so many are left. Return those, and the ANDs to undo."""
        if len(wires) <= until:
            return wires, []
        spare = islice(self._idle({*wires, target}), len(wires) - until)
        queue, tree = list(wires), []
        for position, ancilla in enumerate(spare):
            tree.append([*queue[2 * position : 2 * position + 2], ancilla])
            self._gate(tree[-1], is_and=True)
            queue.append(ancilla)
        return queue[-until:], tree

    def _idle(self, busy: set[int]) -> Iterator[int]:
        """Yield the wires that are at 0, and then new ones."""
        wire = -1
        while True:
            try:
                wire = self.values.index(0, wire + 1)
            except ValueError:
                wire = len(self.values)
                for each in (self.values, self.depths, self.t_depths):
                    each.append(0)
            if wire not in busy:
                yield wire

    def _unjoin(self, tree: list[list[int]]) -> None:
        for wires in reversed(tree):
            self._gate(wires)

    def _gate(self, wires: list[int], *, is_and: bool = False) -> None:
        depth = max(self.depths[wire] for wire in wires) + 1
        t_depth = max(self.t_depths[wire] for wire in wires) + is_and
        self._and_gates += is_and
        for wire in wires:
            self.depths[wire], self.t_depths[wire] = depth, t_depth

    def _label(self) -> int:
        return self._random.getrandbits(128)
