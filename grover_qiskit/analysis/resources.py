"""Gate counts of searches that are too large to build."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import mpmath

from grover_qiskit.ir.operations import OneQubit, Operation, Phase


class Tally(NamedTuple):
    """Gates, and the clean qubits that the widest of them borrows."""

    toffoli: int = 0
    t: int = 0
    two_qubit: int = 0
    borrowed: int = 0

    def then(self, other: "Tally") -> "Tally":
        """Return the cost of both, one after the other."""
        return Tally(
            self.toffoli + other.toffoli,
            self.t + other.t,
            self.two_qubit + other.two_qubit,
            max(self.borrowed, other.borrowed),
        )

    def times(self, repeats: int) -> "Tally":
        """Return the cost of that many repeats."""
        return Tally(
            repeats * self.toffoli, repeats * self.t, repeats * self.two_qubit, self.borrowed
        )


def controlled_flip(controls: int) -> Tally:
    """Return the cost of an X or Z with that many controls (Maslov, arXiv:1508.03273)."""
    if controls < 2:
        return Tally(two_qubit=max(0, controls))
    return Tally(2 * controls - 3, 8 * controls - 9, 6 * controls - 6, controls - 2)


def tally(operations: Iterable[Operation]) -> Tally:
    """Return the cost of operations, with every phase priced as a Z."""
    # One of a phase's literals is the target of its Z.
    controls = Counter(
        len(operation.literals) - 1 if isinstance(operation, Phase) else len(operation.controls)
        for operation in operations
        if not isinstance(operation, OneQubit)
    )
    total = Tally()
    for count, gates in controls.items():
        total = total.then(controlled_flip(count).times(gates))
    return total


def clean_probability(gates: int, error: float) -> float:
    """Return (1 − error)^gates, for any number of gates."""
    return float(mpmath.exp(gates * mpmath.log1p(-error))) if gates else 1.0


def error_for_even_odds(gates: int) -> float:
    """Return the gate error at which half of the runs are clean."""
    return float(-mpmath.expm1(-math.log(2) / mpmath.mpf(gates))) if gates else 1.0
