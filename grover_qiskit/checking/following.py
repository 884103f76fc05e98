"""A user's search at the ends of its oracles and diffusers."""

import cmath
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.checking.check import check_arguments, load_program
from grover_qiskit.checking.evidence import Evidence
from grover_qiskit.checking.goal import Goal
from grover_qiskit.checking.probe import Mask, Probe, marking
from grover_qiskit.checking.program import Simulation
from grover_qiskit.checking.structure import Stretch, Structure
from grover_qiskit.checking.wires import TOLERANCE
from grover_qiskit.circuits.statevector import Amplitudes
from grover_qiskit.errors import InputError
from grover_qiskit.problems.problem import Problem


class DataState(NamedTuple):
    """The data qubits at one point of a search.

    Attributes:
        role: What has just ended: ``"start"``, ``"oracle"`` or ``"diffuser"``.
        amplitudes: With the global phase of the textbook. Where the data is entangled with other
            qubits it has none of its own, and these are the largest part that can still interfere.
        probabilities: The exact chance of each state.
    """

    role: str
    amplitudes: Amplitudes
    probabilities: NDArray[np.floating]


class FollowedSearch(NamedTuple):
    """A search whose structure was found, with the states that count as its solutions."""

    structure: Structure
    solutions: Mask

    @classmethod
    def of(cls, circuit: Any, problem: Problem | None) -> "FollowedSearch":
        """Find the iterations of a circuit, a gate or a file, or say why that failed."""
        check_arguments(problem, None, None)
        program = load_program(circuit, problem)
        evidence = Evidence(program, None if problem is None else Goal.of(problem))
        found = evidence.diagnosis
        is_read = found is not None and (evidence.followed or evidence.is_plain)
        if not (found and is_read and found.structure.diffusers and evidence.fits(found.data)):
            raise InputError(
                "No oracle with a diffuser after it was found in this circuit. Give a whole "
                "search, as it was before transpiling. check says what is wrong with one."
            )
        solutions = found.marked if evidence.goal is None else evidence.goal.solutions
        if solutions is None:
            solutions = np.zeros(len(found.structure.start), dtype=bool)
        return cls(found.structure, solutions)

    @property
    def stretches(self) -> list[Stretch]:
        """The oracles and diffusers of the whole iterations."""
        return self.structure.stretches[:-1]

    def states(self) -> Iterator[DataState]:
        """Yield the state at the start, and after each oracle and each diffuser."""
        reading = self.structure.reading
        simulation = Simulation(reading.program, reading.data)
        state = simulation.run(None, reading.start)
        amplitudes = start = _in_phase(self.structure.start, np.ones(1, dtype=complex))
        yield DataState("start", start, abs(start) ** 2)
        for stretch in self.stretches:
            state = simulation.run(state, stretch.steps)
            if stretch.role == "oracle":
                expected = np.where(self._marked_by(stretch), -amplitudes, amplitudes)
            else:
                expected = 2 * np.vdot(start, amplitudes) * start - amplitudes
            amplitudes = _in_phase(_largest_part(state), expected)
            yield DataState(stretch.role, amplitudes, (abs(state) ** 2).sum(axis=0))

    def _marked_by(self, oracle: Stretch) -> Mask:
        found = None if oracle.phases is None else marking(oracle.phases)
        if found is None or (found.states != self.solutions).all():
            return self.solutions
        return found.states


def _largest_part(state: Amplitudes) -> Amplitudes:
    scale = state.shape[1] ** 0.5
    if (own := Probe(state * scale).data) is not None:
        return np.asarray(own / scale)
    _, sizes, parts = np.linalg.svd(state, full_matrices=False)
    return np.asarray(sizes[0] * parts[0])


def _in_phase(amplitudes: Amplitudes, expected: Amplitudes) -> Amplitudes:
    """Set the global phase, which no measurement shows, to be nearest to what is expected."""
    overlap = np.sum(expected.conj() * amplitudes)
    if abs(overlap) < TOLERANCE:
        overlap = amplitudes[abs(amplitudes).argmax()]
    return amplitudes * cmath.exp(-1j * cmath.phase(overlap))
