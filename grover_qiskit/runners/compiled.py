"""A search as one backend gets it, with what it costs and loses there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, cast

from qiskit import ClassicalRegister, QuantumCircuit

from grover_qiskit.circuits.search import GroverSearch, Source
from grover_qiskit.devices.cost import CircuitCost, measure_cost, scale_cost
from grover_qiskit.devices.isa import unmeasured_qubits
from grover_qiskit.devices.loss import Loss

if TYPE_CHECKING:
    from grover_qiskit.runners.runner import Runner

# Qubits summed over gates. A circuit this large compiles in a few seconds.
_MAX_COMPILED_SIZE = 12_000


@dataclass(frozen=True, eq=False)
class Compiled:
    """Each part is worked out when first read, so a search too long to build still has a cost."""

    source: Source
    lower: Callable[[QuantumCircuit], QuantumCircuit]
    runner: "Runner"
    measures_ancillas: bool = False
    max_size: int = _MAX_COMPILED_SIZE

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The whole circuit, with only its data measured."""
        return self.lower(self.source.circuit())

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
    def long_search(self) -> GroverSearch | None:
        """The search, if it is so long that its figures are scaled up from one iteration."""
        is_long = isinstance(self.source, GroverSearch) and self.source.is_longer_than(
            self.max_size
        )
        return cast(GroverSearch, self.source) if is_long else None

    @cached_property
    def priced(self) -> QuantumCircuit:
        """The circuit that the figures are taken from."""
        return (
            self.lower(self.long_search.cut_to(1).circuit()) if self.long_search else self.circuit
        )

    @cached_property
    def cost(self) -> CircuitCost:
        """Of the whole search."""
        target = self.runner.backend.target if self.runner.has_chip else None
        cost = measure_cost(self.priced, target)
        if not (search := self.long_search):
            return cost
        base = measure_cost(self.lower(search.cut_to(0).circuit()), target)
        return scale_cost(base, cost, search.schedule.iterations)

    @cached_property
    def loss(self) -> Loss:
        """Of the whole search."""
        repeats = self.long_search.schedule.repeats if self.long_search else 1
        return self.runner.loss(self.priced).repeated(repeats)
