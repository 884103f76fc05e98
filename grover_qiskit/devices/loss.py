"""What a circuit loses on a chip, for every forecast and every choice of qubits.

Two noise models fit published runs about equally well. One blames the calibrated errors, and the
other the time that qubits are in use. The expected loss is their mean. ``benchmarks/forecast.py``
fits the factors, and placement weighs the parts of a chip by the same ones.
"""

import statistics
from dataclasses import dataclass
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import check_isa, count_placements
from grover_qiskit.devices.timing import schedule_late
from grover_qiskit.errors import warn
from grover_qiskit.loops import unroll_loops


class Factors(NamedTuple):
    """What turns a calibration into the loss on a real device.

    Attributes:
        typical: Multiplies the gate and readout errors.
        good: Takes its place on a good day. The model by time moves in proportion.
        bad: Likewise on a bad day. By default 2.5 times ``good``.
        time: Multiplies the decay over the time that qubits are in use. 0 leaves that model out.
        bias: Spoiled shots are not quite uniform, so they succeed at chance give or take this.
    """

    typical: float
    good: float
    bad: float | None = None
    time: float = 0.0
    bias: float = 0.01


FITTED = Factors(typical=1.64, good=1.09, bad=2.46, time=3.22, bias=0.02)


@dataclass(frozen=True)
class Loss:
    """−ln(chance of no error), by cause, as it is likely to be on another day.

    Attributes:
        gates: The errors of the gates.
        readout: The errors of the measurements.
        waiting: T1 and T2 decay while qubits in use are idle.
        busy: That decay during their gates, which the gates' errors already include.
        calibrated: Gates, readout and waiting as the calibration states them.
    """

    gates: float = 0.0
    readout: float = 0.0
    waiting: float = 0.0
    busy: float = 0.0
    calibrated: float = 0.0

    def by_model(self, factors: Factors = FITTED) -> list[float]:
        """Return the loss on a typical day by errors and, if the chip states T1 or T2, by time."""
        by_errors = factors.typical * (self.gates + self.readout)
        by_time = factors.time * (self.waiting + self.busy)
        return [by_errors, by_time] if by_time else [by_errors]

    @property
    def expected(self) -> float:
        """The loss on a typical day. Whatever is ranked, is ranked by this."""
        return statistics.fmean(self.by_model())

    def repeated(self, times: float) -> "Loss":
        """Return the loss if all but the readout happened that many times."""
        calibrated = self.readout + times * (self.calibrated - self.readout)
        gates, waiting, busy = (times * part for part in (self.gates, self.waiting, self.busy))
        return Loss(gates, self.readout, waiting, busy, max(0, calibrated))


def measure_loss(circuit: QuantumCircuit, backend: BackendV2) -> Loss:
    """Return the loss of a circuit, after checking that it was compiled for the backend."""
    circuit = unroll_loops(circuit)
    check_isa(circuit, backend)
    target = backend.target
    if "measure" in target and not any(target["measure"].values()):
        warn(f"{backend.name} has no calibration, so the forecast leaves its noise out.")
    return loss_on(Calibration(target), circuit)


def loss_on(calibration: Calibration, circuit: QuantumCircuit) -> Loss:
    """Return the loss of a circuit that is known to fit the chip."""
    gates = readout = waiting = busy = calibrated = 0.0
    for (name, sites), count in sorted(count_placements(circuit).items()):
        calibrated += count * calibration.loss(name, sites)
        if name.startswith("measure"):
            readout += count * calibration.likely_loss(name, sites)
            continue
        gates += count * calibration.likely_loss(name, sites)
        if name != "reset":
            rate = sum(map(calibration.likely_rate, sites))
            busy += count * calibration.seconds(name, sites) * rate
    for site, seconds in schedule_late(circuit, calibration).idle.items():
        waiting += seconds * calibration.likely_rate(site)
        calibrated += seconds * calibration.decay_rates[site]
    return Loss(gates, readout, waiting, busy, calibrated)
