"""What a benchmark is forecast to give, and what it gave."""

import math
import statistics
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import ClassVar, Self

from grover_qiskit.analysis.binomial import p_value
from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.analysis.states import Tally, mean_interval, paired_interval
from grover_qiskit.analysis.verdict import SIGNIFICANCE, Verdict
from grover_qiskit.errors import one_of
from grover_qiskit.experiments.benchmark.design import Design
from grover_qiskit.records import (
    Plottable,
    Record,
    StoredRecord,
    amount,
    counted,
    number_list,
    rate,
    span,
)
from grover_qiskit.workflows.job import Quote
from grover_qiskit.workflows.plan_record import PlanRecord
from grover_qiskit.workflows.result import Result

# Standard errors between two arms at which a test at the 5% level succeeds nine times in ten.
_SEPARATION = 3.24
VERDICT_WORDS = {
    "matches_theory": "matches theory",
    "beats_classical": "beats classical",
    "above_chance": "beats guessing",
    "no_signal": "no signal",
}


class ArmPlan(Record):
    """One arm's circuits. A figure that differs by state is the mean.

    Attributes:
        method: ``standard`` or ``nested``, or what the arm's options asked for.
        iterations: Oracle calls in each shot.
        two_qubit_gates: Of the circuit as it is sent.
        qubits: The chip's qubits that it uses, for any state.
        predicted: The success rate without noise.
        chance: That of a guess.
        classical: That of a classical search with as many oracle calls.
        forecast: For the real device, if the backend is one or a snapshot of one.
    """

    method: str
    iterations: int
    two_qubit_gates: int
    qubits: list[int]
    predicted: float
    chance: float
    classical: float
    forecast: Forecast | None

    @classmethod
    def of(cls, runs: Sequence[PlanRecord | Result]) -> "ArmPlan":
        """Gather the plans, or the results, of an arm's states."""
        first, forecast = runs[0], None
        if first.layout is not None and first.forecast:
            means = {
                name: statistics.fmean(getattr(each.forecast, name) for each in runs)
                for name in ("low", "expected", "high", "calibrated")
            }
            forecast = first.forecast.replace(**means)
        gates = [each.cost.two_qubit_gates for each in runs if each.cost]
        used = [(each.layout or []) + (each.ancilla_qubits or []) for each in runs]
        return ArmPlan(
            **first.model_dump(
                include={"method", "iterations", "predicted", "chance", "classical"}
            ),
            two_qubit_gates=round(statistics.fmean(gates)),
            qubits=sorted(set().union(*used)),
            forecast=forecast,
        )


class BenchmarkQuote(Quote):
    """What a benchmark is about to spend, and what it is forecast to show.

    Attributes:
        arms: Each arm's iterations, gates, qubits and forecast.
        unresolved: The pairs of arms whose forecasts are too close for these shots to tell apart.
    """

    arms: dict[str, ArmPlan]
    unresolved: list[tuple[str, str]]

    @classmethod
    def of(cls, quote: Quote, arms: dict[str, ArmPlan], states: int) -> Self:
        """Add the arms to the quote of their jobs."""

        def angle(arm: ArmPlan) -> float:
            # On this scale a measured rate has the variance 1/shots, whatever the true rate is.
            return 2 * math.asin(
                math.sqrt(arm.forecast.expected if arm.forecast else arm.predicted)
            )

        least = _SEPARATION * math.sqrt(2 / (quote.shots * states))
        close = [
            (a, b) for a, b in combinations(arms, 2) if abs(angle(arms[a]) - angle(arms[b])) < least
        ]
        return cls(**dict(quote.replace(forecast=None)), arms=arms, unresolved=close)

    def summary(self) -> list[tuple[str, str]]:
        rows = super().summary()
        for name, arm in self.arms.items():
            expected = arm.forecast.text() if arm.forecast else rate(arm.predicted)
            size = counted(arm.iterations, "iteration")
            size += f", {amount(arm.two_qubit_gates)} two-qubit gates"
            rows.append((name, f"forecast {expected}; classical {rate(arm.classical)}; {size}"))
        pairs = "; ".join(f"{first} from {second}" for first, second in self.unresolved)
        if pairs:
            return [*rows, ("resolution", f"These shots are too few to tell {pairs}.")]
        return [*rows, ("resolution", "These shots can tell all the arms apart.")]


