"""Run a search over iteration counts, sizes and backends."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from functools import partial
from typing import Any, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.errors import BackendError, InputError, TooLargeError, listed
from grover_qiskit.experiments.curves import Sweep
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
from grover_qiskit.options.models import CallOptions, RunOptions, Settings
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.problem import Problem
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.circuit_search import CircuitSearch
from grover_qiskit.workflows.job import send
from grover_qiskit.workflows.judge import judge_job
from grover_qiskit.workflows.preparation import prepare
from grover_qiskit.workflows.result import CircuitRun, Result
from grover_qiskit.workflows.run import job_of, run_prepared
from grover_qiskit.workflows.specs import SweepSpec
from grover_qiskit.workflows.task import Subject, make_task, open_runner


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

    The other arguments are those of :func:`run`.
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
    widest = max((each.problem for each in draw(RULES[0])), key=_width)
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
    done = {t.key: found for t in points if folder and (found := folder.finished(t.key))}
    missing = [point for point in points if point.key not in done]

    def finished() -> Iterator[tuple[SweepPoint, Result | CircuitRun]]:
        jobs = [
            (runner, own, _submit(runner, own, state_preparation, folder))
            for index, runner in enumerate(runners)
            if runner.is_remote and (own := [t for t in missing if t.backend == index])
        ]
        local = [point for point in missing if not runners[point.backend].is_remote]
        with open_executor(executor, workers, scheduler) as pool:
            yield from _simulate(local, backends, state_preparation, pool)
        for runner, own, job in jobs:
            spec = SweepSpec(**job.context)
            results = dict(zip(spec.keys, judge_job(spec, runner.wait(job)), strict=True))
            yield from ((point, results[point.key]) for point in own)

    for point, result in finished():
        if isinstance(result, Result) and isinstance(point.problem, Problem):
            # A worker's copy of the problem lacks the user's function, which checks each answer.
            for bits in result.solution_states:
                point.problem.is_solution(bits)
        done[point.key] = result
        if folder:
            folder.keep(point.key, point.label, result)
        if call.progress:
            call.progress(len(done), len(points))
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
    return _submit(runner, points, preparation, None)


def _simulate(
    points: list[SweepPoint],
    backends: list[Any],
    preparation: QuantumCircuit | None,
    pool: Executor | None,
) -> Iterator[tuple[SweepPoint, Result | CircuitRun]]:
    def arguments(point: SweepPoint) -> tuple[Any, Subject, Settings, QuantumCircuit | None]:
        return backends[point.backend], point.problem, point.settings, preparation

    if pool is None:
        yield from ((point, run_point(*arguments(point))) for point in points)
        return
    # The longest points go first, so that no worker is left with one at the end.
    points = sorted(
        points, key=lambda point: (_width(point.problem), point.settings.iterations or 0)
    )
    futures = {pool.submit(run_point, *arguments(point)): point for point in reversed(points)}
    try:
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    except BrokenExecutor:
        raise BackendError(
            "A worker process died. Run the sweep again: with an output folder it resumes. In a "
            'script, call sweep under `if __name__ == "__main__":`.'
        ) from None
    finally:
        for future in futures:
            future.cancel()


def _width(subject: Problem | CircuitSearch) -> int:
    return 0 if isinstance(subject, CircuitSearch) else subject.num_qubits


def run_point(
    backend: Any, problem: Subject, settings: Settings, preparation: QuantumCircuit | None
) -> Result | CircuitRun:
    """Run one point, in whichever process this is."""
    runner = open_runner(backend, problem, settings, CallOptions())
    return run_prepared(prepare(make_task(problem, preparation, settings, runner), runner), runner)


def _submit(
    runner: Runner,
    points: list[SweepPoint],
    preparation: QuantumCircuit | None,
    folder: SweepFolder | None,
) -> JobRecord:
    """Send the points as one job, unless an earlier run of this folder's sweep already did."""
    for sent in folder.jobs() if folder else ():
        if {point.key for point in points} <= set(sent.context.get("keys", ())):
            return sent
    # An old folder's points may mean another decoupling than the call did.
    options = runner.options.replace(dynamical_decoupling=points[0].settings.dynamical_decoupling)
    runner = type(runner)(runner.backend, options, runner.seed, runner.call)
    runs = [prepare(make_task(p.problem, preparation, p.settings, runner), runner) for p in points]
    job = job_of(
        runs,
        SweepSpec,
        labels=[point.label for point in points],
        keys=[point.key for point in points],
        folder=str(folder.path.resolve()) if folder else None,
    )
    return send(job, runner)
