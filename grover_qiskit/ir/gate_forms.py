"""Kinds of gate that have a direct form in the three operations."""

import cmath
from collections import Counter
from typing import Any

import numpy as np
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import (
    MCMTGate,
    PhaseGate,
    RXGate,
    RYGate,
    RZGate,
    U1Gate,
    U3Gate,
    UGate,
)

from grover_qiskit.ir.matrices import HADAMARD, TOLERANCE, Matrix, is_close
from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    controlled,
    is_unbound,
    relabelled,
    wrap_angle,
)

# The columns are the eigenvectors of X and of Y.
_AXES = {RXGate: HADAMARD, RYGate: np.diag([1, 1j]) @ HADAMARD}


class PhasedToggle(list[Operation]):
    """Phases, then a toggle, as a relative-phase Toffoli is."""

    def toggle_first(self) -> list[Operation]:
        """Return the same gate the other way round, so that its phases can cancel its partner's."""
        *phases, toggle = self
        assert isinstance(toggle, Toggle)
        moved: list[Operation] = [toggle]
        for phase in phases:
            assert isinstance(phase, Phase)
            acts = set(toggle.controls) <= set(phase.literals)
            flipped = ((q, bit ^ (acts and q == toggle.target)) for q, bit in phase.literals)
            moved.append(Phase(tuple(flipped), phase.angle))
        return moved


def as_monomial(matrix: Matrix) -> list[Operation] | None:
    """Return a matrix that is phases alone, or phases and a toggle of its last qubit."""
    if abs(abs(np.diag(matrix)) - 1).max() < TOLERANCE:
        return as_phases(np.diag(matrix))
    size, last = len(matrix), len(matrix).bit_length() - 2
    rows = np.arange(size)
    rows[[size // 2 - 1, size - 1]] = size - 1, size // 2 - 1
    entries = matrix[rows, np.arange(size)]
    if abs(abs(entries) - 1).max() > TOLERANCE:
        return None
    toggle = Toggle(tuple((qubit, 1) for qubit in range(last)), last)
    return PhasedToggle([*as_phases(entries), toggle])


def as_phases(entries: Any) -> list[Operation]:
    """Return one phase for each entry that differs from the commonest."""
    width = len(entries).bit_length() - 1
    [(commonest, _)] = Counter(entries.round(9)).most_common(1)
    common = entries[np.argmax(entries.round(9) == commonest)]
    operations: list[Operation] = [Phase((), cmath.phase(common))]
    for state in np.flatnonzero(abs(entries - common) > TOLERANCE).tolist():
        literals = tuple((qubit, state >> qubit & 1) for qubit in range(width))
        operations.append(Phase(literals, wrap_angle(cmath.phase(entries[state] / common))))
    return operations


def as_angle(value: Any) -> Any:
    """Return a gate's parameter as a float, unless it has no value yet."""
    return value if is_unbound(value) else float(value)


def as_unbound_rotation(gate: Any) -> list[Operation] | None:
    """Return a one-qubit rotation whose angle has no value yet, as phases between fixed gates."""
    kind, one = gate.base_class, ((0, 1),)
    if kind in (UGate, U3Gate):
        theta, phi, lam = map(as_angle, gate.params)
        return [Phase(one, lam), *(as_unbound_rotation(RYGate(theta)) or ()), Phase(one, phi)]
    if kind not in (PhaseGate, U1Gate, RZGate, *_AXES):
        return None
    angle = as_angle(gate.params[0])
    phases: list[Operation] = [Phase(one, angle)]
    if kind not in (PhaseGate, U1Gate):
        phases.append(Phase((), -angle / 2))
    if kind in _AXES:
        return [OneQubit(0, _AXES[kind].conj().T), *phases, OneQubit(0, _AXES[kind])]
    return phases


def is_plainly_controlled(gate: Any) -> bool:
    """Whether a gate is its ``base_gate`` under its controls. Not every one is."""
    if not isinstance(gate, ControlledGate):
        return False
    base = gate.base_gate
    # A CU gate has a phase besides, and binding late leaves a custom base's body unbound.
    if isinstance(base, UGate) and len(gate.params) != 3:
        return False
    if type(base) is Gate and base.definition is not None:
        bound = {each for value in gate.params for each in getattr(value, "parameters", ())}
        if not set(base.definition.parameters) <= bound:
            return False
    return isinstance(gate, MCMTGate) or gate.num_qubits == gate.num_ctrl_qubits + base.num_qubits


def under_controls(
    operations: list[Operation], controls: Literals, first: int, width: int
) -> list[Operation]:
    """Move operations to the qubits from ``first``, and control them."""
    moved = [relabelled(op, list(range(first, first + width))) for op in operations]
    start, end = (moved[0], moved[-1]) if len(moved) > 2 else (None, None)
    if isinstance(start, OneQubit) and isinstance(end, OneQubit):
        is_undone = is_close(start.matrix, end.matrix.conj().T)
        # A gate and its inverse around the rest need no control.
        if is_undone and start.qubit == end.qubit:
            return [start, *(p for op in moved[1:-1] for p in controlled(op, controls)), end]
    return [piece for operation in moved for piece in controlled(operation, controls)]
