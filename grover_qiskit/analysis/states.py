"""Intervals for a mean over marked states, each of which was run for some shots.

States differ: some are easier for a chip to hold and read. If only a sample of them was run, that
spread is part of the uncertainty, and more shots do not remove it.
"""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from grover_qiskit.analysis.binomial import interval

_LEVEL = 0.975


class Tally(NamedTuple):
    """What one state gave."""

    hits: int
    shots: int

    @property
    def rate(self) -> float:
        """The share of shots that were hits."""
        return self.hits / self.shots

    @property
    def variance(self) -> float:
        """Of that share. One imagined hit and miss keep it above 0."""
        smoothed = (self.hits + 1) / (self.shots + 2)
        return smoothed * (1 - smoothed) / self.shots


def mean_interval(tallies: Sequence[Tally], population: int) -> tuple[float, float]:
    """Return the 95% interval of the mean success over all ``population`` states.

    With a single state, it is the interval of that state alone.

    >>> tallies = [Tally(hits, 4000) for hits in (1200, 200, 700, 250)]
    >>> [round(end, 2) for end in mean_interval(tallies, 64)]
    [0.0, 0.33]
    """
    low, high = interval(sum(each.hits for each in tallies), sum(each.shots for each in tallies))
    if not 1 < len(tallies) < population:
        return low, high
    rates = [each.rate for each in tallies]
    mean = statistics.fmean(rates)
    margin = _margin(rates, [each.variance for each in tallies], population)
    return max(0.0, min(low, mean - margin)), min(1.0, max(high, mean + margin))


def paired_interval(
    first: Sequence[Tally], second: Sequence[Tally], population: int
) -> tuple[float, tuple[float, float]]:
    """Return the mean of ``first`` less ``second``, state by state, with its 95% interval."""
    pairs = list(zip(first, second, strict=True))
    gaps = [one.rate - other.rate for one, other in pairs]
    margin = _margin(gaps, [one.variance + other.variance for one, other in pairs], population)
    mean = statistics.fmean(gaps)
    return mean, (max(-1.0, mean - margin), min(1.0, mean + margin))


def _margin(values: Sequence[float], shot_variances: Sequence[float], population: int) -> float:
    count, by_shots = len(values), statistics.fmean(shot_variances)
    least = statistics.NormalDist().inv_cdf(_LEVEL) * math.sqrt(by_shots / count)
    if not 1 < count < population:
        return least
    from scipy.special import stdtrit

    # The states that were run are known but for their shots, so only the others add their spread.
    sampled = count / population
    variance = (1 - sampled) * statistics.variance(values) + sampled * by_shots
    return max(least, float(stdtrit(count - 1, _LEVEL)) * math.sqrt(variance / count))
