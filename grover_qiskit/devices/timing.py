"""When a circuit's qubits wait, and what IBM charges for that."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.providers import BackendV2

from grover_qiskit.devices.calibration import Calibration, Sites

# From IBM's guide to estimating run time.
_JOB_OVERHEAD_SECONDS = 2.0
_DEFAULT_REPETITION_DELAY = 250e-6


class Timing(NamedTuple):
    """Every operation as late as it can be, which is how IBM's devices run them.

    Attributes:
        waits: For each instruction, the seconds that each of its qubits has just been idle. Until
            a qubit's first pulse it is in |0⟩, which does not decay, so that time is left out.
        idle: Those seconds added up for each site, inside control flow too.
        seconds: The duration of the whole.
    """

    waits: list[tuple[float, ...]]
    idle: dict[int, float]
    seconds: float


def schedule_late(
    circuit: QuantumCircuit, calibration: Calibration, sites: Sequence[int] | None = None
) -> Timing:
    """Time a circuit for a chip. With ``sites`` it is the body of control flow on those sites."""
    index = dict(zip(circuit.qubits, sites or range(circuit.num_qubits), strict=True))
    idle: dict[int, float] = defaultdict(float)
    # Going backwards: how long before the end each site's next operation starts.
    starts: dict[Any, float] = defaultdict(float)
    spans, known = [], dict[Any, tuple[str, Sites, float]]()
    for item in reversed(circuit.data):
        key = item.name, item.qubits
        if key not in known:
            place = tuple([index[qubit] for qubit in key[1]])
            known[key] = key[0], place, calibration.seconds(key[0], place)
        name, place, seconds = known[key]
        if name == "delay":
            seconds = calibration.delay_seconds(item.operation)
        elif name in CONTROL_FLOW_OP_NAMES:
            bodies = [schedule_late(body, calibration, place) for body in item.operation.blocks]
            seconds = max(body.seconds for body in bodies)
            for site in place:
                idle[site] += max(body.idle.get(site, 0) for body in bodies)
        wires = place + item.clbits
        end = starts[wires[0]] if len(wires) == 1 else max([starts[w] for w in wires], default=0.0)
        for wire in wires:
            starts[wire] = end + seconds
        spans.append((name, place, end + seconds, end))
    total = max(starts.values(), default=0.0)
    # A body of control flow finds its qubits in use already, and leaves them so.
    waits, ends = [], dict.fromkeys(sites or (), total)
    for name, place, start, end in reversed(spans):
        if name in ("barrier", "delay"):
            waits.append((0.0,) * len(place))
            continue
        own = []
        for site in place:
            own.append(max(0.0, ends.get(site, start) - start))
            idle[site] += own[-1]
            if start > end or site in ends:
                ends[site] = end
        waits.append(tuple(own))
    for site in sites or ():
        idle[site] += ends[site]
    return Timing(waits, idle, total)


def qpu_seconds(durations: Iterable[float], shots: int, backend: BackendV2) -> float:
    """Estimate the QPU time that IBM would charge for one job.

    Args:
        durations: Seconds that one shot of each circuit takes.
        shots: Shots of each circuit.
        backend: A device, or a snapshot that stands for one.
    """
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    pause = getattr(configuration, "default_rep_delay", None) or _DEFAULT_REPETITION_DELAY
    resets = backend.target["reset"].values() if "reset" in backend.target else ()
    pause += max((reset.duration or 0.0 for reset in resets if reset), default=0.0)
    return float(_JOB_OVERHEAD_SECONDS + shots * sum(pause + duration for duration in durations))
