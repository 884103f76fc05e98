"""Estimate sin²θ from counting circuits by maximum likelihood, allowing for noise.

A *loss* is a circuit's expected −ln(chance of a clean shot). A spoiled shot is taken for random
bits. That model errs in two ways, and the interval allows for both. The device may be better or
worse than expected, so the likelihood is maximised over a factor on the losses. And spoiled shots
are not quite random, so a noisy circuit counts for a bounded number of shots, however many it had.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, diric, xlogy

_Array = NDArray[np.float64]

_MAX_GRID = 1_000_000
_NOISE_FACTORS = np.geomspace(0.25, 3, 33)
# How far the success of spoiled shots strays from that of random bits, as a standard deviation.
_SPOILED_SPREAD = 0.06
# The same after a state preparation, whose spoiled shots lean towards what it prepares.
_SPOILED_PREPARED_SPREAD = 0.1
# The same for the outcomes of phase estimation, where one error shifts the phase.
_SPOILED_PHASE_SPREAD = 0.12
# Counts this unlikely under the best fit do not follow the model.
_MISFIT_LEVEL = 0.001


class Estimate(NamedTuple):
    """The likeliest share of solutions, its interval, and whether the counts fit the model."""

    share: float
    low: float
    high: float
    fits: bool


class AmplifiedRun(NamedTuple):
    """The outcome of one search circuit."""

    iterations: int
    hits: int
    shots: int
    loss: float
    is_prepared: bool = False

    @property
    def weight(self) -> float:
        """How many noiseless shots would pin the rate down as well."""
        rate = (self.hits + 1) / (self.shots + 2)
        spread = _SPOILED_PREPARED_SPREAD if self.is_prepared else _SPOILED_SPREAD
        model_error = spread * -math.expm1(-self.loss)
        return 1 / (1 / self.shots + model_error**2 / (rate * (1 - rate)))

    @property
    def gain(self) -> float:
        """How much more its rate moves with the angle than that of a clean start state."""
        return (2 * self.iterations + 1) * math.exp(-self.loss)


def sharpness_for(epsilon: float, alpha: float) -> float:
    """Return the √Σ weight × gain² of the runs at which any share is known to ±epsilon."""
    return math.sqrt(_allowed_misfit(alpha)) / (2 * epsilon)


def from_amplified_runs(
    runs: Sequence[AmplifiedRun],
    *,
    num_states: int | None,
    random_rate: Callable[[_Array], _Array | float],
    alpha: float = 0.05,
) -> Estimate:
    """Estimate from hits after several iteration counts (Suzuki et al., arXiv:1904.10246).

    Args:
        runs: What each circuit gave.
        num_states: If given, only the shares of a whole number of solutions are considered.
        random_rate: Gives the success of random bits, for each share that is considered.
        alpha: The chance that the interval misses.
    """

    def deviance(angles: _Array, factor: float) -> _Array:
        # Readout errors reach even the shares 0 and 1.
        spoiled = 0.001 + 0.998 * random_rate(np.sin(angles) ** 2)
        total = np.zeros_like(angles)
        for run in runs:
            clean, seen = math.exp(-factor * run.loss), run.hits / run.shots
            ideal = np.sin((2 * run.iterations + 1) * angles) ** 2
            rate = clean * ideal + (1 - clean) * spoiled
            if not run.iterations:
                # With no iteration to spread it, an error often misses the qubits that decide.
                rate = np.clip(seen, np.minimum(ideal, rate), np.maximum(ideal, rate))
            total += run.weight * (_surprise(seen, rate) + _surprise(1 - seen, 1 - rate))
        return total

    sharpness = math.sqrt(sum(run.weight * (2 * run.iterations + 1) ** 2 for run in runs))
    is_noisy = any(run.loss for run in runs)
    return _best_fit(deviance, sharpness, is_noisy, len(runs), num_states, alpha)


def from_phase_estimation(
    counts: Mapping[str, int], loss: float, num_states: int | None
) -> Estimate:
    """Estimate from the outcomes of phase estimation, whose eigenphases are ±2θ."""
    size, shots = 2 ** len(next(iter(counts))), sum(counts.values())
    folded: Counter[int] = Counter()
    for bits, count in counts.items():
        folded[min(int(bits, 2), size - int(bits, 2))] += count
    weight = 1 / (1 / shots + (_SPOILED_PHASE_SPREAD * math.expm1(-loss)) ** 2)

    def deviance(angles: _Array, factor: float) -> _Array:
        clean, total = math.exp(-factor * loss), np.zeros_like(angles)
        for outcome, count in folded.items():
            phase = math.tau * outcome / size
            ideal = diric(phase - 2 * angles, size) ** 2 + diric(phase + 2 * angles, size) ** 2
            twins = 1 if outcome in (0, size // 2) else 2
            chance = twins * (clean * ideal / 2 + (1 - clean) / size)
            total += weight * _surprise(count / shots, chance)
        return total

    return _best_fit(deviance, size * weight**0.5, loss > 0, size // 2, num_states, 0.05)


def _surprise(seen: float, chance: _Array) -> _Array:
    """Return one outcome's part of the deviance, for each shot."""
    return np.asarray(2 * (xlogy(seen, seen) - xlogy(seen, np.maximum(chance, 1e-300))))


def _allowed_misfit(alpha: float) -> float:
    # With few shots, the textbook bound for alpha covers a little less than it should.
    return float(chdtri(1, alpha / 2))


def _best_fit(
    deviance: Callable[[_Array, float], _Array],
    sharpness: float,
    is_noisy: bool,
    freedom: int,
    num_states: int | None,
    alpha: float,
) -> Estimate:
    """Search a grid of angles that is finer than the peak, whose width is about 1/sharpness."""
    angles = np.linspace(0, math.pi / 2, min(_MAX_GRID, 2 * int(8 * sharpness) + 501))
    if num_states:
        # Phase estimation has twin peaks, and rounding the higher one can give an unlikely M.
        whole = np.unique(np.round(np.sin(angles) ** 2 * float(num_states)))
        angles = np.arcsin(np.sqrt(whole / float(num_states)))
    misfit = np.full_like(angles, np.inf)
    for factor in _NOISE_FACTORS if is_noisy else (0.0,):
        misfit = np.minimum(misfit, deviance(angles, float(factor)))
    fits = bool(misfit.min() <= chdtri(freedom, _MISFIT_LEVEL))
    allowed = _allowed_misfit(alpha)
    if not fits:
        allowed *= misfit.min() / max(1, freedom - 1)
    likely = np.flatnonzero(misfit <= misfit.min() + allowed)
    shares, unit = np.sin(angles) ** 2, 1 / num_states if num_states else 0
    # The interval stops just short of the nearest shares that were ruled out.
    low = shares[likely[0] - 1] + unit if likely[0] else 0
    high = shares[likely[-1] + 1] - unit if likely[-1] + 1 < len(shares) else 1
    return Estimate(float(shares[misfit.argmin()]), float(low), float(high), fits)
