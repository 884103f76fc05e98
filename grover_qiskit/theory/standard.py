"""Standard Grover search, with as many digits as the size of the search needs.

A *share* is the chance that the start state is measured as a solution: M/N, or p for a state
preparation. It is sin²θ, and a ``Fraction`` so that nothing is rounded before the angle is taken.
"""

import math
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
    return _kept_context(64 * math.ceil(bits / 64) + _GUARD_BITS, threading.get_ident())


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
    """Return the angle θ between the start state and the states that are no solutions.

    Each iteration rotates the state by 2θ towards the solutions.

    Args:
        num_states: N, the size of the search space.
        num_solutions: M, how many of those states are solutions.

    Returns:
        θ in radians, where sin²θ = M/N.

    Raises:
        InputError: If an argument is no whole number, is negative, or N is 0 or less than M.

    Example:
        >>> round(math.degrees(grover_angle(num_states=4, num_solutions=1)))
        30
    """
    share = solution_share(num_states=num_states, num_solutions=num_solutions)
    return float(precise_angle(share)[1])


def success_probability(*, num_states: int, num_solutions: int, iterations: int) -> float:
    """Return the chance that a noiseless search measures a solution.

    Args:
        num_states: N, the size of the search space.
        num_solutions: M, how many of those states are solutions.
        iterations: k, the oracle calls that are made before measuring.

    Returns:
        sin²((2k+1)θ), where sin²θ = M/N.

    Raises:
        InputError: If an argument is no whole number, is negative, or N is 0 or less than M.

    Example:
        >>> round(success_probability(num_states=16, num_solutions=1, iterations=3), 4)
        0.9613
    """
    share = solution_share(num_states=num_states, num_solutions=num_solutions)
    return amplified(share, whole_number("iterations", iterations))


def optimal_iterations(*, num_states: int, num_solutions: int) -> int:
    """Return the number of iterations at which the chance of success first peaks.

    Args:
        num_states: N, the size of the search space.
        num_solutions: M, how many of those states are solutions.

    Returns:
        About (π/4)√(N/M), exact at any size. It is 0 if M = 0 or M ≥ N/2.

    Raises:
        InputError: If an argument is no whole number, is negative, or N is 0 or less than M.

    Example:
        >>> optimal_iterations(num_states=16, num_solutions=1)
        3
        >>> optimal_iterations(num_states=2**128, num_solutions=1)
        14488038916154245684
    """
    return best_iterations(solution_share(num_states=num_states, num_solutions=num_solutions))


def classical_probability(*, num_states: int, num_solutions: int, iterations: int) -> float:
    """Return the chance that a classical search finds a solution with as many oracle calls.

    It checks ``iterations`` different states, and then guesses one more.

    Args:
        num_states: N, the size of the search space.
        num_solutions: M, how many of those states are solutions.
        iterations: How many states are checked.

    Returns:
        The chance that one of those ``iterations + 1`` states is a solution.

    Raises:
        InputError: If an argument is no whole number, is negative, or N is 0 or less than M.

    Example:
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
