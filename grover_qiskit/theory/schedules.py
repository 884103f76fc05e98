"""Every variant of the search, as the phases that its steps use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from grover_qiskit.errors import InputError, probability, shorten, whole_number
from grover_qiskit.theory.nested import Nesting
from grover_qiskit.theory.standard import amplified, precise_angle, whole_iterations

# Past this, a float product of iterations and a cost could overflow, and nothing would change.
_MAX_REPEATS = 10**30


class Iteration(NamedTuple):
    """One step, and how many times in a row it is taken.

    Attributes:
        qubits: Those that the diffuser reflects, if not all.
        controls: The (qubit, value) pairs that the step is conditional on.
    """

    oracle_phase: float
    diffuser_phase: float
    repeats: int
    qubits: tuple[int, ...] | None = None
    controls: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Schedule:
    """A number of steps, and the rule for their phases.

    A step with phases (a, b) multiplies solutions by e^{ia}, then applies
    −(I − (1 − e^{ib})|s⟩⟨s|). Every step uses ``phase`` for both, unless ``failure`` is set: then
    they follow Yoder, Low and Chuang (arXiv:1409.3305). With a ``nesting``, each diffuser acts on
    part of the qubits, and the success depends on where the solutions lie.
    """

    iterations: int
    phase: float = math.pi
    failure: float | None = None
    nesting: Nesting | None = None

    @classmethod
    def nested(cls, nesting: Nesting) -> "Schedule":
        """Return the schedule with those blocks and steps."""
        return cls(len(nesting.steps), nesting=nesting)

    @property
    def repeats(self) -> int:
        """The iterations, as a factor for losses and times."""
        return min(self.iterations, _MAX_REPEATS)

    def runs(self) -> Iterator[Iteration]:
        """Yield the steps in order."""
        if self.nesting:
            for name, same in groupby(self.nesting.steps[: self.iterations]):
                yield Iteration(math.pi, math.pi, len(list(same)), self.nesting.qubits(name))
            return
        if self.failure is None:
            if self.iterations:
                yield Iteration(self.phase, self.phase, self.iterations)
            return
        # L, the degree of their Chebyshev polynomial.
        degree = 2 * self.iterations + 1
        # √(1 − γ²), where 1/γ = cosh(acosh(1/δ)/L).
        width = math.tanh(_stretch(self.failure) / degree)

        def alpha(step: int) -> float:
            return 2 * math.atan2(1, math.tan(2 * math.pi * step / degree) * width)

        for step in range(1, self.iterations + 1):
            yield Iteration(-alpha(self.iterations - step + 1), -alpha(step), 1)

    def success(self, share: Fraction) -> float:
        """Return the chance of measuring a solution, when the start state has that ``share``."""
        if share in (0, 1):
            return float(share)
        if self.failure is None and self.phase == math.pi:
            return amplified(share, self.iterations)
        context, angle = precise_angle(share, self.iterations)
        degree = 2 * self.iterations + 1
        if self.failure is None:
            rotation = context.asin(context.sin(angle) * context.sin(self.phase / 2))
            miss = context.cos(angle) * context.cos(degree * rotation) / context.cos(rotation)
        elif self.failure == 0:
            miss = context.cos(angle) ** degree
        else:
            point = context.cos(angle) * context.cosh(context.mpf(_stretch(self.failure)) / degree)
            miss = context.sqrt(self.failure) * context.cos(degree * context.acos(point)).real
        return min(1.0, max(0.0, float(1 - miss**2)))


def _stretch(failure: float) -> float:
    return math.acosh(failure**-0.5) if failure else math.inf


def exact_schedule(share: Fraction, iterations: int | None = None) -> Schedule:
    """Return the steps that end exactly on the solutions (Long, quant-ph/0106071)."""
    if not share:
        raise InputError(
            "Exact search needs at least one solution, and this problem has none. "
            "Use the standard method."
        )
    fewest = whole_iterations(share, 0.5)
    steps = fewest if iterations is None else whole_number("iterations", iterations)
    if steps < fewest:
        raise InputError(
            f"Exact search needs at least {shorten(fewest)} iterations here, got {steps}. "
            "Leave iterations out, or use the standard method."
        )
    context, angle = precise_angle(share, steps)
    ratio = context.sin(context.pi / (4 * steps + 2)) / context.sin(angle)
    return Schedule(steps, float(2 * context.asin(min(1, ratio))))


def fixed_point_schedule(
    least_share: Fraction, failure: float, iterations: int | None = None
) -> Schedule:
    """Return steps that succeed with chance 1 − ``failure`` for any share from ``least_share`` up.

    With ``failure=0`` success only rises with each step, but with no speed-up and never to 1:
    without ``iterations``, the steps then reach 0.99.
    """
    if probability("failure", failure) == 1:
        raise InputError("failure must be at least 0 and below 1, got 1. Try 0.1.")
    if iterations is not None:
        return Schedule(whole_number("iterations", iterations), failure=failure)
    if least_share == 1:
        return Schedule(0, failure=failure)
    context, angle = precise_angle(least_share)
    if failure:
        degree = _stretch(failure) / context.atanh(context.sin(angle))
    else:
        degree = context.log(0.01) / context.log(context.cos(angle) ** 2)
    return Schedule(max(0, int(context.ceil((degree - 1) / 2))), failure=failure)
