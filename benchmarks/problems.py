"""Real problems: their gates beside other toolkits, their success under noise, and plan's time."""

import importlib
from collections.abc import Iterator
from itertools import product

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import grover_operator

import grover_qiskit as gq
from benchmarks import arithmetic_rivals
from benchmarks.arithmetic_rivals import Condition
from benchmarks.exercises import ten, twelve
from benchmarks.measure import clear_caches, clocked
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, print_table, span

BACKEND = "fake_kingston"
SEEDS = range(3)
SHOTS = 2000
# A run of more two-qubit gates than this keeps no signal worth simulating.
MAX_NOISY_GATES = 350
# Past this width a rival's oracle is checked no further than its smaller cases.
MAX_CHECKED_QUBITS = 16


def _number(*bits: int) -> int:
    return sum(bit << place for place, bit in enumerate(bits))


def _dot(weights: list[int], bits: tuple[int, ...]) -> int:
    return sum(weight * bit for weight, bit in zip(weights, bits, strict=True))


_CUT = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)]
CONDITIONS: dict[str, list[Condition]] = {
    "x*y == 15": [(lambda *b: _number(*b[:2]) * _number(*b[2:]) - 15, "==")],
    "x*y == 35": [(lambda *b: _number(*b[:3]) * _number(*b[3:]) - 35, "==")],
    "x*y == 143": [(lambda *b: _number(*b[:4]) * _number(*b[4:]) - 143, "==")],
    "x + y == 9": [(lambda *b: _number(*b[:3]) + _number(*b[3:]) - 9, "==")],
    "3*a+5*b+7*c+11*d+13*e+2*f == 21": [(lambda *b: _dot([3, 5, 7, 11, 13, 2], b) - 21, "==")],
    "a+b+c+d+e+f == 1": [(lambda *b: sum(b) - 1, "==")],
    "(a^b)+(b^c)+(c^d)+(d^e)+(e^a)+(a^c) >= 5": [
        (lambda *b: sum(b[i] ^ b[j] for i, j in _CUT) - 5, ">=")
    ],
    "x > y + 5": [(lambda *b: _number(*b[:3]) - _number(*b[3:]) - 6, ">=")],
    "2*a+3*b+4*c+5*d <= 7 and 3*a+4*b+5*c+8*d >= 11": [
        (lambda *b: 7 - _dot([2, 3, 4, 5], b), ">="),
        (lambda *b: _dot([3, 4, 5, 8], b) - 11, ">="),
    ],
}


def as_clauses(problem: gq.Problem) -> gq.CNF:
    """Return a formula as it is, or a 3-colouring as a clause for each fault."""
    if isinstance(problem, gq.CNF):
        return problem

    def avoids(vertex: int, color: int) -> list[int]:
        return [(2 * vertex - 1 + bit) * (-1 if color >> bit & 1 else 1) for bit in (0, 1)]

    clauses = [avoids(vertex, 3) for vertex in problem.vertices]
    return gq.CNF(
        clauses + [avoids(a, c) + avoids(b, c) for (a, b), c in product(problem.edges, range(3))]
    )


def rival_searches(name: str, problem: gq.Problem, toolkit: str) -> Iterator[QuantumCircuit]:
    """Yield one iteration in each of a toolkit's ways."""
    if name not in CONDITIONS:
        module = importlib.import_module(f"benchmarks.with_{toolkit.lower()}")
        yield from module.ways(as_clauses(problem), 1).values()
        return
    data = list(range(problem.num_qubits))
    for adder in arithmetic_rivals.adders()[toolkit].values():
        oracle = arithmetic_rivals.phase_oracle(CONDITIONS[name], len(data), adder)
        if oracle is None:
            continue
        if oracle.num_qubits <= MAX_CHECKED_QUBITS:
            gates = transpile(
                oracle, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
            )
            marked = gq.verify_oracle(gates, num_qubits=len(data)).solutions
            assert marked == list(filter(problem.is_solution, range(problem.num_states))), name
        circuit = QuantumCircuit(oracle.num_qubits, len(data))
        circuit.h(data)
        circuit.compose(grover_operator(oracle, reflection_qubits=data), inplace=True)
        circuit.measure(data, data)
        yield circuit


