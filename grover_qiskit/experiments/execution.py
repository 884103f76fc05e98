"""Run the points that a folder lacks, here, on workers or on a device, and keep each."""

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.errors import BackendError
from grover_qiskit.experiments.points import SweepPoint
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.options.models import CallOptions, Settings
from grover_qiskit.problems.problem import Problem
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.job import Job, send
from grover_qiskit.workflows.judge import judge_job
from grover_qiskit.workflows.preparation import prepare
from grover_qiskit.workflows.result import CircuitRun, Result
from grover_qiskit.workflows.run import job_of, run_prepared
from grover_qiskit.workflows.specs import SweepSpec
from grover_qiskit.workflows.task import Subject, Task, make_task, open_runner

_Finished = Iterator[tuple[SweepPoint, Result | CircuitRun]]


def complete(
    points: Sequence[SweepPoint],
    runners: Sequence[Runner],
    backends: Sequence[Any],
    preparation: QuantumCircuit | None,
    folder: SweepFolder | None,
    pool: Executor | None,
    sent: Sequence[JobRecord] = (),
) -> dict[str, Result | CircuitRun]:
    """Return each point's result by its key. No point that was paid for is sent again.

    ``backends`` are the runners' as the user gave them, which is how workers get them. ``sent`` are
    jobs that already hold some of the points.
    """
    done = {p.key: found for p in points if folder and (found := folder.finished(p.key))}
    missing = {point.key: point for point in points if point.key not in done}
    jobs = list({job.id: job for job in (*sent, *(folder.jobs() if folder else ()))}.values())
    paid = {key for job in jobs for key in job.context["keys"]}
    for index, runner in enumerate(runners):
        unsent = [p for p in missing.values() if p.backend == index and p.key not in paid]
        if runner.is_remote and unsent:
            identity = folder.identity if folder else None
            jobs.append(send(job_for(unsent, runner, preparation, identity), runner))

    def finished() -> _Finished:
        local = [point for point in missing.values() if not runners[point.backend].is_remote]
        yield from _simulate(local, backends, preparation, pool)
        for job in jobs:
            if own := [missing[key] for key in job.context["keys"] if key in missing]:
                spec, samples = SweepSpec(**job.context), runners[own[0].backend].wait(job)
                if folder:
                    folder.keep_archive(job)
                results = dict(zip(spec.keys, judge_job(spec, samples), strict=True))
                yield from ((point, results[point.key]) for point in own)

    for point, result in finished():
        if isinstance(result, Result) and isinstance(point.problem, Problem):
            # A stored or a worker's problem lacks the user's function, which checks each answer.
            for bits in result.solution_states:
                point.problem.is_solution(bits)
        done[point.key] = result
        if folder:
            folder.keep(point.key, point.label, result)
        if progress := runners[0].call.progress:
            progress(len(done), len(points))
    return done


def job_for(
    points: Sequence[SweepPoint],
    runner: Runner,
    preparation: QuantumCircuit | None,
    folder: str | None,
) -> Job:
    """Return the points as one job. ``folder`` is the identity of the one that will keep them."""
    # An old folder's points may mean another decoupling than the call did.
    options = runner.options.replace(dynamical_decoupling=points[0].settings.dynamical_decoupling)
    runner = type(runner)(runner.backend, options, runner.seed, runner.call)
    return job_of(
        [prepare(make_task(p.problem, preparation, p.settings, runner), runner) for p in points],
        SweepSpec,
        labels=[point.label for point in points],
        keys=[point.key for point in points],
        folder=folder,
    )


def run_point(
    backend: Any, problem: Subject | Task, settings: Settings, preparation: QuantumCircuit | None
) -> Result | CircuitRun:
    """Run one point, in whichever process this is."""
    runner = open_runner(backend, problem, settings, CallOptions())
    return run_prepared(prepare(make_task(problem, preparation, settings, runner), runner), runner)


def width_of(subject: object) -> int:
    """Return the data qubits of a problem, or 0 for a circuit."""
    return subject.num_qubits if isinstance(subject, Problem) else 0


def _simulate(
    points: list[SweepPoint],
    backends: Sequence[Any],
    preparation: QuantumCircuit | None,
    pool: Executor | None,
) -> _Finished:
    def arguments(point: SweepPoint) -> tuple[Any, Subject | Task, Settings, QuantumCircuit | None]:
        return backends[point.backend], point.problem, point.settings, preparation

    if pool is None:
        yield from ((point, run_point(*arguments(point))) for point in points)
        return
    # The longest points go first, so that no worker is left with one at the end.
    points = sorted(
        points, key=lambda point: (width_of(point.problem), point.settings.iterations or 0)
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
