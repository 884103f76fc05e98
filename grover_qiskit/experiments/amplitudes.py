"""How the state moves in a search: its amplitudes, its angle, and success between iterations."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.checking.following import DataState, FollowedSearch
from grover_qiskit.checking.goal import Goal
from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.circuits.start import StartState
from grover_qiskit.circuits.statevector import basis_state, evolve
from grover_qiskit.errors import InputError, TooLargeError, shorten, whole_number
from grover_qiskit.experiments.curves import Curve
from grover_qiskit.problems.problem import FrozenProblem, Problem
from grover_qiskit.records import Record, rate
from grover_qiskit.theory.standard import amplified, best_iterations, precise_angle, solution_share

# The states times the stages: 12 qubits through their 50 iterations fit.
MAX_TRACED_AMPLITUDES = 2**20

# A line of this many points follows about 25 swings.
_CURVE_POINTS = 600
_MAX_SWINGS = 25
_NEGLIGIBLE = 1e-9

Values = NDArray[np.float64]
Point = tuple[float, float]


class Stage(Record):
    """The state of the data qubits at the start, or after an oracle or a diffuser.

    The global phase, which no measurement shows, is the textbook's.

    Attributes:
        after: ``"start"``, ``"oracle"`` or ``"diffuser"``.
        iteration: Its number from 1, and 0 for the start.
        amplitudes: The real part of each state's amplitude, in the order of ``Trace.states``.
        imaginary: Their imaginary parts, if they have any, as in exact search.
        mean: The mean of ``amplitudes``, which a diffuser inverts about.
        success: The exact chance of measuring a solution here.
        plane: The state's parts along the other states and along the solutions. A right search
            stays on the unit circle.
        coherent: 1, unless the data is entangled with other qubits. Then it has no amplitudes of
            its own: those given are its largest part, and this is that part's weight.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> trace_amplitudes(MarkedStates("10")).stages[1].amplitudes
        [0.5, 0.5, -0.5, 0.5]
    """

    after: str
    iteration: int
    amplitudes: list[float]
    imaginary: list[float] | None
    mean: float
    success: float
    plane: Point
    coherent: float

    def summary(self) -> list[tuple[str, str]]:
        label = f"{self.after} {self.iteration}" if self.iteration else self.after
        text = f"success {rate(self.success)}, mean amplitude {self.mean:.4f}"
        if self.coherent < 1:
            text += f"; entangled with other qubits, and {self.coherent:.0%} can interfere"
        return [(label, text)]


class Trace(Record):
    """The state through a search.

    Attributes:
        description: What is searched.
        states: The bit string of each amplitude.
        solutions: Those that solve the problem. Without one, those that the oracle marks.
        stages: The start, then the state after each oracle and each diffuser in turn.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> [stage.after for stage in trace_amplitudes(MarkedStates("10")).stages]
        ['start', 'oracle', 'diffuser']
    """

    description: str
    states: list[str]
    solutions: list[str]
    stages: list[Stage]

    @property
    def iterations(self) -> int:
        """How many iterations were followed."""
        return len(self.stages) // 2

    @property
    def success(self) -> float:
        """The chance of measuring a solution at the end."""
        return self.stages[-1].success

    def point(self, iterations: int) -> Point:
        """Return where the state lies in the plane after that many iterations."""
        return self.stages[2 * iterations].plane

    def flipped(self, iteration: int) -> Point:
        """Return where it lies after that iteration's oracle."""
        return self.stages[2 * iteration - 1].plane

    def summary(self) -> list[tuple[str, str]]:
        return [row for stage in self.stages for row in stage.summary()]


def trace_amplitudes(
    search: Any, problem: Problem | None = None, *, iterations: int | None = None
) -> Trace:
    """Simulate a search, and keep the state after each oracle and each diffuser.

    Args:
        search: A problem, for its standard search. Or a whole search of your own, right or faulty,
            as ``check`` takes it.
        problem: What your own search is meant to solve. By default, the states that it marks.
        iterations: How many to follow. By default, a problem's best number or all of a circuit's.

    Returns:
        The amplitudes, their mean, the success and the place in the plane at each stage.

    Raises:
        InputError: If a circuit's oracles and diffusers cannot be told apart.
        TooLargeError: If all stages together hold more than 2²⁰ amplitudes.

    Example:
        >>> from grover_qiskit import MarkedStates, grover_circuit
        >>> trace = trace_amplitudes(grover_circuit(MarkedStates("110")))
        >>> [round(stage.success, 3) for stage in trace.stages]
        [0.125, 0.125, 0.781, 0.781, 0.945]
    """
    if isinstance(search, FrozenProblem):
        if problem is not None:
            raise InputError("problem goes with a circuit, and search is a problem. Leave it out.")
        problem = cast(Problem, search)
        _check_size(problem.num_qubits, 0)
        count = Rotation.of(problem, iterations).iterations
        _check_size(problem.num_qubits, count)
        goal = Goal.of(problem)
        return _traced(problem.description, goal, _standard_states(problem, goal, count))
    followed = FollowedSearch.of(search, problem)
    count = len(followed.structure.diffusers)
    if iterations is not None:
        count = whole_number("iterations", iterations, maximum=count)
    _check_size(len(followed.structure.reading.data), count)
    goal = Goal(followed.solutions, np.ones(len(followed.solutions), dtype=bool))
    description = "your circuit" + (f", for {problem.description}" if problem else "")
    if not followed.structure.is_whole:
        description += ", as far as it is a search"
    return _traced(description, goal, islice(followed.states(), 2 * count + 1))


