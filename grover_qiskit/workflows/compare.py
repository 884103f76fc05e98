"""The last stage alone, for counts that were obtained elsewhere."""

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.analysis.counts import data_counts
from grover_qiskit.analysis.selection import BitChoice, CircuitChoice, RegisterChoice
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.options.reading import read_settings
from grover_qiskit.problems.problem import Problem
from grover_qiskit.workflows.judge import judge_counts
from grover_qiskit.workflows.prediction import predict
from grover_qiskit.workflows.result import Result


def compare(
    problem: Problem,
    counts: Any,
    *,
    iterations: int | None = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    num_solutions: int | None = None,
    initial_probability: float | None = None,
    min_solutions: int | None = None,
    failure: float | None = None,
    blocks: Sequence[int] | None = None,
    steps: Sequence[str] | None = None,
    circuit: CircuitChoice = None,
    register: RegisterChoice = None,
    bits: BitChoice = None,
) -> Result:
    """Judge counts that were obtained anywhere.

    Args:
        problem: What was searched.
        counts: A mapping, one of Qiskit's result objects, or a file that :func:`read_counts` takes.
        iterations: Oracle calls in each shot. By default, the best number is assumed.
        circuit: Which of several circuits to judge, by position from 0 or by name.
        register: The register that holds the data, or several, with qubit 0 in the first.
        bits: The bit that each data qubit was measured into, such as ``range(3)``.

    The other arguments say how the circuit was built, as for :func:`grover_circuit`.
    """
    reflections = Reflections.of(problem, state_preparation)
    counts = data_counts(counts, problem.num_qubits, circuit=circuit, register=register, bits=bits)
    settings = read_settings(
        method=method,
        iterations=iterations,
        num_solutions=num_solutions,
        initial_probability=initial_probability,
        min_solutions=min_solutions,
        failure=failure,
        blocks=blocks,
        steps=steps,
    ).replace(shots=sum(counts.values()))
    prediction = predict(reflections, settings)[1]
    return judge_counts(
        problem, prediction, counts, backend="external", source="the user", settings=settings
    )