def noisy_success(problem: gq.Problem, plan: gq.Plan) -> str:
    """Return the rate of one iteration under gate, readout and idle noise."""
    if plan.cost.two_qubit_gates > MAX_NOISY_GATES:
        return "not run"
    try:
        result = gq.run(problem, BACKEND, iterations=1, seed=0, shots=SHOTS)
    except gq.TooLargeError:
        return "too slow"
    return f"{sum(result.counts[bits] for bits in result.solution_states) / result.shots:.3f}"


def gate_rows(quick: bool) -> Iterator[list[object]]:
    """Yield each problem's gates, with its success by forecast, by simulation and classically."""
    backend = gq.get_backend(BACKEND)
    for name, problem in list(twelve().items())[slice(3, 4) if quick else slice(None)]:
        plan = gq.plan(problem, BACKEND, iterations=1, seed=0)
        theirs = [
            min(
                transpile(
                    each, backend, optimization_level=3, seed_transpiler=seed
                ).num_nonlocal_gates()
                for each in rival_searches(name, problem, toolkit)
                for seed in SEEDS
            )
            for toolkit in arithmetic_rivals.adders()
        ]
        rates = [
            f"{plan.forecast.expected:.3f}",
            noisy_success(problem, plan),
            f"{plan.classical:.3f}",
        ]
        yield [
            f"`{name}`" if name in CONDITIONS else name,
            plan.cost.two_qubit_gates,
            *theirs,
            *rates,
        ]


def exercise_rows(quick: bool) -> Iterator[list[object]]:
    """Yield each exercise's size, and the time to plan it."""
    for name, problem in list(ten().items())[: 1 if quick else None]:
        clear_caches()
        plan, times = clocked(gq.plan, problem, "fake_fez", iterations=1, seed=0)
        cost = plan.cost
        yield [name, plan.num_states, cost.qubits, f"{cost.two_qubit_gates:,}", times]


def winner_rows(quick: bool) -> Iterator[list[object]]:
    """Yield the exercises and wider sums forecast to beat classical search, the largest first."""
    sums = {
        f"`x + y == {2**bits + 1}`, {bits} bits each": gq.Formula(
            f"x + y == {2**bits + 1}", variables={"x": bits, "y": bits}
        )
        for bits in range(4, 7)
    }
    problems = sorted((sums | ten()).items(), key=lambda item: -item[1].num_states)
    for name, problem in problems[-1:] if quick else problems:
        plan = gq.plan(problem, BACKEND, iterations=1, seed=0)
        if plan.forecast.expected > plan.classical:
            rates = [span(plan.forecast, 3), noisy_success(problem, plan), f"{plan.classical:.3f}"]
            yield [name, f"{plan.num_states:,}", plan.cost.two_qubit_gates, *rates]


def main(options: Options) -> None:
    print_table(
        f"Two-qubit gates and success for one iteration on {BACKEND}. Other toolkits have their "
        f"best way, under Qiskit's level 3 with {len(SEEDS)} seeds. Classical is one "
        "check and a last guess.",
        [
            "Problem",
            "grover_qiskit",
            *arithmetic_rivals.adders(),
            "Forecast",
            "Simulated",
            "Classical",
        ],
        gate_rows(options.quick),
    )
    print_table(
        f"Ten exercises, for one iteration on fake_fez. {TIME_NOTE}",
        ["Exercise", "States", "Qubits in use", "Two-qubit gates", "Time to plan"],
        exercise_rows(options.quick),
    )
    print_table(
        f"Exercises and wider sums that are forecast to beat classical search on {BACKEND}:",
        ["Problem", "States", "Two-qubit gates", "Forecast", "Simulated", "Classical"],
        winner_rows(options.quick),
    )
