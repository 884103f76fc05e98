"""The problems that the sections share."""

from pathlib import Path

import grover_qiskit as gq

Case = gq.MarkedStates | gq.CNF

ONE_STATE_SIZES = (3, 4, 5, 6, 8, 12, 20)
SEVERAL_STATES = {
    3: (3, 4),
    4: (6, 11),
    5: (3, 12, 22),
    6: (5, 18, 39, 60),
    8: (7, 41, 77, 100, 150, 171, 202, 249),
    12: (99, 1234, 2800, 4001),
}
FORMULAS = ("sat6", "sat10", "sat20")


def one_state(num_qubits: int) -> gq.MarkedStates:
    """Return the search for 101101…, which has both zeros and ones at every size."""
    return gq.MarkedStates(("101" * num_qubits)[:num_qubits])


def formula(name: str) -> gq.CNF:
    """Read one of the random 3-SAT formulas in the data folder."""
    return gq.read_dimacs(Path(__file__).parent / "data" / f"{name}.cnf")


def all_cases() -> dict[str, Case]:
    """Return the problems of the gate-count tables, by name."""
    cases: dict[str, Case] = {f"n = {n}": one_state(n) for n in ONE_STATE_SIZES}
    for n, states in SEVERAL_STATES.items():
        cases[f"n = {n}, M = {len(states)}"] = gq.MarkedStates(states, num_qubits=n)
    return cases | {name: formula(name) for name in FORMULAS}
