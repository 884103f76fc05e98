"""How noisy circuits are, for the workflows that do not know M and so cannot make a plan."""

import math
import sys

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.devices.loss import Loss
from grover_qiskit.records import rate
from grover_qiskit.runners.runner import Runner
from grover_qiskit.theory.schedules import Schedule

_HOPELESS = 0.02
# A stored loss times this is the expected one. It is part of the jobs' format.
_STORED_UNIT = 1.41


def losses(runner: Runner, reflections: Reflections, iterations: list[int]) -> list[float]:
    """Return the loss of each search, scaled up from one iteration, in the unit that jobs store."""
    if not runner.has_chip:
        return [0.0] * len(iterations)
    step = runner.compile(GroverSearch(reflections, Schedule(1))).loss
    return [stored_loss(step.repeated(steps)) for steps in iterations]


def stored_loss(loss: Loss) -> float:
    """Return the number that stands for a loss in a job's context."""
    return loss.expected / _STORED_UNIT


def expected_loss(stored: float) -> float:
    """Return the loss that a stored number stands for."""
    return _STORED_UNIT * stored


def clean_chance(loss: float) -> float:
    """Return the chance of a clean shot on a typical day."""
    return math.exp(-expected_loss(loss))


def deepest_useful(runner: Runner, reflections: Reflections) -> int:
    """Return the most iterations that leave a useful share of shots clean."""
    none, one = losses(runner, reflections, [0, 1])
    allowed = -math.log(_HOPELESS) / _STORED_UNIT - none
    return max(0, int(allowed / (one - none))) if one > none else sys.maxsize


def objection(runner: Runner, loss: float) -> str | None:
    """Return why a job whose first useful circuit has this loss is a waste, or ``None``."""
    if clean_chance(loss) >= _HOPELESS:
        return None
    return (
        f"On {runner.name} only {rate(clean_chance(loss))} of shots are forecast to be free of "
        "errors, so the result would look like guessing. Use a smaller problem."
    )
