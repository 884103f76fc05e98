"""Sampling compiled circuits with a backend's noise."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator

from grover_qiskit.devices.isa import check_isa, check_runnable
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import BackendError, InputError, warn
from grover_qiskit.simulators.engines import MAX_SECONDS, Engine, choose_engines
from grover_qiskit.simulators.noise_model import schedule, with_noise

__all__ = ["MAX_SECONDS", "NoisyRun", "run_noisy", "sample_on"]

# Between two reports of progress. Aer's chunks still have shots enough to keep many cores busy.
_CHUNK_SECONDS = 2
_MIN_CHUNK_SHOTS = 16
_SECONDS_WORTH_SAYING = 30


class NoisyRun(NamedTuple):
    """Counts for each circuit, and how they were obtained."""

    counts: list[dict[str, int]]
    source: str


def run_noisy(
    circuits: Sequence[QuantumCircuit],
    backend: BackendV2,
    *,
    shots: int,
    seed: int | np.random.Generator | None = None,
    options: DeviceOptions | None = None,
    progress: Callable[[int, int], object] | None = None,
    on_status: Callable[[str], object] | None = None,
) -> NoisyRun:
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
    if options.idle_noise or options.dynamical_decoupling:
        circuits = [_scheduled(circuit, backend, options) for circuit in circuits]
    engines = choose_engines(circuits, backend, shots)
    seconds = sum(engine.seconds for engine in engines)
    if on_status and seconds > _SECONDS_WORTH_SAYING:
        on_status(
            f"Simulating the noise may take {math.ceil(seconds / 60)} min. "
            "`grover inspect` gives a forecast at once."
        )
    # Aer seeds shot i with seed + i, so nearby seeds would share most of their shots.
    seeds = np.random.default_rng(seed).integers(2**62, size=len(circuits)).tolist()
    results: list[dict[str, int]] = []
    for circuit, own_seed, engine in zip(circuits, seeds, engines, strict=True):
        counts: Counter[str] = Counter()
        for chunk in sample_on(engine, circuit, backend, shots=shots, seed=own_seed):
            counts.update(chunk)
            if progress:
                progress(len(results) * shots + counts.total(), len(circuits) * shots)
        results.append(dict(sorted(counts.items())))
    return NoisyRun(results, _source(engines, backend))


def _source(engines: Sequence[Engine], backend: BackendV2) -> str:
    names = sorted({"qblaze" if engine.sample else "Aer" for engine in engines})
    source = f"{' and '.join(names)} with the noise model of {backend.name}"
    if "qblaze" in names:
        source += ", approximated by dephasing ancillas at rest after an error"
    return source


def _scheduled(
    circuit: QuantumCircuit, backend: BackendV2, options: DeviceOptions
) -> QuantumCircuit:
    check_isa(circuit, backend)
    try:
        return schedule(circuit, backend.target, decouple=bool(options.dynamical_decoupling))
    except TranspilerError:
        raise InputError(
            f"The circuit cannot be scheduled on {backend.name}: some operation has no known "
            "duration. Turn off dynamical_decoupling."
        ) from None


def sample_on(
    engine: Engine, circuit: QuantumCircuit, backend: BackendV2, *, shots: int, seed: int
) -> Iterator[dict[str, int]]:
    """Yield counts in chunks, whose size changes no shot."""
    size = shots
    if engine.name != "density_matrix" and engine.seconds > _CHUNK_SECONDS:
        size = max(_MIN_CHUNK_SHOTS, int(shots * _CHUNK_SECONDS / engine.seconds))
    if engine.sample:
        stream = engine.sample(shots, seed)
        while chunk := Counter(islice(stream, size)):
            yield chunk
        return
    method = engine.name
    if isinstance(backend, AerSimulator):
        simulator = backend
        if backend.options.method != "automatic":
            method = backend.options.method
    else:
        circuit, noise_model = with_noise(circuit, backend.target)
        simulator = AerSimulator(noise_model=noise_model)
    size = size if method == engine.name else shots
    for done in range(0, shots, size):
        part = min(size, shots - done)
        yield _run(simulator, circuit, shots=part, seed=seed + done, method=method)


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
