"""The two forms that an oracle takes before it becomes a circuit.

Data qubits are wires 0 to n − 1 and ancillas follow. Ancillas start and end at 0.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.flatten import FlatCircuit
from grover_qiskit.ir.layers import find_layers
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import (
    MAX_GATES,
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    controlled,
    inverted,
)


class Rotation(NamedTuple):
    """RY(angle). Unlike a matrix it can be hashed, and so can an oracle that holds it."""

    qubit: int
    angle: float

    def gate(self) -> OneQubit:
        """Return the operation."""
        cos, sin = math.cos(self.angle / 2), math.sin(self.angle / 2)
        return OneQubit(self.qubit, np.array([[cos, -sin], [sin, cos]], dtype=complex))


@dataclass(frozen=True)
class ComputedOracle:
    """After ``compute``, a solution is where one of the disjoint ``cubes`` holds.

    A cube is an AND of literals. With ``negated``, a solution is where none holds. Only the phase
    between computing and uncomputing needs a control or another angle, so every variant costs
    almost the same.
    """

    cubes: tuple[Literals, ...]
    compute: tuple[Toggle | Rotation, ...] = ()
    negated: bool = False
    num_ancillas: int = 0
    # Whether most of the formula is in algebraic normal form: an XOR of products of its inputs.
    is_normal_form: bool = False

    @classmethod
    def of_states(cls, states: Collection[int], num_qubits: int) -> "ComputedOracle":
        """Return the oracle with one cube for each state."""
        check_listing(len(states), num_qubits)
        literals = [(q, ((q, 0), (q, 1))) for q in range(num_qubits)]
        return cls(tuple(tuple(pair[state >> q & 1] for q, pair in literals) for state in states))

    def ancillas_for(self, angle: float) -> int:
        """Return how many ancillas ``phase`` uses at this angle."""
        return self.num_ancillas

    def phase(self, angle: float, controls: Literals = ()) -> list[Operation]:
        """Multiply solutions by e^{i angle}. ``controls`` are wires after the ancillas."""
        middle = [Phase(cube + controls, -angle if self.negated else angle) for cube in self.cubes]
        everywhere = [Phase(controls, angle)] if self.negated else []
        return [*self._around(middle), *everywhere]

    def flip(self, target: int) -> list[Operation]:
        """Flip ``target`` on solutions."""
        middle = [Toggle(cube, target) for cube in self.cubes]
        if self.negated:
            middle.append(Toggle((), target))
        return self._around(middle)

    def _around(self, middle: Sequence[Operation]) -> list[Operation]:
        half = [step.gate() if isinstance(step, Rotation) else step for step in self.compute]
        return [*half, *middle, *map(inverted, reversed(half))]


@dataclass(frozen=True, eq=False)
class BlackBoxOracle:
    """Operations on ``width`` wires that are known only to multiply solutions by −1."""

    operations: tuple[Operation, ...]
    width: int
    num_ancillas: int

    def ancillas_for(self, angle: float) -> int:
        """Return how many ancillas ``phase`` uses at this angle."""
        return self.num_ancillas if angle == math.pi else self.num_ancillas + 1

    def phase(self, angle: float, controls: Literals = ()) -> list[Operation]:
        """Multiply solutions by e^{i angle}. An angle other than π takes two calls."""
        if angle != math.pi:
            call = self.flip(self.width)
            return [*call, Phase(((self.width, 1), *controls), angle), *call]
        if not controls:
            return list(self.operations)
        program = find_layers(FlatCircuit(list(self.operations), []))
        result: list[Operation] = [Phase(controls, program.global_phase)]
        for gates, blocks in program.layers:
            result += [op for gate in gates.items() for op in controlled(OneQubit(*gate), controls)]
            for compute, phases in blocks:
                middle = [op for phase in phases for op in controlled(phase, controls)]
                result += [*compute, *middle, *reversed(compute)]
        return result

    def flip(self, target: int) -> list[Operation]:
        """Flip ``target`` on solutions."""
        hadamard = OneQubit(target, HADAMARD)
        return [hadamard, *self.phase(math.pi, ((target, 1),)), hadamard]


Oracle = ComputedOracle | BlackBoxOracle


def check_listing(count: int, num_qubits: int) -> None:
    """Refuse an oracle that would list too many states."""
    if count * num_qubits > MAX_GATES:
        raise TooLargeError(
            f"An oracle that lists {count:,} states of {num_qubits} qubits is past the limit of "
            f"{MAX_GATES:,} gates. Describe them by a formula, and build the oracle from that."
        )
