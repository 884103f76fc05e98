"""Which schedule a method stands for."""

from collections.abc import Callable
from fractions import Fraction

from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.errors import InputError, one_of, whole_number
from grover_qiskit.theory.schedules import METHODS, Schedule, exact_schedule, fixed_point_schedule
from grover_qiskit.theory.standard import best_iterations

DEFAULT_FAILURE = 0.1


def choose_schedule(
    reflections: Reflections,
    method: str,
    iterations: int | None,
    share: Callable[[], Fraction],
    min_solutions: int | None,
    failure: float | None,
) -> Schedule:
    """Return the method's schedule. ``share`` may count solutions, so it is asked if needed."""
    one_of("method", method, METHODS)
    if method == "fixed-point":
        states, fewest = (
            reflections.problem.num_states,
            1 if min_solutions is None else min_solutions,
        )
        least = Fraction(whole_number("min_solutions", fewest, minimum=1, maximum=states), states)
        if not reflections.start.is_uniform and min_solutions is None:
            least = share() or least
        failure = DEFAULT_FAILURE if failure is None else failure
        return fixed_point_schedule(least, failure, iterations)
    if min_solutions is not None or failure is not None:
        raise InputError(
            f'min_solutions and failure belong to method="fixed-point", not "{method}". '
            "Choose that method or leave them out."
        )
    if method == "exact":
        return exact_schedule(share(), iterations)
    steps = best_iterations(share()) if iterations is None else iterations
    return Schedule(whole_number("iterations", steps))
