"""Sampling compiled circuits on Aer with a backend's noise."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.backends.backend_utils import MAX_QUBITS_STATEVECTOR

from grover_qiskit.errors import BackendError, InputError, TooLargeError, warn, whole_number
from grover_qiskit.execution.isa import check_circuits, check_isa
from grover_qiskit.execution.noise import schedule, used_qubits, with_noise
from grover_qiskit.execution.options import DeviceOptions

__all__ = ["sample_noisy"]

MAX_SECONDS = 15 * 60

# Seconds for one noisy gate on one core: a fixed part, and a part for each entry of the state.
_GATE_SECONDS = {"density_matrix": (8e-5, 8e-9), "statevector": (2e-6, 1e-8)}
_SHOT_SECONDS = 2e-6


def sample_noisy(
    circuits: Sequence[QuantumCircuit],
    backend: BackendV2,
    *,
    shots: int,
    seed: int | np.random.Generator | None = None,
    options: DeviceOptions | None = None,
) -> list[dict[str, int]]:
    """Simulate circuits that were compiled for ``backend``, with its noise.

    Only the qubits in use are simulated. An ``AerSimulator`` keeps its own noise model, and any
    other backend gets the one that its calibration implies.

    Returns:
        Counts for each circuit, keyed by all its classical bits with bit 0 rightmost.

    Raises:
        InputError: If a circuit was not compiled for the backend.
        TooLargeError: If the simulation would not fit in memory or in about 15 minutes.
    """
    shots = whole_number("shots", shots, minimum=1)
    if seed is not None and not isinstance(seed, np.random.Generator):
        seed = whole_number("seed", seed)
    options = options or DeviceOptions()
    check_circuits(circuits)
    if options.twirling:
        warn("Twirling is left out on a simulator, whose noise has no coherent part to remove.")
    methods = choose_methods(circuits, backend, shots)
    if options.idle_noise or options.dynamical_decoupling:
        circuits = [_scheduled(circuit, backend, options) for circuit in circuits]
        methods = choose_methods(circuits, backend, shots)
    # Aer seeds shot i with seed + i, so nearby seeds would share most of their shots.
    seeds = np.random.default_rng(seed).integers(2**62, size=len(circuits)).tolist()
    return [
        _sample(circuit, backend, shots=shots, seed=own_seed, method=method)
        for circuit, own_seed, method in zip(circuits, seeds, methods, strict=True)
    ]


def _scheduled(
    circuit: QuantumCircuit, backend: BackendV2, options: DeviceOptions
) -> QuantumCircuit:
    try:
        return schedule(circuit, backend.target, decouple=bool(options.dynamical_decoupling))
    except TranspilerError:
        raise InputError(
            f"The circuit cannot be scheduled on {backend.name}: some operation has no known "
            "duration. Turn off idle_noise and dynamical_decoupling."
        ) from None


def choose_methods(
    circuits: Sequence[QuantumCircuit], backend: BackendV2, shots: int, repeats: int = 1
) -> list[str]:
    """Return the faster simulation method for each circuit, unless they are too slow together.

    With ``repeats``, each circuit stands for one that is that many times as long.
    """
    methods, total = [], 0.0
    for circuit in circuits:
        placements = check_isa(circuit, backend)
        width = len(used_qubits(placements))
        if width >= MAX_QUBITS_STATEVECTOR:
            raise TooLargeError(
                f"The circuit uses {width} qubits, and this machine's memory can simulate "
                f"{MAX_QUBITS_STATEVECTOR - 1} with noise. Use a smaller problem, or get a "
                "forecast from `grover inspect`."
            )
        # rz is noiseless and diagonal, and costs little beside the rest.
        gates = repeats * sum(count for (name, _), count in placements.items() if name != "rz")
        passes = shots if _measures_midway(circuit) else 1
        seconds = {"statevector": shots * gates * _gate_seconds("statevector", 2**width)}
        if 2 * width < MAX_QUBITS_STATEVECTOR:
            seconds["density_matrix"] = passes * gates * _gate_seconds("density_matrix", 4**width)
        methods.append(min(seconds, key=seconds.__getitem__))
        total += seconds[methods[-1]] + shots * _SHOT_SECONDS
        if total > MAX_SECONDS:
            raise TooLargeError(
                f"Simulating {gates:,} noisy gates on {width} qubits for {shots:,} shots would "
                f"take {math.ceil(total / 60):,} minutes or more, and the limit is "
                f"{MAX_SECONDS // 60}. Use fewer shots, iterations or qubits, or get a "
                "forecast from `grover inspect`."
            )
    return methods


def _gate_seconds(method: str, entries: int) -> float:
    fixed, per_entry = _GATE_SECONDS[method]
    return fixed + per_entry * entries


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


def _sample(
    circuit: QuantumCircuit, backend: BackendV2, *, shots: int, seed: int, method: str
) -> dict[str, int]:
    if isinstance(backend, AerSimulator):
        simulator = backend
        if backend.options.method != "automatic":
            method = backend.options.method
    else:
        circuit, noise_model = with_noise(circuit, backend.target)
        simulator = AerSimulator(noise_model=noise_model)
    result = simulator.run(circuit, shots=shots, seed_simulator=seed, method=method).result()
    if not result.success:
        status = " ".join(str(result.status).split())
        raise BackendError(f"Aer could not simulate the circuit ({status}). Try a smaller one.")
    # The raw keys are hexadecimal numbers over all classical bits, whatever the registers are.
    counts = result.data(0).get("counts", {"0x0": shots})
    return dict(sorted((f"{int(key, 16):0{circuit.num_clbits}b}", n) for key, n in counts.items()))
