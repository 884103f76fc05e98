"""What is searched. Every kind of problem lowers to one XOR/AND graph, without Qiskit."""

from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.dimacs import read_coloring, read_dimacs
from grover_qiskit.problems.expressions.tracing import all_different
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Logic, LogicGate, Signal
from grover_qiskit.problems.logic.planes import (
    MAX_ENUMERATED_QUBITS,
    evaluate,
    input_blocks,
    set_bits,
)
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.problem import Decoded, LogicProblem, Problem, state_number
from grover_qiskit.problems.stored import problem_from_dict

__all__ = [
    "CNF",
    "FALSE",
    "MAX_ENUMERATED_QUBITS",
    "TRUE",
    "Coloring",
    "Decoded",
    "Formula",
    "Logic",
    "LogicBuilder",
    "LogicGate",
    "LogicProblem",
    "MarkedStates",
    "Objective",
    "Problem",
    "Signal",
    "all_different",
    "evaluate",
    "input_blocks",
    "problem_from_dict",
    "read_coloring",
    "read_dimacs",
    "set_bits",
    "state_number",
]
