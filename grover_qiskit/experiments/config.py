"""An experiment, as a TOML file or the command line states it."""

import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError
from qiskit import QuantumCircuit

from grover_qiskit.circuits.reading import CIRCUIT_SUFFIXES, read_circuit
from grover_qiskit.devices.isa import written_bits
from grover_qiskit.errors import InputError, shorten, suggestion, warn
from grover_qiskit.experiments.problem_config import SOURCES, ProblemConfig
from grover_qiskit.files import FilePath, file_kind, read_text
from grover_qiskit.options.models import FileKeys
from grover_qiskit.options.table import ON_DEVICES, OPTIONS
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import first_fault
from grover_qiskit.workflows.circuit_search import CircuitSearch

CONFIG_FORMAT = 3

_PATHS = ("file", "state_preparation", "tables", "output", "plot")
# Flags that are spelled unlike their key.
_SHORT_FLAGS = {
    "expr": "expression",
    "var": "variables",
    "table": "tables",
    "qubits_on_chip": "qubits",
}


class Config(FileKeys, ProblemConfig):
    """A problem and options. Each key is the flag of the same name; ``None`` means not given."""

    format: int = CONFIG_FORMAT

    def overridden(self, **given: Any) -> Self:
        """Return the experiment with other values. A new problem replaces all of the old one."""
        dropped: list[str] = []
        if any(name in given for name in SOURCES):
            dropped += ProblemConfig.model_fields
        if given.get("method", self.method) != self.method:
            dropped += [name for name, option in OPTIONS.items() if option.methods]
        return self.model_copy(update=dict.fromkeys(dropped) | given)

    def with_defaults_of_its_format(self) -> Self:
        """Return the experiment as its file meant it, and say if that is no longer wise."""
        backends = self.backend if isinstance(self.backend, list) else [self.backend or "aer"]
        chips = [name for name in map(str.lower, backends) if name.strip() != "aer"]
        meant: dict[str, Any] = {}
        if self.format < 2 and self.idle_noise is None and any("fake" in name for name in chips):
            meant["idle_noise"] = False
            if not self.dynamical_decoupling:
                warn(
                    "This experiment file has format 1, where qubits do not decay while they wait. "
                    f"For the whole noise, write format = {CONFIG_FORMAT} or give --idle-noise."
                )
        if self.format < 3 and self.dynamical_decoupling is None and chips:
            meant["dynamical_decoupling"] = ON_DEVICES
            if not all("fake" in name for name in chips):
                warn(
                    f"This experiment file has format {self.format}, where a device gets an X pair "
                    f"in every wait. To echo only where it pays, write format = {CONFIG_FORMAT}."
                )
        return self.replace(**meant)

    def subject(self, **data_bits: Any) -> Problem | CircuitSearch:
        """Build the problem. A circuit file that measures is a whole search, and no oracle."""
        is_circuit = self.file is not None and file_kind(self.file) in CIRCUIT_SUFFIXES
        circuit = read_circuit(self.file) if self.file and is_circuit else None
        if circuit is not None and written_bits(circuit):
            rest = self.replace(file=None)
            if not rest.has_problem:
                rest.check_details("bare circuit")
            problem = rest.problem() if rest.has_problem else None
            return CircuitSearch(circuit, problem, **data_bits)
        for name in data_bits:
            OPTIONS[name].check_applies(subject=self.kind())
        return self.problem()

    def preparation(self) -> QuantumCircuit | None:
        """Read the state preparation, if there is one."""
        return None if self.state_preparation is None else read_circuit(self.state_preparation)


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
    if isinstance(version := values.setdefault("format", 1), int) and version > CONFIG_FORMAT:
        raise InputError(f"{path} has format {version}, which is too new. Upgrade grover_qiskit.")
    for flag, key in _SHORT_FLAGS.items():
        if flag in values and key in values:
            raise InputError(f"{path} gives both {flag} and {key}, which are the same. Keep one.")
        if flag in values:
            values[key] = values.pop(flag)
    for key, value in values.items():
        if key not in Config.model_fields:
            remedy = " Write keys at the top, with no [section]." if isinstance(value, dict) else ""
            near = suggestion(key.lower(), Config.model_fields)
            raise InputError(f"{path}: there is no key {shorten(key)}.{near}{remedy}")
    tables = values.get("tables")
    places = [(values, key) for key in _PATHS]
    places += [(tables, name) for name in tables] if isinstance(tables, dict) else []
    for holder, key in places:
        if isinstance(holder.get(key), str):
            holder[key] = str(Path(path).parent / Path(holder[key].replace("\\", "/")).expanduser())
    try:
        return Config(**values)
    except ValidationError as error:
        raise InputError(f"{path}: {first_fault(error)}. Correct that value.") from None
