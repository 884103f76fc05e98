"""Counts from one of IBM's devices."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.devices.isa import check_isa
from grover_qiskit.devices.loss import Loss
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.ibm.calibration import load_calibration
from grover_qiskit.ibm.preflight import Rehearsal, rehearse
from grover_qiskit.ibm.program import as_run, settle_options, shots_taken
from grover_qiskit.ibm.spending import check_cap
from grover_qiskit.ibm.store import JobRecord
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Access, Sampler, Samples


class DeviceSampler(Sampler):
    """Sends each set of circuits as one stored job."""

    is_remote = True

    def __init__(
        self, backend: BackendV2, options: DeviceOptions, seed: int | None, access: Access
    ) -> None:
        check_cap(access.max_execution_time)
        super().__init__(load_calibration(backend), options, seed, access)

    def loss(self, circuit: QuantumCircuit) -> Loss:
        if not self.options.twirling:
            return super().loss(circuit)
        check_isa(circuit, self.backend)
        # The forecast allows for decoupling as waiting time, with or without twirling.
        options = self.options.model_copy(update={"dynamical_decoupling": False})
        return super().loss(as_run(circuit, self.backend, settle_options(options, [circuit])))

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        return super().qpu_seconds(durations, shots_taken(shots, self.options))

    def rehearse(self, circuits: Sequence[Compiled], shots: int) -> Rehearsal:
        """Return the figures of the job that :meth:`submit` would send."""
        executables = [each.executable for each in circuits]
        cap = self.access.max_execution_time
        return rehearse(executables, self.backend, shots, self.options, cap)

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
            max_execution_time=self.access.max_execution_time,
        )
