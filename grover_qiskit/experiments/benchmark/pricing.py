"""A benchmark's circuits as jobs: the shots that its budget allows, and what they will cost."""

import math
from bisect import bisect_right
from collections.abc import Mapping

from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.experiments.benchmark.design import Design, Pair
from grover_qiskit.experiments.benchmark.outcome import ArmPlan, BenchmarkQuote
from grover_qiskit.experiments.execution import job_for
from grover_qiskit.ibm.preflight import MAX_EXECUTIONS
from grover_qiskit.ibm.spending import MAX_QPU_SECONDS
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.job import Job, quote_for
from grover_qiskit.workflows.plan_record import PlanRecord
from grover_qiskit.workflows.specs import SweepSpec
from grover_qiskit.workflows.task import Task

# IBM stops a job at its cap and returns nothing, so the estimate stays this far below the cap.
_CAP_SHARE = 0.9


def fitted(
    design: Design, tasks: Mapping[Pair, Task], runner: Runner
) -> tuple[Design, list[Job], BenchmarkQuote]:
    """Return the design with the fewest jobs that IBM takes, and with shots that fit its budget."""
    while True:
        try:
            design = design.replace(shots=_affordable_shots(design, tasks, runner))
            if len(design.order()[0]) * design.shots > MAX_EXECUTIONS:
                raise TooLargeError("One state's shots are more than a job holds. Use fewer.")
            return design, *priced(design, tasks, runner)
        except TooLargeError:
            if design.jobs == len(design.states):
                raise
        design = design.replace(jobs=min(len(design.states), math.ceil(1.25 * design.jobs)))


def priced(
    design: Design, tasks: Mapping[Pair, Task], runner: Runner
) -> tuple[list[Job], BenchmarkQuote]:
    """Return the jobs that hold these tasks, and their quote."""
    jobs, plans = [], dict[str, list[PlanRecord]]()
    for pairs in design.order():
        if pairs := [pair for pair in pairs if pair in tasks]:
            points = [design.point(pair, tasks[pair]) for pair in pairs]
            job = job_for(points, runner, None, design.id)
            assert isinstance(job.spec, SweepSpec)
            for (arm, _), entry in zip(pairs, job.spec.circuits, strict=True):
                plans.setdefault(arm, []).append(entry.plan)
            jobs.append(job._replace(cap=_cap(design, len(pairs), runner)))
    arms = {name: ArmPlan.of(plans[name]) for name in design.arms if name in plans}
    # The states are pooled, so a signal is worth sending even if no single one would show it.
    pooled = [each[0].replace(shots=design.shots * len(design.states)) for each in plans.values()]
    objections = [plan.objection() for plan in pooled]
    jobs = [job._replace(objection=objections[0] if all(objections) else None) for job in jobs]
    return jobs, BenchmarkQuote.of(quote_for(jobs, runner), arms, len(design.states))


def _cap(design: Design, circuits: int, runner: Runner) -> int | None:
    """Return a job's share of the budget. It does not depend on which jobs are still to be sent."""
    if design.qpu_seconds is None:
        return None
    share = design.qpu_seconds * circuits / (len(design.states) * len(design.arms))
    return min(int(share), runner.call.max_execution_time or MAX_QPU_SECONDS)


def _affordable_shots(design: Design, tasks: Mapping[Pair, Task], runner: Runner) -> int:
    if design.qpu_seconds is None:
        return design.shots
    if not runner.has_chip:
        raise InputError(f"{runner.name} spends no QPU time. Give shots in place of qpu_seconds.")
    if design.qpu_seconds > design.jobs * MAX_QPU_SECONDS:
        raise TooLargeError(f"IBM stops a job after {MAX_QPU_SECONDS:,} s. Give a smaller budget.")
    jobs = [
        [runner.compile(tasks[pair].source).cost.duration or 0 for pair in pairs]
        for pairs in design.order()
    ]

    def strain(shots: int) -> float:
        return max(
            runner.qpu_seconds(durations, shots) / (_cap(design, len(durations), runner) or 0.1)
            for durations in jobs
        )

    most = bisect_right(range(1, MAX_EXECUTIONS + 1), _CAP_SHARE, key=strain)
    asked = design.request["shots"]
    if most < (asked or 1):
        raise InputError(
            f"{design.qpu_seconds:g} QPU seconds allow {most:,} shots of each of "
            f"{len(tasks):,} circuits. Use fewer shots, states or arms, or a larger budget."
        )
    return asked or most
