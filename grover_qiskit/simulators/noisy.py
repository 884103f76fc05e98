"""Sampling compiled circuits with a backend's noise."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import check_isa, check_runnable, count_placements, used_qubits
from grover_qiskit.devices.schedule import scheduled
from grover_qiskit.errors import warn
from grover_qiskit.internals import append_unchecked
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.simulators.drawing import draw_counts, final_measurements, run_up_to_last
from grover_qiskit.simulators.engines import MAX_SECONDS, Engine, choose_engines
from grover_qiskit.simulators.ideal import statevector_fits
from grover_qiskit.simulators.noise_model import with_detuning, with_noise

__all__ = ["MAX_SECONDS", "NoisyRun", "run_noisy", "sample_on"]

# Between two reports of progress. Aer's chunks still have shots enough to keep many cores busy.
_CHUNK_SECONDS = 2
_MIN_CHUNK_SHOTS = 16
# Handing a density matrix on takes time too, so its stages are longer.
_STAGE_SECONDS = 5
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
    if options.idle_noise:
        circuits = [with_idle_time(circuit, backend) for circuit in circuits]
    engines = choose_engines(circuits, backend, shots, detuning=options.detuning)
    seconds = sum(engine.seconds for engine in engines)
    if on_status and seconds > _SECONDS_WORTH_SAYING:
        on_status(
            f"Simulating the noise may take {math.ceil(seconds / 60)} min. "
            "`grover inspect` gives a forecast at once."
        )
    # Aer seeds shot i with seed + i, so nearby seeds would share most of their shots.
    seeds = np.random.default_rng(seed).integers(2**62, size=len(circuits)).tolist()
    results: list[dict[str, int]] = []

    def report(done: int) -> None:
        if progress:
            progress(len(results) * shots + done, len(circuits) * shots)

    for circuit, own_seed, engine in zip(circuits, seeds, engines, strict=True):
        counts: Counter[str] = Counter()
        for chunk in sample_on(engine, circuit, backend, shots=shots, seed=own_seed, report=report):
            counts.update(chunk)
            report(counts.total())
        results.append(dict(sorted(counts.items())))
    return NoisyRun(results, _source(engines, backend))


def _source(engines: Sequence[Engine], backend: BackendV2) -> str:
    names = sorted({"qblaze" if engine.sample else "Aer" for engine in engines})
    source = f"{' and '.join(names)} with the noise model of {backend.name}"
    if "qblaze" in names:
        source += ", approximated by dephasing ancillas at rest after an error"
    return source


def with_idle_time(circuit: QuantumCircuit, backend: BackendV2) -> QuantumCircuit:
    """Return the circuit with a delay for each wait, but for those of qubits still in |0⟩."""
    check_isa(circuit, backend)
    timed, touched = circuit.copy_empty_like(), set[object]()
    for item in scheduled(circuit, backend.target).data:
        if item.name != "delay" or item.qubits[0] in touched:
            append_unchecked(timed, item)
            touched.update(item.qubits if item.name != "barrier" else ())
    return timed


def sample_on(
    engine: Engine,
    circuit: QuantumCircuit,
    backend: BackendV2,
    *,
    shots: int,
    seed: int,
    report: Callable[[int], object] = lambda done: None,
) -> Iterator[dict[str, int]]:
    """Yield counts in chunks, whose size changes no shot.

    A density matrix gives all shots at its end. Until then ``report`` gets its progress in shots.
    """
    size = shots
    if engine.name != "density_matrix" and engine.seconds > _CHUNK_SECONDS:
        size = max(_MIN_CHUNK_SHOTS, int(shots * _CHUNK_SECONDS / engine.seconds))
    if engine.sample:
        stream = engine.sample(shots, seed)
        while chunk := Counter(islice(stream, size)):
            yield chunk
        return
    method, misread, frequencies = engine.name, None, list[Parameter]()
    if engine.detuning:
        circuit, frequencies = with_detuning(circuit, backend.target)
    if isinstance(backend, AerSimulator):
        simulator = backend
        if backend.options.method != "automatic":
            method = backend.options.method
    else:
        if method == "density_matrix":
            calibration, sites = Calibration(backend.target), used_qubits(count_placements(circuit))
            misread = {i: calibration.error("measure", (site,)) for i, site in enumerate(sites)}
        circuit, noise_model = with_noise(circuit, backend.target)
        simulator = AerSimulator(noise_model=noise_model)
        if misread and final_measurements(circuit) and statevector_fits(2 * circuit.num_qubits):
            stages = _stages(circuit, engine.seconds, lambda share: report(int(share * shots)))
            circuit = run_up_to_last(simulator, stages, method)
    size = size if method == engine.name else shots
    for done in range(0, shots, size):
        part = min(size, shots - done)
        if frequencies:
            yield _detuned(simulator, circuit, frequencies, engine.detuning, seed + done, part)
            continue
        yield draw_counts(
            simulator, circuit, shots=part, seed=seed + done, misread=misread, method=method
        )


def _detuned(
    simulator: AerSimulator,
    circuit: QuantumCircuit,
    frequencies: list[Parameter],
    spread: float,
    seed: int,
    shots: int,
) -> dict[str, int]:
    """Run each shot as a circuit of its own, with its own frequency for each qubit."""
    drawn = [
        np.random.default_rng(seed + i).normal(0, spread, len(frequencies)) for i in range(shots)
    ]
    binds = [dict(zip(frequencies, np.transpose(drawn).tolist(), strict=True))]
    result = simulator.run(circuit, shots=1, parameter_binds=binds, seed_simulator=seed).result()
    keys = (key for shot in range(shots) for key in result.data(shot)["counts"])
    return Counter(f"{int(key, 16):0{circuit.num_clbits}b}" for key in keys)


def _stages(
    circuit: QuantumCircuit, seconds: float, report: Callable[[float], object]
) -> Iterator[QuantumCircuit]:
    """Cut a circuit into parts that each take a moment, with all measurements in the last."""
    items = sorted(circuit.data, key=lambda item: item.name == "measure")
    gates = len(items) - circuit.count_ops()["measure"]
    count = max(1, min(gates, int(seconds / _STAGE_SECONDS)))
    for stage in range(count):
        part = circuit.copy_empty_like()
        stop = None if stage == count - 1 else (stage + 1) * gates // count
        part.data = items[stage * gates // count : stop]
        if stage > 1:
            report((stage - 1) / count)
        yield part
