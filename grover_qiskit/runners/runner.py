"""The one interface through which every workflow gets counts."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch, Source
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.devices.loss import Loss, measure_loss
from grover_qiskit.devices.schedule import (
    EVERY_GAP,
    NO_ECHOES,
    Echoes,
    scheduled,
    with_delays_in_dt,
)
from grover_qiskit.devices.targets import on_patch, with_penalty
from grover_qiskit.devices.timing import qpu_seconds
from grover_qiskit.errors import InputError
from grover_qiskit.ibm.preflight import JobEstimate
from grover_qiskit.ibm.program import as_sent, fills_every_gap
from grover_qiskit.ibm.store import JobRecord, create_record
from grover_qiskit.ibm.waiting import fetch_job
from grover_qiskit.options.models import CallOptions, DeviceOptions
from grover_qiskit.runners.compiled import Compiled
from grover_qiskit.transpiler.compile import compile_circuit
from grover_qiskit.transpiler.lowering import Lowered

# Called with the work done so far and the work in all.
Progress = Callable[[int, int], object]


class Samples(NamedTuple):
    """Counts for each circuit, how they were obtained, and the job that holds them if one does."""

    counts: list[dict[str, int]]
    source: str
    job: JobRecord | None = None


class Runner(ABC):
    """One backend with its options. It compiles searches, and turns them into counts."""

    # Whether circuits are placed on qubits that have errors.
    has_chip: ClassVar[bool] = True
    # Whether jobs wait in a queue and cost QPU time.
    is_remote: ClassVar[bool] = False

    def __init__(
        self, backend: BackendV2, options: DeviceOptions, seed: int | None, call: CallOptions
    ) -> None:
        self.backend, self.options, self.seed, self.call = backend, options, seed, call
        self.target = backend.target
        if options.qubits is not None:
            if not self.has_chip:
                raise InputError(
                    f"qubits picks qubits of a chip, and {self.name} is none. Leave it out."
                )
            self.target = on_patch(backend.target, options.qubits)
        self.generator = np.random.default_rng(seed)
        # Choosing an oracle compiles it, and the points of a sweep all need the same one.
        self.reflections: dict[object, Reflections] = {}
        self._compiled: dict[tuple[Source, bool], Compiled] = {}

    @cached_property
    def name(self) -> str:
        """The name that results carry."""
        return str(self.backend.name)

    def compile(self, source: Source, *, measure_ancillas: bool = False) -> Compiled:
        """Return a source for this backend. Its gates are lowered when they are first needed."""
        compiled = Compiled(source, self.lower, self, measure_ancillas)
        return self._compiled.setdefault((source, measure_ancillas), compiled)

    def spread(self, first: Compiled, layouts: int) -> list[Compiled]:
        """Return the search on that many patches of the chip, with the least overlap."""
        placed, used = [first], Counter[int]()
        while self.has_chip and len(placed) < layouts:
            used.update(used_qubits(count_placements(placed[-1].priced.circuit)))
            target = with_penalty(self.target, used)
            placed.append(
                replace(first, lower=partial(compile_circuit, target=target, seed=self.seed))
            )
        return placed

    def lower(self, circuit: QuantumCircuit) -> Lowered:
        """Return a circuit in the backend's gates."""
        patch = self.options.qubits
        if patch and (needed := len(used_qubits(count_placements(circuit)))) > len(patch):
            raise InputError(
                f"The circuit needs {needed} qubits, and the patch has {len(patch)}. "
                "Give more qubits (--qubits-on-chip), or leave that out."
            )
        return compile_circuit(circuit, self.target, self.seed)

    def decoupling(self, lowered: Lowered) -> tuple[QuantumCircuit, Echoes]:
        """Return the circuit to schedule, and the waits in it that get an echo."""
        asked, circuit = self.options.dynamical_decoupling, lowered.circuit
        if asked is None and lowered.for_decoupling and not self.options.twirling:
            return lowered.for_decoupling()
        return circuit, EVERY_GAP if fills_every_gap(asked, circuit, self.is_remote) else NO_ECHOES

    def schedule(self, circuit: QuantumCircuit, echoes: Echoes) -> QuantumCircuit:
        """Return a lowered circuit as it is sent."""
        target = self.backend.target
        # Twirling's barriers would put our delays in a row, and a branch has no fixed time.
        if (self.options.twirling and self.is_remote) or circuit.has_control_flow_op():
            return as_sent(with_delays_in_dt(circuit, target))
        return as_sent(scheduled(circuit, target, echoes))

    def twirled(self, sent: QuantumCircuit) -> QuantumCircuit:
        """Return a circuit with the pulses that twirling adds, for its cost. Their angles are 0."""
        return sent

    def loss(self, circuit: QuantumCircuit) -> Loss:
        """Return what a lowered circuit loses by the calibration."""
        return measure_loss(circuit, self.backend)

    def qpu_seconds(self, durations: Iterable[float], shots: int) -> float:
        """Return what the chip would charge for circuits of these durations."""
        return qpu_seconds(durations, shots, self.backend)

    def estimate_job(
        self, circuits: Sequence[Compiled], shots: int, cap: int | None
    ) -> JobEstimate:
        """Return the figures of a job of these circuits, or refuse it if IBM would."""
        durations = [each.cost.duration or 0 for each in circuits]
        return JobEstimate(shots, self.qpu_seconds(durations, shots), cap or 0)

    def readout_error(self, qubit: int) -> tuple[float, float]:
        """Return the chances of reading 1 for 0, and 0 for 1."""
        error = getattr(self.backend.target["measure"].get((qubit,)), "error", None) or 0.0
        return error, error

    @contextmanager
    def reporting_part(self, before: int, size: int, total: int) -> Iterator[None]:
        """Report what is sampled inside as ``size`` units, after ``before``, of a longer task."""
        whole = self.call
        if report := whole.progress:
            self.call = replace(
                whole, progress=lambda done, part: report(before + size * done // part, total)
            )
            report(before, total)
        try:
            yield
        finally:
            self.call = whole

    def local_seconds(self, search: GroverSearch) -> float:
        """Return how long one shot takes here, or infinity if only compiling would tell."""
        return math.inf

    @abstractmethod
    def submit(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any], cap: int | None
    ) -> JobRecord:
        """Store a job with its context, and return it. On a simulator it is done already."""

    def wait(self, job: JobRecord) -> Samples:
        """Return a job's counts, once it has them."""
        service = self.call.service or getattr(self.backend, "service", None)
        job = fetch_job(job.id, on_status=self.call.on_status, service=service)
        return Samples(job.counts or [], job.context["source"], job)


class Simulator(Runner):
    """A runner that can give counts at once, with no job."""

    @abstractmethod
    def sample(self, circuits: Sequence[Compiled], shots: int) -> Samples:
        """Return the counts of each circuit."""

    def submit(
        self, circuits: Sequence[Compiled], shots: int, context: Mapping[str, Any], cap: int | None
    ) -> JobRecord:
        counts, source, _ = self.sample(circuits, shots)
        facts = {"backend": self.name, "shots": shots, "options": self.options, "counts": counts}
        return create_record({**context, "source": source}, status="done", **facts)
