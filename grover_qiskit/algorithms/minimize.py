"""Find the best value of an expression (Dürr and Høyer, quant-ph/9607014)."""

import math
from typing import Any, ClassVar, Unpack

from grover_qiskit.algorithms.outcome import AlgorithmResult
from grover_qiskit.algorithms.search import DEFAULT_GROWTH, default_budget, search_with
from grover_qiskit.errors import BackendError, GroverError, truth, warn, whole_number
from grover_qiskit.options.models import BackendOptions
from grover_qiskit.options.reading import Seed, read_options
from grover_qiskit.problems.expressions.tables import Tables
from grover_qiskit.problems.objective import Constraints, Cost, Objective
from grover_qiskit.problems.variables import Exactly, Variables
from grover_qiskit.progress import shows_progress
from grover_qiskit.records import Plottable, amount, at_least, source_label
from grover_qiskit.workflows.result import show_answer
from grover_qiskit.workflows.task import build_reflections, open_runner

_SURE = 0.99


class MinimizeResult(AlgorithmResult, Plottable):
    """The best value that was found.

    Attributes:
        value: The best value, in the objective's units. ``None`` if nothing met the constraints.
        assignment: The variables that give it.
        history: Each value that was the best so far.
        confidence: The least chance that the last search had of finding a better one.
        oracle_calls: Over all searches.
        budget: The most that could have been used.
        label: The assignment as text, with any table entries that it picks.
    """

    KIND: ClassVar[str] = "minimum"

    maximize: bool
    value: int | float | None
    assignment: dict[str, int] | None
    history: list[int | float]
    confidence: float
    oracle_calls: int
    budget: int
    label: str | None = None

    def summary(self) -> list[tuple[str, str]]:
        answer = "Nothing was found that meets the constraint."
        if self.assignment is not None:
            answer = f"{self.value} at {self.label or show_answer(self.assignment)}"
            if self.confidence < _SURE:
                answer += ", the best that was seen. A better value may exist."
        return [
            ("maximum" if self.maximize else "minimum", answer),
            ("confidence", f"{at_least(self.confidence)} that nothing is better"),
            *(("note", note) for note in self.notes),
            ("objective", self.description),
            ("values on the way", ", ".join(map(str, self.history)) or "none"),
            ("oracle calls", f"{amount(self.oracle_calls)}, of a budget of {amount(self.budget)}"),
            ("counts from", source_label(self.source)),
        ]


@shows_progress
def minimize(
    expression: Cost,
    *,
    variables: Variables | None = None,
    constraint: Constraints | None = None,
    tables: Tables | None = None,
    exactly: Exactly | None = None,
    maximize: bool = False,
    backend: Any = "aer",
    seed: Seed = None,
    budget: int | None = None,
    **options: Unpack[BackendOptions],
) -> MinimizeResult:
    """Search again and again for a value that beats the best so far.

    Each comparison is an oracle built from the expression. On a device each search is one job.

    Args:
        expression: An expression or a function, as for ``Formula``. Or a QUBO over the bits
            ``x0``, ``x1``, …: a square matrix, or a dictionary such as ``{(0, 1): 2.5}``.
        variables: Bits or a ``range`` for each name.
        constraint: An expression or a function that must be true, or a list of them.
        tables: As for :class:`Formula`.
        exactly: As for :class:`Formula`.
        maximize: Find the largest value instead.
        backend: As for :func:`run`.
        seed: Fixes a local run.
        budget: The most oracle calls. By default the paper's 22.5√N + 1.4 log₂²N.
        options: Any of :class:`BackendOptions`.

    Returns:
        The best value in the objective's own units, and the variables that give it. A note states
        any rounding.

    Raises:
        InputError: If the objective or a constraint breaks a rule.
        TooLargeError: If there are too many variables to run.

    Example:
        >>> best = minimize([[-1, 2.5], [0, -2]], seed=1)
        >>> best.value, best.assignment
        (-2.0, {'x0': 0, 'x1': 1})
    """
    maximize = truth("maximize", maximize)
    objective = Objective(
        expression, variables=variables, constraint=constraint, tables=tables, exactly=exactly
    )
    problem = objective.feasible()
    settings, call = read_options(options, BackendOptions, shots=1, seed=seed)
    runner = open_runner(backend, problem, settings, call)
    if budget is None:
        budget = math.isqrt(2025 * problem.num_states) // 2 + math.ceil(1.4 * problem.num_qubits**2)
    budget = whole_number("budget", budget)
    best, history, spent = None, [], 0
    try:
        while True:
            allowed = min(default_budget(problem), budget - spent)
            reflections = build_reflections(problem, None, settings, runner)
            found = search_with(runner, reflections, settings, DEFAULT_GROWTH, allowed)
            spent += found.oracle_calls
            if found.solution is None:
                break
            best = found.solution
            history.append(objective.value(best))
            problem = objective.above(history[-1]) if maximize else objective.below(history[-1])
    except (KeyboardInterrupt, GroverError) as stop:
        if best is None:
            raise
        if not isinstance(stop, BackendError):
            stop.add_note(f"The best value so far is {history[-1]}, at {objective.describe(best)}.")
            raise
        # The searches so far were paid for.
        found = found.replace(notes=[f"The search ended early, with the best value so far. {stop}"])
        warn(found.notes[0])
    return MinimizeResult(
        description=objective.description,
        backend=runner.name,
        source=found.source,
        settings=settings,
        maximize=maximize,
        value=history[-1] if history else None,
        assignment=None if best is None else objective.decode(best),
        label=None if best is None else objective.describe(best),
        history=history,
        confidence=found.confidence or 0.0,
        oracle_calls=spent,
        budget=budget,
        notes=[*objective.notes, *found.notes],
    )
