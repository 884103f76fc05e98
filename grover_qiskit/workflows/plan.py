"""Everything that can be known about a run before it is made."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

from pydantic import PrivateAttr
from qiskit import QuantumCircuit

from grover_qiskit.analysis.forecast import (
    ErrorBudget,
    Forecast,
    error_budget,
    forecast_from,
    shots_to_detect,
)
from grover_qiskit.circuits import Amplifier, Recipe
from grover_qiskit.errors import InputError, TooLargeError, warn
from grover_qiskit.execution import qpu_seconds
from grover_qiskit.problems import Problem
from grover_qiskit.problems.problem import counted
from grover_qiskit.records import Record, amount, rate, seconds
from grover_qiskit.theory import Schedule, best_iterations
from grover_qiskit.transpiler.cost import CircuitCost, measure_cost, scale_cost
from grover_qiskit.transpiler.operations import qubits_of
from grover_qiskit.transpiler.stock import transpile_stock, transpile_tuned
from grover_qiskit.workflows.options import RunOptions, Seed, Settings, split_options
from grover_qiskit.workflows.prediction import Prediction, predict
from grover_qiskit.workflows.runner import Runner, measured_sites, used_sites

# Qubits summed over gates. A circuit this large compiles in a few seconds.
_MAX_COMPILED_SIZE = 12_000
_MAX_STEPS_CONSIDERED = 400

TABLE_NOTE = "The table oracle lists solutions that were found classically."


class Baseline(Record):
    """The cost and forecast of the same circuit when Qiskit transpiles it."""

    cost: CircuitCost
    forecast: Forecast

    def summary(self) -> list[tuple[str, str]]:
        return self.cost.summary() + self.forecast.summary()


class Plan(Prediction):
    """A prediction, with the cost and forecast on one backend.

    Attributes:
        backend: The backend's name.
        shots: As requested.
        cost: Of the circuit as the backend gets it.
        extrapolated: Whether the cost was scaled up from one iteration, which overstates it a bit.
        forecast: The success rate on the real device. A snapshot stands for its device.
        best_iterations: The count at which standard search does best on this backend.
        shots_needed: To tell the forecast from chance, or ``None`` if they are equal.
        qpu_seconds: What the device would charge.
        layout: The physical qubit that each data qubit is read from.
        ancilla_qubits: The other physical qubits in use.
        readout_errors: For each data qubit, the chances of reading 1 for 0 and 0 for 1.
        settings: The options that were given.
    """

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

    _recipe: Recipe = PrivateAttr()
    _runner: Runner = PrivateAttr()

    @property
    def circuit(self) -> QuantumCircuit:
        """The circuit for the backend. If the cost was extrapolated, it is compiled now."""
        return self._runner.executable(self._recipe)

    @property
    def logical_circuit(self) -> QuantumCircuit:
        """The circuit before it is lowered."""
        return self._recipe.circuit()

    @property
    def detectable(self) -> bool:
        """Whether the shots are enough to tell the forecast from chance."""
        return self.shots_needed is not None and self.shots_needed <= self.shots

    def baseline(self, *, tuned: bool = False) -> Baseline:
        """Return what Qiskit's level 3 makes of the circuit; if ``tuned``, given spare ancillas."""
        runner = self._runner
        if runner.kind == "ideal":
            raise InputError("Aer needs no transpiling. Plan for a chip such as fake_kingston.")

        def lower(recipe: Recipe) -> QuantumCircuit:
            transpile = transpile_tuned if tuned else transpile_stock
            return transpile(recipe.circuit(), runner.backend.target, self.settings.seed)

        priced = _price(self._recipe, lower, runner)
        expected = forecast_from(priced.budget, ideal=self.predicted, chance=self.noise_rate)
        return Baseline(cost=priced.cost, forecast=expected)

    def _objection(self) -> str | None:
        """Return why this run would be a waste of QPU time, or ``None``."""
        if self.detectable:
            return None
        remedy = "Use a smaller problem."
        if self.shots_needed is not None and self.shots_needed <= 100_000:
            remedy = f"Use {self.shots_needed:,} shots or more."
        if self.predicted == self.noise_rate:
            remedy = "It would be chance without noise too."
        if self.best_iterations not in (0, self.iterations):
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
            return rows + self.cost.summary() + self.forecast.summary() + self._outlook()
        # Wide gates are still whole, so "0 two-qubit gates" would read as a bargain.
        cost = [row for row in self.cost.summary() if not row[0].startswith("two-qubit")]
        return rows + cost + self._outlook()

    def _outlook(self) -> list[tuple[str, str]]:
        """Return the rows that say what the forecast means for a run."""
        notes = ["The cost is scaled up from one iteration."] if self.extrapolated else []
        if self.settings.oracle == "table":
            notes.append(TABLE_NOTE)
        if self.layout is None:
            notes.append("These are untranspiled gates. Name a chip, such as fake_kingston.")
            return [("note", note) for note in notes]
        needed = "no number is enough" if self.shots_needed is None else amount(self.shots_needed)
        return [
            ("best iterations here", amount(self.best_iterations)),
            ("shots to beat chance", needed),
            ("QPU time", f"about {seconds(self.qpu_seconds)} for {self.shots:,} shots"),
            *(("note", note) for note in filter(None, [*notes, self._objection()])),
        ]


