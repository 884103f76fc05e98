"""Counting the solutions of a logic graph classically and exactly."""

import importlib.util
import json
import subprocess
import sys
from contextlib import suppress

from grover_qiskit.errors import TooLargeError
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Logic, Signal
from grover_qiskit.problems.logic.planes import MAX_ENUMERATED_QUBITS, evaluate, input_blocks

SOLVER_SECONDS = 10.0

# Work is gate inputs times states, and one core does about 2**34 of it in a second.
_QUICK_WORK = 2**37
_MAX_WORK = 2**41

# The solver cannot be interrupted and may print, so it gets a process of its own.
_SOLVER_PROGRAM = """
import json, sys
import pyganak
num_variables, clauses = json.load(sys.stdin)
counter = pyganak.Counter()
counter.new_vars(num_variables)
counter.add_clauses(clauses)
print("\\nmodels", hex(counter.count()), flush=True)
"""
_REMEDY = "pass num_solutions (--num-solutions)"


def count_solutions(logic: Logic) -> int:
    """Return how many inputs make the output true.

    Raises:
        TooLargeError: If there are too many inputs to try, and the solver of the ``sat`` extra
            is missing or does not finish in ``SOLVER_SECONDS``.
    """
    if logic.output in (FALSE, TRUE):
        return 1 << logic.num_inputs if logic.output == TRUE else 0
    operands = [signal for gate in logic.gates for signal in gate.operands]
    nodes = {signal >> 1 for signal in (*operands, logic.output)}
    used = sorted(node - 1 for node in nodes if node <= logic.num_inputs)
    unused = logic.num_inputs - len(used)

    if len(logic.gates) == 1:
        states = 1 << len(used)
        true_inputs = 1 if logic.gates[0].kind == "and" else states // 2
        return (states - true_inputs if logic.output & 1 else true_inputs) << unused

    work = len(operands) << len(used)
    if len(used) > MAX_ENUMERATED_QUBITS or work > _MAX_WORK:
        return count_with_solver(logic)
    if work > _QUICK_WORK:
        with suppress(TooLargeError):
            return count_with_solver(logic)
    return _enumerate(logic, used) << unused


def count_with_solver(logic: Logic) -> int:
    """Count with the exact model counter Ganak, for at most ``SOLVER_SECONDS``."""
    cause = f"This problem of {logic.num_inputs} qubits is too large to count by trying every state"
    if importlib.util.find_spec("pyganak") is None:
        raise TooLargeError(
            f'{cause}. Install the sat extra (pip install ".[sat]" in the project\'s folder), '
            f"or {_REMEDY}."
        )
    try:
        process = subprocess.run(
            [sys.executable, "-P", "-c", _SOLVER_PROGRAM],
            input=json.dumps(_to_clauses(logic)),
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SOLVER_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        outcome = f"did not finish in {SOLVER_SECONDS:g} seconds"
    except OSError as error:
        outcome = f"did not start ({error.strerror})"
    else:
        for line in process.stdout.splitlines():
            if line.startswith("models 0x"):
                return int(line.split()[1], 16)
        outcome = f"stopped with status {process.returncode}"
    raise TooLargeError(f"{cause}, and the model counter {outcome}. To go on, {_REMEDY}.")


def _enumerate(logic: Logic, used: list[int]) -> int:
    """Count over the inputs in ``used``, which are the only ones that the gates read."""
    total = 0
    inputs = [0] * logic.num_inputs
    for _, block_size, planes in input_blocks(len(used), len(used) + len(logic.gates)):
        for qubit, plane in zip(used, planes, strict=True):
            inputs[qubit] = plane
        total += evaluate(logic, inputs, block_size).bit_count()
    return total


def _to_clauses(logic: Logic) -> tuple[int, list[list[int]]]:
    """Return Tseitin's encoding. The inputs fix every added variable, so the count is kept."""

    def literal(signal: Signal) -> int:
        return -(signal >> 1) if signal & 1 else signal >> 1

    num_variables = logic.num_inputs + len(logic.gates)
    clauses = [[literal(logic.output)]]
    for node, gate in enumerate(logic.gates, logic.num_inputs + 1):
        literals = [literal(signal) for signal in gate.operands]
        if gate.kind == "and":
            clauses.append([node, *(-each for each in literals)])
            clauses.extend([-node, each] for each in literals)
            continue
        partial_sums = range(num_variables + 1, num_variables + len(literals) - 1)
        num_variables += len(partial_sums)
        a = literals[0]
        for b, total in zip(literals[1:], [*partial_sums, node], strict=True):
            clauses += [[-a, -b, -total], [a, b, -total], [a, -b, total], [-a, b, total]]
            a = total
    return num_variables, clauses
