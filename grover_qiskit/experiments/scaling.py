"""How the cost of one iteration grows with the number of qubits, beside Qiskit's own."""

from collections.abc import Iterable
from typing import Any

from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.errors import InputError, listed, whole_number
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.records import Record, amount
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.workflows.plan import plan

DEFAULT_SIZES = range(3, 11)
MAX_SIZES = 100


class ScalingPoint(Record):
    """The cost of a one-iteration search for one marked state, transpiled in three ways.

    Attributes:
        cost: With :func:`transpile_for`.
        stock: With Qiskit's ``optimization_level=3``.
        tuned: With the same, given spare ancillas for its multi-controlled gates.
    """

    num_qubits: int
    cost: CircuitCost
    stock: CircuitCost
    tuned: CircuitCost


class Scaling(Record):
    """Costs on one chip, from the smallest size to the largest."""

    backend: str
    points: list[ScalingPoint]

    def summary(self) -> list[tuple[str, str]]:
        rows = [("backend", self.backend)]
        for point in self.points:
            own, stock, tuned = (
                amount(cost.two_qubit_gates) for cost in (point.cost, point.stock, point.tuned)
            )
            text = f"{own} two-qubit gates; stock Qiskit {stock}, tuned {tuned}"
            rows.append((f"n = {point.num_qubits}", text))
        return rows


def scaling(
    backend: Any = "fake_fez",
    *,
    num_qubits: Iterable[int] | int = DEFAULT_SIZES,
    seed: int = 1,
    fractional_gates: bool = False,
) -> Scaling:
    """Transpile one iteration at each size. Nothing is simulated or spent.

    Args:
        backend: A snapshot or a device, as for :func:`run`.
        num_qubits: The sizes. Each marks the state ``…0101``.
        seed: For all three transpilers.
        fractional_gates: Give them all ``rx`` and ``rzz``.

    Returns:
        The gates and depth at each size, from our transpiler and from Qiskit's.

    Raises:
        InputError: If the backend is no chip, or a size does not fit it.

    Example:
        >>> scaling("fake_lima", num_qubits=[2, 3]).backend
        'fake_lima'
    """
    given = listed("num_qubits", num_qubits, MAX_SIZES)
    sizes = sorted({whole_number("num_qubits", size, minimum=2) for size in given})
    runner = choose_runner(
        backend, DeviceOptions(fractional_gates=fractional_gates), min_qubits=sizes[-1]
    )
    if not runner.has_chip:
        raise InputError("An ideal simulator needs no transpiling. Use a chip such as fake_fez.")
    points = []
    for size in sizes:
        planned = plan(
            MarkedStates([("01" * size)[-size:]]), runner.backend, iterations=1, seed=seed
        )
        stock, tuned = planned.baseline().cost, planned.baseline(tuned=True).cost
        points.append(ScalingPoint(num_qubits=size, cost=planned.cost, stock=stock, tuned=tuned))
    return Scaling(backend=runner.name, points=points)
