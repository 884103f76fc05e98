"""Which points a sweep has, each with the key that it is stored under."""

import hashlib
import json
import random
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.errors import InputError, TooLargeError, listed, warn, whole_number
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.problems.limits import MAX_QUBITS
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import counted
from grover_qiskit.samplers.sampler import Sampler
from grover_qiskit.workflows.build import build_reflections
from grover_qiskit.workflows.options import Settings
from grover_qiskit.workflows.prediction import predict

MAX_POINTS = 10_000
_DEFAULT_POINTS = 24
TOO_MANY = f"A sweep has at most {MAX_POINTS:,} points. Use fewer."


class Task(NamedTuple):
    key: str
    label: str
    backend: int
    problem: Problem
    settings: Settings


def labelled_problems(
    problem: Any, sizes: Any, random_states: int | None, settings: Settings
) -> list[tuple[str, Problem]]:
    """Return each problem to run, with the label of the curve that it belongs to."""
    if (problem is None) == (sizes is None):
        raise InputError("Give a problem or num_qubits (sizes such as 3..5), but not both.")
    if problem is None:
        widths = [
            whole_number("num_qubits", n, minimum=1, maximum=MAX_QUBITS)
            for n in listed("num_qubits", sizes, MAX_POINTS)
        ]
        problem = [MarkedStates(0, num_qubits=width) for width in dict.fromkeys(widths)]
        random_states = 1 if random_states is None else random_states
    problems = listed("problem", problem, MAX_POINTS)
    for each in problems:
        check_problem(each)
    if random_states is None:
        labels = [each.description for each in problems]
        return [
            (label if labels.count(label) == 1 else f"{label} (#{position + 1})", each)
            for position, (label, each) in enumerate(zip(labels, problems, strict=True))
        ]
    draws = whole_number("random_states", random_states, minimum=1, maximum=MAX_POINTS)
    if not all(isinstance(each, MarkedStates) for each in problems):
        raise InputError("random_states redraws marked states. Use it with those or num_qubits.")
    return [
        _redrawn(each, draws, f"{settings.seed} {i}") for each in problems for i in range(draws)
    ]


def _redrawn(model: MarkedStates, draws: int, seed: str) -> tuple[str, Problem]:
    generator, states = random.Random(f"{seed} {model.num_states}"), set[int]()
    while len(states) < len(model.states):
        states.add(generator.randrange(model.num_states))
    label = f"{len(states)} marked of {model.num_states}, {counted(draws, 'random draw')}"
    return label, MarkedStates(states, num_qubits=model.num_qubits, num_states=model.num_states)


def list_tasks(
    problems: list[tuple[str, Problem]],
    index: int,
    sampler: Sampler,
    iterations: Any,
    preparation: QuantumCircuit | None,
    settings: Settings,
) -> list[Task]:
    given = None if iterations is None else listed("iterations", iterations, MAX_POINTS)
    tasks: dict[str, Task] = {}
    for position, (label, problem) in enumerate(problems):
        reflections = build_reflections(problem, preparation, settings, sampler)
        start = [np.round(op[1], 12).tolist() for op in reflections.start.operations]
        start += [op[0] for op in reflections.start.operations]
        draw = [each for each, _ in problems[:position]].count(label)
        shared = json.dumps([problem.to_dict(), draw, sampler.name, repr(start)])
        for steps in given or _default_iterations(reflections, settings):
            update = {"iterations": whole_number("iterations", steps)}
            identity = shared + settings.model_copy(update=update).model_dump_json(
                exclude_defaults=True
            )
            key = hashlib.sha256(identity.encode()).hexdigest()[:20]
            own = settings.model_copy(update=update | {"seed": int(key[:12], 16)})
            tasks[key] = Task(key, label, index, problem, own)
            if len(tasks) > MAX_POINTS:
                raise TooLargeError(TOO_MANY)
    return list(tasks.values())


def with_default_noise(
    listing: Callable[[Settings], list[Task]],
    sampler: Sampler,
    settings: Settings,
    folder: SweepFolder | None,
) -> list[Task]:
    """List the points with idle decay, unless it means nothing or the folder began without it."""
    without = listing(settings.model_copy(update={"idle_noise": False}))
    if sampler.is_remote or not sampler.has_chip:
        return without
    tasks = listing(settings)
    if (
        not folder
        or any(folder.has(t.key) for t in tasks)
        or not any(folder.has(t.key) for t in without)
    ):
        return tasks
    if not settings.dynamical_decoupling:
        warn(
            f"{folder.path} was begun without idle decay, and goes on without it. For the whole "
            "noise, give --idle-noise (idle_noise=True) or another folder."
        )
    return without


def _default_iterations(reflections: Reflections, settings: Settings) -> range:
    usual = predict(reflections, settings.asked_method())[1].iterations
    if settings.method == "nested":
        return range(0, usual + 1 + (settings.steps is None), 1 + usual // _DEFAULT_POINTS)
    first, last = usual if settings.method == "exact" else 0, max(4, 2 * usual + 1)
    return range(first, last + 1, 1 + last // _DEFAULT_POINTS)
