"""Estimate sin²θ from counting circuits by maximum likelihood, allowing for noise.

A *loss* is a circuit's −ln(chance of a clean shot) by the calibration. How much worse the device
really is, is not known, so the likelihood is maximised over that factor too. Given ``num_states``,
only the shares of a whole number of solutions are considered.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import diric, xlogy

_Array = NDArray[np.float64]

# Half the 97.5% point of χ²(1). With few shots the 95% point covers a little under 95%.
_DROP = 2.51
_MAX_GRID = 1_000_000
_NOISE_FACTORS = np.geomspace(0.4, 4, 17)


class Estimate(NamedTuple):
    """The likeliest share of solutions, and its 95% interval."""

    share: float
    low: float
    high: float


def from_amplified_runs(
    iterations: Sequence[int],
    hits: Sequence[int],
    shots: Sequence[int],
    losses: Sequence[float],
    num_states: int | None,
) -> Estimate:
    """Estimate from hits after several iteration counts (Suzuki et al., arXiv:1904.10246)."""

    def log_likelihood(angles: _Array, factor: float) -> _Array:
        total, start = np.zeros_like(angles), np.sin(angles) ** 2
        for steps, good, every, loss in zip(iterations, hits, shots, losses, strict=True):
            clean = math.exp(-factor * loss)
            # Readout errors reach even the shares 0 and 1, which a spoiled start would not leave.
            spoiled = 0.001 + 0.998 * start
            rate = clean * np.sin((2 * steps + 1) * angles) ** 2 + (1 - clean) * spoiled
            total += xlogy(good, rate) + xlogy(every - good, np.maximum(0, 1 - rate))
        return total

    sharpness = (2 * max(iterations) + 1) * max(shots) ** 0.5
    return _maximise(log_likelihood, sharpness, any(losses), num_states)


def from_phase_estimation(
    counts: Mapping[str, int], loss: float, num_states: int | None
) -> Estimate:
    """Estimate from the outcomes of phase estimation, whose eigenphases are ±2θ."""
    size = 2 ** len(next(iter(counts)))
    folded: dict[int, int] = {}
    for bits, count in counts.items():
        outcome = min(int(bits, 2), size - int(bits, 2))
        folded[outcome] = folded.get(outcome, 0) + count

    def log_likelihood(angles: _Array, factor: float) -> _Array:
        clean, total = math.exp(-factor * loss), np.zeros_like(angles)
        for outcome, count in folded.items():
            phase = math.tau * outcome / size
            ideal = (
                diric(phase - 2 * angles, size) ** 2 + diric(phase + 2 * angles, size) ** 2
            ) / 2
            total += xlogy(count, clean * ideal + (1 - clean) / size)
        return total

    return _maximise(log_likelihood, size * sum(counts.values()) ** 0.5, loss > 0, num_states)


def _maximise(
    log_likelihood: Callable[[_Array, float], _Array],
    sharpness: float,
    is_noisy: bool,
    num_states: int | None,
) -> Estimate:
    """Search a grid of angles that is finer than the peak, whose width is about 1/sharpness."""
    angles = np.linspace(0, math.pi / 2, min(_MAX_GRID, 2 * int(8 * sharpness) + 501))
    if num_states:
        # Phase estimation has twin peaks, and rounding the higher one can give an unlikely M.
        whole = np.unique(np.round(np.sin(angles) ** 2 * float(num_states)))
        angles = np.arcsin(np.sqrt(whole / float(num_states)))
    best = np.full_like(angles, -np.inf)
    for factor in _NOISE_FACTORS if is_noisy else (0.0,):
        best = np.maximum(best, log_likelihood(angles, float(factor)))
    likely = np.flatnonzero(best >= best.max() - _DROP)
    shares, unit = np.sin(angles) ** 2, 1 / num_states if num_states else 0
    # The interval stops just short of the nearest shares that were ruled out.
    low = shares[likely[0] - 1] + unit if likely[0] else 0
    high = shares[likely[-1] + 1] - unit if likely[-1] + 1 < len(shares) else 1
    return Estimate(float(shares[best.argmax()]), float(low), float(high))
