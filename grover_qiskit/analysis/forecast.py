"""The success rate to expect on a real device, from its calibration and without simulating.

A shot is clean with probability F, the product of (1 - error) over its gates and readouts. A clean
shot succeeds at the ideal rate and a spoiled one by chance. Devices do worse than they are
calibrated, so -ln F is scaled by factors that ``benchmarks/forecast.py`` fits to real runs.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from scipy.stats import binom, norm

from grover_qiskit.devices.isa import check_circuit
from grover_qiskit.devices.loss import ErrorBudget
from grover_qiskit.errors import InputError, probability, shorten
from grover_qiskit.records import Record
from grover_qiskit.samplers.choice import choose_sampler


class Factors(NamedTuple):
    """What the calibrated -ln F is multiplied by on a typical day and on a good one."""

    typical: float
    good: float


FITTED = Factors(typical=1.41, good=0.81)

# A bad day over a good one. Two decays in this ratio differ by at most 0.326.
_SPREAD = 2.5
# Spoiled shots are not quite uniform, so they succeed at chance give or take this.
_BIAS = 0.01
_SIGNIFICANCE = 0.05
_POWER = 0.9
_MAX_EXACT_SHOTS = 10**9


class Forecast(Record):
    """Success rates on the real device. The range is never wider than 0.35.

    Attributes:
        low: The lower end of the likely range.
        expected: The rate on a typical day.
        high: The upper end of the likely range.
        calibrated: The rate if the device were as good as its calibration.
    """

    low: float
    expected: float
    high: float
    calibrated: float

    def summary(self) -> list[tuple[str, str]]:
        return [
            ("expected success", f"{self.expected:.1%} ({self.low:.1%} to {self.high:.1%})"),
            ("by calibration alone", f"{self.calibrated:.1%}"),
        ]


def forecast(
    circuit: QuantumCircuit, backend: BackendV2 | str, *, ideal: float, chance: float
) -> Forecast:
    """Forecast how often a compiled circuit will give a right answer on a device.

    Args:
        circuit: A circuit that was compiled for ``backend``.
        backend: A device, or a snapshot that stands for one.
        ideal: The success rate without noise.
        chance: The success rate of random bits, M/N for a search.

    Raises:
        InputError: If the circuit was not compiled for the backend.
    """
    return forecast_from(error_budget(circuit, backend), ideal=ideal, chance=chance)


def error_budget(circuit: QuantumCircuit, backend: BackendV2 | str) -> ErrorBudget:
    """Add up -ln(1 - error) over a compiled circuit. Each block of control flow counts once."""
    check_circuit(circuit)
    return choose_sampler(backend).loss(circuit)


def forecast_from(
    budget: ErrorBudget, *, ideal: float, chance: float, factors: Factors = FITTED
) -> Forecast:
    """Turn an error budget, measured or extrapolated, into a forecast.

    Example:
        >>> print(forecast_from(ErrorBudget(gates=0.3, readout=0.05), ideal=1, chance=0.25))
        expected success      70.8% (61.4% to 81.7%)
        by calibration alone  77.9%
    """
    ideal, chance = probability("ideal", ideal), probability("chance", chance)
    if math.isnan(sum(budget)):
        raise InputError(f"The error budget must hold numbers, got {shorten(budget)}.")
    loss = max(sum(budget), 0.0)

    def rate(factor: float, spoiled: float = chance) -> float:
        clean = math.exp(-factor * loss)
        return clean * ideal + (1 - clean) * spoiled

    bias = min(_BIAS, chance / 2, (1 - chance) / 2)
    # Past the best iteration count the ideal rate can lie below chance, and then noise raises it.
    rates = [
        rate(factor, chance + shift)
        for factor in (factors.good, factors.typical, factors.good * _SPREAD)
        for shift in (-bias, bias)
    ]
    return Forecast(
        low=min(rates), expected=rate(factors.typical), high=max(rates), calibrated=rate(1.0)
    )


def shots_to_detect(rate: float, chance: float) -> int | None:
    """Return about the fewest shots that tell ``rate`` from ``chance``, or ``None`` if equal.

    With that many, a one-sided binomial test at the 5% level succeeds nine times in ten.

    Example:
        >>> shots_to_detect(1.0, 0.25)
        3
    """
    rate, chance = probability("rate", rate), probability("chance", chance)
    # On this scale a measured rate has the variance 1/shots, whatever the true rate is.
    gap = 2 * abs(math.asin(math.sqrt(rate)) - math.asin(math.sqrt(chance)))
    if gap == 0:
        return None
    sigmas = float(norm.isf(_SIGNIFICANCE) + norm.ppf(_POWER))
    estimate = math.ceil((Fraction(sigmas) / Fraction(gap)) ** 2)
    if estimate > _MAX_EXACT_SHOTS:
        return estimate
    if rate < chance:
        rate, chance = 1 - rate, 1 - chance
    # The estimate is off when few hits are expected, so the exact test is tried around it.
    shots = np.unique(np.ceil(estimate * np.geomspace(1 / 4, 8, 350)).astype(np.int64))
    power = binom.sf(binom.isf(_SIGNIFICANCE, shots, chance), shots, rate)
    return int(shots[np.argmax(power >= _POWER)])
