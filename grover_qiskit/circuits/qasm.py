"""OpenQASM 2 and 3 files."""

import cmath
import contextlib
import io
import re
from itertools import accumulate, chain

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from grover_qiskit.devices.isa import qubit_places
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.files import FilePath, read_text, write_file
from grover_qiskit.problems.limits import MAX_QUBITS, check_limit

MAX_QASM_CHARACTERS = 5_000_000
MAX_QASM_GATES = 200_000
MAX_QASM_NESTING = 100

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEADER = re.compile(r"\A\s*openqasm\s+(\d)", re.IGNORECASE)
_REGISTER = re.compile(r"\b(?:[qc]reg\s+\w+|qubit|bit)\s*\[([^\]\[]*)\]", re.IGNORECASE)
_DEFINITION = re.compile(r"\bgate\s+(\w+)[^{};]*\{([^{}]*)\}", re.IGNORECASE)
_INCLUDE = re.compile(r"\binclude\s*[\"']([^\"'\n]*)", re.IGNORECASE)


def read_qasm(path: FilePath) -> QuantumCircuit:
    """Read an OpenQASM 2 or 3 file. It may include only the standard gate libraries."""
    text = read_text(path)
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
    except InputError as error:
        # OpenQASM is case-sensitive, so other cases are tried only after the file's own.
        try:
            circuit = _parse(text.lower(), path)
        except InputError:
            raise error from None
    if not circuit.num_qubits:
        raise InputError(f"{path} declares no qubits. Check that it is an OpenQASM file.")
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
    is_version_2 = header[1] == "2" if header else "qelib1.inc" in text
    text = re.sub("openqasm", "OPENQASM", text, count=1, flags=re.IGNORECASE) if header else text
    complaints = io.StringIO()
    try:
        # The OpenQASM 3 parser prints its complaints and raises errors of many kinds.
        with contextlib.redirect_stderr(complaints):
            return _parse_version_2(text) if is_version_2 else qasm3.loads(text)
    except Exception as error:
        reason = _describe(error, complaints.getvalue())
        remedy = "Mend it or export it again." if header else "It should start with OPENQASM 3.0;"
        raise InputError(f"{path}{reason}. {remedy}") from None


def _parse_version_2(text: str) -> QuantumCircuit:
    # Qiskit's exports use gates such as p and swap that the original library lacks.
    defined = set(re.findall(r"\bgate\s+(\w+)", text))
    extras = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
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
    sizes = [size.strip() for size in _REGISTER.findall(text)]
    if not all(size.isascii() and size.isdigit() and len(size) < 20 for size in sizes):
        raise InputError(f"{path}: a register's size is not a plain number. Write it as one.")
    check_limit(f"qubits and bits in {path}", sum(map(int, sizes)), 2 * MAX_QUBITS)
    for name in _INCLUDE.findall(text):
        if name.lower() not in ("qelib1.inc", "stdgates.inc"):
            raise InputError(f"{path} includes {name!r}. Paste those gates into the file instead.")
    # A few lines of gates that call each other can stand for more gates than any memory holds.
    unrolled: dict[str, int] = {}
    for name, body in _DEFINITION.findall(text):
        unrolled[name] = body.count(";") + sum(unrolled.get(w, 0) for w in re.findall(r"\w+", body))
        if unrolled[name] > MAX_QASM_GATES:
            raise TooLargeError(
                f"{path}: gate {name} unrolls to more than {MAX_QASM_GATES:,} gates. Simplify it."
            )


def _describe(error: BaseException, printed: str) -> str:
    if isinstance(error, RecursionError):
        return " nests too deeply"
    while str(error) in ("", "parse failed") and error.__cause__ is not None:
        error = error.__cause__
    cause = error.args[0] if error.args else None
    if token := getattr(cause, "offendingToken", None):
        return f", line {token.line}: unexpected {token.text[:40]!r}"
    message = " ".join(str(getattr(error, "message", None) or printed or error).split())
    located = re.match(r"(?:<input>:|line |L)?(\d+)[,:]C?\d+:? (.*)", message)
    return f", line {located[1]}: {located[2][:160]}" if located else f": {message[:160]}"
