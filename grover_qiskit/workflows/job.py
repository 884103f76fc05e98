"""The third stage, and the one way to send circuits: consent, then a stored job or its counts."""

from collections.abc import Sequence
from typing import NamedTuple

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.errors import GroverError, InputError
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.records import Record, amount, counted, seconds
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner, Samples, Simulator
from grover_qiskit.workflows.specs import JobSpec


class Quote(Record):
    """What a job is about to spend.

    Attributes:
        shots: Of each circuit, as the device takes them. Twirling rounds them up.
        forecast: That of the job's most promising circuit.
        max_execution_time: The QPU seconds after which IBM stops the job.
        advice: What is forecast to do clearly better, if anything.
    """

    backend: str
    jobs: int = 1
    circuits: int
    shots: int
    two_qubit_gates: int
    qpu_seconds: float
    forecast: Forecast | None
    max_execution_time: int | None = None
    advice: str | None = None

    def summary(self) -> list[tuple[str, str]]:
        cap = self.max_execution_time
        return [
            ("device", self.backend),
            (
                "job" if self.jobs == 1 else f"{self.jobs} jobs",
                f"{counted(self.circuits, 'circuit')} of {counted(self.shots, 'shot')}",
            ),
            ("two-qubit gates", f"up to {amount(self.two_qubit_gates)}"),
            *(self.forecast.summary() if self.forecast else []),
            ("QPU time", f"about {seconds(self.qpu_seconds)}"),
            *([("QPU time cap", f"{cap:,} s")] if cap else []),
            *([("advice", self.advice)] if self.advice else []),
        ]


class Job(NamedTuple):
    """Circuits that are ready to be sent together.

    Attributes:
        objection: Why the job looks like a waste of QPU time, if it does.
        forecast: That of its most promising circuit.
        cap: The QPU seconds after which IBM is to stop it, in place of the usual ones.
    """

    circuits: Sequence[Compiled]
    shots: int
    spec: JobSpec
    objection: str | None = None
    forecast: Forecast | None = None
    advice: str | None = None
    cap: int | None = None


def collect(job: Job, runner: Runner) -> Samples:
    """Return a job's counts. Only a device's job is stored."""
    if isinstance(runner, Simulator):
        return runner.sample(job.circuits, job.shots)
    return runner.wait(send(job, runner))


def send(job: Job, runner: Runner) -> JobRecord:
    """Store a job and send it, if that costs nothing or the user agrees."""
    return send_all([job], runner)[0]


def send_all(jobs: Sequence[Job], runner: Runner, quote: Quote | None = None) -> list[JobRecord]:
    """Send several jobs on one consent. ``quote`` is what to show for it, if it is known."""
    if runner.is_remote:
        if all(job.objection for job in jobs) and not runner.call.force:
            raise InputError(
                f"{jobs[0].objection} To spend QPU time anyway, use --force (force=True)."
            )
        if runner.call.confirm and not runner.call.confirm(quote or quote_for(jobs, runner)):
            raise GroverError("Stopped, as asked. Nothing was submitted.")
    return [runner.submit(job.circuits, job.shots, job.spec.to_dict(), job.cap) for job in jobs]


def quote_for(jobs: Sequence[Job], runner: Runner) -> Quote:
    """Return what the jobs would spend together."""
    estimates = [runner.estimate_job(job.circuits, job.shots, job.cap) for job in jobs]
    circuits = [each for job in jobs for each in job.circuits]
    return Quote(
        backend=runner.name,
        jobs=len(jobs),
        circuits=len(circuits),
        shots=estimates[0].shots,
        two_qubit_gates=max(each.cost.two_qubit_gates for each in circuits),
        qpu_seconds=sum(each.qpu_seconds for each in estimates),
        max_execution_time=sum(each.max_execution_time for each in estimates) or None,
        forecast=jobs[0].forecast,
        advice=jobs[0].advice,
    )
