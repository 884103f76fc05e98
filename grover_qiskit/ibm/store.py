"""The job store: one readable JSON file for each job, which outlives the process that made it."""

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import platformdirs
from pydantic import AwareDatetime, Field, model_validator

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.records import StoredRecord, library_versions

JobStatus = Literal["submitting", "queued", "running", "done", "failed", "cancelled"]
_LOCK_SECONDS = 30


class JobRecord(StoredRecord):
    """Everything needed to find a job again and to interpret its counts. It holds no token.

    ``submit`` makes one, and ``jobs`` lists those that are stored.

    Attributes:
        id: Names the file, and tags the job at IBM.
        ibm_job_id: ``None`` on a simulator, and until IBM has confirmed the job.
        backend: The name of the device or the simulator.
        instance: CRN of the IBM instance that is charged.
        status: As last seen. ``submitting`` means unknown: IBM has not confirmed the job.
        created: When the record was written.
        shots: As requested for each circuit. Twirling takes more, so divide by the counts' sum.
        options: The device's options, such as twirling.
        versions: Of this package and the libraries that sent the job.
        context: The submitter's own JSON, which the store does not read.
        counts: For each circuit, once the job is done.
        error: Why the job failed or was cancelled.
        qpu_seconds: What IBM charged, if it had said so when the counts were fetched.
        resource_units: The same charge in IBM's resource units.
        max_execution_time: The QPU seconds after which IBM stops the job.
        cancel_requested: Whether the job is to be cancelled wherever it turns up.
        settled: Whether IBM can have no job of this record that has not been seen.

    Example:
        >>> record = JobRecord(
        ...     id="3f2a", backend="ibm_fez", status="queued", created=datetime.now(UTC),
        ...     shots=1000, options=DeviceOptions(), versions={}, context={},
        ... )
        >>> record.finished, record.counts
        (False, None)
    """

    KIND: ClassVar[str] = "job"

    id: str = Field(pattern=r"^[0-9a-z]+$")
    ibm_job_id: str | None = None
    backend: str
    instance: str | None = None
    status: JobStatus
    created: AwareDatetime
    shots: int
    options: DeviceOptions
    versions: dict[str, str]
    context: dict[str, Any]
    counts: list[dict[str, int]] | None = None
    error: str | None = None
    qpu_seconds: float | None = None
    resource_units: float | None = None
    max_execution_time: int | None = None
    cancel_requested: bool = False
    settled: bool = False

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.status == "done" and not self.counts:
            raise ValueError("a job that is done needs counts")
        return self

    @property
    def finished(self) -> bool:
        """Whether the job is known to have ended."""
        # Older records say "failed" and "cancelled" for jobs that were merely not found.
        is_known = bool(self.ibm_job_id or self.settled or not self.instance)
        return self.status == "done" or (self.status in ("failed", "cancelled") and is_known)

    def summary(self) -> list[tuple[str, str]]:
        """List the main facts as they are printed.

        Returns:
            A label and a text for each row.

        Example:
            >>> record = JobRecord(
            ...     id="3f2a", backend="ibm_fez", status="queued", created=datetime.now(UTC),
            ...     shots=1000, options=DeviceOptions(), versions={}, context={},
            ... )
            >>> record.summary()[:2]
            [('id', '3f2a'), ('status', 'queued')]
        """
        rows = [
            ("id", self.id),
            ("status", self.status),
            ("backend", self.backend),
            ("shots", str(self.shots)),
            ("created", f"{self.created.astimezone():%Y-%m-%d %H:%M}"),
            ("IBM job", self.ibm_job_id),
            ("error", self.error),
            ("note", "to be cancelled" if self.cancel_requested and not self.finished else None),
        ]
        return [(label, text) for label, text in rows if text]


def new_id() -> str:
    """Return an id for a job. It is random, so parallel submitters need no lock."""
    return uuid.uuid4().hex[:12]


def create_record(context: Mapping[str, Any] | None, **fields: Any) -> JobRecord:
    """Write a new record."""
    try:
        # What is returned now must equal what is loaded later.
        plain_context = json.loads(json.dumps(dict(context or {})))
    except (TypeError, ValueError) as error:
        raise InputError(f"context must hold only JSON values: {error}.") from None
    record = JobRecord(
        id=fields.pop("id", None) or new_id(),
        created=datetime.now(UTC),
        versions=library_versions(),
        context=plain_context,
        **fields,
    )
    record.save(_path(record.id))
    return record


def update_record(record: JobRecord, **changes: Any) -> JobRecord:
    """Store changes on top of any that other processes have made. Counts are never undone."""
    with _locked():
        with suppress(InputError):
            record = JobRecord.load(_path(record.id))
        if record.status == "done":
            changes = {"settled": changes.get("settled", record.settled)}
        changed = record.replace(**changes)
        if changed != record:
            changed.save(_path(record.id))
    return changed


@contextmanager
def _locked() -> Iterator[None]:
    from filelock import FileLock

    with ExitStack() as stack:
        # Where no lock can be had, writing the record will say why or is worth the risk.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(_folder() / ".lock", timeout=_LOCK_SECONDS))
        yield


def find_record(job_id: str | JobRecord) -> JobRecord:
    """Load a record by its id, a unique start of that id, or IBM's id for the job."""
    job_id = job_id.id if isinstance(job_id, JobRecord) else job_id
    if not isinstance(job_id, str) or not (wanted := job_id.strip().lower()):
        raise InputError(f"A job id is needed, got {shorten(job_id)}. `grover jobs` lists them.")
    matches = [path for path in _paths() if path.stem.startswith(wanted)]
    if len(matches) > 1:
        raise InputError(
            f"{len(matches)} job ids start with {shorten(wanted)}. Give more of the id; "
            "`grover jobs` lists them."
        )
    if matches:
        return JobRecord.load(matches[0])
    for path in _paths():
        with suppress(InputError):
            if ((record := JobRecord.load(path)).ibm_job_id or "").lower() == wanted:
                return record
    raise InputError(f"There is no job {shorten(job_id)} in {_folder()}. `grover jobs` lists them.")


def stored_records() -> list[JobRecord]:
    """Return the readable records, newest first, and warn about each of the others."""
    records = []
    for path in _paths():
        try:
            records.append(JobRecord.load(path))
        except InputError as error:
            warn(f"Skipped a damaged job record. {error}")
    return sorted(records, key=lambda record: record.created, reverse=True)


def archive_path(job_id: str) -> Path:
    """Return where a device's job keeps its archive. One from an older release has none."""
    return _folder() / f"{job_id}.zip"


def _folder() -> Path:
    home = os.environ.get("GROVER_HOME") or platformdirs.user_data_dir("grover-qiskit", False)
    return Path(home).expanduser() / "jobs"


def _path(job_id: str) -> Path:
    return _folder() / f"{job_id}.json"


def _paths() -> list[Path]:
    return sorted(_folder().glob("[!.]*.json"))
