"""Design a benchmark, price it, and run the points that its folder lacks."""

import secrets
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Unpack

import grover_qiskit
from grover_qiskit.devices.targets import without_gate
from grover_qiskit.errors import InputError, truth, whole_number
from grover_qiskit.experiments.benchmark.arms import (
    DEFAULT_ARMS,
    RIVALS,
    ArmDesign,
    Arms,
    build,
    read_arms,
    settled,
)
from grover_qiskit.experiments.benchmark.design import (
    MAX_BENCHMARK_QUBITS,
    Design,
    Pair,
    States,
    read_states,
)
from grover_qiskit.experiments.benchmark.folder import BenchmarkFolder
from grover_qiskit.experiments.benchmark.outcome import Benchmark, BenchmarkQuote
from grover_qiskit.experiments.benchmark.pricing import fitted, priced
from grover_qiskit.experiments.execution import complete
from grover_qiskit.experiments.executors import open_executor
from grover_qiskit.files import FilePath
from grover_qiskit.options.models import CallOptions, RunOptions, Settings
from grover_qiskit.options.reading import Seed, checked, read_options
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import counted
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.job import send_all
from grover_qiskit.workflows.result import Result
from grover_qiskit.workflows.task import Task, open_runner


@shows_progress
def benchmark(
    num_qubits: int,
    backend: Any = "aer",
    *,
    states: States = "all",
    arms: Arms = DEFAULT_ARMS,
    shots: int | None = None,
    qpu_seconds: float | None = None,
    seed: Seed = None,
    output: FilePath | None = None,
    dry_run: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[RunOptions],
) -> Benchmark | BenchmarkQuote:
    """Compare searches for one marked state with each other, a control and classical search.

    The arms run interleaved in a random order, in one job if IBM's limits allow. Our arms share one
    patch of the chip. Each arm has the iterations that are forecast best for it.

    Args:
        num_qubits: The data qubits, from 2 to 12.
        backend: As for ``run``.
        states: ``"all"``, a number to draw without repeats, or a list.
        arms: Names among ``auto`` (our best), ``standard``, ``stock`` (Qiskit's textbook circuit),
            ``tuned`` (Qiskit at its best) and ``control`` (``auto`` with no phase in its oracle).
            Or a mapping from any names to options of ``run``, where ``"arm"`` names the one of
            those to start from, by default ``auto``.
        shots: Of each state in each arm. By default as many as ``qpu_seconds`` allows, or 1024.
        qpu_seconds: The most QPU time to spend. The jobs' caps add up to no more.
        seed: Fixes the states, the order and a simulator's counts.
        output: A folder for the raw counts, the archives, the figure and the tables. The same call
            then does only what is missing.
        dry_run: Return the quote, and send nothing.
        workers: As for ``sweep``, like ``scheduler`` and ``executor``.
        options: Any of ``RunOptions``, for all arms.

    Returns:
        The result, or with ``dry_run`` the quote.

    Raises:
        InputError: If the budget is too small, or the folder holds another benchmark.

    Example:
        >>> result = benchmark(2, arms=["auto", "control"], shots=100, seed=1)
        >>> result.arms["auto"].success_rate, result.arms["control"].verdict
        (1.0, 'no_signal')
    """
    settings, call = read_options(options, RunOptions, shots=shots, seed=seed)
    num_qubits = whole_number("num_qubits", num_qubits, minimum=2, maximum=MAX_BENCHMARK_QUBITS)
    asked = read_arms(
        arms, {name: v for name, v in options.items() if name in Settings.model_fields}
    )
    folder = None if output is None else BenchmarkFolder(output)
    paid = folder.jobs() if folder else []
    known = {*(folder.results() if folder else ())}.union(*(job.context["keys"] for job in paid))
    # Until something is kept or paid for, a folder's design binds nothing.
    design = folder.design if folder and known else None
    drawn = design.seed if design else secrets.randbits(48)
    drawn = drawn if settings.seed is None else settings.seed
    request = {
        "states": read_states(states, num_qubits, drawn, len(asked)),
        "arms": {
            name: arm.model_dump(mode="json", exclude_defaults=True) for name, arm in asked.items()
        },
        "shots": shots and settings.shots,
        "qpu_seconds": checked("qpu_seconds", qpu_seconds),
        "seed": drawn,
    }
    if design and backend == "least_busy":
        backend = design.backend
    runner = open_runner(backend, MarkedStates(0, num_qubits=num_qubits), _of_job(asked), call)
    if design and (design.request, design.backend) != (request, runner.name):
        raise InputError(
            f"{output} holds another benchmark. Give the same arguments to go on with that one, "
            "or name another folder."
        )
    if truth("dry_run", dry_run) and design and len(known) == len(design.pairs()):
        known = set()
    is_new, design = design is None, design or _designed(request, asked, runner)
    tasks = _compiled(design, [p for p in design.pairs() if design.key(*p) not in known], runner)
    if is_new:
        design, jobs, quote = fitted(design, tasks, runner)
    elif tasks:
        jobs, quote = priced(design, tasks, runner)
    if dry_run:
        return quote
    if folder:
        folder.begin(design)
    if tasks and runner.is_remote:
        paid += send_all(jobs, runner, quote)
    elif tasks and folder and runner.has_chip:
        folder.keep_simulated(jobs, runner)
    points = [design.point(pair, tasks.get(pair)) for pair in design.pairs()]
    with open_executor(executor, workers, scheduler) as pool:
        done = complete(points, [runner], [backend], None, folder, pool, paid)
    result = Benchmark.of(design, {k: each for k, each in done.items() if isinstance(each, Result)})
    assert result
    if folder:
        grover_qiskit.write_benchmark_files(result, folder.path)
    return result


