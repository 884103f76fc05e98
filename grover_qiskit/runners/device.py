"""Counts from one of IBM's devices."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.ibm.preflight import JobEstimate, estimate_job
from grover_qiskit.ibm.program import as_run, shots_taken
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner


class DeviceRunner(Runner):
    """Sends each set of circuits as one stored job."""

    is_remote = True

    def twirled(self, sent: QuantumCircuit) -> QuantumCircuit:
        return as_run(sent, self.backend, self.options)

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        return super().qpu_seconds(durations, shots_taken(shots, self.options))

    def estimate_job(
        self, circuits: Sequence[Compiled], shots: int, cap: int | None
    ) -> JobEstimate:
        sent = [each.sent for each in circuits]
        return estimate_job(
            sent, self.backend, shots, self.options, cap or self.call.max_execution_time
        )

    def readout_error(self, qubit: int) -> tuple[float, float]:
        properties = self.backend.properties()
        stated = properties.qubit_property(qubit) if properties else {}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= stated.keys():
            return stated["prob_meas1_prep0"][0], stated["prob_meas0_prep1"][0]
        return super().readout_error(qubit)

    def submit(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any], cap: int | None
    ) -> JobRecord:
        return submit_circuits(
            [each.sent for each in circuits],
            self.backend,
            shots=shots,
            options=self.options,
            context={**context, "source": f"the device {self.name}"},
            batch=self.call.batch,
            max_execution_time=cap or self.call.max_execution_time,
        )
