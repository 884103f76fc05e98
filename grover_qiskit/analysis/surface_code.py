"""What a circuit costs under the surface code, after Gidney and Fowler (arXiv:1812.01238).

Their factory distils T states once and makes a CCZ state from eight. Here it takes further rounds
of 15-to-1 distillation when the work needs them. Errors are mpmath numbers, which never underflow.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from mpmath import mpf

THRESHOLD = 0.01
MAX_DISTANCE = 999
MAX_ROUNDS = 6
# The tiles for routing, as a share of those that hold qubits.
ROUTING = 0.5

_DISTANCES = range(3, MAX_DISTANCE + 1, 2)
_FACTORY_TILES = 32
_T_FACTORIES = 6
# A factory fails as often as 1,000 tiles do in a cycle, and a T gate in it as 100.
_FACTORY_RISK, _T_GATE_RISK = 1_000, 100


@lru_cache(maxsize=4096)
def logical_error(physical_error: float, distance: int) -> Any:
    """Return the chance that one logical qubit fails in one cycle."""
    return mpf("0.1") * (mpf(physical_error) / THRESHOLD) ** (mpf(distance + 1) / 2)


class Factory(NamedTuple):
    """Makes CCZ states. ``rounds`` has the distance of each round of T states, first to last."""

    rounds: tuple[int, ...]
    distance: int

    @property
    def cycles(self) -> float:
        """Code cycles for each CCZ state."""
        return 5.5 * max(2 * self.rounds[-1] + 1, self.distance)

    @property
    def physical_qubits(self) -> int:
        """All rounds together. Each is fed by enough of the one before to keep it busy."""
        total, count, fed = _tile(self.distance), _T_FACTORIES, None
        for distance in reversed(self.rounds):
            count = count if fed is None else math.ceil(count * 15 * distance / fed)
            total, fed = total + count * _tile(distance), distance
        return _FACTORY_TILES * total

    def error(self, physical_error: float) -> Any:
        """Return the chance that a CCZ state is wrong."""
        error = physical_error + _T_GATE_RISK * logical_error(physical_error, self.rounds[0] // 2)
        for distance in self.rounds:
            risk = (_FACTORY_RISK + _T_GATE_RISK) * logical_error(physical_error, distance)
            error = min(risk + 35 * error**3, mpf(1))
        return min(_FACTORY_RISK * logical_error(physical_error, self.distance) + 28 * error**2, 1)


class Machine(NamedTuple):
    """One error-corrected computer, and a circuit's run on it."""

    distance: int
    factory: Factory
    factories: int
    physical_qubits: int
    cycles: int
    expected_failures: Any


def machine(
    qubits: int, ccz_states: int, depth: int, physical_error: float, distance: int, factory: Factory
) -> Machine:
    """Return a run in which a layer takes ``distance`` cycles, with factories enough to keep up.

    With a depth of 0 there is one factory, which sets the pace.
    """
    supply = ceil_div(ccz_states * int(2 * factory.cycles), 2)
    factories = ceil_div(supply, depth * distance) if depth else 1
    cycles = depth * distance or supply
    tiles = math.ceil(qubits * (1 + ROUTING))
    failures = tiles * cycles * logical_error(physical_error, distance)
    return Machine(
        distance,
        factory,
        factories,
        tiles * _tile(distance) + factories * factory.physical_qubits,
        cycles,
        failures + ccz_states * factory.error(physical_error),
    )


def best_machine(
    qubits: int, ccz_states: int, depth: int, physical_error: float, budget: float
) -> Machine:
    """Return the smallest machine within a budget of failures, or else the one that comes nearest.

    Half of the budget is for the qubits, and half for the CCZ states.
    """
    depth, tiles = max(1, depth), math.ceil(qubits * (1 + ROUTING))
    distance = _least(lambda d: tiles * depth * d * logical_error(physical_error, d) <= budget / 2)
    target = mpf(budget) / 2 / max(1, ccz_states)
    factories = [_factory(physical_error, target, rounds) for rounds in range(1, MAX_ROUNDS + 1)]
    good = [each for each in factories if each.error(physical_error) <= target]
    factory = min(good, key=lambda each: each.physical_qubits * each.cycles, default=factories[-1])
    return machine(qubits, ccz_states, depth, physical_error, distance, factory)


def _factory(physical_error: float, target: Any, rounds: int) -> Factory:
    """Work backwards: each round allows half of its error for its code, and half for inputs."""

    def enough(risk: int, error: Any) -> int:
        return _least(lambda distance: risk * logical_error(physical_error, distance) <= error / 2)

    last, error = enough(_FACTORY_RISK, target), (target / 2 / 28) ** 0.5
    distances: list[int] = []
    for _ in range(rounds):
        distances.insert(0, enough(_FACTORY_RISK + _T_GATE_RISK, error))
        error = (error / 2 / 35) ** (mpf(1) / 3)
    # The first round's inputs are injected at half of its distance.
    injected = _least(
        lambda d: physical_error + _T_GATE_RISK * logical_error(physical_error, d // 2) <= error
    )
    return Factory((max(distances[0], injected), *distances[1:]), last)


def _least(is_enough: Callable[[int], bool]) -> int:
    """Return the least odd distance that is enough, or else the greatest."""
    return _DISTANCES[min(bisect_left(_DISTANCES, True, key=is_enough), len(_DISTANCES) - 1)]


def ceil_div(dividend: int, divisor: int) -> int:
    """Divide and round up, exactly even for numbers that no float can hold."""
    return -(-dividend // divisor)


def _tile(distance: int) -> int:
    return 2 * distance**2
