"""OpenQASM 2 and 3 files."""

import cmath
import contextlib
import io
import math
import os
import re
import warnings
from itertools import accumulate, chain

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import GlobalPhaseGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from grover_qiskit.circuits.qasm_size import check_size
from grover_qiskit.devices.isa import qubit_places
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.files import FilePath, read_text, write_file
from grover_qiskit.problems.limits import MAX_QUBITS, check_limit

MAX_QASM_CHARACTERS = 5_000_000
MAX_QASM_NESTING = 100

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEADER = re.compile(r"\A\s*openqasm\s+(\d)", re.IGNORECASE)
_REGISTER = re.compile(r"\b[qc]reg\s+(\w+)\s*\[\s*([0-9]+)\s*\]", re.IGNORECASE)
_PHYSICAL_QUBIT = re.compile(r"\$([0-9]+)")
_DEFINITION = re.compile(r"\bgate\s+(\w+)[^{};]*\{([^{}]*)\}", re.IGNORECASE)
_GLOBAL_PHASE = re.compile(r"(\bgphase\s*\([^;]*\))([^;()]*);")
_INCLUDE = re.compile(r"\binclude\s*[\"']([^\"'\n]*)", re.IGNORECASE)
_NO_HEADER = (
    "It should start with OPENQASM 3.0; or OPENQASM 2.0; as the text from "
    "qiskit.qasm3.dumps(circuit) does."
)


def read_qasm(path: FilePath) -> QuantumCircuit:
    """Read OpenQASM 2 or 3. It may include only the standard gate libraries.

    Args:
        path: A file's path, or the program's text.

    Returns:
        The circuit, with the program's own qubits and bits in their order.

    Raises:
        InputError: If it cannot be read. The message names the line.
        TooLargeError: If it stands for more qubits or gates than the limits.

    Example:
        >>> read_qasm("OPENQASM 3; qubit[3] q; for int i in [0:2] { h q[i]; }").size()
        3
    """
    if is_qasm_text(path):
        return _read(str(path).removeprefix("\ufeff"), "The OpenQASM text")
    return _read(read_text(path), path)


def is_qasm_text(source: object) -> bool:
    """Tell a program from a path. Every statement ends in a semicolon, and few file names do."""
    if not isinstance(source, str) or not (";" in source or "\n" in source):
        return False
    # Unlike Path.exists, this takes a name that is too long for a file.
    return not os.path.exists(source)  # noqa: PTH110


def _read(text: str, path: FilePath) -> QuantumCircuit:
    if len(text) > MAX_QASM_CHARACTERS:
        raise TooLargeError(
            f"{path} is past the limit of {MAX_QASM_CHARACTERS:,} characters. "
            "Put one iteration in the file."
        )
    # Comments go first, since the parsers reject some that editors write. Line numbers stay.
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if not text.strip():
        raise InputError(f"{path} is empty, so it has no qubits. Export the circuit again.")
    _check_nesting(text, path)
    _check_declarations(text, path)
    try:
        circuit = _parse(text, path)
    except TooLargeError as error:
        raise TooLargeError(f"{path}: {error}") from None
    except InputError as error:
        # OpenQASM is case-sensitive, so other cases are tried only after the file's own.
        try:
            circuit = _parse(text.lower(), path)
        except InputError:
            raise error from None
    if not circuit.num_qubits:
        raise InputError(f"{path} declares no qubits. Check that it is an OpenQASM file.")
    _check_angles(circuit, path)
    _restore_standard_gates(circuit)
    return circuit


def write_qasm(circuit: QuantumCircuit, path: FilePath) -> None:
    """Write a circuit as OpenQASM 3, with a comment on where a chip's circuit keeps each qubit."""
    lines = qasm3.dumps(circuit).splitlines(keepends=True)
    if places := qubit_places(circuit):
        starts, ends = places
        lines.insert(1, f"// In order, the source's qubits start on {starts} and end on {ends}.\n")
    write_file(path, "".join(lines))


def _restore_standard_gates(circuit: QuantumCircuit) -> None:
    """Exporters define the gates that OpenQASM lacks, such as ``ecr``. A chip needs its own."""
    standard = get_standard_gate_name_mapping()
    for place, item in enumerate(circuit.data):
        kind = standard.get(item.name)
        if not isinstance(kind, Gate) or item.is_standard_gate() or item.is_parameterized():
            continue
        if (kind.num_qubits, len(kind.params)) != (len(item.qubits), len(item.params)):
            continue
        gate = kind.base_class(*item.params)
        with contextlib.suppress(QiskitError):
            overlap = np.vdot(gate.to_matrix(), Operator(item.operation).data) / 2**gate.num_qubits
            if abs(abs(overlap) - 1) < 1e-12:
                circuit.data[place] = item.replace(operation=gate)
                circuit.global_phase += cmath.phase(overlap)


