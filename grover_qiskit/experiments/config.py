"""An experiment, as a TOML file or the command line states it."""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict, ValidationError
from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.circuit_oracle import CircuitOracle
from grover_qiskit.circuits.qasm import read_qasm
from grover_qiskit.errors import InputError, shorten, suggestion
from grover_qiskit.files import FilePath, file_kind, read_text
from grover_qiskit.problems.dimacs import read_coloring, read_dimacs
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import Record, first_fault

CONFIG_FORMAT = 1

_SOURCES = ("file", "marked", "expression")
_PATHS = ("file", "state_preparation", "output", "plot")
# What each way of stating a problem can be told besides.
_DETAILS = {
    "marked": ("num_qubits", "num_states"),
    "expression": ("variables",),
    ".col": ("colors",),
    ".qasm": ("num_qubits",),
}


class Config(Record):
    """A problem and options. Each key is the flag of the same name; ``None`` means not given."""

    model_config = ConfigDict(extra="forbid", strict=True)

    format: int = CONFIG_FORMAT
    file: str | None = None
    marked: list[str | int] | str | int | None = None
    expression: str | None = None
    variables: dict[str, int] | None = None
    colors: int | None = None
    num_qubits: list[int] | int | str | None = None
    num_states: int | None = None
    state_preparation: str | None = None
    backend: list[str] | str | None = None
    iterations: list[int] | int | str | None = None
    shots: int | None = None
    seed: int | None = None
    method: str | None = None
    num_solutions: int | None = None
    initial_probability: float | None = None
    min_solutions: int | None = None
    failure: float | None = None
    oracle: str | None = None
    max_ancillas: int | None = None
    dynamical_decoupling: bool | None = None
    twirling: bool | None = None
    idle_noise: bool | None = None
    postselect: bool | None = None
    correct_readout: bool | None = None
    instance: str | None = None
    batch: bool | None = None
    random_states: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    output: str | None = None
    plot: str | None = None

    def overridden(self, **given: Any) -> Self:
        """Return the experiment with other values. A new problem replaces all of the old one."""
        dropped: list[str] = []
        if any(name in given for name in _SOURCES):
            dropped += [*_SOURCES, *(name for names in _DETAILS.values() for name in names)]
        if given.get("method", self.method) != self.method:
            dropped += ["min_solutions", "failure"]
        return self.model_copy(update=dict.fromkeys(dropped) | given)

    @property
    def has_problem(self) -> bool:
        """Whether a problem is stated."""
        return any(getattr(self, name) is not None for name in _SOURCES)

    def problem(self) -> Problem:
        """Build the problem."""
        sources = [name for name in _SOURCES if getattr(self, name) is not None]
        if not sources:
            is_sweep = isinstance(numbers("num_qubits", self.num_qubits), list)
            raise InputError(
                'Give one problem: --marked 101, --expr "a & ~b", or a .cnf, .col, .qasm or .toml '
                f"file.{' Sizes without a problem are for `grover sweep`.' if is_sweep else ''}"
            )
        if len(sources) > 1:
            raise InputError(
                f"Give only one problem, not {' and '.join(sources)}. For several states, repeat "
                "--marked."
            )
        kind = sources[0] if self.file is None else file_kind(self.file)
        for name in ("variables", "colors", "num_states", "num_qubits"):
            if getattr(self, name) is not None and name not in _DETAILS.get(kind, ()):
                raise InputError(f"{name} does not apply to this kind of problem. Leave it out.")
        sizes = numbers("num_qubits", self.num_qubits)
        width = single("num_qubits", sizes, "sweep the sizes without a problem")
        if self.expression is not None:
            return Formula(self.expression, variables=self.variables)
        if self.file is None:
            states = self.marked if isinstance(self.marked, list) else [self.marked or 0]
            return MarkedStates(states, num_qubits=width, num_states=self.num_states)
        if kind in (".cnf", ".dimacs"):
            return read_dimacs(self.file)
        if kind == ".qasm":
            return CircuitOracle(self.file, num_qubits=width)
        if kind != ".col":
            raise InputError(
                f"{self.file} is no .cnf, .dimacs, .col, .qasm or .toml file. Rename it to say "
                "which it is, or give a state with --marked, or a size with --num-qubits."
            )
        if self.colors is None:
            raise InputError(f"{self.file} is a graph. Say how many colours with --colors.")
        return read_coloring(self.file, colors=self.colors)

    def preparation(self) -> QuantumCircuit | None:
        """Read the state preparation, if there is one."""
        return None if self.state_preparation is None else read_qasm(self.state_preparation)


def read_config(path: FilePath) -> Config:
    """Read a TOML experiment. Paths in it are taken from the file's own folder."""
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in quotes, and paths with backslashes "
            "in 'single quotes'."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path} nests too deeply or has an endless number. Check it.") from None
    if isinstance(version := values.get("format"), int) and version > CONFIG_FORMAT:
        raise InputError(f"{path} has format {version}, which is too new. Upgrade grover_qiskit.")
    for key, value in values.items():
        if key not in Config.model_fields:
            remedy = " Write keys at the top, with no [section]." if isinstance(value, dict) else ""
            near = suggestion(key.lower(), Config.model_fields)
            raise InputError(f"{path}: there is no key {shorten(key)}.{near}{remedy}")
    for key in _PATHS:
        if isinstance(values.get(key), str):
            values[key] = str(Path(path).parent / Path(values[key].replace("\\", "/")).expanduser())
    try:
        return Config(**values)
    except ValidationError as error:
        raise InputError(f"{path}: {first_fault(error)}. Correct that value.") from None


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
