"""The whole circuit that two reflections make with a schedule."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.start import StartState
from grover_qiskit.errors import TooLargeError, shorten
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import MAX_GATES, OneQubit, Operation, Phase, qubits_of, relabelled
from grover_qiskit.theory.schedules import Iteration, Schedule


@dataclass(frozen=True)
class GroverSearch:
    """A whole circuit, not yet built. Its wires are data, ancillas, then counting qubits.

    With counting qubits it is phase estimation: qubit j controls 2^j standard steps, and those
    qubits are measured in place of the data.
    """

    reflections: Reflections
    schedule: Schedule
    counting_qubits: int = 0
    # If given, it takes the place of the phase that the schedule gives the oracle.
    oracle_phase: Any = None

    @property
    def num_ancillas(self) -> int:
        """Ancillas that a step needs at this schedule's phases."""
        is_standard = self.schedule.failure is None and self.schedule.phase == math.pi
        return self.reflections.ancillas_for(math.pi if is_standard else 1)

    @property
    def width(self) -> int:
        """All qubits."""
        return self.reflections.problem.num_qubits + self.num_ancillas + self.counting_qubits

    @property
    def measured_wires(self) -> list[int]:
        """The wires that are measured, lowest bit first."""
        if self.counting_qubits:
            return self._counters[::-1]
        return list(range(self.reflections.problem.num_qubits))

    @property
    def _counters(self) -> list[int]:
        return list(range(self.width - self.counting_qubits, self.width))

    def cut_to(self, iterations: int) -> "GroverSearch":
        """Return the same search with fewer steps."""
        return replace(self, schedule=replace(self.schedule, iterations=iterations))

    def is_longer_than(self, size: int) -> bool:
        """Whether it has several steps, whose gates touch more than ``size`` qubits in all."""
        if self.schedule.iterations <= 1:
            return False
        gates = chain(*self.step(next(self.runs())))
        return self.schedule.iterations * sum(len(qubits_of(gate)) for gate in gates) > size

    def opening(self) -> list[Operation]:
        """Return the preparation."""
        return [
            *self.reflections.start.operations,
            *(OneQubit(q, HADAMARD) for q in self._counters),
        ]

    def runs(self) -> Iterator[Iteration]:
        """Yield the steps in order."""
        for power, wire in enumerate(self._counters):
            yield Iteration(math.pi, math.pi, 1 << power, controls=((wire, 1),))
        if not self.counting_qubits:
            yield from self.schedule.runs()

    def closing(self) -> list[Operation]:
        """Return the inverse Fourier transform, whose bit reversal is left to the readout."""
        operations: list[Operation] = []
        for wire in reversed(self._counters):
            for done in range(wire + 1, self.width):
                operations.append(Phase(((wire, 1), (done, 1)), -math.pi / 2 ** (done - wire)))
            operations.append(OneQubit(wire, HADAMARD))
        return operations

    def step(self, run: Iteration) -> tuple[list[Operation], list[Operation]]:
        """Return the oracle and the diffuser of a step."""
        angle = run.oracle_phase if self.oracle_phase is None else self.oracle_phase
        return self.reflections.oracle.phase(angle, run.controls), self.diffuser(run)

    def diffuser(self, run: Iteration) -> list[Operation]:
        """Return a step's reflection about the start state, or about its part on some qubits."""
        if run.qubits is None:
            return self.reflections.start.reflection(run.diffuser_phase, run.controls)
        part = StartState.of(len(run.qubits), 1 << len(run.qubits)).reflection(run.diffuser_phase)
        return [relabelled(operation, list(run.qubits)) for operation in part]

    def blank(self, *parts: Iterable[Operation], name: str = "grover") -> QuantumCircuit:
        """Return a circuit with this search's registers, holding the given operations."""
        registers = [
            QuantumRegister(self.reflections.problem.num_qubits, "q"),
            AncillaRegister(self.num_ancillas, "ancilla"),
            QuantumRegister(self.counting_qubits, "counting"),
        ]
        circuit = QuantumCircuit(*filter(len, registers), name=name)
        for part in parts:
            append_operations(circuit, part)
        return circuit

    def circuit(self, *, measure: bool = True) -> QuantumCircuit:
        """Build the circuit in standard gates."""
        circuit = self.blank(self.opening())
        for position, run in enumerate(self.runs()):
            halves = [self.blank(half) for half in self.step(run)]
            if position == 0:
                self._check_size(sum(map(len, halves)))
            for half in halves * run.repeats:
                # On two qubits an optimiser would replace the whole search by its answer.
                if self.reflections.problem.num_qubits <= 2:
                    circuit.barrier()
                circuit.compose(half, inplace=True, copy=False)
        append_operations(circuit, self.closing())
        if measure:
            circuit.add_register(ClassicalRegister(len(self.measured_wires), "meas"))
            circuit.measure(self.measured_wires, circuit.clbits)
        return circuit

    def _check_size(self, gates_per_step: int) -> None:
        if gates_per_step * self.schedule.iterations > MAX_GATES:
            raise TooLargeError(
                f"{shorten(self.schedule.iterations)} iterations of {gates_per_step:,} gates are "
                f"past the limit of {MAX_GATES:,} gates. Use fewer iterations; `grover inspect` "
                "and `grover estimate` give the cost without building the circuit."
            )


@dataclass(frozen=True, eq=False)
class WrittenCircuit:
    """A whole circuit that is given, and not built from a problem."""

    written: QuantumCircuit
    # Whether it is compiled and scheduled already, and must be sent as it is.
    is_final: bool = False

    def circuit(self) -> QuantumCircuit:
        """Return the circuit."""
        return self.written


# Whatever a runner can compile and run.
Source = GroverSearch | WrittenCircuit
