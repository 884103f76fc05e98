"""A device's calibration: how long each operation takes, and what it and waiting lose.

A *loss* is −ln(1 − error), so losses add. A *site* is a physical qubit.
"""

import math
import statistics
from collections.abc import Iterable
from typing import Any

from qiskit.transpiler import Target
from qiskit.utils import apply_prefix

# IBM reports a broken part with an error of 1. Anything near that is of no more use.
DEAD_ERROR = 0.5
# A finite loss for a broken part keeps losses safe to subtract and scale.
_MAX_ERROR = 1 - 1e-9

Sites = tuple[int, ...]


class Calibration:
    """A target's figures. A T1, T2 or duration that is not stated is the chip's median."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._gates: dict[str, tuple[dict[Sites, Any], float, float]] = {}
        stated = target.qubit_properties or [None] * (target.num_qubits or 0)
        t1s, t2s = ([getattr(each, name, None) for each in stated] for name in ("t1", "t2"))
        t1, t2 = (_median(filter(None, times)) or math.inf for times in (t1s, t2s))
        # T1 and T2 are measured at different times, and can break the physical bound.
        self.lifetimes = [
            (a or t1, min(b or t2, 2 * (a or t1))) for a, b in zip(t1s, t2s, strict=True)
        ]
        # The average infidelity of a second's wait, which is how gate errors are stated too.
        self.decay_rates = [1 / (6 * t1) + 1 / (3 * t2) for t1, t2 in self.lifetimes]
        self.median_rate = _median(self.decay_rates)

    def error(self, name: str, sites: Sites) -> float:
        """Return an operation's stated error, or 0."""
        return getattr(self._gate(name)[0].get(sites), "error", None) or 0.0

    def median_error(self, name: str) -> float:
        """Return the median error of an operation, where it works."""
        return self._gate(name)[1]

    def seconds(self, name: str, sites: Sites) -> float:
        """Return how long an operation takes."""
        stated, _, median = self._gate(name)
        duration = getattr(stated.get(sites), "duration", None)
        return median if duration is None else float(duration)

    def delay_seconds(self, delay: Any) -> float:
        """Return the length of a ``Delay``. One that is settled only on the device counts as 0."""
        if not isinstance(delay.duration, int | float):
            return 0.0
        if delay.unit == "dt":
            return float(delay.duration * (self._target.dt or 0))
        return float(apply_prefix(delay.duration, delay.unit))

    def loss(self, name: str, sites: Sites) -> float:
        """Return an operation's loss as it is stated."""
        return as_loss(self.error(name, sites))

    def likely_loss(self, name: str, sites: Sites) -> float:
        """Return an operation's loss on another day."""
        return _regressed(self.loss(name, sites), as_loss(self.median_error(name)))

    def likely_rate(self, site: int) -> float:
        """Return the loss of a second's wait on another day."""
        return _regressed(self.decay_rates[site], self.median_rate)

    def _gate(self, name: str) -> tuple[dict[Sites, Any], float, float]:
        if name not in self._gates:
            stated = dict(self._target[name]) if name in self._target else {}
            known = list(filter(None, stated.values()))
            errors = [each.error for each in known if each.error and each.error < DEAD_ERROR]
            durations = [each.duration for each in known if each.duration is not None]
            self._gates[name] = stated, _median(errors), _median(durations)
        return self._gates[name]


def as_loss(error: float) -> float:
    """Return −ln(1 − error)."""
    return -math.log1p(-min(error, _MAX_ERROR))


def _regressed(own: float, median: float) -> float:
    """Move an error that is below the chip's median halfway back to it.

    Calibration is noisy, so the parts that look best are partly lucky.
    """
    return max(own, (own + median) / 2)


def _median(values: Iterable[float]) -> float:
    return float(statistics.median(list(values) or [0]))
