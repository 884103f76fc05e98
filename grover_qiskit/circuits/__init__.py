"""Oracles, diffusers and searches as plain circuits, and the proof that an oracle is right."""

from grover_qiskit.circuits.amplifier import Amplifier, Recipe
from grover_qiskit.circuits.builders import (
    bit_flip_oracle,
    diffuser,
    grover_circuit,
    grover_iteration,
    phase_kickback,
    phase_oracle,
)
from grover_qiskit.circuits.circuit_oracle import CircuitOracle, restore_problem
from grover_qiskit.circuits.qasm import read_qasm, write_qasm
from grover_qiskit.circuits.verify import Verification, verify_oracle

__all__ = [
    "Amplifier",
    "CircuitOracle",
    "Recipe",
    "Verification",
    "bit_flip_oracle",
    "diffuser",
    "grover_circuit",
    "grover_iteration",
    "phase_kickback",
    "phase_oracle",
    "read_qasm",
    "restore_problem",
    "verify_oracle",
    "write_qasm",
]
