"""The first stage: a backend's sampler, and a problem's two reflections fitted to it."""

import math
from contextlib import suppress
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import announced, check_problem, rival_oracles
from grover_qiskit.circuits.oracles.ways import rough_cost
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.circuits.start import StartState
from grover_qiskit.devices.options import DeviceOptions
from grover_qiskit.errors import InputError
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.problem import Problem
from grover_qiskit.samplers.choice import choose_sampler
from grover_qiskit.samplers.sampler import Access, Sampler
from grover_qiskit.samplers.simulation import check_width
from grover_qiskit.theory.schedules import Schedule
from grover_qiskit.workflows.options import Settings

# An oracle of this rough cost takes several seconds.
_QUICK_TO_COMPILE = 1000


def build_reflections(
    problem: Problem, state_preparation: QuantumCircuit | None, settings: Settings, sampler: Sampler
) -> Reflections:
    """Return the oracle and the start state, recomputing parts of the oracle on a small chip."""
    limit = settings.max_ancillas
    if limit is None and sampler.has_chip:
        limit = max(0, sampler.backend.num_qubits - problem.num_qubits)
        # A third of the spare qubits is left for the ANDs that join the oracle's results.
        with suppress(InputError):
            return _best(problem, state_preparation, settings.oracle, limit * 2 // 3, sampler)
    return _best(problem, state_preparation, settings.oracle, limit, sampler)


def _best(
    problem: Problem,
    preparation: QuantumCircuit | None,
    oracle: str,
    limit: int | None,
    sampler: Sampler,
) -> Reflections:
    """On a chip, compile one iteration with each way to build the oracle, and keep the best."""
    if not (sampler.has_chip and oracle == "logic" and isinstance(problem, Formula)):
        return Reflections.of(problem, preparation, oracle, limit, everywhere=False)
    start = StartState.for_problem(problem, preparation)
    oracles = rival_oracles(problem, limit, everywhere=preparation is not None)
    rivals = [Reflections(problem, each, start) for each in oracles]

    def loss(index: int) -> float:
        if sampler.access.on_status and rough_cost(oracles[index]) > _QUICK_TO_COMPILE:
            sampler.access.on_status(
                f"Compiling the oracle for {sampler.name}, in way {index + 1} of {len(rivals)}."
            )
        if len(rivals) == 1:
            return 0
        try:
            return sampler.compile(GroverSearch(rivals[index], Schedule(1))).loss.expected
        except InputError:
            return math.inf

    best = min(range(len(rivals)), key=loss)
    announced(oracles[best])
    return rivals[best]


def open_sampler(
    backend: Any, problem: Problem, settings: Settings, access: Access, *, runs: bool = True
) -> Sampler:
    """Return the sampler for a backend. If the problem ``runs`` there, it must fit."""
    check_problem(problem)
    options = DeviceOptions(**settings.model_dump(include=set(DeviceOptions.model_fields)))
    sampler = choose_sampler(backend, options, settings.seed, access, min_qubits=problem.num_qubits)
    if runs and not sampler.is_remote:
        # Before counting solutions and compiling, which would take longer to fail.
        check_width(problem)
    return sampler
