"""What a job stores of itself, so that any later process can judge its counts."""

from typing import Any, Literal

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.options.models import Settings
from grover_qiskit.records import Record
from grover_qiskit.workflows.plan_record import PlanRecord


class JobSpec(Record):
    """The part that every kind of job has."""

    description: str


class Entry(Record):
    """One run of a job. ``problem`` is a position in the job's list of them."""

    problem: int | None
    plan: PlanRecord


class RunsSpec(JobSpec):
    """A job of one run or several. Each has as many circuits as layouts."""

    problems: list[dict[str, Any]]
    circuits: list[Entry]


class RunSpec(RunsSpec):
    """A job of one run."""

    workflow: Literal["run"] = "run"


class SweepSpec(RunsSpec):
    """Runs that are points of a sweep, with each one's curve and key, and the sweep's folder."""

    workflow: Literal["sweep"] = "sweep"
    labels: list[str]
    keys: list[str]
    folder: str | None


class CircuitSpec(JobSpec):
    """A job of a user's whole circuit, as it was stored before circuits had plans."""

    workflow: Literal["circuit"] = "circuit"
    problem: dict[str, Any] | None
    settings: Settings
    cost: CircuitCost
    forecast: Forecast | None
