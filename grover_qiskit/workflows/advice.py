"""Say before a run if other options would do clearly better, or a classical search."""

from grover_qiskit.analysis.forecast import forecast_from
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import warn
from grover_qiskit.options.option import spelled
from grover_qiskit.records import rate
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.workflows.method import choose_search
from grover_qiskit.workflows.preparation import Prepared, one_iteration_loss, prepare
from grover_qiskit.workflows.task import Task

# A gain is clear if it is this large a factor, and a point or half of chance.
_CLEAR_FACTOR = 1.15
_CLEAR_GAIN = 0.01


def with_advice(prepared: Prepared, *, weigh_auto: bool = False) -> Prepared:
    """Return the run with its advice, if there is any. Weighing ``auto`` takes some compiling."""
    task, plan, runner = prepared.task, prepared.record, prepared.circuits[0].runner
    search, theory = task.source, task.prediction
    expected, noise = plan.forecast.expected, plan.noise_rate
    if theory is None or not runner.has_chip:
        return prepared

    def is_clear(other: float, usual: float) -> bool:
        return other > max(_CLEAR_FACTOR * usual, usual + min(_CLEAR_GAIN, noise / 2))

    options, best = [], expected
    steps, method = plan.best_iterations, task.settings.method
    if (
        isinstance(search, GroverSearch)
        and method == "standard"
        and steps
        and steps != plan.iterations
    ):
        share = search.reflections.share(plan.num_solutions, task.settings.initial_probability)
        loss = one_iteration_loss(search, prepared.circuits[0]).repeated(steps)
        other = forecast_from(loss, ideal=Schedule(steps).success(share), chance=noise).expected
        if is_clear(other, expected):
            options.append(f"{spelled('iterations', steps)} at about {rate(other)}")
            best = other
    may_gain = weigh_auto and method != "auto" and is_clear(theory.predicted, expected)
    if isinstance(search, GroverSearch) and may_gain:
        settings = task.settings.replace(method="auto", iterations=None, blocks=None, steps=None)
        source, prediction = choose_search(search.reflections, settings, runner)
        auto = prepare(Task(source, task.problem, prediction, settings), runner).record
        if (
            auto.iterations
            and auto.forecast.expected > best
            and is_clear(auto.forecast.expected, expected)
        ):
            options.append(f"{spelled('method', 'auto')} at {rate(auto.forecast.expected)}")
    loses = expected < theory.classical < theory.predicted
    if not options and not loses:
        return prepared
    advice = f"On {runner.name} this run is forecast to succeed at {rate(expected)}"
    if loses:
        advice += f", and a classical search with as many oracle calls at {rate(theory.classical)}"
    better = ", or ".join(options) or None
    advice += f". Better: {better}." if better else "."
    return prepared._replace(record=plan.replace(advice=advice, better=better))


def warn_of_waste(prepared: Prepared) -> Prepared:
    """Warn of any run on a device, but on a snapshot only of the default method and iterations."""
    settings = prepared.task.settings
    is_default = settings.method == "standard" and settings.iterations is None
    if is_default or prepared.circuits[0].runner.is_remote:
        prepared = with_advice(prepared, weigh_auto=True)
    if prepared.record.advice:
        warn(prepared.record.advice)
    return prepared
