"""A benchmark's design: every decision that is made before the first circuit is sent."""

import numbers
import random
import re
from collections.abc import Iterable
from typing import Any, ClassVar

from grover_qiskit.errors import InputError, TooLargeError, listed, shorten, whole_number
from grover_qiskit.experiments.benchmark.arms import ArmDesign
from grover_qiskit.experiments.points import SweepPoint, digest
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import state_number
from grover_qiskit.records import StoredRecord
from grover_qiskit.workflows.task import Task

MAX_CIRCUITS = 10_000
# No chip keeps a signal on more, and Qiskit's circuits would take minutes each.
MAX_BENCHMARK_QUBITS = 12

States = str | int | Iterable[int | str]
# An arm's name and a marked state.
Pair = tuple[str, str]


class Design(StoredRecord):
    """What a benchmark runs. A folder keeps it, so that a resumed run makes the same choices.

    Attributes:
        id: Tells this benchmark's jobs from all others, wherever its folder is moved.
        request: The arguments that it was made from.
        backend: The backend's name.
        num_qubits: The data qubits.
        seed: Fixes the states, the order and a simulator's counts.
        states: The marked states.
        arms: Each arm's settings, by name.
        shots: Of each state in each arm.
        jobs: How many jobs a device gets. Each holds every arm, for some of the states.
        qpu_seconds: The budget, if there is one.
    """

    KIND: ClassVar[str] = "benchmark design"

    id: str
    request: dict[str, Any]
    backend: str
    num_qubits: int
    seed: int
    states: list[str]
    arms: dict[str, ArmDesign]
    shots: int
    jobs: int = 1
    qpu_seconds: float | None = None

    def key(self, arm: str, state: str) -> str:
        """Return the name under which a point is stored."""
        return digest(f"{self.id} {state} {arm}")

    def point(self, pair: Pair, task: Task | None) -> SweepPoint:
        """Return a pair as a point of a sweep. One that was paid for needs no task."""
        arm, state = pair
        # With a seed of its own, it does not matter where or when a point is simulated.
        seed = int(digest(f"{self.seed} {state} {arm}")[:12], 16)
        settings = self.arms[arm].settings.replace(shots=self.shots, seed=seed)
        return SweepPoint(self.key(*pair), arm, 0, task or MarkedStates(state), settings)

    def pairs(self) -> list[Pair]:
        """Return every pair, in the order in which they run."""
        return [pair for pairs in self.order() for pair in pairs]

    def order(self) -> list[list[Pair]]:
        """Return each job's pairs, interleaved at random so that drift favours no arm."""
        generator = random.Random(f"{self.seed} order")
        states = generator.sample(self.states, len(self.states))
        jobs = [
            [(arm, state) for state in states[job :: self.jobs] for arm in self.arms]
            for job in range(self.jobs)
        ]
        return [generator.sample(pairs, len(pairs)) for pairs in jobs]


def read_states(states: States, num_qubits: int, seed: int, arms: int) -> list[str]:
    """Return the marked states that the ``states`` argument stands for."""
    size = 1 << num_qubits
    if isinstance(states, str) and states.strip().lower() == "all":
        chosen = list(range(size))
    elif isinstance(states, numbers.Integral):
        count = whole_number("states", states, minimum=1, maximum=size)
        chosen = sorted(random.Random(f"{seed} states").sample(range(size), count))
    else:
        given = re.split(r"\s*,\s*", states.strip()) if isinstance(states, str) else states
        chosen = [state_number(each, num_qubits) for each in listed("states", given, MAX_CIRCUITS)]
        if len(set(chosen)) < len(chosen):
            raise InputError(f"states must name each once, got {shorten(states)}.")
    if len(chosen) * arms > MAX_CIRCUITS:
        raise TooLargeError(
            f"{len(chosen):,} states in {arms} arms are past the limit of {MAX_CIRCUITS:,} "
            "circuits. Draw a sample, as with states=100 (--states 100)."
        )
    return [f"{state:0{num_qubits}b}" for state in chosen]
