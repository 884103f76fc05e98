"""Faulty searches as students write them, with their successes from a state vector."""

import math
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, transpile

import grover_qiskit as gq
from benchmarks.mutations import trials, true_success
from benchmarks.student_circuits import (
    DEVELOPMENT,
    FAULTS,
    HELD_OUT,
    Recipe,
    diffuser_of,
    oracle_of,
    search_of,
)

PROBLEM = gq.MarkedStates("110")
PLAIN = Recipe(3, (6,))
KICKBACK = replace(PLAIN, oracle="kickback")
FLAG = replace(PLAIN, oracle="flag")


def codes(found):
    return [finding.code for finding in found.findings]


def with_oracle(oracle, iterations=2):
    circuit = QuantumCircuit(oracle.num_qubits, 3)
    circuit.h(range(3))
    for _ in range(iterations):
        circuit.compose(oracle, inplace=True)
        circuit.compose(diffuser_of(PLAIN), range(3), inplace=True)
    circuit.measure(range(3), range(3))
    return circuit


@pytest.mark.parametrize(
    ("recipe", "fault", "success", "words"),
    [
        (KICKBACK, "row of CX", 0.125, "marks 001, 010, 100 and 111"),
        (PLAIN, "reversed mask", 0.008, "marks 011"),
        (KICKBACK, "kickback in plus", 0.125, "qubit 3 is in |+⟩"),
        (KICKBACK, "kickback in zero", None, "qubit 3 is not in |−⟩"),
        (FLAG, "no uncompute", None, "work qubit 3"),
        (PLAIN, "no X layers", 0.008, "Put an X"),
        (KICKBACK, "takes in a helper", 0.125, "takes in qubit 3"),
        (PLAIN, "no H at the start", None, "qubit 0 in |+⟩"),
        (PLAIN, "too many", 0.012, "Use 2, which gives 94.5%"),
        (replace(PLAIN, victim=1), "bits swapped", 0.008, "qubits 0 and 1"),
        (replace(PLAIN, victim=1), "not measured", 0, "qubit 1"),
        (PLAIN, "answer written", 1, "written in"),
        (PLAIN, "oracle left out", 0.125, "Add an oracle"),
        (PLAIN, "no diffuser", 0.125, "should be a diffuser"),
        (PLAIN, "leaves out a qubit", None, "leaves out qubit 0"),
        (PLAIN, "mask not undone", None, "undo its X gates"),
    ],
    ids=lambda value: value if value in FAULTS else "",
)
def test_each_fault_gets_its_code_and_its_exact_success(recipe, fault, success, words):
    recipe = replace(recipe, fault=fault)

    found = gq.check(search_of(recipe), PROBLEM)

    assert (found.ok, codes(found)) == (False, [FAULTS[fault]])
    assert words in found.findings[0].message
    assert found.success_probability == pytest.approx(true_success(recipe), abs=1e-9)
    assert success is None or found.success_probability == pytest.approx(success, abs=5e-4)


def test_an_oracle_that_lacks_a_control():
    found = gq.check(with_oracle(oracle_of(replace(PLAIN, fault="missing control")), 1), PROBLEM)

    assert (codes(found), found.marked) == (["wrong_states"], ["110", "111"])
    assert found.success_probability == pytest.approx(0.5)


def test_a_work_qubit_that_controls_the_sign_and_is_not_uncomputed():
    oracle = QuantumCircuit(4)
    oracle.x(0)
    oracle.ccx(0, 1, 3)
    oracle.cz(3, 2)
    oracle.x(0)

    assert codes(gq.check(with_oracle(oracle), PROBLEM)) == ["dirty_ancilla"]


@pytest.mark.parametrize(
    ("recipe", "fault"),
    [
        (KICKBACK, "row of CX"),
        (KICKBACK, "kickback in plus"),
        (KICKBACK, "kickback in zero"),
        (FLAG, "no uncompute"),
        (PLAIN, "no X layers"),
        (PLAIN, "no H at the start"),
        (PLAIN, "too many"),
        (PLAIN, "not measured"),
        (PLAIN, "answer written"),
    ],
    ids=lambda value: value if value in FAULTS else "",
)
def test_most_faults_need_no_problem(recipe, fault):
    assert codes(gq.check(search_of(replace(recipe, fault=fault)))) == [FAULTS[fault]]


def test_a_finding_points_at_its_instructions():
    circuit = search_of(replace(PLAIN, fault="no X layers", form="gates"))

    [finding] = gq.check(circuit, PROBLEM).findings

    assert finding.location == "diffuser 1, instruction 4"
    assert circuit.data[finding.instructions[0]].name == "diffuser"