def as_trace(search: Any, iterations: int | None) -> Trace:
    """Return the trace of a problem or a circuit, or the first iterations of a trace."""
    if not isinstance(search, Trace):
        return trace_amplitudes(search, iterations=iterations)
    if iterations is None:
        return search
    count = whole_number("iterations", iterations, maximum=search.iterations)
    return search.model_copy(update={"stages": search.stages[: 2 * count + 1]})


def _check_size(num_qubits: int, iterations: int) -> None:
    if (2 * iterations + 1) << num_qubits > MAX_TRACED_AMPLITUDES:
        raise TooLargeError(
            f"A trace holds up to {MAX_TRACED_AMPLITUDES:,} amplitudes, too few for {num_qubits} "
            f"qubits and {shorten(iterations)} iterations. Use fewer. plot_rotation shows a "
            "problem of any size."
        )


def _standard_states(problem: Problem, goal: Goal, iterations: int) -> Iterator[DataState]:
    start = StartState.for_problem(problem)
    state = evolve(basis_state(0, problem.num_qubits), start.operations)
    yield DataState("start", state, abs(state) ** 2)
    for _ in range(iterations):
        # The oracle's gates gave these signs, so no vector over its ancillas is needed.
        state = np.where(goal.solutions, -state, state)
        yield DataState("oracle", state, abs(state) ** 2)
        state = evolve(state, start.reflection(math.pi))
        yield DataState("diffuser", state, abs(state) ** 2)


def _traced(description: str, goal: Goal, states: Iterator[DataState]) -> Trace:
    stages, axes = [], list[Any]()
    for index, (role, amplitudes, probabilities) in enumerate(states):
        if not axes:
            parts = (np.where(side, amplitudes, 0) for side in (~goal.solutions, goal.solutions))
            axes = [part / max(float(np.linalg.norm(part)), _NEGLIGIBLE) for part in parts]
        shown = amplitudes[goal.space].round(12) + 0
        others, solutions = (float(np.vdot(axis, amplitudes).real) for axis in axes)
        stages.append(
            Stage(
                after=role,
                iteration=(index + 1) // 2,
                amplitudes=shown.real.tolist(),
                imaginary=shown.imag.tolist() if abs(shown.imag).max() > _NEGLIGIBLE else None,
                mean=float(shown.real.mean()),
                success=min(1.0, float(probabilities[goal.solutions].sum())),
                plane=(others, solutions),
                coherent=round(float(np.linalg.norm(amplitudes)) ** 2, 6),
            )
        )
    states_in, solutions_in = (
        [f"{state:0{goal.num_qubits}b}" for state in np.flatnonzero(among)]
        for among in (goal.space, goal.solutions)
    )
    return Trace(description=description, states=states_in, solutions=solutions_in, stages=stages)


class Rotation(NamedTuple):
    """Standard search in the plane of the other states (angle 0) and the solutions (angle π/2)."""

    share: Fraction
    iterations: int

    @classmethod
    def of(cls, problem: Problem, iterations: int | None = None) -> "Rotation":
        """Return a problem's rotation, by default up to the first peak."""
        check_problem(problem)
        if iterations is not None:
            iterations = whole_number("iterations", iterations)
        count = problem.count_solutions()
        share = solution_share(num_states=problem.num_states, num_solutions=count)
        return cls(share, best_iterations(share) if iterations is None else iterations)

    def angle(self, iterations: int) -> float:
        """Return (2k+1)θ, less any whole turns."""
        context, theta = precise_angle(self.share, iterations)
        return float(context.fmod((2 * iterations + 1) * theta, 2 * context.pi))

    def point(self, iterations: int) -> Point:
        """Return where the state lies in the plane after that many iterations."""
        angle = self.angle(iterations)
        return math.cos(angle), math.sin(angle)

    def flipped(self, iteration: int) -> Point:
        """Return where it lies after that iteration's oracle."""
        others, solutions = self.point(iteration - 1)
        return others, -solutions

    @property
    def success(self) -> float:
        """The chance of measuring a solution at the end."""
        return amplified(self.share, self.iterations)


class CurveModel(NamedTuple):
    """Lines through a sweep's points. Without a clear decay there is no fit and no envelope."""

    iterations: Values
    ideal: Values
    fit: Values | None
    envelope: Values | None


def model_curve(curve: Curve) -> CurveModel:
    """Return the ideal success, between whole iterations where it is a sine, and the noise fit."""
    steps = np.array([point.iterations for point in curve.points], dtype=float)
    ideal = np.array([point.predicted for point in curve.points])
    theta = math.asin(math.sqrt(curve.chance))
    is_sine = curve.method == "standard" and np.allclose(
        np.sin((2 * steps + 1) * theta) ** 2, ideal
    )
    if is_sine and 2 * theta * np.ptp(steps) <= _MAX_SWINGS * math.pi:
        steps = np.union1d(steps, np.linspace(steps.min(), steps.max(), _CURVE_POINTS))
        ideal = np.sin((2 * steps + 1) * theta) ** 2
    decay, error, amplitude = curve.decay or 0, curve.decay_error or 0, curve.amplitude or 0
    if curve.backend == "aer" or decay <= error:
        return CurveModel(steps, ideal, None, None)
    kept, noise = amplitude * np.exp(-decay * steps), curve.noise_rate
    return CurveModel(steps, ideal, noise + kept * (ideal - noise), noise + kept * (1 - noise))
