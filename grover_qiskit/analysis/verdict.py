"""What a number of hits says about a search."""

import math
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from grover_qiskit.analysis.binomial import interval, p_value
from grover_qiskit.analysis.forecast import shots_to_detect

Verdict = Literal[
    "no_solutions",
    "inconclusive",
    "matches_theory",
    "beats_classical",
    "above_chance",
    "no_signal",
    "faulty_circuit",
]

SIGNIFICANCE = 0.001


class Expectation(NamedTuple):
    """Success rates: of the ideal circuit, of a guess, of a classical search and of random bits."""

    predicted: float
    chance: float
    classical: float
    noise: float


def judge(hits: int, shots: int, expectation: Expectation) -> Verdict:
    """Return the first verdict that applies to a problem that has solutions."""
    predicted, chance, classical, noise = expectation
    if not math.isclose(predicted, chance, rel_tol=1e-9):
        would_pass_by_chance = p_value(round(chance * shots), shots, predicted) >= SIGNIFICANCE
        if would_pass_by_chance or shots < (shots_to_detect(predicted, chance) or math.inf):
            return "inconclusive"
    if p_value(hits, shots, predicted) >= SIGNIFICANCE:
        return "matches_theory"
    # A start state can be worse than random bits, and then noise alone would look like a gain.
    low = interval(hits, shots)[0]
    if low > max(classical, noise):
        return "beats_classical"
    return "above_chance" if low > max(chance, noise) else "no_signal"


def count_hits(counts: Mapping[str, int], is_solution: Callable[[str], bool]) -> int:
    """Return how many shots measured a solution."""
    return sum(count for bits, count in counts.items() if is_solution(bits))
