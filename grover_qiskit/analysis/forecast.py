"""The success rate to expect on a real device, from its calibration and without simulating.

A clean shot succeeds at the ideal rate and a spoiled one by chance. ``devices.loss`` says how many
are clean.
"""

import math
from fractions import Fraction
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.analysis.binomial import critical_hits, tail
from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import check_circuit, count_placements
from grover_qiskit.devices.loss import FITTED, Factors, Loss
from grover_qiskit.errors import InputError, probability, shorten
from grover_qiskit.loops import unroll_loops
from grover_qiskit.records import Record, rate, span
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.runners.names import get_backend

__all__ = ["FITTED", "ErrorBudget", "Factors", "error_budget", "forecast_from", "shots_to_detect"]

# A bad day over a good one, for factors that do not say.
_SPREAD = 2.5
_SIGNIFICANCE = 0.05
_POWER = 0.9
_MAX_EXACT_SHOTS = 10**9


class _Terms(NamedTuple):
    gates: float
    readout: float


class ErrorBudget(_Terms):
    """−ln(1 − error) summed over gates and over readouts, as the calibration states them.

    One from :func:`error_budget` also has the circuit's ``loss``, with its waiting. One that is
    made from two numbers is forecast from its errors alone.
    """

    loss: Loss | None = None


class LossShares(Record):
    """The shares of the expected loss that are due to each cause. They add up to 1."""

    gates: float
    waiting: float
    readout: float


class Forecast(Record):
    """Success rates on the real device.

    Attributes:
        low: The lower end of the likely range.
        expected: The rate on a typical day.
        high: The upper end of the likely range.
        calibrated: The rate if the device were as good as its calibration, and errors were fatal.
        loss_shares: Where the loss goes, if there is any.
    """

    low: float
    expected: float
    high: float
    calibrated: float
    loss_shares: LossShares | None = None

    def text(self) -> str:
        """Return the expected rate with its range."""
        return span(self.expected, self.low, self.high)

    def summary(self) -> list[tuple[str, str]]:
        rows = [("forecast", self.text()), ("by calibration alone", rate(self.calibrated))]
        shares = dict(self.loss_shares or {})
        return rows + [(f"loss to {cause}", f"{share:.0%}") for cause, share in shares.items()]


def forecast(
    circuit: QuantumCircuit,
    backend: BackendV2 | str,
    *,
    ideal: float,
    chance: float,
    fractional_gates: bool = False,
) -> Forecast:
    """Forecast how often a compiled circuit will give a right answer on a device.

    Args:
        circuit: A circuit that was compiled for ``backend``.
        backend: A device, or a snapshot that stands for one.
        ideal: The success rate without noise.
        chance: The success rate of random bits, M/N for a search.
        fractional_gates: Whether the circuit was compiled with them.

    Returns:
        The expected rate, with its likely range.

    Raises:
        InputError: If the circuit was not compiled for the backend.

    Example:
        >>> import grover_qiskit as gq
        >>> circuit = gq.transpile_for(gq.grover_circuit(gq.MarkedStates("11")), "fake_lima")
        >>> 0.25 < forecast(circuit, "fake_lima", ideal=1, chance=0.25).expected < 1
        True
    """
    backend = get_backend(backend, fractional_gates=fractional_gates)
    return forecast_from(error_budget(circuit, backend), ideal=ideal, chance=chance)


def error_budget(circuit: QuantumCircuit, backend: BackendV2 | str) -> ErrorBudget:
    """Add up the losses of a compiled circuit. A ``for`` loop counts each of its rounds."""
    check_circuit(circuit)
    runner = choose_runner(backend)
    loss, stated = runner.loss(circuit), [0.0, 0.0]
    if runner.has_chip:
        calibration = Calibration(runner.backend.target)
        for (name, sites), count in count_placements(unroll_loops(circuit)).items():
            stated[name.startswith("measure")] += count * calibration.loss(name, sites)
    budget = ErrorBudget(*stated)
    budget.loss = loss
    return budget


def forecast_from(
    budget: ErrorBudget | Loss, *, ideal: float, chance: float, factors: Factors = FITTED
) -> Forecast:
    """Turn an error budget, measured or extrapolated, into a forecast.

    Example:
        >>> budget = ErrorBudget(gates=0.3, readout=0.05)
        >>> round(forecast_from(budget, ideal=1, chance=0.25).calibrated, 3)
        0.779
    """
    ideal, chance = probability("ideal", ideal), probability("chance", chance)
    loss = budget if isinstance(budget, Loss) else _loss_of(budget)
    losses = loss.by_model(factors)

    def success(lost: float, spoiled: float = chance) -> float:
        clean = math.exp(-max(lost, 0))
        return clean * ideal + (1 - clean) * spoiled

    least = min(losses) * factors.good / factors.typical
    most = max(losses) * (factors.bad or _SPREAD * factors.good) / factors.typical
    expected = sum(losses) / len(losses)
    bias = min(factors.bias, chance / 2, (1 - chance) / 2)
    # Past the best iteration count the ideal rate can lie below chance, and then noise raises it.
    rates = [
        success(lost, chance + by) for lost in (least, expected, most) for by in (-bias, 0, bias)
    ]
    return Forecast(
        low=min(rates),
        expected=success(expected),
        high=max(rates),
        calibrated=success(loss.calibrated),
        loss_shares=_shares(loss, factors),
    )


def _loss_of(budget: ErrorBudget) -> Loss:
    if math.isnan(sum(budget)):
        raise InputError(f"The error budget must hold numbers, got {shorten(budget)}.")
    return getattr(budget, "loss", None) or Loss(
        budget.gates, budget.readout, calibrated=sum(budget)
    )


def _shares(loss: Loss, factors: Factors) -> LossShares | None:
    gates = factors.typical * loss.gates + factors.time * loss.busy
    waiting, readout = factors.time * loss.waiting, factors.typical * loss.readout
    if not 0 < (total := gates + waiting + readout) < math.inf:
        return None
    return LossShares(gates=gates / total, waiting=waiting / total, readout=readout / total)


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
    sigmas = NormalDist().inv_cdf(1 - _SIGNIFICANCE) + NormalDist().inv_cdf(_POWER)
    estimate = math.ceil((Fraction(sigmas) / Fraction(gap)) ** 2)
    if estimate > _MAX_EXACT_SHOTS:
        return estimate
    if rate < chance:
        rate, chance = 1 - rate, 1 - chance
    # The estimate is off when few hits are expected, so the exact test is tried around it.
    shots = np.unique(np.ceil(estimate * np.geomspace(1 / 4, 8, 350)).astype(np.int64))
    for count in shots.tolist():
        if tail(critical_hits(count, chance, _SIGNIFICANCE), count, rate) >= _POWER:
            return int(count)
    return int(shots[-1])
