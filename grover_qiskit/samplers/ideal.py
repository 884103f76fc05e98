"""Counts without noise."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit.circuits.search import GroverSearch, WrittenSearch
from grover_qiskit.devices.loss import Loss
from grover_qiskit.errors import TooLargeError
from grover_qiskit.samplers.compiled import Compiled
from grover_qiskit.samplers.sampler import Sampler, Samples
from grover_qiskit.samplers.simulation import Simulation
from grover_qiskit.simulators.drawing import draw_counts


class IdealSampler(Sampler):
    """Aer, or any other simulator that has neither errors nor a coupling map."""

    has_chip = False

    @cached_property
    def name(self) -> str:
        return "aer" if isinstance(self.backend, AerSimulator) else str(self.backend.name)

    def lower(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit

    def loss(self, circuit: QuantumCircuit) -> Loss:
        return Loss()

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        return 0.0

    def local_seconds(self, search: GroverSearch) -> float:
        return Simulation(search, 1).seconds

    def sample(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any]
    ) -> Samples:
        if isinstance(circuits[0].search, WrittenSearch) or not isinstance(
            self.backend, AerSimulator
        ):
            counts = [self._run(each.circuit, shots) for each in circuits]
            return Samples(counts, f"the simulator {self.name}")
        simulations = [Simulation(each.search, shots) for each in circuits]
        counts = [each.sample(self._draw_seed(), self.access.progress) for each in simulations]
        return Samples(counts, simulations[-1].description)

    def _run(self, circuit: QuantumCircuit, shots: int) -> dict[str, int]:
        circuit, seed = super().lower(circuit), self._draw_seed()
        if isinstance(self.backend, AerSimulator):
            return draw_counts(self.backend, circuit, shots=shots, seed=seed, misread={})
        result = self.backend.run(circuit, shots=shots, seed_simulator=seed).result()
        if not result.success:
            raise TooLargeError(f"{self.name} cannot simulate this circuit. Use a smaller one.")
        return {bits.replace(" ", ""): count for bits, count in result.get_counts().items()}

    def _draw_seed(self) -> int:
        return int(self.generator.integers(2**31))
