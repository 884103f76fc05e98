"""A problem, as a TOML file or the command line states it."""

import re
from typing import Any

from grover_qiskit.circuits.oracles.circuit_oracle import CircuitOracle
from grover_qiskit.circuits.reading import CIRCUIT_SUFFIXES
from grover_qiskit.errors import InputError, shorten
from grover_qiskit.files import file_kind
from grover_qiskit.options.models import ProblemKeys
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.problems.dimacs import read_coloring, read_dimacs
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem

SOURCES = ("file", "marked", "expression")
_FILE_SUBJECTS = {".cnf": "cnf", ".dimacs": "cnf", ".col": "graph"}
_EDGE_LISTS = (".csv", ".tsv", ".txt", ".edges", ".edgelist")
_FILE_SUBJECTS |= dict.fromkeys(_EDGE_LISTS, "graph")
_FILE_SUBJECTS |= dict.fromkeys(CIRCUIT_SUFFIXES, "oracle")


class ProblemConfig(ProblemKeys):
    """The keys that state a problem. ``None`` means not given."""

    file: str | None = None

    @property
    def has_problem(self) -> bool:
        """Whether a problem is stated."""
        return any(getattr(self, name) is not None for name in SOURCES)

    def kind(self) -> str | None:
        """Return what kind of subject is stated, if it is a known one."""
        if self.file is not None:
            return _FILE_SUBJECTS.get(file_kind(self.file))
        return "marked" if self.expression is None else "expression"

    def check_details(self, subject: str | None) -> None:
        """Refuse the keys that belong to another kind of problem."""
        for name in ProblemKeys.model_fields:
            if getattr(self, name) is not None:
                OPTIONS[name].check_applies(subject=subject)

    def problem(self) -> Problem:
        """Build the problem."""
        sources = [name for name in SOURCES if getattr(self, name) is not None]
        if not sources:
            is_sweep = isinstance(numbers("num_qubits", self.num_qubits), list)
            raise InputError(
                'Give one problem: --marked 101, --expr "a & ~b", or a .cnf, .col, .qasm or .toml '
                f"file.{' Sizes without a problem are for `grover sweep`.' if is_sweep else ''}"
            )
        if len(sources) > 1:
            is_table = self.expression and file_kind(self.file or "") in _EDGE_LISTS
            remedy = (
                "Give a table with --table." if is_table else "For several states, repeat --marked."
            )
            raise InputError(f"Give only one problem, not {' and '.join(sources)}. {remedy}")
        subject = self.kind()
        self.check_details(subject)
        sizes = numbers("num_qubits", self.num_qubits)
        width = single("num_qubits", sizes, "sweep the sizes without a problem")
        if self.expression is not None:
            return Formula(
                self.expression, variables=self.variables, tables=self.tables, exactly=self.exactly
            )
        if self.file is None:
            states = self.marked if isinstance(self.marked, list) else [self.marked or 0]
            return MarkedStates(states, num_qubits=width, num_states=self.num_states)
        if subject == "cnf":
            return read_dimacs(self.file)
        if subject == "oracle":
            data = numbers("data_qubits", self.data_qubits)
            return CircuitOracle(
                self.file, num_qubits=width, data_qubits=[data] if isinstance(data, int) else data
            )
        if subject is None:
            raise InputError(
                f"{self.file} is no .cnf, .dimacs, .col, .qasm, .qpy or .toml file. Rename it to "
                "say which it is, or give a state with --marked, or a size with --num-qubits."
            )
        if self.colors is None:
            table = ' For a table, give --expr "..." --table FILE.'
            raise InputError(
                f"{self.file} is taken for a graph. Say how many colours with --colors."
                + (table if file_kind(self.file) in _EDGE_LISTS else "")
            )
        return read_coloring(self.file, colors=self.colors, valid_only=bool(self.valid_only))


def numbers(name: str, value: list[int] | int | str | None) -> list[int] | int | None:
    """Read whole numbers that may be written as text.

    >>> numbers("iterations", "0..3,8"), numbers("iterations", "4")
    ([0, 1, 2, 3, 8], 4)
    """
    if not isinstance(value, str):
        return value
    found: list[int] = []
    for part in value.split(","):
        span = re.fullmatch(r"\s*(-?[0-9]{1,400})\s*(?:\.\.\s*([0-9]{1,400})\s*)?", part)
        if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) < 10_000:
            raise InputError(
                f"{name} must be a whole number, a list such as 1,2,4, or a rising range of at "
                f"most 10,000 such as 0..10, got {shorten(value)}."
            )
        found += range(int(span[1]), int(span[2] or span[1]) + 1)
    return found if "," in value or ".." in value else found[0]


def single(name: str, value: Any, otherwise: str = "use `grover sweep`") -> Any:
    """Return a value that must not be a list of several."""
    if not isinstance(value, list):
        return value
    if len(value) != 1:
        raise InputError(f"{name} has {len(value)} values. Give one, or {otherwise}.")
    return value[0]
