"""Estimate how many solutions there are, or how likely a state preparation is to give one."""

import math
import random
import statistics
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, ClassVar, Literal, Unpack

from qiskit import QuantumCircuit

from grover_qiskit.algorithms import allowance
from grover_qiskit.algorithms.outcome import AlgorithmResult, AlgorithmSpec
from grover_qiskit.analysis.likelihood import (
    AmplifiedRun,
    from_amplified_runs,
    from_phase_estimation,
)
from grover_qiskit.analysis.verdict import count_hits
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import TooLargeError, one_of
from grover_qiskit.options.models import BackendOptions, Settings
from grover_qiskit.options.reading import Seed, checked, read_options
from grover_qiskit.problems.problem import Problem
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import amount, counted, source_label
from grover_qiskit.runners.runner import Runner, Samples
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.workflows.job import Job, collect
from grover_qiskit.workflows.task import build_reflections, open_runner

COUNT_METHODS = ("phase-estimation", "likelihood")
_MOST_DEFAULT_BITS = 14
DEFAULT_SHOTS = 128

_QUICK_SECONDS = 10
_LEAST_USEFUL_CHANCE = 0.2
_SAMPLED_STATES = 4096
_MISFIT_NOTE = (
    "The counts do not fit the noise model at any value. The interval was widened, and may still "
    "miss. Try shorter circuits, or another backend."
)


class CountResult(AlgorithmResult):
    """An estimate of M, or of the success chance of a state preparation.

    Attributes:
        quantity: ``solutions`` or ``probability``: what ``estimate`` and ``interval`` are of.
        estimate: The likeliest value.
        interval: Its interval, which misses with a chance of ``alpha``.
        epsilon: The precision that ``estimate_amplitude`` was asked for.
        error_bound: What theory allows. For phase estimation, the bound of Brassard, Høyer, Mosca
            and Tapp on a single shot; for likelihood, two Cramér-Rao errors without noise.
        oracle_calls: Over all shots.
        iterations: Oracle calls in one shot of each circuit.
        counts: For each circuit, of its counting qubits or its data qubits.
        fits_model: Whether some value explains the counts. If not, the interval was widened.
    """

    KIND: ClassVar[str] = "count"

    method: str
    quantity: str
    estimate: int | float
    interval: tuple[int | float, int | float]
    error_bound: float
    oracle_calls: int
    iterations: list[int]
    counts: list[dict[str, int]]
    fits_model: bool = True
    alpha: float = 0.05
    epsilon: float | None = None

    @property
    def precision(self) -> float:
        """The distance from the estimate to the further end of the interval."""
        return max(abs(end - self.estimate) for end in self.interval)

    def summary(self) -> list[tuple[str, str]]:
        # A probability keeps one digit more than its precision.
        digits = max(1, 2 - math.floor(math.log10(self.precision or 1)))
        estimate, low, high = (
            f"{value:.{digits}f}" if self.quantity == "probability" else amount(int(value))
            for value in (self.estimate, *self.interval)
        )
        if self.quantity == "solutions":
            estimate = counted(int(self.estimate), "solution")
        return [
            ("answer", estimate),
            (f"{100 * (1 - self.alpha):.6g}% interval", f"{low} to {high}"),
            *(("note", note) for note in self.notes),
            ("problem", self.description),
            ("method", f"{self.method}, with up to {counted(max(self.iterations), 'iteration')}"),
            ("oracle calls", amount(self.oracle_calls)),
            ("counts from", source_label(self.source)),
        ]


class CountSpec(AlgorithmSpec):
    """A counting job."""

    workflow: Literal["count"] = "count"
    method: str
    quantity: str
    iterations: list[int]
    alpha: float = 0.05
    epsilon: float | None = None


@shows_progress
def count(
    problem: Problem,
    backend: Any = "aer",
    *,
    method: str | None = None,
    counting_bits: int | None = None,
    shots: int = DEFAULT_SHOTS,
    seed: Seed = None,
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[BackendOptions],
) -> CountResult:
    """Estimate the number of solutions with quantum circuits.

    Args:
        problem: What is counted.
        backend: As for :func:`run`.
        method: ``"phase-estimation"`` controls the iteration. ``"likelihood"`` runs plain searches
            of 0, 1, 2, 4, … iterations, and is far shallower. By default the first is used where
            Aer can do it in seconds, and the second elsewhere, devices included.
        counting_bits: t. Either method makes 2^t − 1 oracle calls per shot, and each bit halves
            the error. By default about n/2, or as many as the device can bear.
        shots: Of each circuit.
        seed: Fixes a local run.
        state_preparation: With a circuit A, the chance that A|0⟩ is a solution is estimated.
        options: Any of :class:`BackendOptions`.

    Returns:
        The estimate, with its 95% interval.

    Raises:
        InputError: If an option is out of range, or a device's counts would look like guessing.
        TooLargeError: If the circuits are too large to simulate.

    Example:
        >>> from grover_qiskit import Formula
        >>> count(Formula("x % 5 == 0", variables={"x": 5}), seed=1).estimate
        7
    """
    settings, call = read_options(options, BackendOptions, shots=shots, seed=seed)
    runner = open_runner(backend, problem, settings, call)
    reflections = build_reflections(problem, state_preparation, settings, runner)
    return count_with(runner, reflections, settings, method, counting_bits)


