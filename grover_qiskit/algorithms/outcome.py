"""What the results of search, counting and minimum finding share."""

from pydantic import Field

from grover_qiskit.records import StoredRecord, library_versions
from grover_qiskit.workflows.options import Settings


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