def _parse(text: str, path: FilePath) -> QuantumCircuit:
    header = _HEADER.match(text)
    is_version_2 = header[1] == "2" if header else "qelib1.inc" in text and "qreg" in text
    if header:
        text = re.sub("openqasm", "OPENQASM", text, count=1, flags=re.IGNORECASE)
    complaints = io.StringIO()
    try:
        # The OpenQASM 3 parser prints its complaints and raises errors of many kinds.
        with contextlib.redirect_stderr(complaints):
            return _parse_version_2(text) if is_version_2 else _parse_version_3(text)
    except TooLargeError:
        raise
    except Exception as error:
        reason = _describe(error, complaints.getvalue()).rstrip(".")
        remedy = "Mend it or export it again." if header else _NO_HEADER
        raise InputError(f"{path}{reason}. {remedy}") from None


def _parse_version_3(text: str) -> QuantumCircuit:
    # The parser is slow to import, and most commands read no such file.
    import openqasm3
    import qiskit_qasm3_import

    from grover_qiskit.circuits.qasm3.dialects import in_standard_gates
    from grover_qiskit.circuits.qasm3.unroll import unrolled

    program = unrolled(in_standard_gates(openqasm3.parse(text)))
    with warnings.catch_warnings():
        # The importer controls a gate in a way that Qiskit has since deprecated.
        warnings.filterwarnings("ignore", ".*argument ``annotated``", DeprecationWarning)
        return qiskit_qasm3_import.convert(program)


def _parse_version_2(text: str) -> QuantumCircuit:
    _check_size_of_version_2(text)
    # Qiskit's exports use gates such as p and swap that the original library lacks.
    defined = set(re.findall(r"\bgate\s+(\w+)", text))
    extras = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    if "gphase" not in defined:
        # PennyLane writes its global phase, which is e^(-iφ), with any number of qubits after it.
        text = _GLOBAL_PHASE.sub(lambda found: found[1] + "\n" * found[2].count("\n") + ";", text)
        extras.append(
            qasm2.CustomInstruction("gphase", 1, 0, lambda phi: GlobalPhaseGate(-phi), builtin=True)
        )
    return qasm2.loads(text, include_path=(), custom_instructions=extras)


def _check_nesting(text: str, path: FilePath) -> None:
    """The OpenQASM 3 parser can look ahead for minutes before its stack overflows."""
    steps = (1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
    operators = (len(re.findall(r"[-+*/%^&|<>!~]", part)) for part in re.split("[;,]", text))
    if max(chain(accumulate(steps), operators)) > MAX_QASM_NESTING:
        raise TooLargeError(
            f"{path} nests too deeply: an expression may have {MAX_QASM_NESTING} operators or "
            "levels of brackets. Write its value instead."
        )


def _check_declarations(text: str, path: FilePath) -> None:
    """Refuse huge registers before a parser allocates them, and any other file's contents."""
    sizes = sum(int(size[:30]) for _, size in _REGISTER.findall(text))
    highest = max((int(index[:30]) for index in _PHYSICAL_QUBIT.findall(text)), default=0)
    check_limit(f"qubits and bits in {path}", sizes + highest, 2 * MAX_QUBITS)
    for name in _INCLUDE.findall(text):
        if name.lower() not in ("qelib1.inc", "stdgates.inc"):
            raise InputError(f"{path} includes {name!r}. Paste those gates into the file instead.")


def _check_size_of_version_2(text: str) -> None:
    """Gates that call each other, or act on whole registers, can fill any memory in a few lines."""
    sizes: dict[str, int] = {}

    def size_of(statements: str, widths: dict[str, int]) -> int:
        total = 0
        for statement in statements.split(";")[:-1]:
            words = re.findall(r"\w+\b(?!\s*\[)", statement)
            width = max((widths.get(word, 1) for word in words), default=1)
            total += width * max(1, sum(sizes.get(word, 0) for word in words))
        return total

    for name, body in _DEFINITION.findall(text):
        sizes[name] = size_of(body, {})
        check_size(sizes[name], name)
    registers = {name: int(size) for name, size in _REGISTER.findall(text)}
    check_size(size_of(_DEFINITION.sub("", text), registers))


def _check_angles(circuit: QuantumCircuit, path: FilePath) -> None:
    for item in circuit.data:
        if any(isinstance(angle, float) and not math.isfinite(angle) for angle in item.params):
            raise InputError(f"{path}: an angle of {item.name} is no finite number. Mend it.")


def _describe(error: BaseException, printed: str) -> str:
    if isinstance(error, RecursionError):
        return " nests too deeply"
    while str(error) in ("", "parse failed") and error.__cause__ is not None:
        error = error.__cause__
    cause = error.args[0] if error.args else None
    if token := getattr(cause, "offendingToken", None):
        return f", line {token.line}: unexpected {token.text[:40]!r}"
    message = " ".join(str(getattr(error, "message", None) or printed or error).split())
    message = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in message)
    located = re.match(r"(?:<input>:|line |L)?(\d+)[,:]C?\d+:? (.*)", message)
    return f", line {located[1]}: {located[2][:160]}" if located else f": {message[:160]}"