def count_with(
    runner: Runner,
    reflections: Reflections,
    settings: Settings,
    method: str | None,
    bits: int | None,
) -> CountResult:
    """Count on a runner that is already set up."""
    bits = checked("counting_bits", bits)
    usual_bits = min(_MOST_DEFAULT_BITS, max(3, math.ceil(reflections.problem.num_qubits / 2)))
    phase_bits = bits or usual_bits + 2
    searches = [GroverSearch(reflections, Schedule(2**phase_bits - 1), phase_bits)]
    if method is None:
        method = "phase-estimation" if _is_quick(runner, searches[0]) else "likelihood"
    one_of("method", method, COUNT_METHODS)
    if method == "likelihood":
        steps = [0, *(2**power for power in range(bits or usual_bits))]
        losses = allowance.losses(runner, reflections, steps)
        while (
            not bits
            and len(steps) > 2
            and allowance.clean_chance(losses[-1]) < _LEAST_USEFUL_CHANCE
        ):
            del steps[-1], losses[-1]
        searches = [GroverSearch(reflections, Schedule(k)) for k in steps]
        losses = [allowance.stored_loss(runner.compile(each).loss) for each in searches]
    else:
        # Plain iterations cost less than controlled ones, so this spares compiling a lost cause.
        losses = allowance.losses(runner, reflections, [searches[0].schedule.iterations])
        if losses[0] and not allowance.objection(runner, losses[0]):
            losses = [allowance.stored_loss(runner.compile(searches[0]).loss)]
    spec = CountSpec(
        description=reflections.problem.description,
        settings=settings,
        problem=reflections.problem.to_dict(),
        method=method,
        quantity="solutions" if reflections.start.is_uniform else "probability",
        iterations=[search.schedule.iterations for search in searches],
        losses=losses,
    )
    circuits = [runner.compile(search) for search in searches]
    job = Job(circuits, settings.shots, spec, allowance.objection(runner, losses[:2][-1]))
    return finish_count(spec, collect(job, runner), runner.name, reflections.problem)


def finish_count(spec: CountSpec, samples: Samples, backend: str, problem: Problem) -> CountResult:
    """Turn the counts of a counting job into its result."""
    steps, counts = spec.iterations, samples.counts
    shots = [sum(each.values()) for each in counts]
    size = problem.num_states if spec.quantity == "solutions" else None
    losses = list(map(allowance.expected_loss, spec.losses))
    if spec.method == "likelihood":
        hits = [count_hits(each, problem.is_solution) for each in counts]
        share, low, high, fits = from_amplified_runs(
            [
                AmplifiedRun(*run, is_prepared=size is None)
                for run in zip(steps, hits, shots, losses, strict=True)
            ],
            num_states=size,
            random_rate=_random_rate(problem, is_prepared=size is None, is_noisy=any(losses)),
            alpha=spec.alpha,
        )
        step = sum(n * (2 * k + 1) ** 2 for k, n in zip(steps, shots, strict=True)) ** -0.5
    else:
        share, low, high, fits = from_phase_estimation(counts[0], losses[0], size)
        step = math.pi / (steps[0] + 1)
    bound = min(1, 2 * step * math.sqrt(share * (1 - share)) + step**2)
    estimate: float = share
    if size:
        estimate, low, high = (round(value * size) for value in (share, low, high))
        bound *= size
    result = CountResult(
        description=spec.description,
        backend=backend,
        source=samples.source,
        settings=spec.settings,
        method=spec.method,
        quantity=spec.quantity,
        estimate=estimate,
        interval=(low, high),
        error_bound=bound,
        oracle_calls=sum(k * n for k, n in zip(steps, shots, strict=True)),
        iterations=steps,
        counts=list(counts),
        fits_model=fits,
        alpha=spec.alpha,
        epsilon=spec.epsilon,
        notes=[*problem.notes, *([] if fits else [_MISFIT_NOTE])],
    )
    if spec.epsilon is None or result.precision <= spec.epsilon:
        return result
    shortfall = (
        f"The precision reached is {result.precision:.2g}, not {spec.epsilon:g}. On {backend}, "
        f"noise outweighs the gain past {counted(max(steps), 'iteration')}. Use a shorter state "
        "preparation, or a better chip."
    )
    return result.replace(notes=[*result.notes, shortfall])


def _random_rate(problem: Problem, *, is_prepared: bool, is_noisy: bool) -> Callable[[Any], Any]:
    """Return the success of random bits, as a function of the share that is estimated."""
    strings = 1 << problem.num_qubits
    if not is_prepared or not is_noisy:
        return lambda share: share * (problem.num_states / strings)
    # This says nothing about the state preparation, whose chance of success is what is asked.
    states: Sequence[int] = range(strings)
    if strings > _SAMPLED_STATES:
        states = random.Random(0).choices(states, k=_SAMPLED_STATES)
    rate = statistics.fmean(map(problem.is_solution, states))
    return lambda _: rate


def _is_quick(runner: Runner, search: GroverSearch) -> bool:
    with suppress(TooLargeError):
        return runner.local_seconds(search) < _QUICK_SECONDS
    return False
