"""The arms of a benchmark: what each one is, its iterations, and its circuit for each state."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from grover_qiskit.analysis.forecast import forecast_from
from grover_qiskit.circuits.search import GroverSearch, WrittenCircuit
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.devices.schedule import LONG_WAIT_SECONDS, Echoes
from grover_qiskit.errors import InputError, listed, one_of, shorten
from grover_qiskit.experiments.benchmark.rivals import syntheses, textbook_search, tuned_search
from grover_qiskit.options.models import RunOptions, Settings
from grover_qiskit.options.reading import check_applicable, read_options
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.records import Record
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.runners.runner import Runner
from grover_qiskit.theory.standard import best_iterations
from grover_qiskit.transpiler.lowering import Lowered
from grover_qiskit.transpiler.stock import on_working_parts, transpile_stock
from grover_qiskit.workflows.method import best_noisy_iterations
from grover_qiskit.workflows.prediction import predict_standard
from grover_qiskit.workflows.task import Task, make_task

KINDS = ("auto", "standard", "stock", "tuned", "control")
RIVALS = ("stock", "tuned")
DEFAULT_ARMS = ("auto", "stock", "control")
_MAX_ARMS = 20
_RIVAL_SEEDS = range(5)
_OF_THE_WHOLE = {"shots", "seed", *RunOptions.__annotations__.keys() - Settings.model_fields.keys()}

Arms = Iterable[str] | Mapping[str, Mapping[str, Any]]


class ArmDesign(Record):
    """One arm, with nothing left open once it is settled.

    Attributes:
        kind: One of ``KINDS``.
        synthesis: Of the tuned arm, which of Qiskit's builds its reflections.
        transpiler_seed: Of a rival, the one that suits it best.
    """

    kind: str
    settings: Settings
    synthesis: str | None = None
    transpiler_seed: int = 0


def read_arms(arms: Arms, shared: Mapping[str, Any]) -> dict[str, ArmDesign]:
    """Check the ``arms`` argument. An arm's own options go on top of the ``shared`` ones."""
    if not isinstance(arms, Mapping):
        names = listed("arms", arms, _MAX_ARMS)
        for name in names:
            one_of("An arm", name, KINDS)
        arms = {name: {} for name in names}
    read = {}
    for name in listed("arms", list(arms), _MAX_ARMS):
        if not isinstance(name, str) or not isinstance(arms[name], Mapping):
            raise InputError(
                f"arms maps each name to a dict of options, and {shorten(name)} has none."
            )
        own = dict(arms[name])
        kind = own.pop("arm", name if name in KINDS else "auto")
        one_of("An arm", kind, KINDS)
        named = {key: own.pop(key, None) for key in ("method", "iterations")}
        if kind in ("auto", "control"):
            named["method"] = named["method"] or "auto"
        for key in own.keys() & _OF_THE_WHOLE:
            raise InputError(f"{key} is the same for all arms. Give it to benchmark itself.")
        settings = read_options({**shared, **own}, RunOptions, **named)[0]
        if kind in RIVALS:
            check_applicable(settings.replace(postselect=False), subject="circuit")
        if settings.layouts > 1:
            raise InputError("layouts does not apply to a benchmark, which keeps to one patch.")
        read[name] = ArmDesign(kind=kind, settings=settings)
    return read


def settled(arm: ArmDesign, bits: str, runner: Runner) -> ArmDesign:
    """Return the arm with the iterations that are forecast best for it, tried on one state."""
    asked = arm.settings
    if arm.kind not in RIVALS:
        theory = make_task(MarkedStates(bits), None, asked, runner).prediction
        assert theory
        chosen = theory.model_dump(include={"method", "iterations", "blocks", "steps"})
        arm = arm.replace(settings=asked.replace(**chosen))
    options = [arm]
    if arm.kind == "tuned":
        options = [arm.replace(synthesis=name) for name in syntheses(len(bits))]
    if asked.method == "standard" and asked.iterations is None:
        options = [each for way in options for each in _likely_iterations(way, bits, runner)]
    if arm.kind in RIVALS and runner.has_chip:
        options = [each.replace(transpiler_seed=seed) for each in options for seed in _RIVAL_SEEDS]
    return (
        max(options, key=lambda each: build(each, bits, runner).expected)
        if options[1:]
        else options[0]
    )


