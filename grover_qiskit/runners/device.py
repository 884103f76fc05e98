"""Counts from one of IBM's devices."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.devices.isa import check_isa
from grover_qiskit.devices.loss import Loss
from grover_qiskit.ibm.calibration import load_calibration
from grover_qiskit.ibm.preflight import JobEstimate, estimate_job
from grover_qiskit.ibm.program import as_run, settle_options, shots_taken
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.options.models import CallOptions, DeviceOptions
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner


class DeviceRunner(Runner):
    """Sends each set of circuits as one stored job."""

    is_remote = True

    def __init__(
        self, backend: BackendV2, options: DeviceOptions, seed: int | None, call: CallOptions
    ) -> None:
        super().__init__(load_calibration(backend), options, seed, call)

    def loss(self, circuit: QuantumCircuit) -> Loss:
        if not self.options.twirling:
            return super().loss(circuit)
        check_isa(circuit, self.backend)
        # The forecast allows for decoupling as waiting time, with or without twirling.
        options = self.options.replace(dynamical_decoupling=False)
        return super().loss(as_run(circuit, self.backend, settle_options(options, [circuit])))

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        return super().qpu_seconds(durations, shots_taken(shots, self.options))

    def estimate_job(self, circuits: Sequence[Compiled], shots: int) -> JobEstimate:
        """Return the figures of the job that :meth:`submit` would send."""
        executables = [each.executable for each in circuits]
        cap = self.call.max_execution_time
        return estimate_job(executables, self.backend, shots, self.options, cap)

    def readout_error(self, qubit: int) -> tuple[float, float]:
        properties = self.backend.properties()
        stated = properties.qubit_property(qubit) if properties else {}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= stated.keys():
            return stated["prob_meas1_prep0"][0], stated["prob_meas0_prep1"][0]
        return super().readout_error(qubit)

    def submit(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> JobRecord:
        return submit_circuits(
            [each.executable for each in circuits],
            self.backend,
            shots=shots,
            options=self.options,
            context={**context, "source": f"the device {self.name}"},
            batch=self.call.batch,
            max_execution_time=self.call.max_execution_time,
        )
