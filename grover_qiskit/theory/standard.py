"""Standard Grover search, with as many digits as the size of the search needs.

A *share* is the chance that the start state is measured as a solution: M/N, or p for a state
preparation. It is sin²θ, and a ``Fraction`` so that nothing is rounded before the angle is taken.
"""

import threading
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from grover_qiskit.errors import whole_number

_GUARD_BITS = 96


def solution_share(*, num_states: int, num_solutions: int) -> Fraction:
    """Return M/N, after checking both."""
    num_states = whole_number("num_states", num_states, minimum=1)
    return Fraction(whole_number("num_solutions", num_solutions, maximum=num_states), num_states)


def _context(bits: int) -> Any:
    """Making a context is slow, and mpmath changes it as it works, so each thread has its own."""
    return _kept_context(-(-bits // 64) * 64 + _GUARD_BITS, threading.get_ident())


@lru_cache(maxsize=32)
def _kept_context(precision: int, thread: int) -> Any:
    context = mpmath.mp.clone()
    context.prec = precision
    return context


def precise_angle(share: Fraction, iterations: int = 0) -> tuple[Any, Any]:
    """Return an mpmath context and θ in it, precise enough to multiply by ``iterations``."""
    context = _context(share.denominator.bit_length() + iterations.bit_length())
    return context, context.asin(context.sqrt(context.mpf(share.numerator) / share.denominator))


def whole_iterations(share: Fraction, shortfall: float) -> int:
    """Return ⌈π/(4θ) − shortfall⌉, where a whole number is not pushed up by rounding."""
    context, angle = precise_angle(share)
    slack = context.ldexp(1, -_GUARD_BITS // 2)
    return max(0, int(context.ceil(context.pi / (4 * angle) - shortfall - slack)))


def best_iterations(share: Fraction) -> int:
    """Return the whole number nearest π/(4θ) − ½, the smaller on a tie, and 0 without solutions."""
    return whole_iterations(share, 1) if share else 0


def amplified(share: Fraction, iterations: int) -> float:
    """Return sin²((2k+1)θ)."""
    context, angle = precise_angle(share, iterations)
    return float(context.sin((2 * iterations + 1) * angle) ** 2)


def grover_angle(*, num_states: int, num_solutions: int) -> float:
    """Return θ in radians, where sin²θ = M/N. Each iteration turns the state by 2θ."""
    share = solution_share(num_states=num_states, num_solutions=num_solutions)
    return float(precise_angle(share)[1])


def success_probability(*, num_states: int, num_solutions: int, iterations: int) -> float:
    """Return the chance that a noiseless search measures a solution: sin²((2k+1)θ).

    >>> round(success_probability(num_states=16, num_solutions=1, iterations=3), 4)
    0.9613
    """
    share = solution_share(num_states=num_states, num_solutions=num_solutions)
    return amplified(share, whole_number("iterations", iterations))


def optimal_iterations(*, num_states: int, num_solutions: int) -> int:
    """Return the iteration count at the first peak of success. It is 0 for M = 0 and M ≥ N/2.

    >>> optimal_iterations(num_states=2**128, num_solutions=1)
    14488038916154245684
    """
    return best_iterations(solution_share(num_states=num_states, num_solutions=num_solutions))


def classical_probability(*, num_states: int, num_solutions: int, iterations: int) -> float:
    """Return the chance that ``iterations`` classical checks and one last guess find a solution.

    >>> classical_probability(num_states=16, num_solutions=1, iterations=3)
    0.25
    """
    solution_share(num_states=num_states, num_solutions=num_solutions)
    guesses = whole_number("iterations", iterations) + 1
    states, others = int(num_states), int(num_states) - int(num_solutions)
    if others == states:
        return 0.0
    if guesses > others:
        return 1.0
    # The logarithms are about N log N, and their difference can be as small as 1/N.
    context = _context(2 * states.bit_length())

    def log_ordered_draws(pool: int) -> Any:
        return context.loggamma(pool + 1) - context.loggamma(pool + 1 - guesses)

    return float(-context.expm1(log_ordered_draws(others) - log_ordered_draws(states)))
