"""A whole search with error correction, under a limit on depth, beside classical brute force."""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

from mpmath import expm1, mpf, sqrt

from grover_qiskit.analysis.logical_cost import LogicalCost, t_per_rotation
from grover_qiskit.analysis.surface_code import Machine, best_machine, ceil_div
from grover_qiskit.errors import InputError
from grover_qiskit.records import Record, amount
from grover_qiskit.theory.standard import optimal_iterations

# Sizes are tried up to this many bits, to find where the search starts to win.
_MAX_CROSSOVER_BITS = 512


class OracleCost(Record):
    """One call of the oracle, uncomputing included, with any two qubits able to interact.

    Attributes:
        qubits: Data, ancillas and ``extra_qubits``.
        extra_qubits: Those beyond the circuit's own, which its widest gates need for their ANDs.
        and_gates: Temporary ANDs. Uncomputing one is a measurement, and is not counted.
        rotations: One-qubit rotations by other than a multiple of π/4.
        t_gates: 4 for each AND, and for each rotation what the whole search's precision needs.
        depth: Layers, where a CX, an AND and its uncomputing take one each.
        t_depth: Layers of T gates. An AND has one, beside the T state that its target starts in.

    Example:
        >>> from grover_qiskit import estimate_resources
        >>> oracle = estimate_resources(num_qubits=128).oracle
        >>> oracle.and_gates, oracle.t_gates, oracle.t_depth
        (126, 504, 6)
    """

    qubits: int
    extra_qubits: int
    and_gates: int
    rotations: int
    t_gates: int
    depth: int
    t_depth: int


class FaultTolerantCost(Record):
    """The whole search under the surface code. The machines run side by side.

    Attributes:
        max_depth: The limit on layers, if there is one.
        machines: How many share the states, so that each keeps within that limit.
        iterations: On each machine.
        t_gates: On all machines together.
        t_gates_per_rotation: What each rotation takes, or 0 if there are none.
        depth: Layers on each machine.
        logical_qubits: On each machine.
        code_distance: Of those qubits.
        factories: Of CCZ states, on each machine.
        factory_distances: Of each round of distillation, first to last.
        physical_qubits: On all machines together.
        physical_qubits_per_machine: With routing and factories.
        seconds: The time of the search, or ``None`` if it is past 1e308.
        failure_probability: That an error spoils the run on the machine that holds the solution.
        failure_budget: What that chance was to stay within.
        meets_budget: Whether it does. If not, the other figures are those of the nearest design.
        physical_error: Of each physical operation.
        cycle_time: Of the code, in seconds.

    Example:
        >>> from grover_qiskit import estimate_resources
        >>> cost = estimate_resources(num_qubits=128, max_depth=2**40).fault_tolerant
        >>> cost.depth <= 2**40 < cost.machines, cost.meets_budget
        (True, True)
    """

    max_depth: int | None
    machines: int
    iterations: int
    t_gates: int
    t_gates_per_rotation: int
    depth: int
    logical_qubits: int
    code_distance: int
    factories: int
    factory_distances: list[int]
    physical_qubits: int
    physical_qubits_per_machine: int
    seconds: float | None
    failure_probability: float
    failure_budget: float
    meets_budget: bool
    physical_error: float
    cycle_time: float


class ClassicalCost(Record):
    """Trying states one by one, on as many classical machines as the search has quantum ones.

    Attributes:
        rate: States that each machine checks in a second.
        seconds: The expected time to a solution, or ``None`` if it is past 1e308.
        is_faster: Whether that beats the search.
        crossover_bits: The fewest bits of search, log₂(N/M), at which one quantum machine with this
            oracle beats one classical machine. ``None`` if none does within the depth limit.
        crossover_seconds: How long the search takes at that size.

    Example:
        >>> from grover_qiskit import estimate_resources
        >>> estimate_resources(num_qubits=40).classical.is_faster
        False
    """

    rate: float
    seconds: float | None
    is_faster: bool
    crossover_bits: int | None
    crossover_seconds: float | None


class Assumptions(NamedTuple):
    """The options of an estimate, as ``estimate_resources`` describes them."""

    max_depth: int | None
    physical_error: float
    cycle_time: float
    failure_budget: float
    classical_rate: float


class _Run(NamedTuple):
    cost: LogicalCost
    t_per_rotation: int
    machine: Machine
    failures: Any


