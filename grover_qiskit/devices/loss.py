"""What a circuit loses on a chip. A *loss* is −ln(chance of no error), so losses add."""

import math
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.devices.isa import check_isa
from grover_qiskit.errors import warn

# A dead coupler has an error of 1. A finite cost keeps budgets safe to subtract and scale.
_MAX_ERROR = 1 - 1e-9


class ErrorBudget(NamedTuple):
    """Terms of -ln F by the calibration. Each adds up over the parts of a circuit."""

    gates: float
    readout: float


def measure_loss(circuit: QuantumCircuit, backend: BackendV2) -> ErrorBudget:
    """Add up the losses of a circuit that was compiled for the backend."""
    target = backend.target
    gates = readout = 0.0
    for (name, qubits), count in check_isa(circuit, backend).items():
        error = getattr(target[name].get(qubits), "error", None) or 0.0
        cost = -count * math.log1p(-min(error, _MAX_ERROR))
        if name.startswith("measure"):
            readout += cost
        else:
            gates += cost
    if "measure" in target and not any(target["measure"].values()):
        warn(f"{backend.name} has no calibration, so the forecast leaves its noise out.")
    return ErrorBudget(gates=gates, readout=readout)
