"""The binomial distribution.

SciPy takes longer to import than a small run takes in all, so it is left to large numbers of shots.
"""

import math

import numpy as np
from numpy.typing import NDArray

_MAX_SUMMED_SHOTS = 20_000
_MAX_BISECTED_SHOTS = 2048
# Outcomes whose chances differ by less than this are equally likely.
_TIE = 1e-7


def tail(hits: int, shots: int, rate: float) -> float:
    """Return the chance of that many hits or more."""
    if shots <= _MAX_SUMMED_SHOTS:
        return float(_chances(shots, rate)[hits:].sum())
    from scipy.stats import binom

    return float(binom.sf(hits - 1, shots, rate))


def critical_hits(shots: int, rate: float, level: float) -> int:
    """Return the fewest hits whose :func:`tail` is at most ``level``."""
    if shots <= _MAX_SUMMED_SHOTS:
        return int(np.sum(np.cumsum(_chances(shots, rate)[::-1]) > level))
    from scipy.stats import binom

    return int(binom.isf(level, shots, rate)) + 1


def p_value(hits: int, shots: int, rate: float) -> float:
    """Return the two-sided exact test of the hits against a rate."""
    if shots <= _MAX_SUMMED_SHOTS:
        chances = _chances(shots, rate)
        return min(1.0, float(chances[chances <= chances[hits] * (1 + _TIE)].sum()))
    from scipy.stats import binomtest

    return float(binomtest(hits, shots, rate).pvalue)


def interval(hits: int, shots: int) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) 95% interval of a rate."""
    return _least_rate(hits, shots), 1 - _least_rate(shots - hits, shots)


def _least_rate(hits: int, shots: int) -> float:
    if not hits:
        return 0.0
    if shots > _MAX_BISECTED_SHOTS:
        from scipy.special import betaincinv

        return float(betaincinv(hits, shots - hits + 1, 0.025))
    low, high = 0.0, hits / shots
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if tail(hits, shots, middle) < 0.025 else (low, middle)
    return low


def _chances(shots: int, rate: float) -> NDArray[np.float64]:
    hits = np.arange(shots + 1)
    if rate in (0, 1):
        return np.asarray(hits == shots * rate, dtype=float)
    log_binomials = np.append(0, np.cumsum(np.log(hits[:0:-1] / hits[1:])))
    return np.asarray(
        np.exp(log_binomials + hits * math.log(rate) + (shots - hits) * math.log1p(-rate))
    )
