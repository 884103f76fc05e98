"""Estimate the chance that some qubits of a state preparation read 1, to a stated precision."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.algorithms import allowance
from grover_qiskit.algorithms.count import CountResult, CountSpec, finish_count
from grover_qiskit.analysis.likelihood import AmplifiedRun, sharpness_for
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import InputError, listed, shorten, warn, whole_number
from grover_qiskit.options.models import BackendOptions
from grover_qiskit.options.reading import Seed, checked, read_options
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import number_list
from grover_qiskit.runners.runner import Runner, Samples
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.workflows.job import Job, collect
from grover_qiskit.workflows.task import build_reflections, open_runner

# Each circuit turns this much further than the last. At 2, neighbours share their blind spots.
_GROWTH = 1.4
# For each factor of e in 1/alpha: enough that no circuit is misread as the next peak.
_SHOTS_PER_NAT = 4
# On a chip, more shots than this add QPU time, and the noise model's own error hides their gain.
_MAX_NOISY_SHOTS = 4096
# Part of the noisy counts goes to learning how strong the noise is.
_NOISE_MARGIN = 1.5


@shows_progress
def estimate_amplitude(
    state_preparation: QuantumCircuit,
    objective_qubits: int | Sequence[int],
    epsilon: float = 0.01,
    alpha: float = 0.05,
    backend: Any = "aer",
    seed: Seed = None,
    **options: Unpack[BackendOptions],
) -> CountResult:
    """Estimate the chance that the objective qubits of A|0⟩ all read 1.

    It runs amplitude amplification with more and more iterations, and needs no counting qubits.
    Without noise it stops once the interval is narrow enough, after oracle calls that grow as
    1/epsilon. On a chip it sends one job, and goes only as deep as the noise allows.

    Args:
        state_preparation: The circuit A, with no measurement. Its other qubits may end entangled.
        objective_qubits: The qubit that must read 1, or several.
        epsilon: The largest error that is wanted, from 0.00001 to 0.5.
        alpha: The chance that the interval may miss, from 0.000001 to 0.5.
        backend: As for `run`.
        seed: Fixes a local run.
        options: Any of `BackendOptions`.

    Returns:
        The estimate and its interval. `precision` is the error that was reached. If noise keeps
        that above `epsilon`, a warning says so.

    Raises:
        InputError: If A measures, or an objective qubit is not one of its qubits.

    Example:
        >>> coin = QuantumCircuit(1)
        >>> _ = coin.ry(2 * math.asin(math.sqrt(0.3)), 0)
        >>> found = estimate_amplitude(coin, 0, epsilon=0.005, seed=1)
        >>> found.interval[0] < 0.3 < found.interval[1], found.precision <= 0.005
        (True, True)
    """
    epsilon, alpha = checked("epsilon", epsilon), checked("alpha", alpha)
    qubits = _objective(state_preparation, objective_qubits)
    problem = CNF([[qubit + 1] for qubit in qubits], num_variables=state_preparation.num_qubits)
    shots = math.ceil(_SHOTS_PER_NAT * math.log(2 / alpha))
    settings, call = read_options(options, BackendOptions, shots=shots, seed=seed)
    runner = open_runner(backend, problem, settings, call)
    reflections = build_reflections(problem, state_preparation, settings, runner)
    reads = "qubit {} reads 1" if len(qubits) == 1 else "qubits {} all read 1"
    spec = CountSpec(
        description="the chance that " + reads.format(number_list(qubits)),
        settings=settings,
        problem=problem.to_dict(),
        method="likelihood",
        quantity="probability",
        iterations=[],
        losses=[],
        alpha=alpha,
        epsilon=epsilon,
    )
    estimate = _in_one_job if runner.has_chip else _until_precise
    result = estimate(spec, reflections, runner, sharpness_for(epsilon, alpha))
    if result.precision > epsilon:
        warn(result.notes[-1])
    return result


def _objective(preparation: object, given: object) -> list[int]:
    if not isinstance(preparation, QuantumCircuit) or not preparation.num_qubits:
        raise InputError(
            f"state_preparation must be a QuantumCircuit with qubits, got {shorten(preparation)}. "
            "Read a file with read_circuit."
        )
    last = preparation.num_qubits - 1
    qubits = [
        whole_number("An objective qubit", qubit, maximum=last)
        for qubit in listed("objective_qubits", given, preparation.num_qubits)
    ]
    return sorted(set(qubits))


def _iteration_counts() -> Iterator[int]:
    """Yield 0, 1, 2, 3, 5, 7, 10, ...: after k iterations the state has turned 2k + 1 times."""
    iterations = 0
    while True:
        yield iterations
        iterations = max(iterations + 1, round((_GROWTH * (2 * iterations + 1) - 1) / 2))


def _until_precise(
    spec: CountSpec, reflections: Reflections, runner: Runner, sharpness: float
) -> CountResult:
    """Run one circuit after another, until the interval is narrow enough."""
    shots, problem = spec.settings.shots, reflections.problem
    # The last circuit of an ordinary run turns about this far.
    deepest = math.ceil(sharpness / math.sqrt(shots) / 2)
    # Refuse now what would otherwise be refused only after many circuits.
    runner.local_seconds(GroverSearch(reflections, Schedule(deepest)))
    counts: list[dict[str, int]] = []
    for iterations in _iteration_counts():
        compiled = runner.compile(GroverSearch(reflections, Schedule(iterations)))
        done = sum(spec.iterations)
        with runner.reporting_part(done, iterations, max(3 * deepest, done + iterations)):
            samples = collect(Job([compiled], shots, spec), runner)
        counts += samples.counts
        spec = spec.replace(iterations=[*spec.iterations, iterations], losses=[0.0] * len(counts))
        result = finish_count(spec, Samples(counts, samples.source), runner.name, problem)
        if result.precision <= (spec.epsilon or 0):
            break
    return result


def _in_one_job(
    spec: CountSpec, reflections: Reflections, runner: Runner, sharpness: float
) -> CountResult:
    """Choose the circuits and the shots beforehand, since a device has a queue."""
    wanted = _NOISE_MARGIN * sharpness
    none, one = map(allowance.expected_loss, allowance.losses(runner, reflections, [0, 1]))
    runs: list[AmplifiedRun] = []
    for iterations in _iteration_counts():
        loss = none + iterations * (one - none)
        run = AmplifiedRun(iterations, 0, spec.settings.shots, loss, is_prepared=True)
        if len(runs) > 1 and run.gain <= runs[-1].gain:
            break
        runs.append(run)
        if _expected_sharpness(runs, run.shots) >= wanted:
            break
    shots = spec.settings.shots
    while shots < _MAX_NOISY_SHOTS and _expected_sharpness(runs, shots) < wanted:
        shots = min(_MAX_NOISY_SHOTS, math.ceil(_GROWTH * shots))
    circuits = [runner.compile(GroverSearch(reflections, Schedule(r.iterations))) for r in runs]
    spec = spec.replace(
        settings=spec.settings.replace(shots=shots),
        iterations=[run.iterations for run in runs],
        losses=[allowance.stored_loss(each.loss) for each in circuits],
    )
    job = Job(circuits, shots, spec, allowance.objection(runner, spec.losses[0]))
    return finish_count(spec, collect(job, runner), runner.name, reflections.problem)


def _expected_sharpness(runs: Sequence[AmplifiedRun], shots: int) -> float:
    even = [run._replace(shots=shots, hits=shots // 2) for run in runs]
    return math.sqrt(sum(run.weight * run.gain**2 for run in even))
