"""A search as one backend gets it, with what it costs and loses there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from qiskit import ClassicalRegister, QuantumCircuit

from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.cost import CircuitCost, measure_cost, scale_cost
from grover_qiskit.devices.isa import unmeasured_qubits
from grover_qiskit.devices.loss import Loss
from grover_qiskit.ir.operations import qubits_of

if TYPE_CHECKING:
    from grover_qiskit.samplers.sampler import Sampler

# Qubits summed over gates. A circuit this large compiles in a few seconds.
_MAX_COMPILED_SIZE = 12_000


@dataclass(frozen=True, eq=False)
class Compiled:
    """Each part is worked out when first read, so a search too long to build still has a cost."""

    search: GroverSearch
    lower: Callable[[QuantumCircuit], QuantumCircuit]
    sampler: "Sampler"
    measures_ancillas: bool = False
    max_size: int = _MAX_COMPILED_SIZE

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The whole circuit, with only its data measured."""
        return self.lower(self.search.circuit())

    @cached_property
    def executable(self) -> QuantumCircuit:
        """The circuit that is run."""
        if not self.measures_ancillas or not (ancillas := unmeasured_qubits(self.circuit)):
            return self.circuit
        circuit, register = self.circuit.copy(), ClassicalRegister(len(ancillas), "ancillas")
        circuit.add_register(register)
        circuit.measure(ancillas, register)
        return circuit

    @cached_property
    def is_extrapolated(self) -> bool:
        """Whether the search is so long that its figures are scaled up from one iteration."""
        steps = self.search.schedule.iterations
        if steps <= 1:
            return False
        halves = self.search.step(next(self.search.runs()))
        return steps * sum(len(qubits_of(op)) for op in chain(*halves)) > self.max_size

    @cached_property
    def measured(self) -> QuantumCircuit:
        """The circuit that the figures are taken from."""
        return self._cut_to(1) if self.is_extrapolated else self.circuit

    @cached_property
    def cost(self) -> CircuitCost:
        """Of the whole search."""
        target = self.sampler.backend.target if self.sampler.has_chip else None
        cost = measure_cost(self.measured, target)
        if not self.is_extrapolated:
            return cost
        base = measure_cost(self._cut_to(0), target)
        return scale_cost(base, cost, self.search.schedule.iterations)

    @cached_property
    def loss(self) -> Loss:
        """Of the whole search."""
        loss = self.sampler.loss(self.measured)
        repeats = min(self.search.schedule.iterations, 10**30) if self.is_extrapolated else 1
        return loss.repeated(repeats)

    def _cut_to(self, iterations: int) -> QuantumCircuit:
        schedule = replace(self.search.schedule, iterations=iterations)
        return self.lower(replace(self.search, schedule=schedule).circuit())
