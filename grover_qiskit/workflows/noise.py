"""How noisy circuits are, for the workflows that do not know M and so cannot make a plan."""

import math
import sys

from grover_qiskit.analysis.forecast import FITTED, error_budget
from grover_qiskit.circuits import Amplifier, Recipe
from grover_qiskit.theory import Schedule
from grover_qiskit.workflows.runner import Runner

_HOPELESS = 0.02


def losses(runner: Runner, amplifier: Amplifier, iterations: list[int]) -> list[float]:
    """Return −ln(chance of a clean shot) by the calibration, scaled up from one iteration."""
    if runner.kind == "ideal":
        return [0.0] * len(iterations)
    step, readout = error_budget(runner.compile(Recipe(amplifier, Schedule(1))), runner.backend)
    return [readout + step * steps for steps in iterations]


def clean_chance(loss: float) -> float:
    """Return the chance of a clean shot on a typical day."""
    return math.exp(-FITTED.typical * loss)


def deepest_useful(runner: Runner, amplifier: Amplifier) -> int:
    """Return the most iterations that leave a useful share of shots clean."""
    none, one = losses(runner, amplifier, [0, 1])
    allowed = -math.log(_HOPELESS) / FITTED.typical - none
    return max(0, int(allowed / (one - none))) if one > none else sys.maxsize


def objection(runner: Runner, loss: float) -> str | None:
    """Return why a job whose first useful circuit has this loss is a waste, or ``None``."""
    if clean_chance(loss) >= _HOPELESS:
        return None
    return (
        f"On {runner.name} only {clean_chance(loss):.1%} of shots are forecast to be free of "
        "errors, so the result would look like chance. Use a smaller problem."
    )
