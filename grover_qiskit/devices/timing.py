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
# Digits of a second. What is left past them is rounding.
PICOSECONDS = 12


class Timing(NamedTuple):
    """Every operation as late as it can be, which is how IBM's devices run them.

    Attributes:
        spans: For each instruction, how long before the circuit's end it starts and ends.
        idle: The seconds that each site waits, inside control flow too. Until a qubit's first
            pulse it is in |0⟩, which does not decay, so that time is left out.
        seconds: The duration of the whole.
    """

    spans: list[tuple[float, float]]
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
    ends = dict.fromkeys(sites or (), total)
    spans.reverse()
    for name, place, start, end in spans:
        if name not in ("barrier", "delay"):
            for site in place:
                idle[site] += max(0.0, ends.get(site, start) - start)
                if start > end or site in ends:
                    ends[site] = end
    for site in sites or ():
        idle[site] += ends[site]
    idle = {site: round(idle[site], PICOSECONDS) for site in sorted(idle)}
    return Timing([span[2:] for span in spans], idle, total)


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
