"""Step through a reading, and find where each oracle and each diffuser ends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from grover_qiskit.checking.probe import (
    Probe,
    Reals,
    Reflection,
    phases_between,
    random_probe,
    reflection_about,
    reflection_between,
)
from grover_qiskit.checking.program import Simulation
from grover_qiskit.checking.readings import Reading
from grover_qiskit.checking.wires import TOLERANCE, conditions, is_parallel
from grover_qiskit.checking.wiring import Step
from grover_qiskit.circuits.statevector import Amplitudes
from grover_qiskit.ir.matrices import IDENTITY, Matrix
from grover_qiskit.ir.operations import OneQubit

Role = Literal["oracle", "diffuser"]


class Stretch(NamedTuple):
    """An oracle or a diffuser.

    Attributes:
        number: Its iteration, from 1.
        entangled: The other wires that are entangled with the data at its end.
        phases: What an oracle gives each state, if nothing is entangled.
        reflection: What a diffuser reflects about, if it is a reflection.
    """

    role: Role
    number: int
    steps: list[Step]
    entangled: list[int]
    phases: Reals | None = None
    reflection: Reflection | None = None


@dataclass(frozen=True, eq=False)
class Structure:
    """A search as its start, oracles and diffusers in turn, and a tail that is neither.

    Attributes:
        start: The amplitudes that the data starts with.
        stretches: They begin and end with an oracle, which may hold no gate.
    """

    reading: Reading
    start: Amplitudes
    stretches: list[Stretch]
    tail: list[Step]

    @cached_property
    def diffusers(self) -> list[Stretch]:
        """The diffusers in order."""
        return self.stretches[1::2]

    @property
    def is_whole(self) -> bool:
        """Whether it holds an iteration, and nothing but iterations."""
        return bool(self.diffusers) and not self.tail

    @property
    def is_sound(self) -> bool:
        """Whether it is whole, and no other wire is ever left entangled."""
        return self.is_whole and not any(stretch.entangled for stretch in self.stretches)

    @property
    def is_all_phases(self) -> bool:
        """Whether all that follows the start is one clean oracle."""
        return not self.diffusers and not self.tail and not self.stretches[0].entangled

    @cached_property
    def starts_even(self) -> bool:
        """Whether the start is the even superposition of all states."""
        return is_even(self.start)


def is_even(amplitudes: Amplitudes) -> bool:
    """Whether a state is the even superposition, up to a phase."""
    return is_parallel(amplitudes * len(amplitudes) ** 0.5, np.ones(len(amplitudes), dtype=complex))


def find_structure(reading: Reading) -> Structure | None:
    """Return the structure, or ``None`` if the start entangles the data with other wires."""
    simulation = Simulation(reading.program, reading.data)
    first = Probe(simulation.run(None, reading.start))
    if first.data is None:
        return None
    state = np.outer(first.rest, random_probe(len(first.data)))
    scan = _Scan(reading.data, first.data, simulation.others, Probe(state.copy()))
    for group in reading.groups:
        state = simulation.run(state, group)
        scan.advance(group, Probe(state))
    stretches, tail = scan.finish()
    return Structure(reading, first.data, stretches, tail)


class _Scan:
    """Extends the current stretch as far as it goes, until the next one shows itself."""

    def __init__(self, data: list[int], start: Amplitudes, others: list[int], probe: Probe) -> None:
        self._data, self._others = data, others
        self._prepared = None if is_even(start) else start
        self._stretches: list[Stretch] = []
        self._role: Role = "oracle"
        self._marks_nothing = False
        # The current stretch, with the states at its two ends.
        self._steps: list[Step] = []
        self._first = self._last = probe
        self._forget_pending()

    def advance(self, group: list[Step], now: Probe) -> None:
        for step in group:
            self._follow(step)
        if now.is_phased_from(self._last):
            self._extend(self._role_of_phases(now), now)
        elif self._has_shared_gate:
            since = self._last if self._role == "oracle" else self._first
            if self._mixes(since, now):
                self._extend("diffuser", now)

    def finish(self) -> tuple[list[Stretch], list[Step]]:
        self._close()
        if self._role == "diffuser":
            self._role = "oracle"
            self._close()
        return self._stretches, self._pending

    def _mixes(self, before: Probe, now: Probe) -> bool:
        if self._prepared is not None and reflection_about(self._prepared, before, now):
            return True
        return now.is_diffused_from(before) and not now.is_permuted_from(before)

    def _role_of_phases(self, now: Probe) -> Role:
        """Phases belong to an oracle. Gates that leave the data alone may belong to either."""
        if self._role == "oracle" and not self._has_diffuser_gate:
            return "oracle"
        if not now.is_diffused_from(self._last):
            return "oracle"
        is_idle_oracle = self._has_shared_gate and self._role == "diffuser" and self._marks_nothing
        return "oracle" if is_idle_oracle else "diffuser"

    def _follow(self, step: Step) -> None:
        """Note a gate in a diffuser's form, since an idle diffuser shows in no other way."""
        self._pending.append(step)
        operation = step.operation
        if isinstance(operation, OneQubit):
            if operation.qubit in self._bases:
                self._bases[operation.qubit] = operation.matrix @ self._bases[operation.qubit]
            return
        self._has_shared_gate = True
        states = [
            self._bases[wire].conj().T @ state
            for wire, state in conditions(operation)
            if wire in self._bases
        ]
        if len(states) == len(self._data) > 1:
            self._has_diffuser_gate = all(abs(zero * one) > TOLERANCE for zero, one in states)

    def _extend(self, role: Role, now: Probe) -> None:
        if role != self._role:
            self._close()
            self._role = role
        self._steps += self._pending
        self._last = now.kept()
        self._forget_pending()

    def _forget_pending(self) -> None:
        self._pending: list[Step] = []
        self._bases: dict[int, Matrix] = dict.fromkeys(self._data, IDENTITY)
        self._has_shared_gate = self._has_diffuser_gate = False

    def _close(self) -> None:
        first, last = self._first, self._last
        stretch = Stretch(self._role, len(self._stretches) // 2 + 1, self._steps, [])
        if last.data is None:
            stretch = stretch._replace(entangled=last.entangled(self._others))
        elif first.data is not None and self._role == "oracle":
            stretch = stretch._replace(phases=phases_between(first.data, last.data))
        elif self._role == "diffuser":
            prepared = self._prepared is not None and reflection_about(self._prepared, first, last)
            stretch = stretch._replace(reflection=prepared or reflection_between(first, last))
        self._stretches.append(stretch)
        if len(self._stretches) == 1:
            self._marks_nothing = last.is_diffused_from(first)
        self._steps, self._first = [], last
