"""Right circuits get no finding, however they are written."""

from dataclasses import replace

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit.library import grover_operator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import grover_qiskit as gq
from benchmarks.student_circuits import Recipe, search_of
from tests.support.circuits import distribution

PROBLEM = gq.MarkedStates("110")
KICKBACK = Recipe(3, (6,), "flag and kickback", helpers_first=True)


def passes(circuit, problem):
    """Return the check with the problem, after making sure that it passes without one too."""
    found = gq.check(circuit, problem)
    assert (found.ok, found.findings) == (True, [])
    assert gq.check(circuit).ok
    return found


def success(circuit, problem):
    chances = enumerate(distribution(circuit))
    return sum(chance for state, chance in chances if problem.is_solution(state))


@pytest.mark.parametrize("method", ["standard", "exact", "fixed-point", "nested"])
@pytest.mark.parametrize(
    "problem",
    [
        gq.MarkedStates("10"),
        gq.MarkedStates("10110"),
        gq.MarkedStates([1, 9, 30], num_qubits=5),
        gq.Formula("x*y == 6", variables={"x": 2, "y": 2}),
    ],
    ids=lambda problem: problem.description,
)
def test_our_own_searches(problem, method):
    circuit = gq.grover_circuit(problem, method=method)

    found = passes(circuit, problem)

    assert found.success_probability == pytest.approx(success(circuit, problem))
    assert found.iterations == gq.plan(problem, method=method).iterations
    assert found.num_marked == problem.count_solutions()


@pytest.mark.parametrize(
    "problem",
    [gq.MarkedStates([3], num_states=6), gq.Formula("a + 2*b + 3*c == 3", exactly={"a,b,c": 2})],
    ids=["range", "exactly"],
)
def test_searches_over_some_of_the_states(problem):
    assert passes(gq.grover_circuit(problem), problem).chance == pytest.approx(
        1 / problem.num_states
    )


@pytest.mark.parametrize("text", ["a & ~a & b", "a | b | c"])
def test_no_iteration_where_none_helps(text):
    problem = gq.Formula(text)

    assert gq.check(gq.grover_circuit(problem), problem).ok


def test_amplitude_amplification():
    problem, start = gq.Formula("x[2]", variables={"x": 3}), QuantumCircuit(3)
    start.h([0, 1])
    start.cry(0.6, 0, 2)
    start.cry(0.4, 1, 2)
    step = grover_operator(gq.phase_oracle(problem), state_preparation=start)
    theirs = start.compose(step).compose(step).measure_all(inplace=False)

    for circuit in (gq.grover_circuit(problem, state_preparation=start), theirs):
        found = passes(circuit, problem)
        assert (found.iterations, round(found.chance, 4)) == (2, 0.0892)
    too_long = gq.grover_circuit(problem, state_preparation=start, iterations=4)
    assert "Use 2" in gq.check(too_long, problem).findings[0].message


def test_roles_and_bits_with_everything_measured():
    found = passes(search_of(replace(KICKBACK, measures_all=True)), PROBLEM)

    assert (found.data_qubits, found.work_qubits, found.kickback_qubits) == ([2, 3, 4], [0], [1])
    assert (found.data_bits, found.marked) == ([2, 3, 4], ["110"])


def test_an_unwritten_register_beside_measure_all():
    circuit = QuantumCircuit(3, 3).compose(gq.grover_circuit(PROBLEM, measure=False))
    circuit.measure_all()

    assert passes(circuit, PROBLEM).data_bits == [3, 4, 5]
    assert gq.check(circuit, PROBLEM, register="meas").ok
    with pytest.raises(gq.InputError, match="Bit 0 holds no last measurement"):
        gq.check(circuit, PROBLEM, register="c")


def test_data_on_any_qubits_and_bits():
    circuit = QuantumCircuit(40, 6)
    circuit.reset(range(40))
    circuit.compose(gq.grover_circuit(PROBLEM, measure=False), [31, 2, 17], inplace=True)
    circuit.measure([31, 2, 17], [1, 3, 4])

    found = passes(circuit, PROBLEM)

    assert (found.data_qubits, found.data_bits) == ([31, 2, 17], [1, 3, 4])


def test_bits_say_which_order_is_meant():
    circuit = gq.grover_circuit(PROBLEM, measure=False)
    circuit.add_register(ClassicalRegister(3))
    circuit.measure([0, 1, 2], [2, 1, 0])

    assert gq.check(circuit, PROBLEM).findings[0].code == "measurement"
    assert gq.check(circuit, PROBLEM, bits="2..0").ok


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("measures_all", [False, True])
def test_transpiled_for_a_wide_chip(level, measures_all):
    chip = GenericBackendV2(30, coupling_map=CouplingMap.from_line(30), seed=1)
    source = search_of(replace(KICKBACK, measures_all=measures_all))
    circuit = transpile(source, chip, optimization_level=level, seed_transpiler=1)

    found = passes(circuit, PROBLEM)

    assert (found.iterations, round(found.success_probability, 4)) == (2, 0.9453)


@pytest.mark.parametrize("oracle", ["phase", "flag and kickback"])
@pytest.mark.parametrize("state", range(4))
def test_two_qubits_whose_gates_are_merged(oracle, state):
    circuit = search_of(Recipe(2, (state,), oracle, "phase", "U and CX, level 1"))

    assert passes(circuit, gq.MarkedStates([state], num_qubits=2)).marked == [f"{state:02b}"]


def test_a_sure_search_among_measured_helpers():
    recipe = replace(KICKBACK, solutions=(2, 3), measures_all=True, form="RZ, SX and CZ, level 2")

    found = passes(search_of(recipe), gq.MarkedStates([2, 3], num_qubits=3))

    assert found.success_probability == pytest.approx(1)


def test_transpiled_by_us():
    problem = gq.MarkedStates("10110")
    circuit = gq.grover_circuit(problem, method="nested")

    found = passes(gq.transpile_for(circuit, "fake_guadalupe", seed=1), problem)

    assert found.success_probability == pytest.approx(success(circuit, problem))


def test_a_circuit_that_is_no_search_is_not_ok():
    ghz = QuantumCircuit(3)
    ghz.h(0)
    ghz.cx(0, [1, 2])
    ghz.measure_all()

    assert not gq.check(ghz).ok
    assert not gq.check(ghz, gq.MarkedStates(["000", "111"])).ok
