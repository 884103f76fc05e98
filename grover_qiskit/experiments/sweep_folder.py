"""A sweep's folder, which keeps each point as soon as it is finished.

``seed.json`` holds the seed of a sweep that was given none. ``points/`` has a file for each
point, named by a hash of all that decides it. ``jobs/`` has the archives of a device's jobs.
``sweep.json`` and ``sweep.csv`` come last.
"""

import secrets
from pathlib import Path
from typing import ClassVar

from grover_qiskit.errors import InputError, warn
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.ibm.store import JobRecord, archive_path, stored_records
from grover_qiskit.records import StoredRecord
from grover_qiskit.workflows.result import CircuitRun, Result


class _Seed(StoredRecord):
    KIND: ClassVar[str] = "sweep seed"

    seed: int


class _Point(StoredRecord):
    KIND: ClassVar[str] = "sweep point"

    label: str
    result: Result | CircuitRun


class SweepFolder:
    """Reads and writes one sweep's files."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        # What the folder's jobs know it by.
        self.identity = str(self.path.resolve())
        if self.path.is_file():
            raise InputError(f"{path} is a file, and a sweep's output is a folder. Name another.")

    def seed(self) -> int:
        """Return the folder's seed, drawing it the first time."""
        path = self.path / "seed.json"
        if not path.exists():
            _Seed(seed=secrets.randbits(48)).save(path)
        return _Seed.load(path).seed

    def jobs(self) -> list[JobRecord]:
        """Return the jobs that were sent for this folder, and that have counts or may get some."""
        return [
            job
            for job in stored_records()
            if job.context.get("folder") == self.identity
            and (job.status == "done" or not (job.finished or job.cancel_requested))
        ]

    def keys(self) -> set[str]:
        """Return the keys of the points that were kept, or paid for."""
        kept = {path.stem for path in self.path.glob("points/*.json")}
        return kept.union(*(job.context.get("keys", ()) for job in self.jobs()))

    def finished(self, key: str) -> Result | CircuitRun | None:
        """Return a point that an earlier run finished."""
        point = self._read(self.path / "points" / f"{key}.json")
        return point.result if point else None

    def keep(self, key: str, label: str, result: Result | CircuitRun) -> None:
        """Save a point."""
        _Point(label=label, result=result).save(self.path / "points" / f"{key}.json")

    def keep_archive(self, job: JobRecord) -> None:
        """Copy a job's archive here, if it has one."""
        if (archive := archive_path(job.id)).exists():
            write_file(self.path / "jobs" / archive.name, archive.read_bytes())

    def finish(self, sweep: Sweep) -> None:
        """Save the whole sweep."""
        sweep.save(self.path / "sweep.json")
        sweep.save_csv(self.path / "sweep.csv")

    def load(self) -> Sweep:
        """Return the last whole sweep, or else the points that there are so far."""
        if (self.path / "sweep.json").exists():
            return Sweep.load(self.path / "sweep.json")
        points = list(filter(None, map(self._read, sorted(self.path.glob("points/[!.]*.json")))))
        if not points:
            raise InputError(f"{self.path} holds no sweep. Make one with `grover sweep --output`.")
        return Sweep.of((point.label, point.result) for point in points)

    def _read(self, path: Path) -> _Point | None:
        try:
            return _Point.load(path) if path.exists() else None
        except InputError as error:
            warn(f"Skipped a damaged point. {error}")
            return None
