"""Run a search over iteration counts, sizes and backends."""

import secrets
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.errors import InputError, TooLargeError, listed
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.experiments.execution import complete, job_for, width_of
from grover_qiskit.experiments.executors import open_executor
from grover_qiskit.experiments.points import (
    MAX_POINTS,
    RULES,
    TOO_MANY,
    Rules,
    SweepPoint,
    as_begun,
    labelled_problems,
    list_points,
)
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.files import FilePath
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.options.models import RunOptions, Settings
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.progress import shows_progress
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.job import send
from grover_qiskit.workflows.task import Subject, open_runner


@shows_progress
def sweep(
    problem: Subject | Sequence[Subject] | None = None,
    backend: Any = "aer",
    *,
    iterations: Iterable[int] | int | None = None,
    num_qubits: Iterable[int] | int | None = None,
    random_states: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    output: FilePath | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[RunOptions],
) -> Sweep:
    """Measure success against the iteration count, and fit its decay.

    Each point has its own seed, so the results do not depend on where or in what order they run.
    A device gets all its points in one job.

    Args:
        problem: One problem or circuit, or several. Leave it out to give ``num_qubits``.
        backend: One backend or a list, each as for :func:`run`.
        iterations: The counts to try. By default, from 0 to the first dip after the peak.
        num_qubits: Sizes to sweep, each with one random marked state.
        random_states: Average over this many random choices of the marked states, all different.
            If there are fewer choices, each is taken once.
        output: A folder that keeps each finished point. The same call then does only the rest.
        workers: Local processes. A script that uses them needs ``if __name__ == "__main__":``.
        scheduler: The address of a Dask scheduler.
        executor: Any ``concurrent.futures.Executor``.
        shots: Of each point.
        seed: Fixes the states and the counts.
        method: As for ``run``.
        state_preparation: As for ``run``.
        options: Any of ``RunOptions``.

    Returns:
        Every result, and a curve for each problem and backend.

    Raises:
        InputError: If an option does not apply, or the sweep has too many points.

    Example:
        >>> import grover_qiskit as gq
        >>> sweep(gq.MarkedStates("101"), iterations=range(4), seed=1).curves[0].best_iterations
        2
    """
    settings, call = read_options(options, RunOptions, shots=shots, seed=seed, method=method)
    folder = None if output is None else SweepFolder(output)
    if settings.seed is None:
        drawn = folder.seed() if folder else secrets.randbits(48)
        settings = settings.replace(seed=drawn)
    # Each may be an iterator, and is read more than once.
    given = {"problem": problem, "num_qubits": num_qubits, "iterations": iterations}
    problem, num_qubits, iterations = (
        None if value is None else listed(name, value, MAX_POINTS) for name, value in given.items()
    )
    draw = partial(labelled_problems, problem, num_qubits, random_states, settings.seed)
    widest = max((each.problem for each in draw(RULES[0])), key=width_of)
    backends = listed("backend", backend, MAX_POINTS)
    runners = [open_runner(each, widest, settings, call) for each in backends]
    if len({runner.name for runner in runners}) < len(runners):
        raise InputError("Two of the backends have the same name. Give each once, or rename one.")

    def listing(index: int, rules: Rules) -> list[SweepPoint]:
        runner, own = runners[index], settings
        if options.get("idle_noise") is None:
            decays = rules.idle_noise and runner.has_chip and not runner.is_remote
            own = settings.replace(idle_noise=decays)
        if settings.dynamical_decoupling is None and runner.has_chip:
            own = own.replace(dynamical_decoupling=rules.dynamical_decoupling)
        return list_points(draw(rules), index, runner, iterations, state_preparation, own)

    points: list[SweepPoint] = []
    for index in range(len(runners)):
        points += as_begun(partial(listing, index), folder)
        if len(points) > MAX_POINTS:
            raise TooLargeError(TOO_MANY)
    with open_executor(executor, workers, scheduler) as pool:
        done = complete(points, runners, backends, state_preparation, folder, pool)
    whole = Sweep.of((point.label, done[point.key]) for point in points)
    if folder:
        folder.finish(whole)
    return whole


def submit_sweep(
    runner: Runner,
    problem: Subject,
    iterations: Iterable[int],
    preparation: QuantumCircuit | None,
    settings: Settings,
) -> JobRecord:
    """Send one problem's iteration counts as one job."""
    points = list_points(
        labelled_problems(problem, None, None, None, RULES[0]),
        0,
        runner,
        iterations,
        preparation,
        settings,
    )
    return send(job_for(points, runner, preparation, None), runner)
