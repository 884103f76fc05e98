"""A user's own phase oracle, as a problem."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate
from qiskit.quantum_info import Statevector

from grover_qiskit.circuits.oracles.forms import BlackBoxOracle
from grover_qiskit.circuits.oracles.roles import read_oracle, stated_data
from grover_qiskit.circuits.oracles.verify import Verification, verify_operations
from grover_qiskit.circuits.reading import read_circuit
from grover_qiskit.errors import InputError, warn
from grover_qiskit.files import FilePath
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.operations import OneQubit, Operation, Phase, Toggle, qubits_of
from grover_qiskit.problems.problem import FrozenProblem, Problem, state_number
from grover_qiskit.problems.stored import problem_from_dict
from grover_qiskit.records import number_list


class CircuitOracle(FrozenProblem):
    """The problem whose solutions a circuit multiplies by −1. The circuit is verified first.

    Args:
        circuit: A phase or bit-flip oracle, as a circuit, a gate or the path of a circuit file;
            or a ``Statevector`` with a 1 for each solution, as Qiskit takes one.
        num_qubits: How many qubits are data, from the first. By default, all but work registers.
        data_qubits: Which qubits are data, lowest bit first, if they are not the first ones.

    Attributes:
        verification: What the circuit was proved to do, with the states that it marks.

    Raises:
        InputError: If the circuit is no oracle. The message gives an input that shows it.
        TooLargeError: If it is too large to check on every input.

    Example:
        >>> circuit = QuantumCircuit(2)
        >>> _ = circuit.cz(0, 1)
        >>> CircuitOracle(circuit).is_solution("11")
        True
    """

    verification: Verification
    _operations: tuple[Operation, ...]

    def __init__(
        self,
        circuit: QuantumCircuit | FilePath,
        *,
        num_qubits: int | None = None,
        data_qubits: Iterable[int] | None = None,
    ) -> None:
        if isinstance(circuit, str | os.PathLike):
            circuit = read_circuit(circuit)
        if isinstance(circuit, Statevector):
            circuit = _marking(circuit)
        operations = flatten_gates(circuit, "An oracle")
        stated = stated_data(circuit, num_qubits, data_qubits)
        found = read_oracle(circuit, operations, stated)
        assert found.verification
        self._define(found.operations, found.verification)
        if data_qubits is None and found.verification.num_ancillas:
            note = (
                f"Qubits {number_list(found.data)} of the oracle were taken as its data. To say "
                "otherwise, give data_qubits (--data-qubits)."
            )
            self._freeze(notes=(note,))
        if self.num_states > self.count_solutions() > self.num_states / 2:
            warn(
                f"The oracle marks {self.count_solutions()} of {self.num_states} states. "
                "If the others are the solutions, add π to its global phase."
            )

    def _define(self, operations: list[Operation], verification: Verification) -> None:
        num_qubits = verification.num_qubits
        self._freeze(
            verification=verification,
            _operations=tuple(operations),
            num_qubits=num_qubits,
            description=f"oracle circuit on {num_qubits} data qubits",
        )

    def count_solutions(self) -> int:
        """Count the states that the circuit marks.

        Returns:
            The exact number, which verifying the circuit has found.

        Example:
            >>> circuit = QuantumCircuit(2)
            >>> _ = circuit.cz(0, 1)
            >>> CircuitOracle(circuit).count_solutions()
            1
        """
        return self.verification.num_solutions

    def is_solution(self, state: int | str) -> bool:
        """Check one state.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Whether the circuit marks it.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> circuit = QuantumCircuit(2)
            >>> _ = circuit.cz(0, 1)
            >>> CircuitOracle(circuit).is_solution("10")
            False
        """
        return bool(self.verification.table >> state_number(state, self.num_qubits) & 1)

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            The circuit's gates, and its numbers of data qubits and ancillas.

        Example:
            >>> circuit = QuantumCircuit(2)
            >>> _ = circuit.cz(0, 1)
            >>> CircuitOracle(circuit).to_dict()["kind"]
            'circuit'
        """
        return {
            "kind": "circuit",
            "num_qubits": self.num_qubits,
            "num_ancillas": self.verification.num_ancillas,
            "operations": [_to_json(operation) for operation in self._operations],
        }

    def _key(self) -> Hashable:
        return repr(self.to_dict())


@lru_cache(maxsize=4)
def black_box(problem: CircuitOracle) -> BlackBoxOracle:
    """Return the circuit's operations, with its global phase taken out."""
    found = problem.verification
    operations = (*problem._operations, Phase((), -found.global_phase))  # noqa: SLF001 (same module)
    return BlackBoxOracle(operations, found.num_qubits + found.num_ancillas, found.num_ancillas)


def restore_problem(data: object) -> Problem:
    """Rebuild any kind of problem from what its ``to_dict`` returned."""
    if not isinstance(data, Mapping) or data.get("kind") != "circuit":
        return problem_from_dict(data)
    try:
        operations = [_from_json(*entry) for entry in data["operations"]]
        num_qubits = int(data["num_qubits"])
        width = num_qubits + int(data["num_ancillas"])
        if not all(0 <= qubit < width for op in operations for qubit in qubits_of(op)):
            raise IndexError
    except (LookupError, TypeError, ValueError):
        raise InputError("The stored oracle circuit is damaged. Save it again.") from None
    problem = CircuitOracle.__new__(CircuitOracle)
    verification = verify_operations(operations, width, num_qubits)
    problem._define(operations, verification)  # noqa: SLF001 (same module)
    return problem


def _marking(state: Statevector) -> DiagonalGate:
    marked = abs(state.data) > 1e-9
    return DiagonalGate(np.where(marked, -1, 1).tolist())


def _to_json(operation: Operation) -> list[Any]:
    if isinstance(operation, OneQubit):
        entries = np.array(operation.matrix, dtype=complex, order="C").view(float)
        return ["gate", operation.qubit, entries.ravel().tolist()]
    literals = [list(literal) for literal in operation.literals]
    if isinstance(operation, Toggle):
        return ["toggle", literals, operation.target]
    return ["phase", literals, operation.angle]


def _from_json(kind: str, where: Any, what: Any) -> Operation:
    if kind == "gate":
        return OneQubit(int(where), np.array(what, dtype=float).view(complex).reshape(2, 2))
    literals = tuple((int(qubit), int(bool(value))) for qubit, value in where)
    if kind == "toggle":
        return Toggle(literals, int(what))
    if kind != "phase" or not math.isfinite(what):
        raise ValueError(kind)
    return Phase(literals, float(what))