class Arm(ArmPlan):
    """What one arm gave.

    Attributes:
        success_rate: The mean over the marked states, with nothing filtered or corrected.
        interval: Its 95% interval. If the states are a sample, it includes their spread.
        by_state: The rate for each marked state.
        shots: Of each state.
        worst_state: The state with the lowest rate.
        worst_rate: That rate.
        verdict: The first of ``matches_theory``, ``beats_classical``, ``above_chance`` and
            ``no_signal`` that applies. An arm that cannot beat classical never matches theory.
    """

    success_rate: float
    interval: tuple[float, float]
    by_state: dict[str, float]
    shots: int
    worst_state: str
    worst_rate: float
    verdict: Verdict

    @classmethod
    def judged(cls, results: Mapping[str, Result]) -> Self:
        """Judge an arm by the result of each state."""
        runs = list(results.values())
        plan, rates = ArmPlan.of(runs), {bits: run.success_rate for bits, run in results.items()}
        tallies = _tallies(rates, runs[0].shots)
        low, high = mean_interval(tallies, runs[0].num_states)
        hits, shots = map(sum, zip(*tallies, strict=True))
        verdict: Verdict = "above_chance" if low > plan.chance else "no_signal"
        if low > plan.classical:
            is_ideal = p_value(hits, shots, plan.predicted) >= SIGNIFICANCE
            verdict = "matches_theory" if is_ideal else "beats_classical"
        worst = min(rates, key=rates.__getitem__)
        return cls(
            **dict(plan),
            success_rate=hits / shots,
            interval=(low, high),
            by_state=rates,
            shots=runs[0].shots,
            worst_state=worst,
            worst_rate=rates[worst],
            verdict=verdict,
        )


class Difference(Record):
    """One arm's success less another's, paired by state.

    Attributes:
        estimate: The mean difference.
        interval: Its 95% interval.
    """

    estimate: float
    interval: tuple[float, float]

    def summary(self) -> list[tuple[str, str]]:
        low, high = (f"{100 * end:+.1f}" for end in self.interval)
        return [("difference", f"{100 * self.estimate:+.1f} points ({low} to {high})")]


