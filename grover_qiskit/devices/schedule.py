"""Write a circuit's idle time out as delays, with the pulses that decouple it.

An X pair undoes a slow error of a qubit's frequency. It also costs two pulses, and keeps a qubit
that was in |0⟩ in |1⟩ for half of the wait. So it pays only in long waits of entangled qubits.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Delay
from qiskit.circuit.library import XGate
from qiskit.transpiler import Target

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.devices.timing import PICOSECONDS, schedule_late
from grover_qiskit.errors import InputError
from grover_qiskit.internals import append_unchecked

# A one-qubit barrier with this label stands where an ancilla is in |0⟩. It is not sent.
REST = "at rest"
# For a detuning of about 10 kHz, an echo gains what it costs at this length.
LONG_WAIT_SECONDS = 2e-6
_DIAGONAL = ("rz", "cz", "rzz", "barrier", "delay")


class Echoes(NamedTuple):
    """Which waits get an X pair: those longer than ``seconds``, but not on the ``spared`` sites."""

    seconds: float
    spared: Collection[int] = ()


NO_ECHOES = Echoes(math.inf)
EVERY_GAP = Echoes(0)


def scheduled(
    circuit: QuantumCircuit, target: Target, echoes: Echoes = NO_ECHOES
) -> QuantumCircuit:
    """Return an equal circuit with every gate as late as it can be, and delays in whole ``dt``.

    Qubits that only wait are left empty, since a chip refuses even a delay on a faulty one.
    """
    circuit, writer = with_delays_in_dt(circuit, target), _Writer(circuit, target)
    timing = schedule_late(circuit, writer.calibration)
    before_rests, settled = _look_ahead(circuit)
    used = {circuit.qubits[site] for site in used_qubits(count_placements(circuit))}
    free_from = dict.fromkeys(used, writer.ticks(timing.seconds))
    held: dict[Any, int] = {}
    pulsed = set()
    for place, (item, span) in enumerate(zip(circuit.data, timing.spans, strict=True)):
        if item.name == "delay":
            continue
        start, end = map(writer.ticks, span)
        for qubit in filter(used.__contains__, item.qubits):
            wait = free_from[qubit] - start + held.pop(qubit, 0)
            free_from[qubit] = end
            if place in before_rests:
                # The gates that bring an ancilla back to |0⟩ go first, and the wait follows.
                held[qubit] = wait
            elif wait:
                is_needless = echoes != EVERY_GAP and (place, qubit) in settled
                may_echo = qubit in pulsed and item.label != REST and not is_needless
                writer.wait(qubit, wait, echoes if may_echo else NO_ECHOES)
            if item.name in ("measure", "reset"):
                pulsed.discard(qubit)
            elif start > end:
                pulsed.add(qubit)
        if item.label != REST:
            append_unchecked(writer.circuit, item)
    return writer.circuit


def with_delays_in_dt(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """Round each delay to whole ``dt``. The format that IBM is sent drops any other unit."""
    if not target.dt or not ("delay" in circuit.count_ops() or circuit.has_control_flow_op()):
        return circuit
    calibration, rounded = Calibration(target), circuit.copy_empty_like()
    step = target.dt * target.pulse_alignment
    for item in circuit.data:
        operation = item.operation
        if item.is_control_flow():
            bodies = [with_delays_in_dt(body, target) for body in operation.blocks]
            operation = operation.replace_blocks(bodies)
        elif item.name == "delay" and (seconds := calibration.delay_seconds(operation)):
            operation = Delay(round(seconds / step) * target.pulse_alignment)
        rounded.append(operation, item.qubits, item.clbits, copy=False)
    return rounded


def _look_ahead(circuit: QuantumCircuit) -> tuple[set[int], set[tuple[int, Any]]]:
    """Return two things that depend on what follows an instruction.

    The first is the places of the one-qubit gates that lead up to a rest, or that end a qubit's
    work. The second is each place and qubit after which only the value of that bit matters.
    """
    leading, settled = set[int](), set[tuple[int, Any]]()
    resting, read = set(circuit.qubits), set()
    for place, item in reversed(list(enumerate(circuit.data))):
        name, qubits = item.name, item.qubits
        if name == "measure":
            read.update(qubits)
        elif name not in _DIAGONAL:
            read.difference_update(qubits)
        for qubit in read.intersection(qubits):
            settled.add((place, qubit))
        if item.label == REST:
            resting.update(qubits)
        elif len(qubits) != 1 or name == "measure":
            resting.difference_update(qubits)
        elif qubits[0] in resting:
            leading.add(place)
    return leading, settled


class _Writer:
    """Fills a copy of a circuit with waits, in the chip's own unit of time."""

    def __init__(self, circuit: QuantumCircuit, target: Target) -> None:
        self.circuit, self.calibration = circuit.copy_empty_like(), Calibration(target)
        self._target, self._tick = target, target.dt or 10.0**-PICOSECONDS

    def ticks(self, seconds: float) -> int:
        return round(seconds / self._tick)

    def wait(self, qubit: Any, ticks: int, echoes: Echoes) -> None:
        site = self.circuit.find_bit(qubit).index
        if ticks * self._tick <= echoes.seconds or site in echoes.spared:
            self._delay(qubit, ticks)
            return
        if not self._target.instruction_supported("x", (site,)):
            raise InputError("This chip has no X gate to decouple with. Turn decoupling off.")
        left = ticks - 2 * self.ticks(self.calibration.seconds("x", (site,)))
        if left < 0:
            self._delay(qubit, ticks)
            return
        step = self._target.pulse_alignment
        outer = left // (4 * step) * step
        if outer < self._target.min_length:
            outer = 0
        for part in (outer, left - 2 * outer):
            self._delay(qubit, part)
            append_unchecked(self.circuit, CircuitInstruction(XGate(), (qubit,)))
        self._delay(qubit, outer)

    def _delay(self, qubit: Any, ticks: int) -> None:
        if ticks >= max(1, self._target.min_length):
            delay = Delay(ticks) if self._target.dt else Delay(ticks * self._tick, "s")
            append_unchecked(self.circuit, CircuitInstruction(delay, (qubit,)))