def test_an_mcx_onto_a_data_qubit_without_its_h_gates():
    oracle = QuantumCircuit(3)
    oracle.x(0)
    oracle.ccx(0, 1, 2)
    oracle.x(0)

    for iterations in (1, 2):
        [finding] = gq.check(with_oracle(oracle, iterations), PROBLEM).findings
        assert "H on both sides of an MCX" in finding.message


def test_a_controlled_rz_is_no_sign_flip():
    oracle = QuantumCircuit(3)
    oracle.x(0)
    oracle.mcrz(math.pi, [0, 1], 2)
    oracle.x(0)

    for circuit in (oracle, with_oracle(oracle)):
        [finding] = gq.check(circuit, PROBLEM).findings
        assert "controlled RZ" in finding.message


def test_a_reset_is_no_uncompute_and_a_measurement_ends_the_search():
    reset, measured = oracle_of(replace(FLAG, fault="no uncompute")), QuantumCircuit(3, 1)
    reset.reset(3)
    measured.compose(oracle_of(PLAIN), inplace=True)
    measured.measure(1, 0)
    harmless = oracle_of(FLAG)
    harmless.reset(3)

    assert codes(gq.check(with_oracle(reset), PROBLEM)) == ["dirty_ancilla"]
    assert codes(gq.check(with_oracle(measured), PROBLEM)) == ["measurement"]
    assert gq.check(with_oracle(harmless), PROBLEM).ok


def test_a_search_that_finds_only_some_solutions_is_faulty():
    found = gq.check(search_of(Recipe(4, (6,))), gq.MarkedStates([6, 9], num_qubits=4))

    assert (codes(found), found.success_probability > 0.9) == (["wrong_states"], True)


def test_a_search_on_another_number_of_qubits():
    [finding] = gq.check(search_of(Recipe(4, (6,))), PROBLEM).findings

    assert "4 data qubits, and the problem has 3" in finding.message


def test_few_iterations_are_a_fault_only_if_most_shots_miss_and_they_were_not_meant():
    problem = gq.MarkedStates("10110")
    short, longer = (gq.grover_circuit(problem, iterations=k) for k in (1, 2))

    assert codes(gq.check(short, problem)) == ["iterations"]
    assert gq.check(short, problem, iterations=1).ok
    assert "iterations = 4" in gq.check(longer, problem).notes[0]


@pytest.mark.parametrize(
    "fault", ["reversed mask", "too many", "kickback in zero", "no H at the start", "no X layers"]
)
def test_after_optimisation_the_outcomes_show_the_cause_or_none_is_claimed(fault):
    recipe = Recipe(4, (12,), "kickback", fault=fault)
    circuit = transpile(search_of(recipe), basis_gates=["rz", "sx", "cz"], seed_transpiler=1)

    found = gq.check(circuit, gq.MarkedStates("1100"))

    assert not found.ok
    assert codes(found) == ([] if fault == "no X layers" else [FAULTS[fault]])
    assert found.success_probability == pytest.approx(true_success(recipe), abs=1e-9)


@pytest.mark.parametrize(
    "styles",
    [pytest.param(DEVELOPMENT, marks=pytest.mark.slow), HELD_OUT],
    ids=["development", "held out"],
)
def test_seeded_mutations(styles):
    done = list(trials(styles, 7, range(2, 5), 88))

    assert all(trial.right.ok for trial in done)
    for trial in done:
        assert trial.right.success_probability == pytest.approx(trial.right_success, abs=1e-7)
        assert trial.right.iterations == trial.recipe.best_iterations
    assert sum(trial.is_named for trial in done) >= 0.95 * len(done)


@pytest.mark.parametrize("fault", ["reversed mask", "no uncompute", "last H missing"])
def test_eight_data_qubits(fault):
    recipe = Recipe(8, (3, 77, 200), "flag and kickback", fault=fault, victim=5)
    problem = gq.MarkedStates(recipe.solutions, num_qubits=8)

    assert codes(gq.check(search_of(recipe), problem)) == [FAULTS[fault]]


def test_a_clean_work_qubit_does_not_pass_for_data_that_failed():
    style = {"form": "decompose()", "helpers_first": True, "measures_all": True}
    recipe = Recipe(2, (0,), "flag", "H-MCX-H", fault="last H missing", victim=1, **style)

    found = gq.check(search_of(recipe), gq.MarkedStates("00"))

    assert not found.ok and "--bits" in found.notes[-1]
    assert gq.check(search_of(recipe), gq.MarkedStates("00"), bits=[1, 2]).findings