class Benchmark(StoredRecord, Plottable):
    """The result of a benchmark. ``save`` and ``load`` keep it as JSON.

    Attributes:
        backend: The backend's name.
        source: Where the counts came from.
        simulated: Whether they came from a simulator, and not from a device.
        num_qubits: The data qubits.
        states: The marked states that every arm was run on.
        arms: What each arm gave, by name.
        design: Every choice that was made beforehand.
        job_ids: The stored jobs, if it ran on a device.
        versions: Of Python and the libraries.
    """

    KIND: ClassVar[str] = "benchmark"

    backend: str
    source: str
    simulated: bool
    num_qubits: int
    states: list[str]
    arms: dict[str, Arm]
    design: Design
    job_ids: list[str]
    versions: dict[str, str]

    @classmethod
    def of(cls, design: Design, results: Mapping[str, Result]) -> Self | None:
        """Gather results by their keys. A state counts once all arms have it, so that they pair."""
        states = [s for s in design.states if all(design.key(a, s) in results for a in design.arms)]
        if not states:
            return None
        by_arm = {arm: {s: results[design.key(arm, s)] for s in states} for arm in design.arms}
        runs = [run for each in by_arm.values() for run in each.values()]
        return cls(
            backend=design.backend,
            source=runs[0].source,
            simulated=runs[0].job_id is None,
            num_qubits=design.num_qubits,
            states=states,
            arms={name: Arm.judged(each) for name, each in by_arm.items()},
            design=design,
            job_ids=sorted({run.job_id for run in runs if run.job_id}),
            versions=runs[0].versions,
        )

    def difference(self, first: str, second: str) -> Difference:
        """Return how much more often the first arm succeeds than the second, paired by state."""
        for name in (first, second):
            one_of("An arm", name, self.arms)
        one, other = (
            _tallies(arm.by_state, arm.shots) for arm in (self.arms[first], self.arms[second])
        )
        estimate, interval = paired_interval(one, other, 1 << self.num_qubits)
        return Difference(estimate=estimate, interval=interval)

    @property
    def backend_label(self) -> str:
        """The backend's name, with what it is unless it is a device."""
        if not self.simulated:
            return self.backend
        is_chip = any(arm.qubits for arm in self.arms.values())
        return f"{self.backend} ({'noise model' if is_chip else 'simulator without noise'})"

    @property
    def scope(self) -> str:
        """Which states were run, in words."""
        size = 1 << self.num_qubits
        if len(self.states) == size:
            return f"all {size:,} marked states on {self.num_qubits} qubits"
        return f"{len(self.states):,} of {size:,} marked states on {self.num_qubits} qubits"

    def headline(self) -> str:
        """Return the best arm's outcome, in a sentence."""
        name, arm = max(self.arms.items(), key=lambda item: item[1].success_rate)
        standing = "beats" if arm.interval[0] > arm.classical else "is not shown to beat"
        return (
            f"The best arm, {name}, finds the marked state in {rate(arm.success_rate)} of shots. "
            f"That {standing} classical search, which would find it in {rate(arm.classical)}."
        )

    def tables(self) -> dict[str, list[tuple[str, ...]]]:
        """Return two tables by title, each a header and a row for each arm. Each fits a page."""
        rates: list[tuple[str, ...]] = [("arm", "measured (95% interval)", "forecast", "classical")]
        details: list[tuple[str, ...]] = [
            ("arm", "verdict", "worst state", "iterations", "two-qubit gates")
        ]
        for name, arm in self.arms.items():
            forecast = arm.forecast.text() if arm.forecast else "-"
            rates.append(
                (name, span(arm.success_rate, *arm.interval), forecast, rate(arm.classical))
            )
            worst = f"{rate(arm.worst_rate)} at {arm.worst_state}"
            gates = amount(arm.two_qubit_gates) if arm.qubits else "-"
            details.append((name, VERDICT_WORDS[arm.verdict], worst, str(arm.iterations), gates))
        return {"Success": rates, "Verdicts and circuits": details}

    def facts(self) -> list[tuple[str, str]]:
        """Return the rows that go with the tables."""
        (first, arm), *others = self.arms.items()
        rows = [
            ("counts from", self.backend_label),
            ("states", f"{self.scope}, with {arm.shots:,} shots each"),
            ("guessing", rate(arm.chance)),
        ]
        for name, _ in others:
            rows.append((f"{first} - {name}", self.difference(first, name).summary()[0][1]))
        for name, each in self.arms.items():
            if each.qubits:
                rows.append((f"{name}'s qubits", number_list(each.qubits)))
        if len(self.states) < len(self.design.states):
            rows.append(("note", "This benchmark is unfinished. The same command completes it."))
        elif len(self.states) == 1:
            rows.append(("note", "The intervals hold for this one state. Others may differ."))
        return rows

    def summary(self) -> list[tuple[str, str]]:
        arms = [
            (
                name,
                f"{span(arm.success_rate, *arm.interval)}, {VERDICT_WORDS[arm.verdict]}; "
                f"classical {rate(arm.classical)}",
            )
            for name, arm in self.arms.items()
        ]
        return [("outcome", self.headline()), *arms, *self.facts()]


def _tallies(rates: Mapping[str, float], shots: int) -> list[Tally]:
    return [Tally(round(each * shots), shots) for each in rates.values()]