class CorrectedSearch(NamedTuple):
    """A search as the costs of its preparation and of one iteration."""

    start: LogicalCost
    iteration: LogicalCost
    assumed: Assumptions

    def costs(self, num_states: int, num_solutions: int) -> tuple[FaultTolerantCost, ClassicalCost]:
        """Return the cost with error correction, and that of brute force.

        Raises:
            InputError: If not even one iteration fits within the depth limit.
        """
        assumed = self.assumed
        machines, iterations = self._shared(num_states, num_solutions)
        cost, t_each, machine, failures = self._run(iterations)
        seconds = mpf(machine.cycles) * assumed.cycle_time
        checks = mpf(num_states + 1) / (num_solutions + 1)
        classical = max(checks / machines, 1) / assumed.classical_rate
        bits, crossover = self._crossover()
        return FaultTolerantCost(
            max_depth=assumed.max_depth,
            machines=machines,
            iterations=iterations,
            t_gates=machines * cost.all_t_gates,
            t_gates_per_rotation=t_each,
            depth=cost.depth,
            logical_qubits=cost.qubits,
            code_distance=machine.distance,
            factories=machine.factories,
            factory_distances=[*machine.factory.rounds, machine.factory.distance],
            physical_qubits=machines * machine.physical_qubits,
            physical_qubits_per_machine=machine.physical_qubits,
            seconds=_finite(seconds),
            failure_probability=float(-expm1(-min(failures, 100))),
            failure_budget=assumed.failure_budget,
            meets_budget=bool(failures <= assumed.failure_budget),
            physical_error=assumed.physical_error,
            cycle_time=assumed.cycle_time,
        ), ClassicalCost(
            rate=assumed.classical_rate,
            seconds=_finite(classical),
            is_faster=bool(classical < seconds),
            crossover_bits=bits,
            crossover_seconds=crossover,
        )

    def _shared(self, num_states: int, num_solutions: int) -> tuple[int, int]:
        """Return the machines, and the iterations on each (Zalka, quant-ph/9711070)."""
        whole = optimal_iterations(num_states=num_states, num_solutions=num_solutions)
        limit = self.assumed.max_depth
        if limit is None or self._logical(whole)[0].depth <= limit:
            return 1, whole
        start, one = (
            self._priced(cost, min(whole, limit)) for cost in (self.start, self.iteration)
        )
        most = (limit - start.depth) // one.depth
        if most < 1:
            raise InputError(
                f"max_depth is {amount(limit)}, but one iteration takes "
                f"{amount(start.depth + one.depth)} layers. Give a larger number, such as 2**40."
            )
        # So many iterations are enough to find one solution among this many states.
        share = int((mpf(4 * most + 2) / math.pi) ** 2)
        machines = ceil_div(num_states, max(1, num_solutions) * share)
        each = ceil_div(num_states, max(1, num_solutions) * machines)
        return machines, min(most, optimal_iterations(num_states=each, num_solutions=1))

    def _priced(self, cost: LogicalCost, iterations: int) -> LogicalCost:
        return cost.with_rotations_priced(self._logical(iterations)[1])

    def _logical(self, iterations: int) -> tuple[LogicalCost, int]:
        """Return one machine's gates, and the T gates for each rotation."""
        cost = self.start.then(self.iteration.times(iterations))
        # A chance changes by at most twice the error of the circuit.
        t_each = t_per_rotation(cost.rotations, self._rotation_budget(cost) / 2)
        return cost.with_rotations_priced(t_each), t_each

    def _rotation_budget(self, cost: LogicalCost) -> float:
        return self.assumed.failure_budget / 3 if cost.rotations else 0

    def _run(self, iterations: int) -> _Run:
        cost, t_each = self._logical(iterations)
        for_rotations = self._rotation_budget(cost)
        # An AND takes one CCZ state, and one also gives two T gates.
        states = cost.and_gates + ceil_div(cost.t_gates, 2)
        budget = self.assumed.failure_budget - for_rotations
        machine = best_machine(cost.qubits, states, cost.depth, self.assumed.physical_error, budget)
        return _Run(cost, t_each, machine, machine.expected_failures + for_rotations)

    def _crossover(self) -> tuple[int | None, float | None]:
        def run_for(bits: int) -> _Run:
            return self._run(max(1, int(sqrt(mpf(2) ** bits) * math.pi / 4)))

        def seconds(run: _Run) -> Any:
            return mpf(run.machine.cycles) * self.assumed.cycle_time

        def wins(bits: int) -> bool:
            return bool(seconds(run_for(bits)) < mpf(2) ** (bits - 1) / self.assumed.classical_rate)

        bits = 1 + bisect_left(range(1, _MAX_CROSSOVER_BITS + 1), True, key=wins)
        run, limit = run_for(bits), self.assumed.max_depth
        is_too_deep = limit is not None and run.cost.depth > limit
        if bits > _MAX_CROSSOVER_BITS or is_too_deep or run.failures > self.assumed.failure_budget:
            return None, None
        return bits, _finite(seconds(run))


def _finite(seconds: Any) -> float | None:
    return float(seconds) if math.isfinite(float(seconds)) else None
