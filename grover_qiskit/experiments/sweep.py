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
    Labelled,
    Rules,
    Task,
    as_begun,
    labelled_problems,
    list_tasks,
)
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.files import FilePath
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.problems.problem import Problem
from grover_qiskit.samplers.sampler import Access, Sampler
from grover_qiskit.workflows.build import build_reflections, open_sampler
from grover_qiskit.workflows.options import RunOptions, Seed, Settings, split_options
from grover_qiskit.workflows.plan import prepare_run
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.run import judge_job, run_on, submit_runs


def sweep(
    problem: Problem | Sequence[Problem] | None = None,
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
        problem: One problem or several. Leave it out to give ``num_qubits``.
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
    settings, access = split_options(options, RunOptions, shots=shots, seed=seed, method=method)
    folder = None if output is None else SweepFolder(output)
    if settings.seed is None:
        drawn = folder.seed() if folder else secrets.randbits(48)
        settings = settings.model_copy(update={"seed": drawn})
    # Each may be an iterator, and is read more than once.
    given = {"problem": problem, "num_qubits": num_qubits, "iterations": iterations}
    problem, num_qubits, iterations = (
        None if value is None else listed(name, value, MAX_POINTS) for name, value in given.items()
    )
    draw = partial(labelled_problems, problem, num_qubits, random_states, settings.seed)
    widest = max((each.problem for each in draw(RULES[0])), key=lambda each: each.num_qubits)
    backends = listed("backend", backend, MAX_POINTS)
    samplers = [open_sampler(each, widest, settings, access) for each in backends]
    if len({sampler.name for sampler in samplers}) < len(samplers):
        raise InputError("Two of the backends have the same name. Give each once, or rename one.")

    def listing(index: int, rules: Rules) -> list[Task]:
        sampler, own = samplers[index], settings
        if options.get("idle_noise") is None:
            decays = rules.idle_noise and sampler.has_chip and not sampler.is_remote
            own = settings.model_copy(update={"idle_noise": decays})
        return list_tasks(draw(rules), index, sampler, iterations, state_preparation, own)

    tasks: list[Task] = []
    for index in range(len(samplers)):
        tasks += as_begun(partial(listing, index), folder)
        if len(tasks) > MAX_POINTS:
            raise TooLargeError(TOO_MANY)
    done = {t.key: found for t in tasks if folder and (found := folder.finished(t.key))}
    missing = [task for task in tasks if task.key not in done]

    def finished() -> Iterator[tuple[Task, Result]]:
        jobs = [
            (sampler, own, _submit(sampler, own, state_preparation, folder))
            for index, sampler in enumerate(samplers)
            if sampler.is_remote and (own := [t for t in missing if t.backend == index])
        ]
        local = [task for task in missing if not samplers[task.backend].is_remote]
        with open_executor(executor, workers, scheduler) as pool:
            yield from _simulate(local, backends, state_preparation, pool)
        for sampler, own, job in jobs:
            judged = judge_job(job.context, sampler.wait(job))
            results = dict(zip(job.context["keys"], judged, strict=True))
            yield from ((task, results[task.key]) for task in own)

    for task, result in finished():
        done[task.key] = result
        if folder:
            folder.keep(task.key, task.label, result)
        if access.progress:
            access.progress(len(done), len(tasks))
    whole = Sweep.of((task.label, done[task.key]) for task in tasks)
    if folder:
        folder.finish(whole)
    return whole


def submit_sweep(
    sampler: Sampler,
    problem: Problem,
    iterations: Iterable[int],
    preparation: QuantumCircuit | None,
    settings: Settings,
) -> JobRecord:
    """Send one problem's iteration counts as one job."""
    tasks = list_tasks(
        [Labelled(problem.description, problem)], 0, sampler, iterations, preparation, settings
    )
    return _submit(sampler, tasks, preparation, None)


def _simulate(
    tasks: list[Task],
    backends: list[Any],
    preparation: QuantumCircuit | None,
    pool: Executor | None,
) -> Iterator[tuple[Task, Result]]:
    def arguments(task: Task) -> tuple[Any, Problem, Settings, QuantumCircuit | None]:
        return backends[task.backend], task.problem, task.settings, preparation

    if pool is None:
        yield from ((task, run_point(*arguments(task))) for task in tasks)
        return
    # The longest points go first, so that no worker is left with one at the end.
    tasks = sorted(tasks, key=lambda task: (task.problem.num_qubits, task.settings.iterations))
    futures = {pool.submit(run_point, *arguments(task)): task for task in reversed(tasks)}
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


def run_point(
    backend: Any, problem: Problem, settings: Settings, preparation: QuantumCircuit | None
) -> Result:
    """Run one point, in whichever process this is."""
    sampler = open_sampler(backend, problem, settings, Access())
    return run_on(sampler, problem, preparation, settings)


def _submit(
    sampler: Sampler,
    tasks: list[Task],
    preparation: QuantumCircuit | None,
    folder: SweepFolder | None,
) -> JobRecord:
    """Send the tasks as one job, unless an earlier run of this folder's sweep already did."""
    context = {
        "labels": [task.label for task in tasks],
        "keys": [task.key for task in tasks],
        "folder": str(folder.path.resolve()) if folder else None,
    }
    for job in folder.jobs() if folder else ():
        if {task.key for task in tasks} <= set(job.context.get("keys", ())):
            return job
    built = {
        t.problem: build_reflections(t.problem, preparation, t.settings, sampler) for t in tasks
    }
    runs = [prepare_run(built[task.problem], task.settings, sampler) for task in tasks]
    return submit_runs(sampler, "sweep", runs, **context)
