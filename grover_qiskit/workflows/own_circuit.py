"""Run a whole circuit that a user wrote, and judge it if its problem is known."""

import math
from collections import Counter
from typing import Any, ClassVar, Unpack

from pydantic import Field
from qiskit import QuantumCircuit

from grover_qiskit.analysis.forecast import Forecast, forecast_from, shots_to_detect
from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import WrittenCircuit
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.devices.isa import check_circuit, check_runnable
from grover_qiskit.errors import InputError
from grover_qiskit.options.models import BackendOptions, Settings
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import StoredRecord, amount, library_versions
from grover_qiskit.runners.runner import Samples
from grover_qiskit.workflows.job import Job, collect
from grover_qiskit.workflows.judge import judge_counts
from grover_qiskit.workflows.prediction import predict
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.specs import CircuitSpec
from grover_qiskit.workflows.task import open_runner


class CircuitRun(StoredRecord):
    """The counts of a user's own circuit, with no problem to judge them by.

    Attributes:
        counts: Over all classical bits, with bit 0 rightmost.
        clean_shots: On a chip, the forecast for the share of shots that no error spoils.
    """

    KIND: ClassVar[str] = "circuit run"

    backend: str
    source: str
    shots: int
    counts: dict[str, int]
    cost: CircuitCost
    clean_shots: Forecast | None
    job_id: str | None = None
    settings: Settings
    versions: dict[str, str] = Field(default_factory=library_versions)

    def summary(self) -> list[tuple[str, str]]:
        rows = [("counts from", f"{self.source}; {self.shots:,} shots")]
        if clean := self.clean_shots:
            rows.append(("two-qubit gates", amount(self.cost.two_qubit_gates)))
            rows.append(("shots with no error", f"{clean.summary()[0][1]}, on the device"))
        hint = "To judge them, give the problem and its iterations (--marked, --iterations)."
        return [*rows, *([("job", self.job_id)] if self.job_id else []), ("note", hint)]


def run_circuit(
    circuit: QuantumCircuit,
    backend: Any = "aer",
    *,
    problem: Problem | None = None,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    **options: Unpack[BackendOptions],
) -> Result | CircuitRun:
    """Compile and run a search that you wrote, measurements included.

    Args:
        circuit: The whole search. Its first classical bits hold the data.
        problem: What it searches. With this and ``iterations``, the counts are judged.
        iterations: The oracle calls that it makes.

    The other arguments are those of :func:`run`.
    """
    check_circuit(circuit)
    check_runnable([circuit])
    settings, call = read_options(
        options, BackendOptions, iterations=iterations, shots=shots, seed=seed
    )
    runner = open_runner(backend, None, settings, call)
    compiled = runner.compile(WrittenCircuit(circuit))
    ideal, chance = expected_rates(circuit, problem, iterations)
    forecast = forecast_from(compiled.loss, ideal=ideal, chance=chance)
    objection = None
    if (shots_to_detect(forecast.expected, chance) or math.inf) > settings.shots:
        objection = f"On {runner.name} this circuit is forecast to look like chance. Shorten it."
    spec = CircuitSpec(
        description=problem.description if problem else "a circuit of your own",
        problem=problem.to_dict() if problem else None,
        settings=settings,
        cost=compiled.cost,
        forecast=forecast if runner.has_chip else None,
    )
    job = Job([compiled], settings.shots, spec, objection, forecast)
    return finish_circuit(spec, collect(job, runner), runner.name)


def expected_rates(
    circuit: QuantumCircuit, problem: Problem | None, iterations: int | None
) -> tuple[float, float]:
    """Return the success without noise and by chance. With no problem, any clean shot counts."""
    if (problem is None) != (iterations is None):
        raise InputError(
            "To judge a whole circuit, give both its problem and its iterations, as in --marked "
            "101 --iterations 2 (problem= and iterations=). For its counts alone, give neither."
        )
    if problem is None:
        return 1.0, 0.0
    prediction = predict(Reflections.of(problem), Settings(iterations=iterations))[1]
    if circuit.num_clbits < problem.num_qubits:
        raise InputError(
            f"The circuit measures {circuit.num_clbits} bits, and the problem has "
            f"{problem.num_qubits} qubits. Check the problem."
        )
    return prediction.predicted, prediction.noise_rate


def finish_circuit(spec: CircuitSpec, samples: Samples, backend: str) -> Result | CircuitRun:
    """Turn the counts of such a job into its result."""
    [counts], settings = samples.counts, spec.settings
    facts: dict[str, Any] = {"backend": backend, "source": samples.source, "settings": settings}
    facts |= {"cost": spec.cost, "job_id": samples.job and samples.job.id}
    if spec.problem is None:
        clean = spec.forecast
        return CircuitRun.model_validate(
            {"shots": sum(counts.values()), "counts": counts, "clean_shots": clean, **facts}
        )
    problem, data = restore_problem(spec.problem), Counter[str]()
    for bits, count in counts.items():
        data[bits[-problem.num_qubits :]] += count
    prediction = predict(Reflections.of(problem), settings)[1]
    return judge_counts(problem, prediction, data, forecast=spec.forecast, **facts)
