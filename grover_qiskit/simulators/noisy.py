"""Sampling compiled circuits on Aer with a backend's noise."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.backends.backend_utils import MAX_QUBITS_STATEVECTOR

from grover_qiskit.devices.isa import check_isa, check_runnable, used_qubits
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import BackendError, InputError, TooLargeError, warn
from grover_qiskit.simulators.noise_model import schedule, with_noise

MAX_SECONDS = 15 * 60

# Seconds for one noisy gate on one core: a fixed part, and a part for each entry of the state.
GATE_SECONDS = {"density_matrix": (8e-5, 8e-9), "statevector": (2e-6, 1e-8)}
_SHOT_SECONDS = 2e-6
# Between two reports of progress. A chunk still has shots enough to keep many cores busy.
_CHUNK_SECONDS = 5
_MIN_CHUNK_SHOTS = 16
_SECONDS_WORTH_SAYING = 30


class Engine(NamedTuple):
    """One of Aer's simulation methods, and about how long it takes on one core."""

    name: str
    seconds: float


def sample_noisy(
    circuits: Sequence[QuantumCircuit],
    backend: BackendV2,
    *,
    shots: int,
    seed: int | np.random.Generator | None = None,
    options: DeviceOptions | None = None,
    progress: Callable[[int, int], object] | None = None,
    on_status: Callable[[str], object] | None = None,
) -> list[dict[str, int]]:
    """Simulate circuits that were compiled for ``backend``, with its noise.

    Only the qubits in use are simulated. An ``AerSimulator`` keeps its own noise model, and any
    other backend gets the one that its calibration implies. ``progress`` gets the shots done and
    the shots in all, and ``on_status`` is told beforehand if they will take long.

    Returns:
        Counts for each circuit, keyed by all its classical bits with bit 0 rightmost.

    Raises:
        InputError: If a circuit was not compiled for the backend.
        TooLargeError: If the simulation would not fit in memory or in about 15 minutes.
    """
    options = options or DeviceOptions()
    check_runnable(circuits)
    if options.twirling:
        warn("Twirling is left out on a simulator, whose noise has no coherent part to remove.")
    methods = choose_methods(circuits, backend, shots)
    if options.idle_noise or options.dynamical_decoupling:
        circuits = [_scheduled(circuit, backend, options) for circuit in circuits]
        methods = choose_methods(circuits, backend, shots)
    seconds = sum(method.seconds for method in methods)
    if on_status and seconds > _SECONDS_WORTH_SAYING:
        on_status(
            f"Simulating the noise may take {math.ceil(seconds / 60)} min. "
            "`grover inspect` gives a forecast at once."
        )
    # Aer seeds shot i with seed + i, so nearby seeds would share most of their shots.
    seeds = np.random.default_rng(seed).integers(2**62, size=len(circuits)).tolist()
    results: list[dict[str, int]] = []
    for circuit, own_seed, method in zip(circuits, seeds, methods, strict=True):
        counts: Counter[str] = Counter()
        for chunk in _sample(circuit, backend, shots=shots, seed=own_seed, method=method):
            counts.update(chunk)
            if progress:
                progress(len(results) * shots + counts.total(), len(circuits) * shots)
        results.append(dict(sorted(counts.items())))
    return results


def _scheduled(
    circuit: QuantumCircuit, backend: BackendV2, options: DeviceOptions
) -> QuantumCircuit:
    try:
        return schedule(circuit, backend.target, decouple=bool(options.dynamical_decoupling))
    except TranspilerError:
        raise InputError(
            f"The circuit cannot be scheduled on {backend.name}: some operation has no known "
            "duration. Turn off dynamical_decoupling."
        ) from None


def choose_methods(
    circuits: Sequence[QuantumCircuit], backend: BackendV2, shots: int, repeats: int = 1
) -> list[Engine]:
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
        methods.append(Engine(*min(seconds.items(), key=lambda item: item[1])))
        total += methods[-1].seconds + shots * _SHOT_SECONDS
        if total > MAX_SECONDS:
            raise TooLargeError(
                f"Simulating {gates:,} noisy gates on {width} qubits for {shots:,} shots would "
                f"take {math.ceil(total / 60):,} minutes or more, and the limit is "
                f"{MAX_SECONDS // 60}. Use fewer shots, iterations or qubits, or get a "
                "forecast from `grover inspect`."
            )
    return methods


def _gate_seconds(method: str, entries: int) -> float:
    fixed, per_entry = GATE_SECONDS[method]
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
    circuit: QuantumCircuit, backend: BackendV2, *, shots: int, seed: int, method: Engine
) -> Iterator[dict[str, int]]:
    """Yield counts in chunks, where each shot is a simulation of its own."""
    name = method.name
    if isinstance(backend, AerSimulator):
        simulator = backend
        if backend.options.method != "automatic":
            name = backend.options.method
    else:
        circuit, noise_model = with_noise(circuit, backend.target)
        simulator = AerSimulator(noise_model=noise_model)
    size = shots
    if name == "statevector" and method.seconds > _CHUNK_SECONDS:
        size = max(_MIN_CHUNK_SHOTS, int(shots * _CHUNK_SECONDS / method.seconds))
    for done in range(0, shots, size):
        yield _run(simulator, circuit, shots=min(size, shots - done), seed=seed + done, method=name)


def _run(
    simulator: AerSimulator, circuit: QuantumCircuit, *, shots: int, seed: int, method: str
) -> dict[str, int]:
    result = simulator.run(circuit, shots=shots, seed_simulator=seed, method=method).result()
    if not result.success:
        status = " ".join(str(result.status).split())
        raise BackendError(f"Aer could not simulate the circuit ({status}). Try a smaller one.")
    # The raw keys are hexadecimal numbers over all classical bits, whatever the registers are.
    counts = result.data(0).get("counts", {"0x0": shots})
    return {f"{int(key, 16):0{circuit.num_clbits}b}": n for key, n in counts.items()}
