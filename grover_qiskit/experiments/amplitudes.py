"""How the state moves in a search: its amplitudes, its angle, and success between iterations."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.circuits.builders import phase_oracle
from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.circuits.oracles.verify import verify_oracle
from grover_qiskit.circuits.start import StartState
from grover_qiskit.circuits.statevector import basis_state, evolve
from grover_qiskit.errors import TooLargeError, shorten, whole_number
from grover_qiskit.experiments.curves import Curve
from grover_qiskit.problems.problem import Problem, space_of
from grover_qiskit.theory.standard import amplified, best_iterations, precise_angle, solution_share

MAX_TRACED_QUBITS = 6
MAX_TRACED_ITERATIONS = 8

# A line of this many points follows about 25 swings.
_CURVE_POINTS = 600
_MAX_SWINGS = 25

Values = NDArray[np.float64]


class TracedIteration(NamedTuple):
    """The amplitudes after an iteration's oracle, their mean, and those after its diffuser."""

    flipped: Values
    mean: float
    inverted: Values
    success: float


class Trace(NamedTuple):
    """The amplitude of each state through a search. All are real."""

    solutions: list[int]
    start: Values
    steps: list[TracedIteration]
    # The states of the space, which the amplitudes belong to.
    states: list[int]


def trace_amplitudes(problem: Problem, *, iterations: int | None = None) -> Trace:
    """Simulate the oracle and the diffuser in turn, for a search that is small enough to draw."""
    check_problem(problem)
    width = problem.num_qubits
    if width > MAX_TRACED_QUBITS:
        raise TooLargeError(
            f"Amplitudes are readable up to {MAX_TRACED_QUBITS} qubits, and this problem has "
            f"{width}. plot_rotation shows a search of any size."
        )
    iterations = Rotation.of(problem, iterations).iterations
    if iterations > MAX_TRACED_ITERATIONS:
        raise TooLargeError(
            f"Amplitudes are readable up to {MAX_TRACED_ITERATIONS} iterations, got "
            f"{shorten(iterations)}. Use fewer, or plot_rotation."
        )
    # Running the oracle once on each state gives its signs without a vector over its ancillas.
    marked = verify_oracle(phase_oracle(problem), num_qubits=width).solutions
    states = [state for state in range(1 << width) if state in space_of(problem)]
    solutions = [state for state in marked if state in states]
    signs = np.ones(1 << width)
    signs[solutions] = -1
    start = StartState.for_problem(problem)
    state = first = evolve(basis_state(0, width), start.operations)
    steps = []
    for _ in range(iterations):
        flipped = signs * state
        state = evolve(flipped, start.reflection(math.pi))
        before, after = flipped.real[states], state.real[states]
        success = float(sum(state.real[solutions] ** 2))
        steps.append(TracedIteration(before, float(before.mean()), after, success))
    return Trace(solutions, first.real[states], steps, states)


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
