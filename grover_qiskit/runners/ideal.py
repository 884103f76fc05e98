"""Counts without noise."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.loss import Loss
from grover_qiskit.devices.schedule import Echoes
from grover_qiskit.errors import TooLargeError
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Samples, Simulator
from grover_qiskit.runners.simulation import Simulation
from grover_qiskit.simulators.drawing import draw_counts
from grover_qiskit.transpiler.lowering import Lowered


class IdealRunner(Simulator):
    """Aer, or any other simulator that has neither errors nor a coupling map."""

    has_chip = False

    @cached_property
    def name(self) -> str:
        return "aer" if isinstance(self.backend, AerSimulator) else str(self.backend.name)

    def lower(self, circuit: QuantumCircuit) -> Lowered:
        return Lowered(circuit)

    def schedule(self, circuit: QuantumCircuit, echoes: Echoes) -> QuantumCircuit:
        return circuit

    def loss(self, circuit: QuantumCircuit) -> Loss:
        return Loss()

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        return 0.0

    def local_seconds(self, search: GroverSearch) -> float:
        return Simulation(search, 1).seconds

    def sample(self, circuits: Sequence[Compiled], shots: int) -> Samples:
        searches = [each.source for each in circuits if isinstance(each.source, GroverSearch)]
        if len(searches) < len(circuits) or not isinstance(self.backend, AerSimulator):
            counts = [self._run(each.circuit, shots) for each in circuits]
            return Samples(counts, f"the simulator {self.name}")
        simulations = [Simulation(search, shots) for search in searches]
        counts = [each.sample(self._draw_seed(), self.call.progress) for each in simulations]
        return Samples(counts, simulations[-1].description)

    def _run(self, circuit: QuantumCircuit, shots: int) -> dict[str, int]:
        circuit, seed = super().lower(circuit).circuit, self._draw_seed()
        if isinstance(self.backend, AerSimulator):
            return draw_counts(self.backend, circuit, shots=shots, seed=seed, misread={})
        result = self.backend.run(circuit, shots=shots, seed_simulator=seed).result()
        if not result.success:
            raise TooLargeError(f"{self.name} cannot simulate this circuit. Use a smaller one.")
        return {bits.replace(" ", ""): count for bits, count in result.get_counts().items()}

    def _draw_seed(self) -> int:
        return int(self.generator.integers(2**31))
