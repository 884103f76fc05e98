"""What a circuit is meant to find, and what comes out of it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from grover_qiskit.checking.probe import Mask, Reals, width_of
from grover_qiskit.checking.program import Program
from grover_qiskit.checking.record import MAX_LISTED, named_states
from grover_qiskit.circuits.oracles.choice import solution_table
from grover_qiskit.problems.logic.planes import unpack
from grover_qiskit.problems.problem import Problem, space_of
from grover_qiskit.theory.standard import amplified, best_iterations

# A search that keeps this much of the best success is doing its job.
GOOD_ENOUGH = 0.9
_RATE_TOLERANCE = 2e-5


class Goal(NamedTuple):
    """A problem's solutions, and the states that its search runs over."""

    solutions: Mask
    space: Mask

    @classmethod
    def of(cls, problem: Problem) -> "Goal":
        """Evaluate a problem on every state."""
        size, space = 1 << problem.num_qubits, space_of(problem)
        inside = np.ones(size, dtype=bool)
        if not space.is_whole:
            inside = np.fromiter((state in space for state in range(size)), dtype=bool)
        return cls(unpack(solution_table(problem), size) & inside, inside)

    @property
    def num_qubits(self) -> int:
        """How many data qubits the problem has."""
        return width_of(self.solutions)

    def is_marked_by(self, states: Mask, among: Mask) -> bool:
        """Whether those are the solutions, or all the others, which differs by a global sign."""
        agreement = (states == self.solutions)[among]
        return bool(agreement.all() or not agreement.any())


def bit_strings(states: Mask) -> list[str]:
    """Return the first states of a set."""
    return [f"{state:0{width_of(states)}b}" for state in np.flatnonzero(states)[:MAX_LISTED]]


def named(states: Mask) -> str:
    """Return a set of states as a phrase."""
    return named_states(bit_strings(states), int(states.sum()))


def reordered(states: Mask, places: list[int]) -> Mask:
    """Return the set in which bit i of each state is what bit ``places[i]`` was."""
    width = width_of(states)
    axes = [width - 1 - place for place in reversed(places)]
    return states.reshape((2,) * width).transpose(axes).ravel()


def as_share(chance: float) -> Fraction:
    """Return a chance as a fraction, so that rounding cannot move the best iteration count."""
    return Fraction(min(1.0, chance)).limit_denominator(1 << 24)


class Amplification(NamedTuple):
    """Outcomes such as a right search for ``marked`` gives, if need be of another method."""

    marked: Mask
    iterations: int | None


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The exact chance of each value of the data. A qubit that is not measured reads 0."""

    data: list[int]
    probabilities: Reals

    @classmethod
    def of(cls, program: Program, data: list[int]) -> "Outcomes":
        """Simulate a program, once for all choices of the data."""
        chances = (abs(program.final_matrix(data)) ** 2).sum(axis=0)
        for place, wire in enumerate(data):
            if program.readout and wire not in program.readout.values():
                halves = chances.reshape(-1, 2, 1 << place)
                halves[:, 0] += halves[:, 1]
                halves[:, 1] = 0
        return cls(data, chances)

    def chance_of(self, states: Mask) -> float:
        """Return the chance of any of those states."""
        return min(1.0, float(self.probabilities[states].sum()))

    @cached_property
    def peaks(self) -> Mask:
        """The outcomes that are at least half as likely as the likeliest."""
        return np.asarray(self.probabilities > self.probabilities.max() / 2)

    def likeliest(self, also: Mask | None) -> dict[str, float]:
        """Return the first outcomes by their chance, then the first few of ``also``."""
        rounded = self.probabilities.round(12)
        order = np.argsort(-rounded, kind="stable")[:MAX_LISTED]
        if also is not None:
            order = np.concatenate([order, np.flatnonzero(also)[:MAX_LISTED]])
        return {f"{state:0{len(self.data)}b}": float(rounded[state]) for state in order}

    def amplification(self, space: Mask | None) -> Amplification | None:
        """Return the search that gives just these outcomes, if there is one."""
        space = np.ones(len(self.probabilities), dtype=bool) if space is None else space
        sizes = np.sqrt(self.probabilities)
        slack = _RATE_TOLERANCE + 1e-3 * np.ptp(sizes[space])
        high = space & (sizes > sizes[space].max() - slack)
        low = space & (sizes < sizes[space].min() + slack)
        if (high & low).any() or (space & ~high & ~low).any() or self.chance_of(~space) > 1e-6:
            return None
        if high.sum() == low.sum():
            return None
        marked = high if high.sum() < low.sum() else low
        share, success = Fraction(int(marked.sum()), int(space.sum())), self.chance_of(marked)
        for iterations in range(1, 4 * best_iterations(share) + 5):
            if abs(amplified(share, iterations) - success) < _RATE_TOLERANCE:
                return Amplification(marked, iterations)
        return Amplification(marked, None) if success >= GOOD_ENOUGH else None
