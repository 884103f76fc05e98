"""Two-qubit gates on random instances that played no part in tuning the compiler.

With Qrisp and PennyLane installed, the rivals' counts are saved for the tests to compare with.
"""

import json
import random
from pathlib import Path

import grover_qiskit as gq
from benchmarks.cases import Case
from benchmarks.gates import PEERS, compile_all, installed_rivals
from benchmarks.options import Options
from benchmarks.table import print_table

RIVAL_COUNTS = Path(__file__).parent / "data" / "unseen.json"


def unseen_cases() -> dict[str, Case]:
    """Return marked states on 8 qubits, and 3-SAT formulas of the sizes of sat6 and sat10."""
    generator = random.Random(2026)
    cases: dict[str, Case] = {}
    for state in generator.sample(range(256), 3):
        cases[f"{state:08b}"] = gq.MarkedStates(state, num_qubits=8)
    for letter, (variables, clauses) in zip("abcd", [(6, 20)] * 3 + [(10, 42)], strict=True):
        drawn = [generator.sample(range(1, variables + 1), 3) for _ in range(clauses)]
        signed = [[generator.choice((-1, 1)) * each for each in clause] for clause in drawn]
        cases[f"sat{variables}{letter}"] = gq.CNF(signed, num_variables=variables)
    return cases


def main(options: Options) -> None:
    backend, rivals = gq.get_backend("fake_fez"), installed_rivals()
    cases = list(unseen_cases().items())[: 1 if options.quick else None]
    counts = {
        name: {
            toolkit: compiled.cost.two_qubit_gates
            for toolkit, compiled in compile_all(problem, backend, rivals).items()
        }
        for name, problem in cases
    }
    rows = ([name, *row.values()] for name, row in counts.items())
    print_table("One iteration on `fake_fez`:", ["Case", "grover_qiskit", *rivals], rows)
    if PEERS.keys() <= rivals.keys() and not options.quick:
        theirs = {name: {rival: row[rival] for rival in rivals} for name, row in counts.items()}
        RIVAL_COUNTS.write_text(json.dumps(theirs, indent=1) + "\n", encoding="utf-8")
