"""Fit how fast a device loses the signal: success = noise + A e^{−decay k} (ideal − noise)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares


class Decay(NamedTuple):
    """The fitted decay per iteration, its standard error, and the factor A that readout leaves."""

    rate: float
    error: float
    amplitude: float


def fit_decay(
    iterations: Sequence[int],
    measured: Sequence[float],
    ideal: Sequence[float],
    shots: Sequence[int],
    noise: float,
) -> Decay | None:
    """Return the fit, or ``None`` unless two points would have differed from noise."""
    steps, rates, signal, sizes = map(
        np.array, (iterations, measured, np.subtract(ideal, noise), shots)
    )
    if np.count_nonzero(abs(signal) * np.sqrt(sizes) > 1) < 2:
        return None
    # One imagined hit and miss keep a rate of 0 or 1 from getting an endless weight.
    smoothed = (rates * sizes + 1) / (sizes + 2)
    spread = np.sqrt(smoothed * (1 - smoothed) / sizes)

    def misfit(values: NDArray[np.float64]) -> NDArray[np.float64]:
        model = noise + values[1] * np.exp(-values[0] * steps) * signal
        return np.asarray((model - rates) / spread)

    scale = 1 / steps.max()
    fit = least_squares(misfit, [scale, 0.9], bounds=([-scale, 0], [20, 1]), x_scale="jac")
    slopes = np.asarray(fit.jac)
    information = slopes.T @ slopes
    if np.linalg.cond(information) > 1e14:
        return None
    # Points that scatter more than their shots explain widen the error.
    scatter = max(1.0, 2 * fit.cost / max(1, len(steps) - 2))
    error = float(np.sqrt(np.linalg.inv(information)[0, 0] * scatter))
    return Decay(float(fit.x[0]), error, float(fit.x[1]))
