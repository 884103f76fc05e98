"""A search as one backend gets it, with what it costs and loses there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

from qiskit import ClassicalRegister, QuantumCircuit

from grover_qiskit.circuits.search import GroverSearch, Source, WrittenCircuit
from grover_qiskit.devices.cost import CircuitCost, measure_cost, scale_cost
from grover_qiskit.devices.isa import unmeasured_qubits
from grover_qiskit.devices.loss import Loss
from grover_qiskit.transpiler.lowering import Lowered

if TYPE_CHECKING:
    from grover_qiskit.runners.runner import Runner

# Qubits summed over gates. A circuit this large compiles in a few seconds.
_MAX_COMPILED_SIZE = 12_000


@dataclass(frozen=True, eq=False)
class Compiled:
    """Each part is worked out when first read, so a search too long to build still has a cost."""

    source: Source
    lower: Callable[[QuantumCircuit], Lowered]
    runner: "Runner"
    measures_ancillas: bool = False
    max_size: int = _MAX_COMPILED_SIZE

    @property
    def is_final(self) -> bool:
        """Whether the source is already the circuit to send."""
        return isinstance(self.source, WrittenCircuit) and self.source.is_final

    @cached_property
    def lowered(self) -> Lowered:
        """The whole circuit in the backend's gates, with only its data measured."""
        circuit = self.source.circuit()
        return Lowered(circuit) if self.is_final else self.lower(circuit)

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The circuit with all its measurements, before it is scheduled."""
        return self._measured(self.lowered.circuit)

    @cached_property
    def sent(self) -> QuantumCircuit:
        """The circuit that is costed, forecast, simulated and sent."""
        if self.is_final:
            return self.source.circuit()
        circuit, echoes = self.runner.decoupling(self.lowered)
        return self.runner.schedule(self._measured(circuit), echoes)

    @cached_property
    def long_search(self) -> GroverSearch | None:
        """The search, if it is so long that its figures are scaled up from one iteration."""
        is_long = isinstance(self.source, GroverSearch) and self.source.is_longer_than(
            self.max_size
        )
        return cast(GroverSearch, self.source) if is_long else None

    @cached_property
    def priced(self) -> "Compiled":
        """What the figures are taken from: the circuit itself, or one iteration of it."""
        return replace(self, source=self.long_search.cut_to(1)) if self.long_search else self

    @cached_property
    def as_run(self) -> QuantumCircuit:
        """The sent circuit with the pulses that IBM's client adds to it, if it twirls."""
        return self.runner.twirled(self.sent)

    @cached_property
    def cost(self) -> CircuitCost:
        """Of the whole search."""
        if search := self.long_search:
            base = replace(self, source=search.cut_to(0)).cost
            return scale_cost(base, self.priced.cost, search.schedule.iterations)
        return measure_cost(
            self.as_run, self.runner.backend.target if self.runner.has_chip else None
        )

    @cached_property
    def loss(self) -> Loss:
        """Of the whole search."""
        if search := self.long_search:
            return self.priced.loss.repeated(search.schedule.repeats)
        return self.runner.loss(self.as_run)

    def _measured(self, circuit: QuantumCircuit) -> QuantumCircuit:
        if not self.measures_ancillas or not (ancillas := unmeasured_qubits(circuit)):
            return circuit
        circuit, register = circuit.copy(), ClassicalRegister(len(ancillas), "ancillas")
        circuit.add_register(register)
        circuit.measure(ancillas, register)
        return circuit
