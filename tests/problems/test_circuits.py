"""Start states, the ways to build an oracle, and what they cost on a chip."""

import random
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.exercises import TRIANGLE, VALUES, twelve
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.statevector import basis_state, evolve
from grover_qiskit.transpiler.candidates import candidates
from tests.problems.strategies import solutions
from tests.support.circuits import distribution
from tests.transpiler.test_equivalence import assert_equal_on_a_random_state, assert_marks, chips

# For one iteration on fake_kingston, with ripple adders and a greedy router.
PLAIN_GATES = [272, 260, 470, 285, 590, 1496, 198, 900, 227, 202, 164, 324]


def start_of(problem):
    return Statevector(gq.grover_circuit(problem, iterations=0, measure=False)).data


@pytest.mark.parametrize("size", [*range(1, 17), 21, 43, 54])
def test_a_range_starts_even(size):
    state = start_of(gq.Formula("x[0]", variables={"x": range(size)}))
    assert state == pytest.approx([size**-0.5] * size + [0] * (len(state) - size))


@pytest.mark.parametrize("bits", range(1, 7))
def test_exactly_k_starts_even(bits):
    for ones in range(bits + 1):
        problem = gq.Formula("x[0]", variables={"x": bits}, exactly={"x": ones})
        wanted = np.array([state.bit_count() == ones for state in range(2**bits)])
        assert problem.num_states == wanted.sum()
        assert start_of(problem)[: 2**bits] == pytest.approx(wanted / wanted.sum() ** 0.5)


def test_valid_colours_need_no_clause():
    problem = gq.Coloring(TRIANGLE, colors=3, valid_only=True)
    result = gq.run(problem, method="exact", seed=1)
    assert (result.num_states, result.num_solutions) == (27, 6)
    assert {tuple(sorted(each.values())) for each in result.solutions} == {(0, 1, 2)}
    assert sum(result.counts[bits] for bits in result.solution_states) == 1024
    whole = gq.Coloring(TRIANGLE, colors=3)
    assert gq.plan(problem, iterations=1).cost.qubits < gq.plan(whole, iterations=1).cost.qubits


def test_a_preparation_may_reset_first_and_use_work_qubits():
    circuit = QuantumCircuit(QuantumRegister(3), AncillaRegister(1))
    circuit.reset(range(4))
    circuit.h([0, 1])
    circuit.ccx(0, 1, 3)
    circuit.ch(3, 2)
    problem = gq.Formula("a & (b | c) & (c | ~b)")
    with pytest.raises(gq.InputError, match="dirty"):
        gq.run(problem, state_preparation=circuit)
    circuit.ccx(0, 1, 3)
    result = gq.run(problem, state_preparation=circuit, method="exact", seed=1)
    assert (result.chance, result.counts) == (pytest.approx(1 / 8), {"111": 1024})
    start = Reflections.of(problem, circuit).start
    prepared = evolve(basis_state(0, 4), start.operations)
    reflected = evolve(basis_state(3, 4), start.reflection(np.pi))
    assert reflected == pytest.approx(2 * prepared[3].conj() * prepared - basis_state(3, 4))


def test_multiplying_a_formula_out_warns_and_the_result_says_so():
    problem = gq.Formula("x*y == 35", variables={"x": 3, "y": 3})
    with pytest.warns(gq.GroverWarning, match="multiplied out"):
        assert "multiplied out" in gq.run(problem, max_ancillas=1).notes[0]
    assert gq.run(problem).notes == []


@pytest.mark.parametrize("seed", range(6))
def test_clauses_that_share_ancillas_mark_the_same_states(seed):
    generator = random.Random(seed)
    clauses = [
        [
            generator.choice((-1, 1)) * v
            for v in generator.sample(range(1, 9), generator.choice((2, 3, 3, 3)))
        ]
        for _ in range(14 + 2 * seed)
    ]
    expected = [
        state
        for state in range(256)
        if all(any((state >> abs(v) - 1 & 1) == (v > 0) for v in clause) for clause in clauses)
    ]
    assert gq.verify_oracle(gq.phase_oracle(gq.CNF(clauses, num_variables=8))).solutions == expected


