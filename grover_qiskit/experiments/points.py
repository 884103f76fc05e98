"""Which points a sweep has, each with the key that it is stored under."""

import hashlib
import json
import math
import random
from collections import Counter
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


class Labelled(NamedTuple):
    """A problem, the label of its curve, and whether it was drawn without repeats."""

    label: str
    problem: Problem
    is_distinct_draw: bool = False


class Task(NamedTuple):
    key: str
    label: str
    backend: int
    problem: Problem
    settings: Settings


class Rules(NamedTuple):
    """What a sweep's unstated options mean. A folder keeps the rules that it was begun with."""

    distinct_states: bool
    idle_noise: bool


# Newest first.
RULES = (Rules(True, True), Rules(False, True), Rules(False, False))


def labelled_problems(
    problem: Any, sizes: Any, random_states: int | None, seed: int | None, rules: Rules
) -> list[Labelled]:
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
            Labelled(label if labels.count(label) == 1 else f"{label} (#{position + 1})", each)
            for position, (label, each) in enumerate(zip(labels, problems, strict=True))
        ]
    draws = whole_number("random_states", random_states, minimum=1, maximum=MAX_POINTS)
    if not all(isinstance(each, MarkedStates) for each in problems):
        raise InputError("random_states redraws marked states. Use it with those or num_qubits.")
    return [drawn for each in problems for drawn in _redrawn(each, draws, seed, rules)]


def _redrawn(model: MarkedStates, draws: int, seed: int | None, rules: Rules) -> list[Labelled]:
    size, marked = model.num_states, len(model.states)

    def draw(name: str) -> frozenset[int]:
        generator, states = random.Random(f"{name} {size}"), set[int]()
        while len(states) < marked:
            states.add(generator.randrange(size))
        return frozenset(states)

    if rules.distinct_states and size <= MAX_POINTS:
        draws = min(draws, math.comb(size, marked))
    chosen: list[frozenset[int]] = []
    seen = set()
    for index in range(draws):
        states, attempt = draw(f"{seed} {index}"), 0
        while rules.distinct_states and states in seen and 0 < marked < size:
            attempt += 1
            states = draw(f"{seed} {index} {attempt}")
        chosen.append(states)
        seen.add(states)
    label = f"{marked} marked of {size}, {counted(draws, 'random draw')}"
    return [
        Labelled(
            label,
            MarkedStates(states, num_qubits=model.num_qubits, num_states=size),
            rules.distinct_states,
        )
        for states in chosen
    ]


def list_tasks(
    problems: list[Labelled],
    index: int,
    sampler: Sampler,
    iterations: Any,
    preparation: QuantumCircuit | None,
    settings: Settings,
) -> list[Task]:
    given = None if iterations is None else listed("iterations", iterations, MAX_POINTS)
    tasks: dict[str, Task] = {}
    draws: Counter[str] = Counter()
    for label, problem, is_distinct_draw in problems:
        reflections = build_reflections(problem, preparation, settings, sampler)
        start = [np.round(op[1], 12).tolist() for op in reflections.start.operations]
        start += [op[0] for op in reflections.start.operations]
        shared = json.dumps([problem.to_dict(), draws[label], sampler.name, repr(start)])
        draws[label] += 1
        for steps in given or _default_iterations(reflections, settings):
            update = {"iterations": whole_number("iterations", steps)}
            identity = shared + settings.model_copy(update=update).model_dump_json(
                exclude_defaults=True
            )
            own = settings.model_copy(update=update | {"seed": int(_digest(identity)[:12], 16)})
            key = _digest(identity + ("distinct" if is_distinct_draw else ""))
            tasks[key] = Task(key, label, index, problem, own)
            if len(tasks) > MAX_POINTS:
                raise TooLargeError(TOO_MANY)
    return list(tasks.values())


def _digest(identity: str) -> str:
    return hashlib.sha256(identity.encode()).hexdigest()[:20]


def as_begun(listing: Callable[[Rules], list[Task]], folder: SweepFolder | None) -> list[Task]:
    """List the points by today's rules, unless the folder has some that older ones gave."""
    tasks = listing(RULES[0])
    known = folder.keys() if folder else set()
    if not folder or not known or any(task.key in known for task in tasks):
        return tasks
    for rules in RULES[1:]:
        older = listing(rules)
        if any(task.key in known for task in older):
            _warn_of_older_rules(folder, older, tasks)
            return older
    return tasks


def _warn_of_older_rules(folder: SweepFolder, older: list[Task], today: list[Task]) -> None:
    settings = older[0].settings
    if settings.idle_noise != today[0].settings.idle_noise and not settings.dynamical_decoupling:
        warn(
            f"{folder.path} was begun without idle decay, and goes on without it. For the whole "
            "noise, give --idle-noise (idle_noise=True) or another folder."
        )
    if [task.problem for task in older] != [task.problem for task in today]:
        warn(
            f"{folder.path} was begun with random states that repeat, and goes on with those. For "
            "distinct states, name another folder."
        )


def _default_iterations(reflections: Reflections, settings: Settings) -> range:
    usual = predict(reflections, settings.asked_method())[1].iterations
    if settings.method == "nested":
        return range(0, usual + 1 + (settings.steps is None), 1 + usual // _DEFAULT_POINTS)
    first, last = usual if settings.method == "exact" else 0, max(4, 2 * usual + 1)
    return range(first, last + 1, 1 + last // _DEFAULT_POINTS)
