"""Everything that can be known about a run before it is made, as a plain record."""

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.options.models import Settings
from grover_qiskit.options.option import spelled
from grover_qiskit.records import Record, amount, counted, rate, seconds
from grover_qiskit.workflows.prediction import Outline, Prediction

TABLE_NOTE = "The table oracle lists solutions that were found classically."
MULTIPLIED_NOTE = (
    "To fit its ancillas, the oracle was multiplied out into a list of cases. That solves the "
    "problem classically."
)
_MAX_ADVISED_SHOTS = 100_000


class Patch(Record):
    """One of several layouts: where its data are read from, its other qubits, and its forecast."""

    layout: list[int]
    ancilla_qubits: list[int]
    readout_errors: list[tuple[float, float]]
    forecast: Forecast


class PlanRecord(Outline):
    """A prediction with the cost and forecast on one backend: what a job stores of a ``Plan``."""

    # These are None for a circuit without its problem.
    num_solutions: int | None = None
    iterations: int | None = None
    predicted: float | None = None
    chance: float | None = None
    classical: float | None = None
    best_iterations: int | None = None
    backend: str
    shots: int
    cost: CircuitCost
    extrapolated: bool
    forecast: Forecast
    shots_needed: int | None
    qpu_seconds: float
    layout: list[int] | None
    ancilla_qubits: list[int] | None
    readout_errors: list[tuple[float, float]] | None
    settings: Settings
    layouts: list[Patch] | None = None
    standard_expected: float | None = None
    multiplied_out: bool = False
    advice: str | None = None
    better: str | None = None
    bits: list[int] | None = None

    @property
    def prediction(self) -> Prediction | None:
        """What theory expects, if the problem is known."""
        return None if self.predicted is None else Prediction(**dict(self))

    @property
    def noise_rate(self) -> float:
        """The success rate of random bits. With no problem, only a shot with no error counts."""
        return (self.num_solutions or 0) / (1 << self.num_qubits)

    @property
    def has_chip(self) -> bool:
        """Whether the circuit is placed on qubits that have errors."""
        return self.layout is not None

    @property
    def detectable(self) -> bool:
        """Whether the shots are enough to tell the forecast from guessing."""
        return self.shots_needed is not None and self.shots_needed <= self.shots

    def objection(self) -> str | None:
        """Return why this run would be a waste of QPU time, or ``None``."""
        if self.detectable:
            return None
        return (
            f"On {self.backend} this run is forecast to succeed at {rate(self.forecast.expected)}, "
            f"which {self.shots:,} shots cannot tell from guessing, {rate(self.noise_rate)}. "
            f"{self._remedy()}"
        )

    def _remedy(self) -> str:
        if self.better:
            return f"Better: {self.better}."
        if self.best_iterations not in (None, 0, self.iterations) and self.method != "nested":
            return f"Try {counted(self.best_iterations or 0, 'iteration')}, the best number here."
        if self.fault or self.predicted == self.noise_rate:
            return self.fault or "It would be guessing without noise too."
        if self.shots_needed is not None and self.shots_needed <= _MAX_ADVISED_SHOTS:
            return f"Use {self.shots_needed:,} shots or more."
        return "Use a smaller problem."

    def summary(self) -> list[tuple[str, str]]:
        rows = [("circuit", self.description), ("backend", self.backend)]
        if prediction := self.prediction:
            rows = [*prediction.heading(), rows[1], *prediction.reference_rows()]
        rows = self._outlook() + rows
        if self.has_chip:
            rows += self.cost.summary() + self.forecast_rows(self.forecast) + self._chip_rows()
        else:
            # Wide gates are still whole, so "0 two-qubit gates" would read as a bargain.
            rows += [row for row in self.cost.summary() if not row[0].startswith("two-qubit")]
        return rows + [("note", note) for note in self._notes()]

    def _outlook(self) -> list[tuple[str, str]]:
        """Return the rows that say whether the run is worth making."""
        rows = [("fault", self.fault)] if self.fault else []
        if not self.has_chip:
            return rows
        if self.classical is not None:
            forecast, standing = self.forecast, "It is forecast to lose to"
            if forecast.expected > self.classical:
                is_sure = forecast.low > self.classical
                standing = "That beats" if is_sure else "That probably beats"
            outlook = (
                f"On the real device, expect {rate(forecast.expected)} of shots to succeed. "
                f"{standing} a classical search, at {rate(self.classical)}."
            )
            rows.insert(0, ("outlook", outlook))
        step = self.objection() or (self.better and f"Better: {self.better}.")
        # A plan does not compile the other methods, so it can only point to them.
        if step and self.settings.method == "standard" and self.bits is None and "auto" not in step:
            step += f" See also {spelled('method', 'auto')}."
        return [*rows, ("next", step)] if step else rows

    def forecast_rows(self, forecast: Forecast) -> list[tuple[str, str]]:
        """Return a forecast's rows. With no problem, it is of the shots that no error spoils."""
        (label, text), *rest = forecast.summary()
        return [(label if self.prediction else "shots with no error", text), *rest]

    def _standard_rows(self) -> list[tuple[str, str]]:
        if self.best_iterations is None:
            return []
        if self.standard_expected is None:
            return [("best iterations here", amount(self.best_iterations))]
        gain = 100 * (self.forecast.expected - self.standard_expected)
        best = f"{rate(self.standard_expected)} with {counted(self.best_iterations, 'iteration')}"
        return [("against standard search", f"{gain:+.1f} points over its best, {best}")]

    def _chip_rows(self) -> list[tuple[str, str]]:
        needed = "no number is enough" if self.shots_needed is None else amount(self.shots_needed)
        return [
            *(
                (f"layout {place}", f"{rate(each.forecast.expected)} on qubits {each.layout}")
                for place, each in enumerate(self.layouts or (), 1)
            ),
            *self._standard_rows(),
            ("shots to beat guessing", needed),
            ("QPU time", f"about {seconds(self.qpu_seconds)} for {self.shots:,} shots"),
        ]

    def _notes(self) -> list[str]:
        notes = list(self.assumptions)
        if self.extrapolated:
            notes.append("The cost is scaled up from one iteration.")
        if self.settings.oracle == "table":
            notes.append(TABLE_NOTE)
        if self.multiplied_out:
            notes.append(MULTIPLIED_NOTE)
        if not self.has_chip:
            notes.append("These are untranspiled gates. Name a chip, such as fake_kingston.")
        return notes