@pytest.mark.parametrize("text", ["3*a + 5*b - 6*c*a == 2", "a + 2*b + 3*c > 3 and (a | b)"])
def test_a_fourier_oracle_is_the_diagonal_that_its_proof_says(text):
    problem = gq.Formula(text)
    circuit = gq.phase_oracle(problem, oracle="fourier")
    assert "u" in circuit.count_ops()
    assert gq.verify_oracle(circuit).solutions == solutions(problem)
    for state in range(8):
        final = Statevector.from_int(state, 2**circuit.num_qubits).evolve(circuit).data
        assert final[state] == pytest.approx(-1 if problem.is_solution(state) else 1)
    circuit.data.pop(next(i for i, item in enumerate(circuit.data) if item.name == "u"))
    with pytest.raises(gq.InputError):
        gq.verify_oracle(circuit)


def test_a_fourier_oracle_runs_past_the_size_of_a_state_vector():
    weights = random.Random(1).sample(range(1000, 9000), 14)
    text = " + ".join(f"{weight}*x{i}" for i, weight in enumerate(weights))
    result = gq.run(gq.Formula(f"{text} == {sum(weights[::3])}"), oracle="fourier", seed=1)
    assert result.cost.qubits > 28
    assert np.dot(list(result.solutions[0].values()), weights) == sum(weights[::3])
    assert sum(result.counts[bits] for bits in result.solution_states) > 1000


@st.composite
def mirrored_circuits(draw):
    """Toggles and turns in any order, a phase, and the same backwards."""
    half = QuantumCircuit(5)
    for _ in range(draw(st.integers(3, 12))):
        qubits, width = (
            draw(st.permutations(range(5))),
            draw(st.sampled_from([0, 0, 1, 1, 1, 2, 3])),
        )
        if width:
            half.mcx(
                qubits[1 : width + 1], qubits[0], ctrl_state=draw(st.integers(0, 2**width - 1))
            )
        else:
            half.u(0.7, draw(st.sampled_from([0, 1.1])), 0.4, qubits[0])
    circuit = half.copy()
    circuit.mcp(draw(st.sampled_from([np.pi, 0.6])), list(range(1, draw(st.integers(3, 5)))), 0)
    return circuit.compose(half.inverse())


def test_mirrors_with_turns_equal_their_source(quick_compiling):
    @settings(max_examples=15)
    @given(mirrored_circuits(), chips())
    def check(circuit, chip):
        for compiled, _ in candidates(circuit, chip[0].target, 0):
            assert_equal_on_a_random_state(circuit, compiled, 5)

    check()


@pytest.mark.parametrize(
    ("problem", "oracle"),
    [
        (gq.Formula("a + 2*b + 3*c == 3"), "fourier"),
        (gq.Formula("x + a == 3", variables={"x": range(1, 4)}), "logic"),
        (gq.Formula("a & ~c & (b | d)", exactly={"a,b,c,d": 2}), "logic"),
    ],
)
def test_compiled_searches_give_the_ideal_distribution(problem, oracle, quick_compiling):
    plan = gq.plan(problem, "fake_guadalupe", iterations=2, oracle=oracle)
    chances = distribution(plan.circuit)
    found = sum(chance for state, chance in enumerate(chances) if problem.is_solution(state))
    assert found == pytest.approx(plan.predicted)


def test_a_routed_table_marks_its_entry(quick_compiling):
    problem = gq.Formula("v[i] == 90", tables={"v": VALUES})
    compiled = gq.transpile_for(gq.phase_oracle(problem), "fake_fez")
    assert_marks(compiled, problem, {i: VALUES[i] == 90 for i in range(0, 16, 5)})


def gates(problem, backend):
    return gq.plan(problem, backend, iterations=1, seed=0).cost.two_qubit_gates


@pytest.mark.slow
def test_gate_counts_of_real_problems():
    counts = [gates(problem, "fake_kingston") for problem in twelve().values()]
    ratios = np.array(counts) / PLAIN_GATES
    assert (max(ratios) <= 1, statistics.geometric_mean(ratios) <= 0.65) == (True, True), counts
    assert counts[7] <= 250
    assert gates(gq.Formula("v[i] == 90", tables={"v": VALUES}), "fake_fez") <= 1000
