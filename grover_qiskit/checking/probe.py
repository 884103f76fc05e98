"""What a stretch of gates does, told from one random state before it and after it.

Only gates that are diagonal in a basis keep the size of every random amplitude in that basis.
An oracle is diagonal in the computational basis, and a diffuser in the Hadamard basis.
"""

import cmath
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.checking.wires import TOLERANCE
from grover_qiskit.circuits.statevector import Amplitudes, evolve
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import OneQubit

Mask = NDArray[np.bool_]
Reals = NDArray[np.float64]

PHASE_TOLERANCE = 5e-3
# A probe's amplitudes are near 1, so one that strays weighs far more than this.
_STRAY_WEIGHT = 1e-3
_NO_WEIGHT = TOLERANCE**2 / 4
_SAMPLED_STATES = 4


def random_probe(size: int, seed: int = 0) -> Amplitudes:
    """Return amplitudes of sizes from 1 to 2. They lean one way, so that a diffuser moves all."""
    generator = np.random.default_rng(seed)
    sizes, phases = generator.uniform(1, 2, size), generator.uniform(-1, 1, size)
    return np.asarray(sizes * np.exp(1j * phases))


class Probe:
    """A state as a matrix, with a column for each state of the data and a row for the rest."""

    def __init__(self, state: Amplitudes) -> None:
        self.state = state

    def kept(self) -> "Probe":
        """Return a copy that outlasts the next gate."""
        return Probe(self.state.copy())

    def is_phased_from(self, other: "Probe") -> bool:
        """Whether each state of the data is as likely as in ``other``."""
        return _close(self.some_sizes, other.some_sizes) and _close(self.sizes, other.sizes)

    def is_diffused_from(self, other: "Probe") -> bool:
        """Whether that holds in the Hadamard basis instead."""
        return _close(self.mean_size, other.mean_size) and self.in_x_basis.is_phased_from(
            other.in_x_basis
        )

    def is_permuted_from(self, other: "Probe") -> bool:
        """Whether the states of the data have only changed places and phases."""
        return _close(np.sort(self.sizes), np.sort(other.sizes))

    @cached_property
    def sizes(self) -> Reals:
        """The size of each state of the data."""
        return _column_sizes(self.state)

    @cached_property
    def some_sizes(self) -> Reals:
        """The first few of those, which settle most comparisons."""
        return _column_sizes(self.state[:, :_SAMPLED_STATES])

    @cached_property
    def mean_size(self) -> Reals:
        """The size of the part along the even superposition."""
        return _column_sizes(self.state.sum(axis=1, keepdims=True) / math.sqrt(self.state.shape[1]))

    @cached_property
    def in_x_basis(self) -> "Probe":
        """The state after an H on each data qubit."""
        layer = [OneQubit(qubit, HADAMARD) for qubit in range(width_of(self.state[0]))]
        return Probe(evolve(self.state.ravel(), layer).reshape(self.state.shape))

    @cached_property
    def rest(self) -> Amplitudes:
        """The state of the other wires, if they are not entangled with the data."""
        column = self.state[:, self.sizes.argmax()]
        return np.asarray(column / np.linalg.norm(column))

    @cached_property
    def data(self) -> Amplitudes | None:
        """The data's own amplitudes, up to a phase, or ``None`` if it is entangled."""
        amplitudes = self.rest.conj() @ self.state
        return amplitudes if _close(np.outer(self.rest, amplitudes), self.state) else None

    def entangled(self, others: Sequence[int]) -> list[int]:
        """Return those of the other wires that are entangled with anything."""
        weights = []
        for place in range(len(others)):
            rows = split_by_qubit(self.state, width_of(self.state[0]) + place)
            weights.append(np.linalg.eigvalsh(rows @ rows.conj().T)[0])
        least = max(_NO_WEIGHT, min(_STRAY_WEIGHT, max(weights, default=0) / 2))
        return [wire for wire, weight in zip(others, weights, strict=True) if weight > least]


