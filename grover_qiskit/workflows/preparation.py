"""The second stage: a task compiled for its runner, with its cost and forecast."""

import statistics
from functools import partial
from typing import Any, NamedTuple

from grover_qiskit.analysis.forecast import Forecast, forecast_from, shots_to_detect
from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.isa import count_placements, readout, used_qubits
from grover_qiskit.devices.loss import Loss
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.workflows.method import best_noisy_iterations, best_standard
from grover_qiskit.workflows.plan_record import Patch, PlanRecord
from grover_qiskit.workflows.prediction import Outline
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
    # With no problem to judge by, any shot that no error spoils is a success.
    ideal, chance = (prediction.predicted, prediction.noise_rate) if prediction else (1, 0)
    forecasts = [forecast_from(each.loss, ideal=ideal, chance=chance) for each in circuits]
    means = {
        name: statistics.fmean(getattr(each, name) for each in forecasts)
        for name in ("low", "expected", "high", "calibrated")
    }
    patches = list(map(partial(_patch, task), circuits, forecasts)) if runner.has_chip else []
    durations = [each.cost.duration or 0 for each in circuits]
    record = PlanRecord(
        **dict(prediction or _outline(task)),
        **_search_facts(task, first),
        backend=runner.name,
        shots=settings.shots,
        cost=first.cost,
        extrapolated=bool(first.long_search),
        forecast=forecasts[0].replace(**means),
        shots_needed=shots_to_detect(means["expected"], chance),
        qpu_seconds=runner.qpu_seconds(durations, _shots_each(task, circuits)),
        layout=patches[0].layout if patches else None,
        ancilla_qubits=patches[0].ancilla_qubits if patches else None,
        readout_errors=patches[0].readout_errors if patches else None,
        settings=settings,
        bits=task.bits,
        layouts=patches if patches[1:] else None,
    )
    return Prepared(task, circuits, record)


def _shots_each(task: Task, circuits: list[Compiled]) -> int:
    return -(-task.settings.shots // len(circuits))


def _outline(task: Task) -> Outline:
    width = len(task.bits or ())
    description = "a circuit of your own"
    return Outline(description=description, num_qubits=width, num_states=2**width, method="circuit")


def _search_facts(task: Task, compiled: Compiled) -> dict[str, Any]:
    """Return what only a search that was built here can tell: how other lengths would do."""
    search, prediction, runner = task.source, task.prediction, compiled.runner
    if prediction is None or not isinstance(search, GroverSearch):
        return {}
    reflections, oracle = search.reflections, search.reflections.oracle
    share = reflections.share(prediction.num_solutions, task.settings.initial_probability)
    best, standard = best_iterations(share), None
    if runner.has_chip and best:
        best = best_noisy_iterations(
            share, one_iteration_loss(search, compiled), prediction.noise_rate
        )
    if runner.has_chip and prediction.method == "nested":
        asked = task.settings.replace(iterations=best, num_solutions=prediction.num_solutions)
        standard = best_standard(reflections, asked, runner).expected
    return {
        "best_iterations": best,
        "standard_expected": standard,
        "multiplied_out": isinstance(oracle, ComputedOracle) and oracle.is_normal_form,
    }


def one_iteration_loss(search: GroverSearch, compiled: Compiled) -> Loss:
    """Return the loss of a standard search of one iteration, from this circuit if it can tell."""
    if search.schedule.nesting or not search.schedule.iterations:
        return compiled.runner.compile(GroverSearch(search.reflections, Schedule(1))).loss
    return compiled.loss.repeated(1 / search.schedule.repeats)


def _patch(task: Task, compiled: Compiled, forecast: Forecast) -> Patch:
    circuit = compiled.priced.lowered.circuit
    sites = readout(circuit)
    layout = [sites[bit] for bit in task.bits or sorted(sites) if bit in sites]
    return Patch(
        layout=layout,
        ancilla_qubits=sorted(set(used_qubits(count_placements(circuit))) - set(layout)),
        readout_errors=list(map(compiled.runner.readout_error, layout)),
        forecast=forecast,
    )
