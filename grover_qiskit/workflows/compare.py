"""The last stage alone, for counts that were obtained elsewhere."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.analysis.counts import data_counts, read_counts
from grover_qiskit.analysis.selection import BitChoice, CircuitChoice, RegisterChoice
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.errors import InputError
from grover_qiskit.options.reading import read_settings
from grover_qiskit.problems.problem import Problem
from grover_qiskit.workflows.circuit_search import CircuitSearch
from grover_qiskit.workflows.judge import judge_counts
from grover_qiskit.workflows.prediction import predict
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.task import circuit_task


def compare(
    problem: Problem | CircuitSearch,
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
        problem: What was searched. With a ``CircuitSearch``, the counts are judged against what
            its circuit gives without noise, and a fault in it is named.
        counts: A mapping, one of Qiskit's result objects, or a file that :func:`read_counts` takes.
        iterations: Oracle calls in each shot. By default, the best number is assumed.
        circuit: Which of several circuits to judge, by position from 0 or by name.
        register: The register that holds the data, or several, with qubit 0 in the first.
        bits: The bit that each data qubit was measured into, such as ``range(3)``.
        method: As for ``grover_circuit``.
        state_preparation: As for ``grover_circuit``.
        num_solutions: As for ``grover_circuit``.
        initial_probability: As for ``grover_circuit``.
        min_solutions: As for ``grover_circuit``.
        failure: As for ``grover_circuit``.
        blocks: As for ``grover_circuit``.
        steps: As for ``grover_circuit``.

    Returns:
        The result, as ``run`` gives it.

    Raises:
        InputError: If the counts cannot be read, or their bits do not fit the problem.

    Example:
        >>> import grover_qiskit as gq
        >>> compare(gq.MarkedStates("101"), {"101": 700, "000": 300}, iterations=2).verdict
        'beats_classical'
    """
    settings = read_settings(
        method=method,
        iterations=iterations,
        num_solutions=num_solutions,
        initial_probability=initial_probability,
        min_solutions=min_solutions,
        failure=failure,
        blocks=blocks,
        steps=steps,
    )
    if isinstance(problem, CircuitSearch | QuantumCircuit):
        task = circuit_task(problem, state_preparation, settings)
        if task.problem is None or task.prediction is None:
            raise InputError("To judge a circuit's counts, give its problem too, as with --marked.")
        problem, prediction = task.problem, task.prediction
        settings = settings.replace(iterations=prediction.iterations)
        if bits is None and register is None and not _are_data(counts, circuit, problem):
            bits = task.bits
    else:
        prediction = predict(Reflections.of(problem, state_preparation), settings)[1]
    counts = data_counts(counts, problem.num_qubits, circuit=circuit, register=register, bits=bits)
    settings = settings.replace(shots=sum(counts.values()))
    return judge_counts(
        problem, prediction, counts, backend="external", source="the user", settings=settings
    )


def _are_data(counts: Any, circuit: CircuitChoice, problem: Problem) -> bool:
    """Tell whether the counts were already cut down to the data bits."""
    with suppress(InputError):
        return all(len(bits) == problem.num_qubits for bits in read_counts(counts, circuit=circuit))
    return False
