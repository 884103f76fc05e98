"""Counts from one of IBM's devices."""

from collections.abc import Mapping, Sequence
from typing import Any

from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler, Samples


class DeviceSampler(Sampler):
    """Sends each set of circuits as one stored job."""

    is_remote = True

    def readout_error(self, qubit: int) -> tuple[float, float]:
        properties = self.backend.properties()
        stated = properties.qubit_property(qubit) if properties else {}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= stated.keys():
            return stated["prob_meas1_prep0"][0], stated["prob_meas0_prep1"][0]
        return super().readout_error(qubit)

    def sample(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> Samples:
        return self.wait(self.submit(circuits, shots, context))

    def submit(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> JobRecord:
        return submit_circuits(
            [each.executable for each in circuits],
            self.backend,
            shots=shots,
            options=self.options,
            context={**context, "source": f"the device {self.name}"},
            batch=self.access.batch,
        )
