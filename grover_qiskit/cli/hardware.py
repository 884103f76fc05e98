"""IBM jobs that outlive the process: ``submit``, ``jobs``, ``fetch``, ``cancel``, ``backends``."""

from typing import Any

import grover_qiskit as gq
from grover_qiskit.cli.flags import RUN, SUBJECT, argument, reworded
from grover_qiskit.cli.request import Request, command, tell

_JOB_ID = argument(str, "ID", "The job's id, or the start of it.")


@command(
    *SUBJECT,
    *RUN,
    "state_preparation",
    "yes",
    iterations=reworded("iterations", "One count, or several such as 0..4 for one job."),
)
def submit(request: Request) -> None:
    """Store a search as a job on --backend, and return at once."""
    options = {"backend": "aer", **request.options(*RUN, several=("iterations",))}
    job = gq.submit(
        request.subject(),
        state_preparation=request.config.preparation(),
        **options,
        **request.interaction(),
    )
    request.show(_brief(job), [*job.summary(), ("next", f"grover fetch {job.id}")])


@command("refresh")
def jobs(request: Request) -> None:
    """List the stored jobs, newest first."""
    stored = gq.jobs(**request.options("refresh"))
    rows = [
        (job.id, job.status, job.backend, dict(job.summary())["created"], _description(job))
        for job in stored
    ]
    request.show(
        {"jobs": list(map(_brief, stored))}, rows, ("id", "status", "backend", "created", "problem")
    )
    if not stored and not request["json"]:
        print("There are no jobs yet. `grover submit` makes one.")


@command("wait", "timeout", "output", "plot", job_id=_JOB_ID)
def fetch(request: Request) -> None:
    """Wait for a job and show its result."""
    from grover_qiskit.ibm.store import find_record

    result = gq.fetch(request["job_id"], on_status=tell, **request.options("wait", "timeout"))
    if result is None:
        job = find_record(request["job_id"])
        request.show(_brief(job), job.summary())
    else:
        request.deliver(result)


@command(job_id=_JOB_ID)
def cancel(request: Request) -> None:
    """Cancel a job. Its record stays."""
    job = gq.cancel(request["job_id"])
    request.show(_brief(job), job.summary())


@command(*SUBJECT, "iterations", "instance", "fractional_gates")
def backends(request: Request) -> None:
    """List devices and queues; with a problem, rank them by forecast."""
    problem = request.subject() if request.config.has_problem else None
    choices = gq.backends(problem, **request.options("iterations", "instance", "fractional_gates"))
    if all(choice.simulated for choice in choices):
        tell("No IBM account is saved, so these are snapshots, which run here with their noise.")
    rows = []
    for choice in choices:
        queue = "-" if choice.queue_length is None else str(choice.queue_length)
        row = [choice.name, str(choice.num_qubits), choice.processor]
        row.append(queue if choice.online else "offline")
        if choice.forecast:
            row += [f"{choice.two_qubit_gates:,}", choice.forecast.text()]
        elif problem:
            row += ["-", choice.reason or ""]
        rows.append(row)
    header = ("name", "qubits", "processor", "queue", "two-qubit gates", "expected success")
    request.show({"backends": [c.to_dict() for c in choices]}, rows, header[: 6 if problem else 4])


def _description(job: "gq.JobRecord") -> str:
    return str(job.context.get("description", ""))


def _brief(job: "gq.JobRecord") -> dict[str, Any]:
    return job.model_dump(mode="json", exclude={"context", "counts"}) | {
        "description": _description(job)
    }


COMMANDS = (submit, jobs, fetch, cancel, backends)