def _of_job(arms: Mapping[str, ArmDesign]) -> Settings:
    """Return the options that a job as a whole has."""
    each = [arm.settings for arm in arms.values()]
    if len({settings.twirling for settings in each}) > 1:
        raise InputError("IBM twirls a whole job or none of it. Give all arms the same twirling.")
    if each[0].twirling and len({bool(settings.dynamical_decoupling) for settings in each}) > 1:
        raise InputError(
            "IBM decouples a twirled job as a whole. Give all arms the same decoupling."
        )
    is_fractional = any(settings.fractional_gates for settings in each)
    return each[0].replace(fractional_gates=is_fractional, qubits=None)


def _runner_for(arm: ArmDesign, runner: Runner) -> Runner:
    """Return a runner with the arm's own options, on the same chip and calibration."""
    # Placing is the same for every seed of the benchmark, so that all share one search for it.
    own = open_runner(runner.backend, None, arm.settings.replace(seed=0), CallOptions())
    if runner.options.fractional_gates and not arm.settings.fractional_gates:
        own.target = without_gate(without_gate(own.target, "rx"), "rzz")
    return own


def _designed(request: dict[str, Any], asked: Mapping[str, ArmDesign], runner: Runner) -> Design:
    """Settle each arm's iterations, and the patch that our arms share."""
    states, arms, patch = request["states"], {}, None
    for name, arm in asked.items():
        if runner.call.on_status and runner.has_chip:
            runner.call.on_status(f"Choosing the best circuit for the arm {name}.")
        if patch and arm.kind not in RIVALS and arm.settings.qubits is None:
            arm = arm.replace(settings=arm.settings.replace(qubits=patch))
        # The control copies the search that it stands beside.
        model = arm.replace(kind="auto") if arm.kind == "control" else arm
        own = _runner_for(model, runner)
        model = settled(model, states[0], own)
        if runner.has_chip and arm.kind not in RIVALS and patch is None:
            patch = model.settings.qubits or build(model, states[0], own).qubits
            model = model.replace(settings=model.settings.replace(qubits=patch))
        arms[name] = model.replace(kind=arm.kind)
    return Design(
        id=secrets.token_hex(6),
        request=request,
        backend=runner.name,
        num_qubits=len(states[0]),
        seed=request["seed"],
        states=states,
        arms=arms,
        shots=request["shots"] or checked("shots", None),
        qpu_seconds=request["qpu_seconds"],
    )


def _compiled(design: Design, pairs: Sequence[Pair], runner: Runner) -> dict[Pair, Task]:
    """Return the task of each pair, with its circuit as it is sent."""
    runners = {name: _runner_for(design.arms[name], runner) for name in dict(pairs)}
    if runner.call.on_status and runner.has_chip and pairs:
        runner.call.on_status(f"Compiling {counted(len(pairs), 'circuit')} for {runner.name}.")
    return {(arm, bits): build(design.arms[arm], bits, runners[arm]).final() for arm, bits in pairs}