class Built(NamedTuple):
    """An arm's circuit for one state."""

    task: Task
    compiled: Compiled

    @property
    def qubits(self) -> list[int]:
        """The chip's qubits that it uses."""
        return used_qubits(count_placements(self.compiled.circuit))

    @property
    def expected(self) -> float:
        """Its forecast."""
        theory = self.task.prediction
        assert theory
        return forecast_from(
            self.compiled.loss, ideal=theory.predicted, chance=theory.chance
        ).expected

    def final(self) -> Task:
        """Return the task with the circuit as it is sent, which any process can then run."""
        source = WrittenCircuit(self.compiled.sent, is_final=self.compiled.runner.has_chip)
        assert self.task.problem
        return replace(self.task, source=source, bits=list(range(self.task.problem.num_qubits)))


def build(arm: ArmDesign, bits: str, runner: Runner) -> Built:
    """Return a settled arm's circuit for one marked state."""
    problem, settings, lower = MarkedStates(bits), arm.settings, runner.lower
    if arm.kind in RIVALS:
        steps = settings.iterations or 0
        circuit = (
            tuned_search(bits, steps, arm.synthesis)
            if arm.synthesis
            else textbook_search(bits, steps)
        )
        task = Task(WrittenCircuit(circuit), problem, predict_standard(problem, steps), settings)
        lower = partial(_by_qiskit, arm, runner)
    else:
        task = make_task(problem, None, settings, runner)
    if arm.kind == "control":
        assert isinstance(task.source, GroverSearch) and task.prediction
        # The compiler must keep a phase that has no value yet. It is set to 0 afterwards.
        circuit = replace(task.source, oracle_phase=Parameter("phase")).circuit()
        theory = task.prediction.replace(predicted=task.prediction.chance)
        task = Task(WrittenCircuit(circuit), problem, theory, settings)
        lower = partial(_without_phase, runner)
    return Built(
        task, Compiled(task.source, lower, runner, settings.postselect and arm.kind not in RIVALS)
    )


def _likely_iterations(arm: ArmDesign, bits: str, runner: Runner) -> list[ArmDesign]:
    """Return the arm with the iterations that the loss of one suggests, and one more or fewer."""

    def with_length(steps: int) -> ArmDesign:
        return arm.replace(settings=arm.settings.replace(iterations=steps))

    share = Fraction(1, 2 ** len(bits))
    near = best_noisy_iterations(
        share, build(with_length(1), bits, runner).compiled.loss, float(share)
    )
    return list(
        map(with_length, range(max(1, near - 1), min(near + 1, best_iterations(share)) + 1))
    )


def _by_qiskit(arm: ArmDesign, runner: Runner, circuit: QuantumCircuit) -> Lowered:
    if not runner.has_chip:
        return Lowered(circuit)
    target = runner.target
    lowered = on_working_parts(
        transpile_stock, circuit, target, read_chip(target), arm.transpiler_seed
    )
    # The tuned arm gets our echoes, unless the noise is known to have nothing for them to undo.
    if arm.kind == "tuned" and (runner.is_remote or arm.settings.detuning):
        return lowered._replace(for_decoupling=lambda: (lowered.circuit, Echoes(LONG_WAIT_SECONDS)))
    return lowered


def _without_phase(runner: Runner, circuit: QuantumCircuit) -> Lowered:
    def bound(free: QuantumCircuit) -> QuantumCircuit:
        return free.assign_parameters([0.0] * free.num_parameters)

    lowered = runner.lower(circuit)
    if (marked := lowered.for_decoupling) is None:
        return Lowered(bound(lowered.circuit))

    def for_decoupling() -> tuple[QuantumCircuit, Echoes]:
        free, echoes = marked()
        return bound(free), echoes

    return Lowered(bound(lowered.circuit), for_decoupling)
