"""The calls that run a faulty circuit on a sparse state, and keep it sparse.

A transpiler merges the gate that ends one use of a qubit with the gate that begins the next. An
ancilla that holds a plain bit then waits in a rotated basis, which doubles the amplitudes. One
run without faults finds those bases, and the program rotates each waiting qubit back. That
changes no count.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.ir.matrices import IDENTITY, Matrix
from grover_qiskit.simulators.faults import Fault, FaultyCircuit, Link, Stretch
from grover_qiskit.simulators.sparse_state import Call, MemoryGuard, amplitudes, new_state, rotation

_TOLERANCE = 1e-6
# Angles near a multiple of this are that multiple, so that amplitudes cancel exactly.
_GRID = math.pi / 1024

# A call, and the faults that come before it, each with its basis.
_Step = tuple[Call, list[tuple[Fault, Matrix | None]]]


@dataclass(frozen=True, eq=False)
class PlacedFault:
    """A fault before call number ``position``. ``basis`` leads to the state that it strikes."""

    position: int
    fault: Fault
    basis: Matrix | None = None

    @cached_property
    def frame(self) -> tuple[Call, Call] | None:
        """The calls that lead to the state that the fault strikes, and back."""
        if self.basis is None:
            return None
        qubit = self.fault.qubits[0]
        return rotation(qubit, self.basis), rotation(qubit, self.basis.conj().T)


class Program(NamedTuple):
    """A circuit as calls to qblaze.

    Attributes:
        circuit: What the calls do.
        calls: Every gate, but no measurement.
        ending: The position from which only the last gates before measurement remain.
        faults: In order.
        resting: The positions at which a qubit has a definite value, unless a fault has struck.
        visited: Amplitudes summed over the links, without faults.
    """

    circuit: FaultyCircuit
    calls: list[Call]
    ending: int
    faults: list[PlacedFault]
    resting: list[tuple[int, int]]
    visited: int


def write_program(circuit: FaultyCircuit, max_visited: float) -> Program | None:
    """Return the program, unless that takes a look at more amplitudes than ``max_visited``."""
    calls: list[Call] = []
    faults: list[PlacedFault] = []
    resting: list[tuple[int, int]] = []
    bases = [IDENTITY] * circuit.num_qubits
    state, guard, visited = new_state(circuit.num_qubits), MemoryGuard(), 0

    def fuse(qubit: int, stretch: Stretch) -> _Step:
        matrix, bases[qubit] = bases[qubit].conj().T, IDENTITY
        inside: list[tuple[Fault, Matrix | None]] = []
        for item in stretch:
            if isinstance(item, Fault):
                inside.append((item, matrix))
            else:
                matrix = item @ matrix
        return rotation(qubit, matrix), inside

    def add(steps: Iterable[_Step]) -> None:
        for call, before in steps:
            faults.extend(PlacedFault(len(calls), *each) for each in before)
            calls.append(call)

    previous: tuple[int, ...] = ()
    for number, link in enumerate(circuit.links):
        steps = [fuse(*each) for each in zip(link.qubits, link.before, strict=True)]
        # Depolarizing commutes with the gate that causes it.
        steps.append((_controlled_phase(link), [(fault, None) for fault in link.faults]))
        guard.apply(state, [call for call, _ in steps])
        # Right after a link either qubit may look like the rotated one. The next link tells.
        for qubit in (qubit for qubit in previous if qubit not in link.qubits):
            keys, values = amplitudes(state, circuit.num_qubits)
            visited += len(keys)
            # Later states are seldom smaller on average, so there is no need to see them all.
            if visited * len(circuit.links) / number > max_visited:
                return None
            bases[qubit], is_definite = _sparsest_basis(keys, values, qubit)
            if bases[qubit] is not IDENTITY:
                calls.append(rotation(qubit, bases[qubit]))
                calls[-1](state)
            if is_definite:
                resting.append((len(calls), qubit))
        add(steps)
        previous = link.qubits
    ending = len(calls)
    add(fuse(readout.qubit, readout.before) for readout in circuit.readouts)
    return Program(circuit, calls, ending, faults, resting, visited)


def _controlled_phase(link: Link) -> Call:
    if link.angle == math.pi:
        return methodcaller("cz", *link.qubits)
    return methodcaller("mcphase", [(qubit, True) for qubit in link.qubits], link.angle)


def _sparsest_basis(keys: NDArray[Any], values: Matrix, qubit: int) -> tuple[Matrix, bool]:
    """Return the gate that makes a qubit a function of the others, and whether that is constant.

    Each value of the others leaves the qubit a Bloch vector. There is such a gate if they all
    lie on one axis, and otherwise the identity is returned.
    """
    others, rows = np.unique(keys & ~(1 << qubit), return_inverse=True)
    bits = (keys >> qubit & 1).astype(int)
    if len(others) == len(keys):
        return IDENTITY, bool(bits.min() == bits.max())
    pairs = np.zeros((2, len(others)), complex)
    pairs[bits, rows] = values
    cross, (zero, one) = 2 * pairs[0].conj() * pairs[1], np.abs(pairs) ** 2
    vectors = np.array([cross.real, cross.imag, zero - one])
    axis = np.linalg.eigh(vectors @ vectors.T).eigenvectors[:, -1]
    along = axis @ vectors
    if np.any(np.abs(along) < (1 - _TOLERANCE) * (zero + one)):
        return IDENTITY, False
    # Rounding must not choose the sign, which decides what a seeded measurement gives.
    axis[np.abs(axis) < _TOLERANCE] = 0
    x, y, z = axis * np.sign(axis[np.flatnonzero(axis)[-1]]) + 0.0
    half, phi = _snapped(math.atan2(math.hypot(x, y), z)) / 2, _snapped(math.atan2(y, x))
    cos, sin, phase = math.cos(half), math.sin(half), np.exp(-1j * phi)
    gate = np.array([[cos, sin * phase], [sin, -cos * phase]])
    return gate, bool(along.min() * along.max() > 0)


def _snapped(angle: float) -> float:
    nearest = round(angle / _GRID) * _GRID
    return nearest if abs(angle - nearest) < _TOLERANCE else angle
