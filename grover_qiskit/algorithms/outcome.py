"""What the results of search, counting and minimum finding share."""

from typing import Any

from pydantic import Field

from grover_qiskit.options.models import Settings
from grover_qiskit.records import StoredRecord, library_versions
from grover_qiskit.workflows.specs import JobSpec


class AlgorithmSpec(JobSpec):
    """What a job of search or counting stores. ``losses`` are in the unit of ``allowance``."""

    settings: Settings
    problem: dict[str, Any]
    losses: list[float]


class AlgorithmResult(StoredRecord):
    """What was asked, where it ran, and with which options and libraries.

    Attributes:
        notes: Hints and caveats, as sentences.
    """

    description: str
    backend: str
    source: str
    settings: Settings
    notes: list[str] = Field(default_factory=list)
    versions: dict[str, str] = Field(default_factory=library_versions)
