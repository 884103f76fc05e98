"""Closed forms: angles, iteration counts and phase schedules."""

from grover_qiskit.theory.schedules import (
    METHODS,
    Schedule,
    exact_schedule,
    fixed_point_schedule,
)
from grover_qiskit.theory.standard import (
    best_iterations,
    classical_probability,
    grover_angle,
    optimal_iterations,
    solution_share,
    success_probability,
)

__all__ = [
    "METHODS",
    "Schedule",
    "best_iterations",
    "classical_probability",
    "exact_schedule",
    "fixed_point_schedule",
    "grover_angle",
    "optimal_iterations",
    "solution_share",
    "success_probability",
]
