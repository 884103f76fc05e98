"""Which points a sweep has, each with the key that it is stored under."""

import hashlib
import json
import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import to_json
from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.errors import InputError, TooLargeError, listed, warn, whole_number
from grover_qiskit.experiments.sweep_folder import SweepFolder
from grover_qiskit.options.models import Settings
from grover_qiskit.options.reading import checked
from grover_qiskit.options.table import ON_DEVICES
from grover_qiskit.problems.limits import MAX_QUBITS
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import counted
from grover_qiskit.runners.runner import Runner
from grover_qiskit.workflows.circuit_search import CircuitSearch, fingerprint
from grover_qiskit.workflows.prediction import predict
from grover_qiskit.workflows.task import Task, build_reflections

MAX_POINTS = 10_000
_DEFAULT_POINTS = 24
_FIRST_KEYED = (
    *("dynamical_decoupling", "twirling", "idle_noise", "fractional_gates", "iterations", "shots"),
    *("seed", "method", "num_solutions", "initial_probability", "min_solutions", "failure"),
    *("blocks", "steps", "oracle", "max_ancillas", "postselect", "correct_readout", "layouts"),
)
TOO_MANY = f"A sweep has at most {MAX_POINTS:,} points. Use fewer."


class Labelled(NamedTuple):
    """A problem, the label of its curve, and whether it was drawn without repeats."""

    label: str
    problem: Problem | CircuitSearch
    is_distinct_draw: bool = False


class SweepPoint(NamedTuple):
    key: str
    label: str
    backend: int
    problem: Problem | CircuitSearch | Task
    settings: Settings


class Rules(NamedTuple):
    """What a sweep's unstated options mean. A folder keeps the rules that it was begun with."""

    distinct_states: bool
    idle_noise: bool
    dynamical_decoupling: str | None


# Newest first.
RULES = (
    Rules(True, True, None),
    Rules(True, False, None),
    Rules(False, True, ON_DEVICES),
    Rules(False, False, ON_DEVICES),
)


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
    problems = [
        CircuitSearch(each) if isinstance(each, QuantumCircuit) else each
        for each in listed("problem", problem, MAX_POINTS)
    ]
    for each in problems:
        if not isinstance(each, CircuitSearch):
            check_problem(each)
    if random_states is None:
        # Circuits for one problem that differ in length make one curve.
        names = Counter((each.description, getattr(each, "iterations", None)) for each in problems)
        return [
            Labelled(each.description + (f" (#{position})" if is_twin else ""), each)
            for position, each in enumerate(problems, 1)
            for is_twin in [names[each.description, getattr(each, "iterations", None)] > 1]
        ]
    draws = checked("random_states", random_states)
    models = [each for each in problems if isinstance(each, MarkedStates)]
    if len(models) < len(problems):
        raise InputError("random_states redraws marked states. Use it with those or num_qubits.")
    return [drawn for each in models for drawn in _redrawn(each, draws, seed, rules)]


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


def list_points(
    problems: list[Labelled],
    index: int,
    runner: Runner,
    iterations: Any,
    preparation: QuantumCircuit | None,
    settings: Settings,
) -> list[SweepPoint]:
    given = None if iterations is None else listed("iterations", iterations, MAX_POINTS)
    points: dict[str, SweepPoint] = {}
    draws: Counter[str] = Counter()
    for label, problem, is_distinct_draw in problems:
        if isinstance(problem, CircuitSearch):
            if given and len(given) > 1:
                raise InputError(
                    "A circuit runs as it is written, so several iterations do not apply. Sweep a "
                    "list of circuits instead."
                )
            lengths: Sequence[Any] = given or [problem.iterations]
            subject, start = fingerprint(problem), []
        else:
            reflections = build_reflections(problem, preparation, settings, runner)
            start = [np.round(op[1], 12).tolist() for op in reflections.start.operations]
            start += [op[0] for op in reflections.start.operations]
            subject, lengths = (
                problem.to_dict(),
                given or _default_iterations(reflections, settings),
            )
        shared = json.dumps([subject, draws[label], runner.name, repr(start)])
        draws[label] += 1
        for steps in lengths:
            own = settings.replace(iterations=checked("iterations", steps))
            identity = shared + keyed_settings(own)
            own = own.replace(seed=int(digest(identity)[:12], 16))
            # What releases before these meanings stored must not be mistaken for them.
            if is_distinct_draw:
                identity += "distinct"
            if runner.has_chip and settings.dynamical_decoupling is None:
                identity += "echoes"
            key = digest(identity)
            points[key] = SweepPoint(key, label, index, problem, own)
            if len(points) > MAX_POINTS:
                raise TooLargeError(TOO_MANY)
    return list(points.values())


def keyed_settings(settings: Settings) -> str:
    """Return the settings as they enter a point's key.

    This is a stored format: if it changed, a device's sweep would be sent and charged again. So a
    setting counts only if it differs from what a file without it means, and new ones come last.
    """
    values, unset = settings.to_dict(), Settings().to_dict()
    if values["dynamical_decoupling"] == ON_DEVICES:
        values["dynamical_decoupling"] = None
    order = [*_FIRST_KEYED, *sorted(values.keys() - _FIRST_KEYED)]
    return to_json({name: values[name] for name in order if values[name] != unset[name]}).decode()


def digest(identity: str) -> str:
    """Return a point's key, or with its first digits a seed, for all that decides the point."""
    return hashlib.sha256(identity.encode()).hexdigest()[:20]


def as_begun(
    listing: Callable[[Rules], list[SweepPoint]], folder: SweepFolder | None
) -> list[SweepPoint]:
    """List the points by today's rules, unless the folder has some that older ones gave."""
    points = listing(RULES[0])
    known = folder.keys() if folder else set()
    if not folder or not known or any(point.key in known for point in points):
        return points
    for rules in RULES[1:]:
        older = listing(rules)
        if any(point.key in known for point in older):
            _warn_of_older_rules(folder, older, points)
            return older
    return points


def _warn_of_older_rules(
    folder: SweepFolder, older: list[SweepPoint], today: list[SweepPoint]
) -> None:
    settings = older[0].settings
    if (
        settings.idle_noise != today[0].settings.idle_noise
        and settings.dynamical_decoupling is not True
    ):
        warn(
            f"{folder.path} was begun without idle decay, and goes on without it. For the whole "
            "noise, give --idle-noise (idle_noise=True) or another folder."
        )
    if settings.dynamical_decoupling != today[0].settings.dynamical_decoupling:
        warn(
            f"{folder.path} was begun with an X pair in every wait on a device, and none on a "
            "snapshot. It goes on so. To decouple only where it pays, name another folder."
        )
    if [point.problem for point in older] != [point.problem for point in today]:
        warn(
            f"{folder.path} was begun with random states that repeat, and goes on with those. For "
            "distinct states, name another folder."
        )


def _default_iterations(reflections: Reflections, settings: Settings) -> range:
    usual = predict(reflections, settings)[1].iterations
    if settings.method == "nested":
        return range(0, usual + 1 + (settings.steps is None), 1 + usual // _DEFAULT_POINTS)
    first, last = usual if settings.method == "exact" else 0, max(4, 2 * usual + 1)
    return range(first, last + 1, 1 + last // _DEFAULT_POINTS)