def plan(
    problem: Problem,
    backend: Any = "aer",
    *,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> Plan:
    """Return the circuit, cost, forecast and QPU time of a run. Nothing is simulated or spent.

    The arguments are those of :func:`run`. If the solutions cannot be counted, one is assumed.
    """
    named = {"iterations": iterations, "shots": shots, "seed": seed, "method": method}
    settings, access = split_options(options, RunOptions, **named)
    runner = Runner(backend, problem, settings, access, runs=False)
    if settings.num_solutions is None:
        try:
            problem.count_solutions()
        except TooLargeError as error:
            warn(f"Assuming one solution. {error}")
            settings = settings.model_copy(update={"num_solutions": 1})
    return make_plan(runner, runner.amplifier(problem, state_preparation), settings)


def make_plan(runner: Runner, amplifier: Amplifier, settings: Settings) -> Plan:
    """Plan one circuit on a runner that may serve several."""
    schedule, share, prediction = predict(amplifier, settings)
    recipe = Recipe(amplifier, schedule)
    priced = _price(recipe, runner.compile, runner)
    expected = forecast_from(
        priced.budget, ideal=prediction.predicted, chance=prediction.noise_rate
    )
    best, layout, ancillas, readout = best_iterations(share), None, None, None
    if runner.kind != "ideal":
        layout = measured_sites(priced.circuit)
        ancillas = sorted(set(used_sites(priced.circuit)) - set(layout))
        readout = [_readout_error(runner, site) for site in layout]
        if best:
            step = (
                priced.step_loss
                or _price(Recipe(amplifier, Schedule(1)), runner.compile, runner).step_loss
            )
            best = _best_with_noise(share, ErrorBudget(step, priced.budget.readout), prediction)
    result = Plan(
        **dict(prediction),
        backend=runner.name,
        shots=settings.shots,
        cost=priced.cost,
        extrapolated=priced.extrapolated,
        forecast=expected,
        best_iterations=best,
        shots_needed=shots_to_detect(expected.expected, prediction.noise_rate),
        qpu_seconds=qpu_seconds([priced.cost.duration or 0], settings.shots, runner.backend),
        layout=layout,
        ancilla_qubits=ancillas,
        readout_errors=readout,
        settings=settings,
    )
    result._recipe, result._runner = recipe, runner
    return result


class _Priced(NamedTuple):
    circuit: QuantumCircuit
    cost: CircuitCost
    budget: ErrorBudget
    step_loss: float
    extrapolated: bool


def _price(recipe: Recipe, lower: Callable[[Recipe], QuantumCircuit], runner: Runner) -> _Priced:
    """Lower the whole circuit if that is quick. If not, scale up from no iteration and one."""
    steps = recipe.schedule.iterations
    target = None if runner.kind == "ideal" else runner.backend.target
    first = next(recipe.runs(), None)
    size = sum(len(qubits_of(op)) for half in recipe.step(first) for op in half) if first else 0
    if steps <= 1 or steps * size <= _MAX_COMPILED_SIZE:
        circuit = lower(recipe)
        budget = error_budget(circuit, runner.backend)
        step_loss = budget.gates / steps if steps else 0
        return _Priced(circuit, measure_cost(circuit, target), budget, step_loss, False)
    none, one = (
        lower(replace(recipe, schedule=replace(recipe.schedule, iterations=k))) for k in (0, 1)
    )
    cost = scale_cost(measure_cost(none, target), measure_cost(one, target), steps)
    step_loss, readout = error_budget(one, runner.backend)
    return _Priced(one, cost, ErrorBudget(step_loss * min(steps, 10**30), readout), step_loss, True)


def _best_with_noise(share: Fraction, step: ErrorBudget, prediction: Prediction) -> int:
    def expected(steps: int) -> float:
        budget = ErrorBudget(step.gates * steps, step.readout)
        ideal = Schedule(steps).success(share)
        return forecast_from(budget, ideal=ideal, chance=prediction.noise_rate).expected

    if not step.gates:
        return best_iterations(share)
    # The signal grows as k² e^{−loss k} at most, which peaks at 2/loss.
    last = min(best_iterations(share), int(2 / step.gates) + 1)
    return max(range(0, last + 1, 1 + last // _MAX_STEPS_CONSIDERED), key=expected)


def _readout_error(runner: Runner, site: int) -> tuple[float, float]:
    if runner.kind == "device" and (properties := runner.backend.properties()):
        stated = properties.qubit_property(site)
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= stated.keys():
            return stated["prob_meas1_prep0"][0], stated["prob_meas0_prep1"][0]
    error = getattr(runner.backend.target["measure"].get((site,)), "error", None) or 0.0
    return error, error
