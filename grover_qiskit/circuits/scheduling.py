"""Which schedule a method stands for."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from grover_qiskit.circuits.oracles.choice import solution_table
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.errors import InputError, TooLargeError, warn, whole_number
from grover_qiskit.options.models import Settings
from grover_qiskit.problems.logic.planes import set_bits
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.theory.nested import MAX_FOLLOWED_QUBITS, MAX_NESTED_STEPS, Nesting, read_blocks
from grover_qiskit.theory.nesting_search import (
    MAX_PLACED_SOLUTIONS,
    RatedNesting,
    best_steps,
    partitions,
    reflection_gates,
    scattered,
    tree_loss,
)
from grover_qiskit.theory.schedules import Schedule, exact_schedule, fixed_point_schedule
from grover_qiskit.theory.standard import best_iterations

DEFAULT_FAILURE = 0.1
# The most qubits for which steps are chosen: with one solution, and with several.
_MAX_QUBITS_FOR_ONE, _MAX_QUBITS_FOR_SEVERAL = 14, 12
# Without a chip, gates are priced as if the standard search lost this much in all.
_NOMINAL_LOSS = 0.3
_FALLS_SHORT = 0.85


def choose_schedule(reflections: Reflections, asked: Settings) -> Schedule:
    """Return the method's schedule. Solutions are counted only if it depends on them."""
    share = partial(reflections.share, asked.num_solutions, asked.initial_probability)
    if asked.steps is not None:
        return Schedule.nested(_given_nesting(reflections, asked))
    if asked.method == "nested":
        return Schedule.nested(nestings(reflections, asked)[0].nesting)
    if asked.method == "exact":
        return exact_schedule(share(), asked.iterations)
    if asked.method != "fixed-point":
        steps = best_iterations(share()) if asked.iterations is None else asked.iterations
        return Schedule(steps)
    states = reflections.problem.num_states
    fewest = 1 if asked.min_solutions is None else asked.min_solutions
    least = Fraction(whole_number("min_solutions", fewest, minimum=1, maximum=states), states)
    if not reflections.start.is_uniform and asked.min_solutions is None:
        least = share() or least
    failure = DEFAULT_FAILURE if asked.failure is None else asked.failure
    return fixed_point_schedule(least, failure, asked.iterations)


def nestings(
    reflections: Reflections, asked: Settings, step_loss: Callable[[int], float] | None = None
) -> list[RatedNesting]:
    """Return the promising blocks and steps, best first.

    For ``auto`` each is rated by the placing of the solutions that suits it least.
    """
    problem, width = reflections.problem, reflections.problem.num_qubits
    _check_nestable(reflections)
    if asked.iterations is not None:
        whole_number("iterations", asked.iterations, maximum=MAX_NESTED_STEPS)
    share = reflections.share(asked.num_solutions, asked.initial_probability)
    count, usual = int(share * problem.num_states), best_iterations(share)
    limit = _MAX_QUBITS_FOR_ONE if count == 1 else _MAX_QUBITS_FOR_SEVERAL
    if width > limit:
        raise TooLargeError(
            f"Nested steps are chosen for up to {limit} qubits here, and this has {width}. Give "
            "blocks and steps, or use the standard method."
        )
    worst_case = asked.method == "auto"
    if worst_case and not 0 < count <= MAX_PLACED_SOLUTIONS:
        raise InputError(f"No nested search is known to suit {count} solutions wherever they lie.")
    if step_loss is None:
        step_loss = tree_loss(
            _NOMINAL_LOSS / (2 * max(1, usual) * reflection_gates(width)), 0, width
        )
    cuts = partitions(width) if asked.blocks is None else [read_blocks(asked.blocks, width)]
    most_steps = 2 * usual + 2 if asked.iterations is None else asked.iterations
    rated = []
    for cut in cuts:
        found = best_steps(cut, count, step_loss, most_steps, worst_case=worst_case)
        rated += found if asked.iterations is None else found[-1:]
    return sorted(rated, key=lambda each: -round(each.signal, 9))


def nested_success(problem: Problem, nesting: Nesting, count: int) -> float:
    """Return the ideal success, with a warning if the solutions lie badly for these steps."""
    if count < 2:
        return nesting.success([0]) if count else 0.0
    if problem.num_qubits > MAX_FOLLOWED_QUBITS:
        raise TooLargeError(
            f"Nested search for several solutions is predicted up to {MAX_FOLLOWED_QUBITS} qubits, "
            f"and this has {problem.num_qubits}. Use the standard method."
        )
    if isinstance(problem, MarkedStates):
        success = nesting.success(problem.states)
    else:
        success = nesting.success(set_bits(solution_table(problem)))
    usual = nesting.success(scattered(problem.num_states, count))
    if success < _FALLS_SHORT * usual:
        warn(
            f"These solutions lie badly for nested search, which succeeds at {success:.1%} without "
            f"noise. Scattered ones would reach {usual:.1%}. Use the standard method, or auto."
        )
    return success


def _given_nesting(reflections: Reflections, asked: Settings) -> Nesting:
    """With ``iterations`` only that many steps are taken, which is what a sweep needs."""
    _check_nestable(reflections)
    if asked.blocks is None:
        raise InputError("steps name blocks, so give their sizes too, as in --blocks 2,4.")
    given = Nesting.read(asked.blocks, asked.steps, reflections.problem.num_qubits)
    iterations = len(given.steps) if asked.iterations is None else asked.iterations
    if iterations > len(given.steps):
        raise InputError(
            f"iterations is {iterations}, and steps holds {len(given.steps)}. Leave iterations out."
        )
    return Nesting(given.blocks, given.steps[:iterations])


def _check_nestable(reflections: Reflections) -> None:
    problem, width = reflections.problem, reflections.problem.num_qubits
    if not reflections.start.is_uniform or problem.num_states != 1 << width:
        raise InputError(
            "Nested search reflects blocks of qubits apart, so it needs an even start over all "
            f"2^{width} states. Use the standard method."
        )
