import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit_aer import AerSimulator

import grover_qiskit as gq
from tests.problems.strategies import cnfs, colorings, expressions
from tests.support.circuits import amplitudes_after, distribution, on_clean_ancillas

problems = st.one_of(expressions(), cnfs(), colorings())


def classical_action(circuit, state):
    """Follow a basis state through X, controlled-X and phase gates in plain Python."""
    bits, sign, turned = [state >> q & 1 for q in range(circuit.num_qubits)], 1, set()
    for item in circuit.data:
        *controls, last = (circuit.find_bit(qubit).index for qubit in item.qubits)
        holds = all(bits[qubit] for qubit in controls)
        if item.name == "h":
            turned ^= {last}
        elif item.name.endswith("z") or last in turned:
            sign *= -1 if holds and bits[last] else 1
        else:
            assert item.name in ("x", "cx", "ccx", "mcx")
            bits[last] ^= holds
    return sum(bit << q for q, bit in enumerate(bits)), sign * round(np.cos(circuit.global_phase))


@pytest.mark.parametrize("num_qubits", range(1, 6))
def test_builders_equal_their_matrices(num_qubits):
    size = 2**num_qubits
    problem = gq.MarkedStates({0, size // 2 + 1} & set(range(size)), num_qubits=num_qubits)
    oracle = np.diag([-1 if state in problem.states else 1 for state in range(size)])
    diffuser = np.full((size, size), 2 / size) - np.eye(size)
    assert Operator(gq.phase_oracle(problem)) == Operator(oracle)
    assert Operator(gq.diffuser(num_qubits)) == Operator(diffuser)
    assert Operator(gq.grover_iteration(problem)) == Operator(diffuser @ oracle)
    state = Statevector(gq.grover_circuit(problem, iterations=3, measure=False))
    assert state.data == pytest.approx(amplitudes_after(size, problem.states, 3))


@given(problems, st.sampled_from([None, 1, 2, 4]), st.sampled_from(["logic", "table"]))
def test_oracle_gates_agree_with_plain_python(drawn, max_ancillas, oracle):
    problem, reference = drawn
    circuit = gq.phase_oracle(problem, max_ancillas=max_ancillas, oracle=oracle)
    assert max_ancillas is None or circuit.num_ancillas <= max_ancillas
    states = range(problem.num_states)
    for state in states:
        assert classical_action(circuit, state) == (state, -1 if reference(state) else 1)
    assert gq.verify_oracle(circuit).solutions == list(filter(reference, states))


@given(problems)
def test_bit_flip_form_and_its_kickback(drawn):
    problem, reference = drawn
    circuit, size = gq.bit_flip_oracle(problem), problem.num_states
    for state in range(2 * size):
        assert classical_action(circuit, state) == (state ^ size * bool(reference(state % size)), 1)
    found = gq.verify_oracle(gq.phase_kickback(circuit))
    assert found.solutions == list(filter(reference, range(size)))


@pytest.mark.parametrize("method", ["standard", "exact", "fixed-point"])
@pytest.mark.parametrize(
    "problem",
    [
        gq.MarkedStates("1"),
        gq.MarkedStates("010"),
        gq.MarkedStates("10110101"),
        gq.MarkedStates(42, num_states=100),
        gq.CNF([[1, 2, -3, 4], [-1, 2], [3], [-2, -4], [1, 4]]),
    ],
)
def test_circuits_run_on_aer_untranspiled_and_export(problem, method):
    circuit = gq.grover_circuit(problem, method=method)
    counts = AerSimulator().run(circuit, shots=400, seed_simulator=1).result().get_counts()
    assert gq.compare(problem, counts, method=method).verdict == "matches_theory"
    assert "OPENQASM 3" in qasm3.dumps(circuit)


def test_exact_search_is_certain_for_every_count():
    for num_qubits in range(1, 7):
        for solutions in range(1, 2**num_qubits + 1):
            problem = gq.MarkedStates(range(solutions), num_qubits=num_qubits)
            circuit = gq.grover_circuit(problem, method="exact", measure=False)
            circuit.save_probabilities()
            chances = AerSimulator().run(circuit).result().data()["probabilities"]
            assert sum(chances[:solutions]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("problem", [gq.Formula("a | b | ~c"), gq.Formula("(a ^ b) & (b | c)")])
def test_exact_search_with_a_formula_and_a_custom_start(problem):
    state = random_statevector(8, seed=4)
    preparation = QuantumCircuit(3)
    preparation.initialize(state)
    chances = distribution(
        gq.grover_circuit(problem, method="exact", state_preparation=preparation)
    )
    assert sum(chances[x] for x in range(8) if problem.is_solution(x)) == pytest.approx(1, abs=1e-9)
    reflection = 2 * np.outer(state.data, state.data.conj()) - np.eye(8)
    assert Operator(gq.diffuser(3, state_preparation=preparation)) == Operator(reflection)


def test_fixed_point_circuits_give_the_published_values():
    problem = gq.MarkedStates("1011")
    circuits = [gq.grover_circuit(problem, method="fixed-point", iterations=k) for k in range(1, 9)]
    expected = [0.2953, 0.6241, 0.8888, 0.9968, 0.9729, 0.9147, 0.9037, 0.9474]
    assert [distribution(circuit)[11] for circuit in circuits] == pytest.approx(expected, abs=5e-5)


def test_a_space_of_a_hundred_states():
    chances = distribution(gq.grover_circuit(gq.MarkedStates([42], num_states=100)))
    assert chances[42] == pytest.approx(0.995344, abs=1e-6)
    assert sum(chances[100:]) < 1e-20


def test_an_iteration_with_ancillas_is_right_when_controlled():
    iteration = gq.grover_iteration(gq.Formula("(a | b) & (a ^ c)"))
    oracle = np.diag([1, -1, 1, -1, 1, 1, -1, 1])
    expected = (np.full((8, 8), 1 / 4) - np.eye(8)) @ oracle
    circuit = QuantumCircuit(iteration.num_qubits + 1)
    circuit.append(iteration.to_gate().control(1, annotated=False), [3, 0, 1, 2, 4])
    both = on_clean_ancillas(circuit, 4)
    assert both[8:, 8:] == pytest.approx(expected)
    assert both[:8, :8] == pytest.approx(np.eye(8))


def test_shapes_that_need_no_ancilla():
    wide = gq.phase_oracle(gq.Formula(" & ".join(f"v{i}" for i in range(30))))
    assert (wide.num_qubits, dict(wide.count_ops())) == (30, {"h": 2, "mcx": 1})
    assert gq.phase_oracle(gq.Formula("(a ^ b ^ c) & (b ^ d)")).num_ancillas == 0


def test_oracle_size_is_linear_in_the_clauses():
    generator = np.random.default_rng(0)
    clauses = [
        (generator.choice(200, 3, replace=False) + 1) * generator.choice([-1, 1], 3)
        for _ in range(2000)
    ]
    gates = gq.phase_oracle(gq.CNF([clause.tolist() for clause in clauses])).count_ops()
    assert gates["mcx"] <= 2 * 2000 + 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"iterations": -1}, "iterations must be at least 0"),
        ({"iterations": 10**9}, "past the limit"),
        ({"method": "fixed"}, "method must be one of"),
        ({"failure": 0.2}, "does not apply"),
        ({"method": "fixed-point", "min_solutions": 9}, "min_solutions"),
        ({"state_preparation": QuantumCircuit(2)}, "has 2 qubits and the problem has 3"),
        ({"initial_probability": 0.1}, "describes a state_preparation"),
        ({"max_ancillas": 0}, "does not fit in 0 ancillas"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.grover_circuit(gq.Formula("(a | b) & (b | c)"), **options)


def test_a_diffuser_holds_the_ancillas_of_its_preparation():
    preparation = QuantumCircuit(QuantumRegister(2), AncillaRegister(1))
    preparation.h(0)
    for control, target in [(0, 2), (2, 1), (0, 2)]:
        preparation.cx(control, target)

    circuit = gq.diffuser(2, state_preparation=preparation)

    bell = np.array([1, 0, 0, 1]) / np.sqrt(2)
    assert on_clean_ancillas(circuit, 2) == pytest.approx(2 * np.outer(bell, bell) - np.eye(4))
