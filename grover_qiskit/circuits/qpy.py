"""QPY, Qiskit's own binary format.

Qiskit's loader evaluates and unpickles nothing, but it trusts every size in a file, and calls the
classes of its circuit library that the file names. A damaged file can so take all memory, run
without end or abort the process. Each file is therefore tried in a process of its own first.
"""

import io
import struct
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path

import psutil
from qiskit import QuantumCircuit, qpy

from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.files import FilePath, file_kind, read_bytes
from grover_qiskit.problems.limits import MAX_QUBITS, check_limit

# Older versions hold parameters as serialised SymEngine or SymPy objects.
OLDEST_QPY_VERSION = 13
MAX_TRIAL_SECONDS = 30
MAX_TRIAL_BYTES = 2 * 2**30

_MAGIC = b"QISKIT"
# The magic, the format's version, the three parts of Qiskit's, and the number of circuits.
_HEADER = struct.Struct("!6sB3xQ")
_TRIAL = "import sys; from qiskit import qpy; qpy.load(open(sys.argv[1], 'rb'))"
_POLL_SECONDS = 0.02


def is_qpy_file(path: FilePath) -> bool:
    """Tell whether a file starts as QPY does. A pipe can be read only once, so its name tells."""
    kind = file_kind(path)
    with suppress(OSError):
        if Path(path).is_file():
            return read_bytes(path).startswith(_MAGIC)
    return kind == ".qpy"


def read_qpy(path: FilePath) -> QuantumCircuit:
    """Read the one circuit of a QPY file."""
    data = read_bytes(path)
    _check_header(data, path)
    _try_elsewhere(data, path)
    with warnings.catch_warnings():
        # A file from a later Qiskit is fine, as the trial has shown.
        warnings.filterwarnings("ignore", "The qiskit version used to generate")
        [circuit] = qpy.load(io.BytesIO(data))
    check_limit(f"qubits and bits in {path}", circuit.width(), 2 * MAX_QUBITS)
    for item in circuit.data:
        if item.operation.num_qubits != len(set(item.qubits)):
            raise InputError(f"{path} is damaged: a gate does not fit its qubits. Save it again.")
    return circuit


def _check_header(data: bytes, path: FilePath) -> None:
    if len(data) < _HEADER.size or not data.startswith(_MAGIC):
        raise InputError(f"{path} is no whole QPY file. Save it again with qiskit.qpy.dump.")
    _, version, count = _HEADER.unpack_from(data)
    if version < OLDEST_QPY_VERSION:
        raise InputError(
            f"{path} has QPY version {version}, and versions before {OLDEST_QPY_VERSION} are not "
            "read. Save it again with Qiskit 1.3 or later, or as OpenQASM."
        )
    if version > qpy.QPY_VERSION:
        raise InputError(
            f"{path} has QPY version {version}, and this Qiskit reads up to {qpy.QPY_VERSION}. "
            f"Upgrade Qiskit, or save it with version={qpy.QPY_VERSION}."
        )
    if count != 1:
        raise InputError(f"{path} holds {count:,} circuits. Save each in a file of its own.")


def _try_elsewhere(data: bytes, path: FilePath) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "circuit.qpy")
        copy.write_bytes(data)
        # -P keeps a file called qiskit.py in the user's folder from being imported.
        command = [sys.executable, "-P", "-c", _TRIAL, str(copy)]
        quiet = subprocess.DEVNULL
        with psutil.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as trial:
            try:
                has_ended = _wait(trial)
            finally:
                with suppress(psutil.NoSuchProcess):
                    trial.kill()
    if not has_ended:
        raise TooLargeError(
            f"{path} takes more than {MAX_TRIAL_SECONDS} s or {MAX_TRIAL_BYTES >> 30} GiB to "
            "load, so it is damaged or too large. Save it again, with fewer iterations."
        )
    if trial.returncode:
        raise InputError(
            f"Qiskit cannot load {path}. It is damaged, or has a gate with over 31 controls. "
            "Save it again, or pass the circuit itself in Python."
        )


def _wait(trial: psutil.Popen) -> bool:
    """Return whether the process ends within the limits."""
    deadline = time.monotonic() + MAX_TRIAL_SECONDS
    while trial.poll() is None:
        with suppress(psutil.Error):
            # On Windows, a virtual environment's Python starts the real one as its child.
            memory = sum(each.memory_info().rss for each in (trial, *trial.children()))
            if memory > MAX_TRIAL_BYTES or time.monotonic() > deadline:
                return False
        time.sleep(_POLL_SECONDS)
    return True
