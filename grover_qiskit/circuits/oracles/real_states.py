"""Follow an oracle that rotates single qubits, on many inputs at once.

While no gate entangles them, each qubit is cos α |0⟩ + sin α |1⟩ with an angle for each input. That
holds for real gates whose controls are either all certain, or include one that is certain to fail.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.matrices import TOLERANCE
from grover_qiskit.ir.operations import Literals, OneQubit, Operation, Toggle

Bits = NDArray[np.bool_]
Angles = NDArray[np.float64]

_RIGHT_ANGLE = math.pi / 2
# In units of π/2. The smallest rotation of a sum that a chip could hold is far larger.
_CERTAIN = 1e-9


class NotRealProduct(Exception):
    """The gates entangle the qubits, or give them complex amplitudes."""


class RealStates:
    """The qubits, as bits while they are certain and as angles once a gate has rotated them."""

    def __init__(self, inputs: Sequence[Bits], width: int) -> None:
        self.size = len(inputs[0])
        self.phases: Angles = np.zeros(self.size)
        ancillas = [np.zeros(self.size, bool)] * (width - len(inputs))
        self._bits = dict(enumerate([*inputs, *ancillas]))
        self._angles: dict[int, Angles] = {}

    def apply(self, operation: Operation) -> None:
        """Apply one operation to every input."""
        if isinstance(operation, OneQubit):
            self._rotate(operation)
        elif isinstance(operation, Toggle):
            where, target = self._holding(operation.controls), operation.target
            if target in self._bits:
                self._bits[target] = self._bits[target] ^ where
            else:
                self._reflect(target, where, _RIGHT_ANGLE)
        else:
            self._phase(*operation)

    def bit(self, qubit: int) -> tuple[Bits, Bits]:
        """Return where a qubit is certain to be 1, and where it is uncertain."""
        if qubit in self._angles:
            quarters = self._angles[qubit] / _RIGHT_ANGLE
            nearest = quarters.round()
            whole, unsure = nearest.astype(np.int64), abs(quarters - nearest) > _CERTAIN
            if unsure.any():
                return (whole % 2 == 1) & ~unsure, unsure
            # Two right angles give −|0⟩, and three −|1⟩.
            self.phases += math.pi * (whole % 4 >= 2)
            self._bits[qubit] = whole % 2 == 1
            del self._angles[qubit]
        return self._bits[qubit], np.zeros(self.size, bool)

    def _phase(self, literals: Literals, angle: float) -> None:
        try:
            self.phases += angle * self._holding(literals)
        except NotRealProduct:
            # A sign on one uncertain qubit is a reflection of it.
            qubit, value = max(literal for literal in literals if literal[0] in self._angles)
            if abs(abs(angle) - math.pi) > TOLERANCE:
                raise
            others = tuple(literal for literal in literals if literal[0] != qubit)
            self._reflect(qubit, self._holding(others), 0 if value else math.pi)

    def _holding(self, literals: Literals) -> Bits:
        possible, doubtful = np.ones(self.size, bool), np.zeros(self.size, bool)
        for qubit, value in literals:
            ones, unsure = self.bit(qubit)
            possible &= (ones if value else ~ones) | unsure
            doubtful |= unsure
        if (possible & doubtful).any():
            raise NotRealProduct
        return possible

    def _reflect(self, qubit: int, where: Bits, total: float) -> None:
        self._angles[qubit] += where * (total - 2 * self._angles[qubit])

    def _rotate(self, gate: OneQubit) -> None:
        qubit, matrix = gate
        phase = cmath.phase(max(matrix[:, 0], key=abs))
        real = matrix * cmath.exp(-1j * phase)
        if abs(real.imag).max() > TOLERANCE:
            self._phase_gate(gate)
            return
        (a, b), (c, d) = real.real
        if phase:
            self.phases += phase
        angles = (
            self._angles[qubit] if qubit in self._angles else self._bits.pop(qubit) * _RIGHT_ANGLE
        )
        self._angles[qubit] = math.atan2(c, a) + (angles if a * d > b * c else -angles)

    def _phase_gate(self, gate: OneQubit) -> None:
        if abs(gate.matrix[0, 1]) > TOLERANCE:
            raise NotRealProduct
        for value in (0, 1):
            self._phase(((gate.qubit, value),), cmath.phase(gate.matrix[value, value]))
