"""The record that an estimate returns, and its short table."""

from grover_qiskit.analysis.fault_tolerance import ClassicalCost, FaultTolerantCost, OracleCost
from grover_qiskit.records import Record, amount, seconds

# The iterations of a 256-bit key fit on a line. JSON always has every digit.
_MAX_SPELLED_OUT = 10**40
_UNITS = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3_600), ("minutes", 60))


class Resources(Record):
    """The cost of one whole search.

    Attributes:
        num_qubits: Data qubits.
        num_solutions: As given, counted or assumed.
        iterations: On one machine.
        predicted: The success rate without noise.
        qubits: Data and ancillas, with no error correction.
        toffoli_gates: In all iterations, with uncomputing done by gates.
        t_gates: Of those Toffolis.
        two_qubit_gates: In all iterations.
        gate_error: The two-qubit gate error that the next figures assume.
        clean_probability: The chance that no two-qubit gate fails.
        error_needed: The gate error at which that chance is 50%.
        largest_num_qubits: The largest search for one marked state that has such a chance.
        security_bits: Half of log₂(N/M): what a key or hash of this length keeps.
        oracle: One call, in the gates of error correction.
        fault_tolerant: The whole search with error correction.
        classical: Brute force, for comparison.
        false_keys: If the problem looks like a cipher or a hash, how many wrong inputs match too.
        notes: What is particular to this estimate, as sentences.
        assumptions: Those, after the conventions that every estimate rests on.

    Example:
        >>> from grover_qiskit import estimate_resources
        >>> estimate_resources(num_qubits=256).security_bits
        128.0
    """

    num_qubits: int
    num_solutions: int
    iterations: int
    predicted: float
    qubits: int
    toffoli_gates: int
    t_gates: int
    two_qubit_gates: int
    gate_error: float
    clean_probability: float
    error_needed: float
    largest_num_qubits: int
    security_bits: float
    oracle: OracleCost
    fault_tolerant: FaultTolerantCost
    classical: ClassicalCost
    false_keys: float | None
    notes: list[str]
    assumptions: list[str]

    def summary(self) -> list[tuple[str, str]]:
        """Return the search, one call, the costs without and with error correction, and notes."""
        call, at_error = self.oracle, f"at a gate error of {self.gate_error:.2g}"
        exact = self.iterations < _MAX_SPELLED_OUT
        return [
            ("search", f"n = {self.num_qubits}, M = {amount(self.num_solutions)}"),
            ("iterations", f"{self.iterations:,}" if exact else amount(self.iterations)),
            ("security bits left", f"{self.security_bits:.4g}"),
            (
                "one oracle call",
                f"{amount(call.qubits)} qubits, {amount(call.and_gates)} ANDs, "
                f"{amount(call.t_gates)} T gates, depth {amount(call.depth)}, "
                f"T-depth {amount(call.t_depth)}",
            ),
            (
                "without correction",
                f"{amount(self.qubits)} qubits, {amount(self.toffoli_gates)} Toffoli gates, "
                f"{amount(self.two_qubit_gates)} two-qubit gates",
            ),
            ("chance of a clean run", f"{_positive(self.clean_probability, 3)} {at_error}"),
            ("gate error for 50%", _positive(self.error_needed, 2)),
            ("largest n for 50%", f"{self.largest_num_qubits} {at_error}, for one marked state"),
            *self._corrected_rows(),
            *self._classical_rows(),
            ("assumes", "any two qubits can interact; an AND is 4 T, and is uncomputed for none"),
            *(("note", note) for note in self.notes),
        ]

    def _corrected_rows(self) -> list[tuple[str, str]]:
        cost = self.fault_tolerant
        machines = "1 machine" if cost.machines == 1 else f"{amount(cost.machines)} machines"
        each = amount(cost.physical_qubits_per_machine)
        failure = f"{cost.failure_probability:.2g}, within the budget of {cost.failure_budget:.2g}"
        if not cost.meets_budget:
            failure = (
                f"{cost.failure_probability:.2g}: NO design meets the budget of "
                f"{cost.failure_budget:.2g}, so these figures are of a search that fails. Lower "
                "physical_error or max_depth."
            )
        return [
            (
                "with correction",
                f"{machines}, depth {amount(cost.depth)}, {amount(cost.t_gates)} T gates",
            ),
            (
                "physical qubits",
                f"{amount(cost.physical_qubits)}{f' ({each} each)' if cost.machines > 1 else ''}, "
                f"at distance {cost.code_distance} for an error rate of {cost.physical_error:.2g}",
            ),
            ("time", f"{_duration(cost.seconds)}, at {seconds(cost.cycle_time)} a cycle"),
            ("chance of failure", failure),
        ]

    def _classical_rows(self) -> list[tuple[str, str]]:
        cost = self.classical
        machines = "1 machine" if self.fault_tolerant.machines == 1 else "as many machines"
        wins = "at no size, within these limits"
        if cost.crossover_bits is not None:
            wins = (
                f"from {cost.crossover_bits} bits, which take {_duration(cost.crossover_seconds)}"
            )
        return [
            (
                "brute force",
                f"{_duration(cost.seconds)} on {machines} at {cost.rate:.3g} checks a second, "
                f"which is {'faster' if cost.is_faster else 'slower'}",
            ),
            ("the search wins", wins),
        ]


def _duration(time: float | None) -> str:
    if time is None:
        return "over 1e+300 years"
    for unit, size in _UNITS:
        if time >= 2 * size:
            return (
                f"{time / size:,.0f} {unit}"
                if 100 <= time / size < 1e6
                else f"{time / size:.3g} {unit}"
            )
    return seconds(time)


def _positive(value: float, digits: int) -> str:
    """Return a figure that is 0 only because a float cannot hold it."""
    return f"{value:.{digits}g}" if value else "below 1e-300"