class Marking(NamedTuple):
    """Some states get a phase of ``angle`` beside the others. They are the fewer, or as many."""

    states: Mask
    angle: float

    @property
    def is_sign(self) -> bool:
        """Whether the phase is −1, or there is none."""
        return not self.states.any() or abs(self.angle - math.pi) < PHASE_TOLERANCE


def marking(phases: Reals, among: Mask | None = None) -> Marking | None:
    """Return which states stand apart, or ``None`` if there are more than two phases."""
    among = np.ones(len(phases), dtype=bool) if among is None else among
    factors = np.exp(1j * phases)
    usual = factors[among.argmax()]
    states = among & (abs(factors - usual) > PHASE_TOLERANCE)
    other = factors[states.argmax()]
    if (states & (abs(factors - other) > PHASE_TOLERANCE)).any():
        return None
    angle = abs(cmath.phase(other / usual)) if states.any() else 0
    return Marking(among & ~states if 2 * states.sum() > among.sum() else states, angle)


def phases_between(before: Amplitudes, after: Amplitudes) -> Reals:
    """Return the phase that each amplitude has gained."""
    return np.asarray(np.angle(after * before.conj()))


class Reflection(NamedTuple):
    """What a diffuser reflects about, and with which phase.

    Attributes:
        places: The positions among the data of the qubits that it acts on, if any.
        in_minus: Those on which it reflects about |−⟩. On the others it is |+⟩.
        is_prepared: Whether it reflects about a start that is no even superposition instead.
    """

    places: tuple[int, ...]
    angle: float
    in_minus: tuple[int, ...] = ()
    is_prepared: bool = False


def reflection_between(before: Probe, after: Probe) -> Reflection | None:
    """Return the reflection about |+⟩ and |−⟩ states that leads from one to the other, if any."""
    if before.in_x_basis.data is None or after.in_x_basis.data is None:
        return None
    found = marking(phases_between(before.in_x_basis.data, after.in_x_basis.data))
    if found is None:
        return None
    states, width = np.flatnonzero(found.states), width_of(found.states)
    if not len(states):
        return Reflection((), 0)
    varying = int(np.bitwise_or.reduce(states ^ states[0]))
    if len(states) != 1 << varying.bit_count():
        return None
    places = tuple(place for place in range(width) if not varying >> place & 1)
    if len(places) == 1:
        # On one qubit, the reflections about |+⟩ and |−⟩ differ by a global phase only.
        return Reflection(places, found.angle)
    return Reflection(
        places, found.angle, tuple(place for place in places if states[0] >> place & 1)
    )


def reflection_about(start: Amplitudes, before: Probe, after: Probe) -> Reflection | None:
    """Return the reflection about ``start`` that leads from one to the other, if it is one."""
    along = [probe.state @ start.conj() for probe in (before, after)]
    if not _close(*(_column_sizes(each[:, None]) for each in along)):
        return None
    if before.data is None or after.data is None:
        return None
    old, new = (np.vdot(start, each) for each in (before.data, after.data))
    old_rest, new_rest = before.data - old * start, after.data - new * start
    factor = cmath.exp(1j * cmath.phase(np.vdot(old_rest, new_rest)))
    angle = abs(cmath.phase(new * old.conjugate() / factor))
    if angle < PHASE_TOLERANCE or not _close(factor * old_rest, new_rest):
        return None
    return Reflection(tuple(range(width_of(start))), angle, is_prepared=True)


def split_by_qubit(state: Amplitudes, place: int) -> Amplitudes:
    """Return the amplitudes in two rows: where the qubit at that place is 0, and where it is 1."""
    return state.reshape(-1, 2, 1 << place).swapaxes(0, 1).reshape(2, -1)


def width_of(values: NDArray[np.generic]) -> int:
    """Return how many qubits have as many states as there are values."""
    return len(values).bit_length() - 1


def _column_sizes(state: Amplitudes) -> Reals:
    return np.asarray(np.sqrt((state.real**2 + state.imag**2).sum(axis=0)))


def _close(first: Reals | Amplitudes, second: Reals | Amplitudes) -> bool:
    return bool(np.abs(first - second).max() < TOLERANCE)
