"""A run that is ready to be made: its record, and the circuit behind it."""

from dataclasses import replace
from typing import Any, Self, Unpack

from pydantic import PrivateAttr
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.analysis.forecast import Forecast, forecast_from
from grover_qiskit.circuits.search import WrittenCircuit
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.devices.isa import written_bits
from grover_qiskit.errors import GroverError, InputError, TooLargeError, warn
from grover_qiskit.loops import unroll_loops
from grover_qiskit.options.models import RunOptions
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.problem import Problem
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import Record
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.transpiler.lowering import Lowered
from grover_qiskit.transpiler.stock import transpile_stock, transpile_tuned
from grover_qiskit.workflows.advice import with_advice
from grover_qiskit.workflows.drawing import WithCircuit
from grover_qiskit.workflows.plan_record import PlanRecord
from grover_qiskit.workflows.preparation import Prepared, prepare
from grover_qiskit.workflows.task import Subject, Task, make_task, open_runner

# A circuit with more two-qubit gates is chance on any chip, and takes a while to compile.
HOPELESS_GATES = 2000


class Baseline(Record):
    """The cost and forecast of the same circuit when it is transpiled another way.

    ``extrapolated`` says whether they were scaled up from one iteration.
    """

    cost: CircuitCost
    forecast: Forecast
    extrapolated: bool = False

    def summary(self) -> list[tuple[str, str]]:
        return self.cost.summary() + self.forecast.summary()


class Plan(PlanRecord, WithCircuit):
    """A prediction, with the cost and forecast on one backend.

    Attributes:
        backend: The backend's name.
        shots: As requested.
        cost: Of the circuit as the backend gets it.
        extrapolated: Whether the cost was scaled up from one iteration, which overstates it a bit.
        forecast: The success rate on the real device. A snapshot stands for its device.
        best_iterations: The number at which standard search does best on this backend.
        shots_needed: To tell the forecast from guessing, or ``None`` if they are equal.
        qpu_seconds: What the device would charge.
        layout: The physical qubit that each data qubit is read from.
        ancilla_qubits: The other physical qubits in use.
        readout_errors: For each data qubit, the chances of reading 1 for 0 and 0 for 1.
        settings: The options that were given.
        layouts: With several, each one's qubits and forecast. ``forecast`` is then their mean.
        standard_expected: Beside a nested search, the forecast of the best standard one.
        advice: Says if other options are forecast to do clearly better, or a classical search.
        better: Those options alone.
        bits: Of a circuit of your own, the classical bits that hold the data.
    """

    _compiled: Compiled = PrivateAttr()

    @classmethod
    def _of(cls, prepared: Prepared) -> Self:
        """Return the plan of a task that is prepared."""
        plan = cls(**dict(prepared.record))
        plan._compiled = prepared.circuits[0]
        return plan

    @property
    def circuit(self) -> QuantumCircuit:
        """The circuit in the backend's gates, before it is scheduled."""
        return self._compiled.circuit

    @property
    def sent_circuit(self) -> QuantumCircuit:
        """The circuit that is costed, forecast, simulated and sent, with its delays and pulses.

        With twirling on a device it has neither, since IBM's client then schedules it.
        """
        return self._compiled.sent

    @property
    def logical_circuit(self) -> QuantumCircuit:
        """The circuit before it is lowered."""
        return self._compiled.source.circuit()

    @property
    def resolved_backend(self) -> BackendV2:
        """The ``BackendV2`` that ``backend`` names."""
        return self._compiled.runner.backend

    def baseline(self, *, tuned: bool = False, quick: bool = False) -> Baseline:
        """Return what Qiskit's level 3 makes of the circuit; if ``tuned``, given spare ancillas.

        With ``quick``, a result far too long for any chip is scaled up from one iteration.
        """
        if not self.has_chip:
            raise InputError("Aer needs no transpiling. Plan for a chip such as fake_kingston.")
        transpile = transpile_tuned if tuned else transpile_stock
        target, seed = self._compiled.runner.target, self.settings.seed
        theirs = replace(
            self._compiled, lower=lambda each: Lowered(transpile(unroll_loops(each), target, seed))
        )
        # The steps of a nested search differ, so one cannot stand for all.
        if quick and self.method != "nested" and self.cost.two_qubit_gates > HOPELESS_GATES / 4:
            scaled = self._priced(replace(theirs, max_size=0))
            if scaled.cost.two_qubit_gates > 2 * HOPELESS_GATES:
                return scaled
        return self._priced(theirs)

    def with_fractional_gates(self) -> Baseline | None:
        """Return the cost and forecast with ``rx`` and ``rzz``, if they could be of use here."""
        backend, settings = self.resolved_backend, self.settings
        if not self.has_chip or "rx" in backend.target or settings.twirling:
            return None
        if self.cost.two_qubit_gates > HOPELESS_GATES:
            return None
        try:
            runner = choose_runner(
                backend, self._compiled.runner.options.replace(fractional_gates=True), settings.seed
            )
        except GroverError:
            return None
        return self._priced(runner.compile(self._compiled.source))

    def _priced(self, theirs: Compiled) -> Baseline:
        ideal = 1 if self.predicted is None else self.predicted
        expected = forecast_from(theirs.loss, ideal=ideal, chance=self.noise_rate)
        return Baseline(cost=theirs.cost, forecast=expected, extrapolated=bool(theirs.long_search))


@shows_progress
def plan(
    problem: Subject,
    backend: Any = "aer",
    *,
    iterations: int | None = None,
    shots: int = 1024,
    seed: Seed = None,
    method: str = "standard",
    state_preparation: QuantumCircuit | None = None,
    **options: Unpack[RunOptions],
) -> Plan:
    """Return the circuit, cost, forecast and QPU time of a run. Nothing is simulated or spent.

    Args:
        problem: As for ``run``. If its solutions cannot be counted, one is assumed.
        backend: As for ``run``.
        iterations: As for ``run``.
        shots: As for ``run``. They set the QPU time.
        seed: Fixes the compiler's random choices.
        method: As for ``run``.
        state_preparation: As for ``run``.
        options: Any of ``RunOptions``.

    Returns:
        The plan. ``sent_circuit`` is the circuit that a device would get.

    Raises:
        InputError: If an option does not apply, or the circuit does not fit the chip.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> planned = plan(MarkedStates("101"), "fake_lima")
        >>> planned.iterations, planned.forecast.expected < planned.predicted
        (2, True)
    """
    named = {"iterations": iterations, "shots": shots, "seed": seed, "method": method}
    settings, call = read_options(options, RunOptions, **named)
    runner = open_runner(backend, problem, settings, call, runs=False)
    if isinstance(problem, Problem) and settings.num_solutions is None:
        try:
            problem.count_solutions()
        except TooLargeError as error:
            warn(f"Assuming one solution. {error}")
            settings = settings.replace(num_solutions=1)
    task = make_task(problem, state_preparation, settings, runner)
    return Plan._of(with_advice(prepare(task, runner)))  # noqa: SLF001 (this module's own)


def plan_transpiling(circuit: QuantumCircuit, backend: Any, **options: Any) -> Plan:
    """Return the plan of a circuit that is only to be compiled, and so need not measure."""
    settings, call = read_options(options, RunOptions, seed=options.pop("seed", None))
    settings = settings.replace(dynamical_decoupling=False)
    task = Task(WrittenCircuit(circuit), None, None, settings, written_bits(circuit))
    return Plan._of(prepare(task, open_runner(backend, None, settings, call)))  # noqa: SLF001
