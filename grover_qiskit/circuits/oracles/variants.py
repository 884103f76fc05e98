"""The oracles that one problem can have, cheapest first."""

from contextlib import suppress
from functools import lru_cache

from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.oracles.fourier import fourier_oracle
from grover_qiskit.circuits.oracles.synthesis import synthesize, toffoli_count
from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.problems.expressions.arithmetic import Arithmetic
from grover_qiskit.problems.expressions.sums import Summing
from grover_qiskit.problems.formula import Formula, build_with
from grover_qiskit.problems.logic.graph import Logic
from grover_qiskit.problems.problem import FrozenProblem, LogicProblem, logic_of

# Far past any chip, a second oracle is not worth the time to build it.
_MAX_REBUILT_GATES = 20_000
# Routing a gate among this many ancillas costs about twice what it does among none.
_DOUBLING_ANCILLAS = 30


@lru_cache(maxsize=8)
def adder_oracles(
    problem: LogicProblem, max_ancillas: int | None, everywhere: bool, *, splits_tables: bool = True
) -> tuple[ComputedOracle, ...]:
    """Return the oracles made of toggles alone: with each sum worked out, and by columns."""
    graphs = [logic_of(problem, everywhere=everywhere)]
    if isinstance(problem, Formula) and len(graphs[0].gates) <= _MAX_REBUILT_GATES:
        if not splits_tables:
            unsplit = Arithmetic(problem.num_qubits, splits_tables=False)
            graphs = [_built(problem, unsplit, everywhere)]
        with suppress(TooLargeError):
            builder = Summing(problem.num_qubits, splits_tables=splits_tables)
            graphs.append(_built(problem, builder, everywhere))
    oracles, refusals = [], []
    for graph in dict.fromkeys(graphs):
        try:
            oracles.append(synthesize(graph, max_ancillas))
        except TooLargeError as error:
            refusals.append(error)
    if not oracles:
        raise refusals[0]
    if len(oracles) == 1:
        return tuple(oracles)

    def rank(oracle: ComputedOracle) -> tuple[bool, int, float]:
        # Ancillas that were offered are there to be used.
        toffolis = 0 if max_ancillas is None else toffoli_count(oracle)
        return oracle.is_normal_form, toffolis, rough_cost(oracle)

    return tuple(sorted(oracles, key=rank))


@lru_cache(maxsize=8)
def fourier_oracles(
    problem: FrozenProblem, max_ancillas: int | None, everywhere: bool
) -> tuple[ComputedOracle, ...]:
    """Return the oracles that add by rotating ancillas, which may be none."""
    if not isinstance(problem, Formula) or len(problem.logic.gates) > _MAX_REBUILT_GATES:
        return ()
    oracles = []
    for expands in (True, False):
        with suppress(TooLargeError):
            builder = Summing(problem.num_qubits, expands_tables=expands, splits_tables=False)
            graph = builder.graph(build_with(builder, problem, everywhere=everywhere))
            oracle = fourier_oracle(graph, builder.tests, expands=expands)
            if oracle and (max_ancillas is None or oracle.num_ancillas <= max_ancillas):
                oracles.append(oracle)
    return tuple(sorted(dict.fromkeys(oracles), key=rough_cost))


def _built(problem: Formula, builder: Arithmetic, everywhere: bool) -> Logic:
    return builder.finish(build_with(builder, problem, everywhere=everywhere))


def rough_cost(oracle: ComputedOracle) -> float:
    """Return a call's two-qubit gates before routing, raised for the ancillas to route around."""
    widths = [len(step.controls) for step in oracle.compute if isinstance(step, Toggle)]
    half = sum(max(1, 3 * (width - 1)) for width in widths if width)
    gates = 2 * half + sum(6 * (len(cube) - 2) + 1 for cube in oracle.cubes if len(cube) > 1)
    return gates * (1 + oracle.num_ancillas / _DOUBLING_ANCILLAS)
