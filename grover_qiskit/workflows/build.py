"""The first stage: a problem's two reflections, fitted to a backend."""

from contextlib import suppress

from qiskit import QuantumCircuit

from grover_qiskit.circuits.search import Reflections
from grover_qiskit.errors import TooLargeError
from grover_qiskit.problems.problem import Problem
from grover_qiskit.samplers.sampler import Sampler
from grover_qiskit.workflows.options import Settings


def build_reflections(
    problem: Problem, state_preparation: QuantumCircuit | None, settings: Settings, sampler: Sampler
) -> Reflections:
    """Return the oracle and the start state, recomputing parts of the oracle on a small chip."""
    limit = settings.max_ancillas
    if limit is None and sampler.has_chip:
        limit = max(0, sampler.backend.num_qubits - problem.num_qubits)
        # A third of the spare qubits is left for the ANDs that join the oracle's results.
        with suppress(TooLargeError):
            return Reflections.of(problem, state_preparation, settings.oracle, limit * 2 // 3)
    return Reflections.of(problem, state_preparation, settings.oracle, limit)
