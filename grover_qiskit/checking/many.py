"""Many circuit files checked at once, as a teacher would check a class's."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from grover_qiskit.checking.check import check, check_arguments
from grover_qiskit.checking.record import Check
from grover_qiskit.circuits.bits import BitChoice, RegisterChoice, bit_positions
from grover_qiskit.errors import GroverError, InputError, listed, shorten
from grover_qiskit.files import FilePath
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import Record, counted, rate, write_csv

MAX_FILES = 10_000
COLUMNS = (
    "file",
    "status",
    "kind",
    "iterations",
    "success_probability",
    "code",
    "location",
    "message",
)

Cell = str | int | float | None


class FileCheck(Record):
    """One file's check, or the reason that there is none.

    Attributes:
        file: Its path, as it was given.
        check: What was found, if the file could be checked.
        error: Why it could not be.

    Example:
        >>> check_files(["missing.qasm"]).files[0].status
        'unreadable'
    """

    file: str
    check: Check | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        """``"ok"``, ``"faulty"`` or ``"unreadable"``."""
        if self.check is None:
            return "unreadable"
        return "ok" if self.check.ok else "faulty"

    def row(self) -> dict[str, Cell]:
        """Return the value in each column of the table, or ``None``."""
        row: dict[str, Cell] = dict.fromkeys(COLUMNS)
        row |= {"file": self.file, "status": self.status, "message": self.error}
        if found := self.check:
            row |= {"kind": found.kind, "iterations": found.iterations}
            row |= {"success_probability": found.success_probability, "message": found.headline()}
            for first in found.findings[:1]:
                row |= {"code": first.code, "location": first.location, "message": first.message}
        return row

    def summary(self) -> list[tuple[str, str]]:
        row = self.row()
        parts = [str(row["code"] or self.status)]
        if self.check and self.check.success_probability is not None:
            parts.append(f"ideal {rate(self.check.success_probability)}")
        text = ", ".join(parts) + ("" if self.status == "ok" else f". {row['message']}")
        return [(self.file, text)]


class Checks(Record):
    """The checks of many files.

    Attributes:
        files: One for each file, in the order given.

    Example:
        >>> checks = check_files(["missing.qasm"])
        >>> checks.ok, checks.exit_status
        (False, 2)
    """

    files: list[FileCheck]

    @property
    def ok(self) -> bool:
        """Whether every file was read, and every circuit does its job."""
        return not self.exit_status

    @property
    def exit_status(self) -> int:
        """2 if some file is unreadable, else 1 if some circuit is faulty, else 0."""
        return max(("ok", "faulty", "unreadable").index(each.status) for each in self.files)

    def rows(self) -> list[dict[str, Cell]]:
        """Return a row for each file, as ``pandas.DataFrame`` takes them."""
        return [each.row() for each in self.files]

    def save_csv(self, path: FilePath) -> None:
        """Write those rows as CSV."""
        write_csv(path, COLUMNS, [list(row.values()) for row in self.rows()])

    def summary(self) -> list[tuple[str, str]]:
        rows = [row for each in self.files for row in each.summary()]
        passed = sum(each.status == "ok" for each in self.files)
        return [*rows, ("in all", f"{passed} of {counted(len(self.files), 'file')} ok")]


def check_files(
    paths: FilePath | Iterable[FilePath],
    problem: Problem | None = None,
    kind: str | None = None,
    inputs: Any = None,
    *,
    iterations: int | None = None,
    register: RegisterChoice = None,
    bits: BitChoice = None,
) -> Checks:
    """Check many circuit files in the same way. One that cannot be checked stops no other.

    Args:
        paths: The files.
        problem: What all of them are meant to solve.
        kind: As for ``check``.
        inputs: As for ``check``.
        iterations: As for ``check``.
        register: As for ``check``.
        bits: As for ``check``.

    Returns:
        A check or an error for each file.

    Raises:
        InputError: If there is no file, or an argument could suit none.

    Example:
        >>> check_files(["missing.qasm"]).rows()[0]["status"]
        'unreadable'
    """
    check_arguments(problem, kind, iterations)
    # An iterator would serve the first file only.
    bits = None if bits is None else bit_positions(bits)
    if isinstance(register, Iterable) and not isinstance(register, str):
        register = list(register)
    files = []
    for path in listed("paths", paths, MAX_FILES):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"paths must hold the paths of files, got {shorten(path)}.")
        try:
            found = check(
                Path(path),
                problem,
                kind,
                inputs,
                iterations=iterations,
                register=register,
                bits=bits,
            )
            files.append(FileCheck(file=os.fspath(path), check=found))
        except GroverError as error:
            files.append(
                FileCheck(
                    file=os.fspath(path),
                    error=" ".join([str(error), *getattr(error, "__notes__", ())]),
                )
            )
    return Checks(files=files)
