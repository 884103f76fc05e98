"""Running an oracle on bit vectors finds what is wrong with it, at any size."""

import pytest
from qiskit import QuantumCircuit

import grover_qiskit as gq
from grover_qiskit.circuits.oracles.sampling import sample_oracle

KEY = 0xABCDEF0123
PROBLEM = gq.Formula(lambda x: (x + (x >> 7)) & 2**40 - 1 == KEY + (KEY >> 7), variables={"x": 40})


def test_right_oracles_of_each_form_pass():
    flip = gq.bit_flip_oracle(PROBLEM)
    kickback = QuantumCircuit(flip.num_qubits)
    kickback.x(40)
    kickback.h(40)
    kickback = kickback.compose(flip).compose(kickback.inverse())

    for circuit, output in ((gq.phase_oracle(PROBLEM), None), (flip, 40), (kickback, None)):
        found = sample_oracle(circuit, PROBLEM, [{"x": KEY}])
        assert (found.ok, found.solutions, found.output_qubit) == (True, [KEY], output)
        assert set(found.states) > {KEY ^ 1 << qubit for qubit in range(40)}
        assert len(found.states) == 1 + 40 + 256


def test_a_missing_gate_leaves_an_ancilla_dirty():
    circuit = gq.phase_oracle(PROBLEM)
    last = max(position for position, item in enumerate(circuit.data) if item.name == "ccx")
    target = circuit.find_bit(circuit.data.pop(last).qubits[-1]).index

    assert target in sample_oracle(circuit, PROBLEM, KEY).dirty


def test_a_missing_control_marks_a_neighbour():
    circuit = QuantumCircuit(40)
    circuit.h(39)
    circuit.mcx(list(range(1, 39)), 39)
    circuit.h(39)

    found = sample_oracle(circuit, gq.MarkedStates("1" * 40), "1" * 40)

    assert (found.ok, found.wrongly_marked, found.missed) == (False, [2**40 - 2], [])


def test_an_oracle_that_marks_nothing_misses_the_key():
    assert sample_oracle(QuantumCircuit(40), PROBLEM, KEY).missed == [KEY]


def test_other_phases_are_found_and_a_global_one_is_not():
    problem = gq.MarkedStates("101")
    circuit = gq.phase_oracle(problem)
    circuit.global_phase = 1
    assert sample_oracle(circuit, problem).ok

    circuit.cp(0.3, 0, 1)
    assert sorted(sample_oracle(circuit, problem).wrong_phases) == [0b011, 0b111]


def test_relative_phase_toffolis_are_followed():
    circuit = QuantumCircuit(4)
    circuit.rccx(0, 1, 3)
    circuit.cz(3, 2)
    circuit.rccx(0, 1, 3)

    found = sample_oracle(circuit, gq.MarkedStates("111"))

    assert (found.ok, sorted(found.states)) == (True, list(range(8)))


def test_only_states_of_the_space_are_tried():
    problem = gq.Formula("x + a == 3", variables={"x": range(1, 4)}, exactly={"a": 1})

    found = sample_oracle(gq.phase_oracle(problem), problem, {"x": 2, "a": 1})

    assert (found.ok, sorted(found.states)) == (True, [4, 5, 6])


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [({"y": 1}, "a value for each of"), ({"x": 2**40}, "x must be between"), ("101", "has 3 bits")],
)
def test_inputs_that_do_not_fit_are_refused(inputs, cause):
    with pytest.raises(gq.InputError, match=cause):
        sample_oracle(QuantumCircuit(40), PROBLEM, inputs)


def test_a_superposition_is_refused():
    circuit = QuantumCircuit(40)
    circuit.ry(0.3, 0)

    with pytest.raises(gq.InputError, match="superpositions"):
        sample_oracle(circuit, PROBLEM, KEY)
