"""Everything that can be known about a run before it is made, as a plain record."""

import statistics

from grover_qiskit.analysis.forecast import Forecast, forecast_from, shots_to_detect
from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.scheduling import Method
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.devices.isa import measured_qubits, unmeasured_qubits
from grover_qiskit.devices.loss import Loss
from grover_qiskit.records import Record, amount, counted, rate, seconds
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.method import best_length, best_standard
from grover_qiskit.workflows.options import Settings
from grover_qiskit.workflows.prediction import Prediction

TABLE_NOTE = "The table oracle lists solutions that were found classically."
MULTIPLIED_NOTE = "To fit its ancillas, the oracle was multiplied out, which solves it classically."


class Patch(Record):
    """One of several layouts: where its data are read from, its other qubits, and its forecast."""

    layout: list[int]
    ancilla_qubits: list[int]
    readout_errors: list[tuple[float, float]]
    forecast: Forecast


class PlanRecord(Prediction):
    """A prediction with the cost and forecast on one backend: what a job stores of a ``Plan``."""

    backend: str
    shots: int
    cost: CircuitCost
    extrapolated: bool
    forecast: Forecast
    best_iterations: int
    shots_needed: int | None
    qpu_seconds: float
    layout: list[int] | None
    ancilla_qubits: list[int] | None
    readout_errors: list[tuple[float, float]] | None
    settings: Settings
    layouts: list[Patch] | None = None
    standard_expected: float | None = None
    multiplied_out: bool = False

    @property
    def detectable(self) -> bool:
        """Whether the shots are enough to tell the forecast from chance."""
        return self.shots_needed is not None and self.shots_needed <= self.shots

    def objection(self) -> str | None:
        """Return why this run would be a waste of QPU time, or ``None``."""
        if self.detectable:
            return None
        remedy = "Use a smaller problem."
        if self.shots_needed is not None and self.shots_needed <= 100_000:
            remedy = f"Use {self.shots_needed:,} shots or more."
        if self.predicted == self.noise_rate:
            remedy = "It would be chance without noise too."
        if self.best_iterations not in (0, self.iterations) and self.method != "nested":
            remedy = f"Try {counted(self.best_iterations, 'iteration')}, the best count here."
        return (
            f"On {self.backend} this run is forecast to succeed at {rate(self.forecast.expected)}, "
            f"which {self.shots:,} shots cannot tell from chance, {rate(self.noise_rate)}. "
            f"{remedy}"
        )

    def summary(self) -> list[tuple[str, str]]:
        rows = [
            *self._heading(),
            ("backend", self.backend),
            ("ideal success", rate(self.predicted)),
        ]
        if self.layout is not None:
            return rows + self.cost.summary() + self.forecast.summary() + self._advice()
        # Wide gates are still whole, so "0 two-qubit gates" would read as a bargain.
        cost = [row for row in self.cost.summary() if not row[0].startswith("two-qubit")]
        return rows + cost + self._advice()

    def _standard_row(self) -> tuple[str, str]:
        if self.standard_expected is None:
            return "best iterations here", amount(self.best_iterations)
        gain = 100 * (self.forecast.expected - self.standard_expected)
        best = f"{self.standard_expected:.1%} at k = {self.best_iterations}"
        return "against standard search", f"{gain:+.1f} points over its best, {best}"

    def _advice(self) -> list[tuple[str, str]]:
        """Return the rows that say what the forecast means for a run."""
        notes = list(self.assumptions)
        if self.extrapolated:
            notes.append("The cost is scaled up from one iteration.")
        if self.settings.oracle == "table":
            notes.append(TABLE_NOTE)
        if self.multiplied_out:
            notes.append(MULTIPLIED_NOTE)
        if self.layout is None:
            notes.append("These are untranspiled gates. Name a chip, such as fake_kingston.")
            return [("note", note) for note in notes]
        needed = "no number is enough" if self.shots_needed is None else amount(self.shots_needed)
        return [
            *(
                (f"layout {place}", f"{each.forecast.expected:.1%} on qubits {each.layout}")
                for place, each in enumerate(self.layouts or (), 1)
            ),
            self._standard_row(),
            ("shots to beat chance", needed),
            ("QPU time", f"about {seconds(self.qpu_seconds)} for {self.shots:,} shots"),
            *(("note", note) for note in filter(None, [*notes, self.objection()])),
        ]


def forecast_run(
    circuits: list[Compiled], prediction: Prediction, settings: Settings
) -> PlanRecord:
    """Forecast a search that is compiled for one layout or several. The first gives the cost."""
    first, sampler = circuits[0], circuits[0].sampler
    oracle = first.search.reflections.oracle
    share = first.search.reflections.share(prediction.num_solutions, settings.initial_probability)
    forecasts = [
        forecast_from(each.loss, ideal=prediction.predicted, chance=prediction.noise_rate)
        for each in circuits
    ]
    means = {
        name: statistics.fmean(getattr(each, name) for each in forecasts)
        for name in ("low", "expected", "high", "calibrated")
    }
    expected = forecasts[0].model_copy(update=means)
    best, patches = best_iterations(share), []
    if sampler.has_chip:
        patches = list(map(_patch, circuits, forecasts))
        best = best and best_length(share, _standard_step(first), prediction.noise_rate)
    standard = None
    if sampler.has_chip and prediction.method == "nested":
        asked = Method(iterations=best, num_solutions=prediction.num_solutions)
        standard = best_standard(first.search.reflections, asked, sampler).expected
    durations = [each.cost.duration or 0 for each in circuits]
    return PlanRecord(
        **dict(prediction),
        backend=sampler.name,
        shots=settings.shots,
        cost=first.cost,
        extrapolated=first.is_extrapolated,
        forecast=expected,
        best_iterations=best,
        shots_needed=shots_to_detect(expected.expected, prediction.noise_rate),
        qpu_seconds=sampler.qpu_seconds(durations, settings.shots_each(len(circuits))),
        layout=patches[0].layout if patches else None,
        ancilla_qubits=patches[0].ancilla_qubits if patches else None,
        readout_errors=patches[0].readout_errors if patches else None,
        settings=settings,
        standard_expected=standard,
        multiplied_out=isinstance(oracle, ComputedOracle) and oracle.is_multiplied_out,
        layouts=patches if patches[1:] else None,
    )


def _patch(compiled: Compiled, forecast: Forecast) -> Patch:
    layout = measured_qubits(compiled.measured)
    return Patch(
        layout=layout,
        ancilla_qubits=unmeasured_qubits(compiled.measured),
        readout_errors=list(map(compiled.sampler.readout_error, layout)),
        forecast=forecast,
    )


def _standard_step(compiled: Compiled) -> Loss:
    """Return the loss of a standard search of one iteration, from this circuit if it can tell."""
    search = compiled.search
    if not search.schedule.nesting and (steps := search.schedule.iterations):
        return compiled.loss.repeated(1 / min(steps, 10**30))
    return compiled.sampler.compile(GroverSearch(search.reflections, Schedule(1))).loss
