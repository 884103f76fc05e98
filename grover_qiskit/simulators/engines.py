"""Which of three engines simulates a noisy circuit soonest, and whether that is soon enough."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from grover_qiskit.devices.isa import check_isa, used_qubits
from grover_qiskit.errors import TooLargeError
from grover_qiskit.internals import aer_max_qubits
from grover_qiskit.simulators.faults import with_faults

MAX_SECONDS = 15 * 60

# Seconds for one noisy gate on one core: a fixed part, and a part for each entry of the state.
GATE_SECONDS = {"density_matrix": (8e-5, 8e-9), "statevector": (2e-6, 1e-8)}
_SHOT_SECONDS = 2e-6
# With detuning, Aer reads the circuit anew for each shot.
_BINDING_SECONDS = 3e-5
# Aer approximates nothing, so it keeps what it finishes this soon.
PROMPT_SECONDS = 0.5


class Engine(NamedTuple):
    """One of Aer's methods or ``sparse``, and about how long it takes on one core.

    The sparse engine comes with its program, as a function from shots and a seed to their bits.
    """

    name: str
    seconds: float
    sample: Callable[[int, int], Iterator[str]] | None = None
    # The spread of the qubits' frequencies, in hertz.
    detuning: float = 0.0


def choose_engines(
    circuits: Sequence[QuantumCircuit],
    backend: BackendV2,
    shots: int,
    repeats: int = 1,
    *,
    detuning: float = 0.0,
) -> list[Engine]:
    """Return the fastest engine for each circuit, unless they are too slow together.

    With ``repeats``, each circuit stands for one that is that many times as long.
    """
    engines, left = [], float(MAX_SECONDS)
    for circuit in circuits:
        placements = check_isa(circuit, backend)
        width = len(used_qubits(placements))
        # rz is noiseless and diagonal, and costs little beside the rest.
        gates = repeats * sum(count for (name, _), count in placements.items() if name != "rz")
        left -= shots * _SHOT_SECONDS
        engine = _on_aer(circuit, width, gates, shots, detuning)
        # An AerSimulator has a noise model of its own, which only Aer can read.
        may_be_sparse = not isinstance(backend, AerSimulator)
        if may_be_sparse and engine.seconds > PROMPT_SECONDS and find_spec("qblaze"):
            limit = min(engine.seconds, left)
            sparse = _on_sparse(circuit, backend, shots, repeats, limit, detuning)
            engine = sparse if sparse.seconds < engine.seconds else engine
        left -= engine.seconds
        if left < 0:
            lack = "in this machine's memory or " if width >= aer_max_qubits() else ""
            extra = (
                ' The sparse extra (pip install ".[sparse]" in the project\'s folder) reaches '
                "further."
            )
            raise TooLargeError(
                f"Simulating {gates:,} noisy gates on {width} qubits for {shots:,} shots would "
                f"not fit {lack}in {MAX_SECONDS // 60} minutes. Use fewer shots, iterations or "
                "qubits, or get a forecast from `grover inspect`."
                + (extra if may_be_sparse and not find_spec("qblaze") else "")
            )
        engines.append(engine)
    return engines


def _on_aer(circuit: QuantumCircuit, width: int, gates: int, shots: int, detuning: float) -> Engine:
    shots_differ = detuning or _measures_midway(circuit)
    passes = {"statevector": shots, "density_matrix": shots if shots_differ else 1}
    engines = []
    for name, bits in (("statevector", width), ("density_matrix", 2 * width)):
        fixed, per_entry = GATE_SECONDS[name]
        each = fixed + per_entry * 2**bits if bits < aer_max_qubits() else math.inf
        each += _BINDING_SECONDS if detuning else 0
        engines.append(Engine(name, passes[name] * max(gates, 1) * each, detuning=detuning))
    return min(engines, key=lambda engine: engine.seconds)


def _on_sparse(
    circuit: QuantumCircuit,
    backend: BackendV2,
    shots: int,
    repeats: int,
    limit: float,
    detuning: float,
) -> Engine:
    from grover_qiskit.simulators import sparse

    faulty = with_faults(circuit, backend.target, detuning)
    if faulty and (plan := sparse.plan(faulty, shots, limit=limit, repeats=repeats)):
        program, seconds = plan
        return Engine("sparse", seconds, partial(sparse.sample, program))
    return Engine("sparse", math.inf)


def _measures_midway(circuit: QuantumCircuit) -> bool:
    measured = set()
    for instruction in circuit.data:
        if instruction.name == "measure":
            measured.update(instruction.qubits)
        elif instruction.is_control_flow() or (
            instruction.name not in ("barrier", "delay")
            and not measured.isdisjoint(instruction.qubits)
        ):
            return True
    return False
