"""The headline search keeps its success rate, on the circuit that a device would be sent."""

import math
from itertools import combinations

import pytest
from qiskit import QuantumCircuit

import grover_qiskit as gq
from benchmarks.exact import SIGN_PATTERNS, exact_success

MARKED = gq.MarkedStates("101101")


@pytest.fixture(scope="module")
def plan():
    return gq.plan(MARKED, "fake_kingston", method="nested", seed=1)


@pytest.mark.parametrize(("detuning", "required"), [(0, 0.490), (10e3, 0.465)])
def test_nested_search_on_six_qubits_reaches_its_rate(plan, detuning, required):
    rate = exact_success(plan.sent_circuit, plan.resolved_backend.target, MARKED, detuning)

    assert required <= rate < plan.predicted


def test_the_exact_rate_feels_a_detuning_as_a_ramsey_experiment_does(plan):
    target, site, ticks = plan.resolved_backend.target, plan.layout[0], 4000
    ramsey = QuantumCircuit(target.num_qubits, 1)
    ramsey.sx(site)
    ramsey.delay(ticks, site)
    ramsey.sx(site)
    ramsey.measure(site, 0)

    still, turned = (exact_success(ramsey, target, gq.MarkedStates("1"), f) for f in (0, 10e3))

    contrast = (turned - 0.5) / (still - 0.5)
    assert contrast == pytest.approx(math.cos(math.tau * 10e3 * ticks * target.dt), abs=1e-3)


def test_the_signs_of_the_detuning_are_balanced_for_each_qubit_and_pair():
    columns = SIGN_PATTERNS.T

    assert not any(column.sum() for column in columns)
    assert not any(first @ second for first, second in combinations(columns, 2))
