"""The second stage: a task compiled for its runner, with its cost and forecast."""

import statistics
from typing import Any, NamedTuple

from grover_qiskit.analysis.forecast import Forecast, forecast_from, shots_to_detect
from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.isa import measured_qubits, unmeasured_qubits
from grover_qiskit.devices.loss import Loss
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.method import best_length, best_standard
from grover_qiskit.workflows.plan_record import Patch, PlanRecord
from grover_qiskit.workflows.task import Task


class Prepared(NamedTuple):
    """A task, its circuit for each layout, and all that is known before it runs."""

    task: Task
    circuits: list[Compiled]
    record: PlanRecord

    @property
    def shots_each(self) -> int:
        """Each layout's share of the shots. It rounds up, as IBM wants them equal."""
        return _shots_each(self.task, self.circuits)


def prepare(task: Task, runner: Runner) -> Prepared:
    """Compile and forecast a task. With several layouts, the first gives the cost."""
    prediction, settings = task.prediction, task.settings
    first = runner.compile(task.source, measure_ancillas=settings.postselect)
    circuits = runner.spread(first, settings.layouts)
    forecasts = [
        forecast_from(each.loss, ideal=prediction.predicted, chance=prediction.noise_rate)
        for each in circuits
    ]
    means = {
        name: statistics.fmean(getattr(each, name) for each in forecasts)
        for name in ("low", "expected", "high", "calibrated")
    }
    patches = list(map(_patch, circuits, forecasts)) if runner.has_chip else []
    durations = [each.cost.duration or 0 for each in circuits]
    record = PlanRecord(
        **dict(prediction),
        **_search_facts(task, first),
        backend=runner.name,
        shots=settings.shots,
        cost=first.cost,
        extrapolated=bool(first.long_search),
        forecast=forecasts[0].replace(**means),
        shots_needed=shots_to_detect(means["expected"], prediction.noise_rate),
        qpu_seconds=runner.qpu_seconds(durations, _shots_each(task, circuits)),
        layout=patches[0].layout if patches else None,
        ancilla_qubits=patches[0].ancilla_qubits if patches else None,
        readout_errors=patches[0].readout_errors if patches else None,
        settings=settings,
        layouts=patches if patches[1:] else None,
    )
    return Prepared(task, circuits, record)


def _shots_each(task: Task, circuits: list[Compiled]) -> int:
    return -(-task.settings.shots // len(circuits))


def _search_facts(task: Task, compiled: Compiled) -> dict[str, Any]:
    """Return what only a search that was built here can tell: how other lengths would do."""
    search, prediction, runner = task.source, task.prediction, compiled.runner
    reflections, oracle = search.reflections, search.reflections.oracle
    share = reflections.share(prediction.num_solutions, task.settings.initial_probability)
    best, standard = best_iterations(share), None
    if runner.has_chip and best:
        best = best_length(share, one_iteration_loss(search, compiled), prediction.noise_rate)
    if runner.has_chip and prediction.method == "nested":
        asked = task.settings.replace(iterations=best, num_solutions=prediction.num_solutions)
        standard = best_standard(reflections, asked, runner).expected
    return {
        "best_iterations": best,
        "standard_expected": standard,
        "multiplied_out": isinstance(oracle, ComputedOracle) and oracle.is_multiplied_out,
    }


def one_iteration_loss(search: GroverSearch, compiled: Compiled) -> Loss:
    """Return the loss of a standard search of one iteration, from this circuit if it can tell."""
    if search.schedule.nesting or not search.schedule.iterations:
        return compiled.runner.compile(GroverSearch(search.reflections, Schedule(1))).loss
    return compiled.loss.repeated(1 / search.schedule.repeats)


def _patch(compiled: Compiled, forecast: Forecast) -> Patch:
    layout = measured_qubits(compiled.priced.lowered.circuit)
    return Patch(
        layout=layout,
        ancilla_qubits=unmeasured_qubits(compiled.priced.lowered.circuit),
        readout_errors=list(map(compiled.runner.readout_error, layout)),
        forecast=forecast,
    )
