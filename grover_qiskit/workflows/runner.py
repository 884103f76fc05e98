"""One backend with its options: compile recipes for it, and get their counts."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit import execution
from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.circuits import Amplifier, Recipe
from grover_qiskit.circuits.choice import check_problem
from grover_qiskit.errors import GroverError, InputError, TooLargeError
from grover_qiskit.execution.noisy import choose_methods
from grover_qiskit.problems import Problem
from grover_qiskit.problems.problem import counted
from grover_qiskit.records import Record, amount, seconds
from grover_qiskit.theory import Schedule
from grover_qiskit.transpiler.compile import compile_circuit
from grover_qiskit.transpiler.cost import measure_cost
from grover_qiskit.workflows.options import Access, Settings
from grover_qiskit.workflows.simulation import Simulation, check_width

Counts = dict[str, int]

_ALWAYS_QUICK_TO_COMPILE = 12


class Quote(Record):
    """What a job is about to spend. ``forecast`` is that of its most promising circuit."""

    backend: str
    circuits: int
    shots: int
    two_qubit_gates: int
    qpu_seconds: float
    forecast: Forecast | None

    def summary(self) -> list[tuple[str, str]]:
        return [
            ("device", self.backend),
            ("job", f"{counted(self.circuits, 'circuit')} of {counted(self.shots, 'shot')}"),
            ("two-qubit gates", f"up to {amount(self.two_qubit_gates)}"),
            *(self.forecast.summary() if self.forecast else []),
            ("QPU time", f"about {seconds(self.qpu_seconds)}"),
        ]


class Runner:
    """Gives every workflow the same way to Aer, to a snapshot and to a device."""

    def __init__(
        self,
        backend: Any,
        problem: Problem,
        settings: Settings,
        access: Access,
        *,
        runs: bool = True,
    ) -> None:
        check_problem(problem)
        self.settings, self.access = settings, access
        self.backend = execution.get_backend(
            backend, service=access.service, instance=access.instance, min_qubits=problem.num_qubits
        )
        self.batch = backend if execution.is_batch(backend) else access.batch
        self.kind = execution.backend_kind(self.backend)
        if runs and self.kind != "device":
            # Before counting solutions and compiling, which would take longer to fail.
            check_width(problem)
        self.name = execution.backend_name(self.backend)
        self.generator = np.random.default_rng(settings.seed)
        # How the last counts were obtained.
        self.source = f"the device {self.name}"
        self._compiled: dict[tuple[int, object, int], tuple[Recipe, QuantumCircuit]] = {}

    def amplifier(self, problem: Problem, state_preparation: QuantumCircuit | None) -> Amplifier:
        """Return the search's reflections, recomputing parts of the oracle if the chip is small."""
        oracle, limit = self.settings.oracle, self.settings.max_ancillas
        if limit is None and self.kind != "ideal":
            spare = max(0, self.backend.num_qubits - problem.num_qubits)
            # A third of the spare qubits is left for the ANDs that join the oracle's results.
            with suppress(TooLargeError):
                return Amplifier.of(problem, state_preparation, oracle, spare * 2 // 3)
            limit = spare
        return Amplifier.of(problem, state_preparation, oracle, limit)

    def compile(self, recipe: Recipe) -> QuantumCircuit:
        """Return the recipe's circuit for this backend. The ideal simulator needs no lowering."""
        key = id(recipe.amplifier), recipe.schedule, recipe.counting_qubits
        if key not in self._compiled:
            circuit = recipe.circuit()
            if self.kind != "ideal":
                circuit = compile_circuit(circuit, self.backend.target, self.settings.seed)
            self._compiled[key] = recipe, circuit
        return self._compiled[key][1]

    def executable(self, recipe: Recipe) -> QuantumCircuit:
        """Return the compiled circuit with every measurement that the settings ask for."""
        circuit = self.compile(recipe)
        return _with_ancillas_measured(circuit) if self.settings.postselect else circuit

    def simulate(self, recipes: Sequence[Recipe]) -> list[Counts]:
        """Return counts from a backend that is no device."""
        shots = self.settings.shots
        if self.kind == "noisy":
            self.source = f"Aer with the noise model of {self.name}"
            for recipe in recipes:
                self._refuse_early(recipe)
            circuits = [self.executable(recipe) for recipe in recipes]
            options = self.settings.device_options()
            return execution.sample_noisy(
                circuits,
                self.backend,
                shots=shots,
                seed=self.generator,
                options=options,
                progress=self.access.progress,
                on_status=self.access.on_status,
            )
        if not isinstance(self.backend, AerSimulator):
            return [self._simulate_elsewhere(recipe) for recipe in recipes]
        simulations = [Simulation(recipe, shots) for recipe in recipes]
        self.source = simulations[-1].description
        return [each.sample(self._draw_seed(), self.access.progress) for each in simulations]

    def submit(
        self,
        recipes: Sequence[Recipe],
        context: Mapping[str, Any],
        *,
        objection: str | None,
        forecast: Forecast | None = None,
    ) -> execution.JobRecord:
        """Store a job and send it. On a simulator it is done at once.

        ``objection`` says why the job looks like a waste of QPU time, if it does.
        """
        shots, options = self.settings.shots, self.settings.device_options()
        context = {"description": recipes[0].amplifier.problem.description, **context}
        if self.kind != "device":
            counts = self.simulate(recipes)
            context = {**context, "source": self.source}
            return execution.store_finished(
                self.name, counts, shots=shots, options=options, context=context
            )
        if objection and not self.access.force:
            raise InputError(f"{objection} To spend QPU time anyway, use --force (force=True).")
        circuits = [self.executable(recipe) for recipe in recipes]
        if self.access.confirm and not self.access.confirm(self._quote(circuits, forecast)):
            raise GroverError("Stopped, as asked. Nothing was submitted.")
        context = {**context, "source": self.source}
        return execution.submit_circuits(
            circuits, self.backend, shots=shots, options=options, context=context, batch=self.batch
        )

    def wait(self, job: execution.JobRecord) -> execution.JobRecord:
        """Return the job once it has its counts."""
        show = self.access.on_status
        return execution.fetch_job(
            job.id,
            on_status=(lambda status: show(f"Job {job.id} is {status}.")) if show else None,
            service=self.access.service or getattr(self.backend, "service", None),
        )

    def _refuse_early(self, recipe: Recipe) -> None:
        """Judge a long noisy run by one iteration, since compiling it whole takes a while."""
        if (steps := recipe.schedule.iterations) > _ALWAYS_QUICK_TO_COMPILE:
            step = self.compile(Recipe(recipe.amplifier, Schedule(1)))
            choose_methods([step], self.backend, self.settings.shots, repeats=min(steps, 10**30))

    def _quote(self, circuits: Sequence[QuantumCircuit], forecast: Forecast | None) -> Quote:
        costs = [measure_cost(circuit, self.backend.target) for circuit in circuits]
        durations = [cost.duration or 0 for cost in costs]
        return Quote(
            backend=self.name,
            circuits=len(circuits),
            shots=self.settings.shots,
            two_qubit_gates=max(cost.two_qubit_gates for cost in costs),
            qpu_seconds=execution.qpu_seconds(durations, self.settings.shots, self.backend),
            forecast=forecast,
        )

    def _draw_seed(self) -> int:
        return int(self.generator.integers(2**31))

    def _simulate_elsewhere(self, recipe: Recipe) -> Counts:
        self.source = f"the simulator {self.name}"
        circuit = compile_circuit(recipe.circuit(), self.backend.target, self.settings.seed)
        job = self.backend.run(circuit, shots=self.settings.shots, seed_simulator=self._draw_seed())
        return dict(job.result().get_counts())


def measured_sites(circuit: QuantumCircuit) -> list[int]:
    """Return the qubit that each classical bit is read from."""
    found = {item.clbits[0]: item.qubits[0] for item in circuit.data if item.name == "measure"}
    return [circuit.find_bit(found[clbit]).index for clbit in circuit.clbits]


def used_sites(circuit: QuantumCircuit) -> list[int]:
    """Return the qubits that some gate or measurement touches."""
    used = {qubit for item in circuit.data if item.name != "barrier" for qubit in item.qubits}
    return sorted(circuit.find_bit(qubit).index for qubit in used)


def _with_ancillas_measured(circuit: QuantumCircuit) -> QuantumCircuit:
    circuit = circuit.copy()
    ancillas = sorted(set(used_sites(circuit)) - set(measured_sites(circuit)))
    if ancillas:
        register = ClassicalRegister(len(ancillas), "ancillas")
        circuit.add_register(register)
        circuit.measure(ancillas, register)
    return circuit
