import itertools
import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import MCXGate

import grover_qiskit as gq
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.theory.schedules import Schedule
from tests.support.circuits import distribution

pytestmark = pytest.mark.usefixtures("quick_compiling")


def marking(solutions, num_qubits=4):
    return gq.MarkedStates(range(solutions), num_qubits=num_qubits)


@pytest.mark.parametrize("solutions", [2, 3, 7, 16])
def test_fixed_point_stays_above_its_floor(solutions):
    result = gq.run(marking(solutions), method="fixed-point", min_solutions=2, failure=0.05, seed=1)
    assert (result.iterations, result.verdict) == (3, "matches_theory")
    assert result.predicted >= 0.95


def test_search_stays_within_the_papers_bound_and_never_counts(monkeypatch):
    monkeypatch.setattr(gq.MarkedStates, "count_solutions", None)
    results = [gq.search(marking(2, 6), seed=seed) for seed in range(200)]
    assert {result.solution for result in results} == {0, 1}
    calls = np.mean([result.oracle_calls for result in results])
    assert 1 < calls < 9 / (2 * math.sin(2 * math.asin(math.sqrt(2 / 64))))


def test_search_gives_up_within_its_budget():
    result = gq.search(gq.CNF([[1], [-1]]), seed=1)
    assert (result.solution, result.assignment) == (None, None)
    assert result.oracle_calls <= result.budget
    assert result.confidence > 0.999
    short = gq.search(marking(0, 8), seed=1, budget=3)
    missed = np.prod([1 - np.sin((2 * k + 1) * np.arcsin(1 / 16)) ** 2 for k in short.rounds])
    assert short.confidence == pytest.approx(1 - missed)


def test_search_after_counting_starts_with_the_best_count():
    result = gq.search(marking(1, 6), count_first=True, seed=1)
    assert (result.solution, result.rounds) == (0, [6])
    assert result.oracle_calls > 1000


@pytest.mark.slow
def test_search_solves_a_satlib_file(corpus):
    problem = gq.read_dimacs(corpus / "satlib" / "uf20-01.cnf")
    assert problem.is_solution(gq.search(problem, seed=1).solution)


@pytest.mark.parametrize("method", ["phase-estimation", "likelihood"])
@pytest.mark.parametrize("solutions", [0, 1, 4, 5, 8])
def test_count_is_right_at_the_edges(method, solutions):
    result = gq.count(marking(solutions, 3), method=method, seed=1)
    assert result.estimate == solutions
    assert result.interval[0] <= solutions <= result.interval[1]
    assert result.oracle_calls == 128 * sum(result.iterations)


@pytest.mark.parametrize("method", ["phase-estimation", "likelihood"])
def test_amplitude_estimation_intervals_cover(method):
    sampler = QuantumCircuit(1)
    sampler.ry(2 * math.asin(math.sqrt(0.27)), 0)
    options = {"method": method, "state_preparation": sampler, "counting_bits": 3, "shots": 30}
    intervals = [gq.count(gq.MarkedStates("1"), seed=s, **options).interval for s in range(100)]
    assert sum(low <= 0.27 <= high for low, high in intervals) >= 92
    assert np.median([high - low for low, high in intervals]) < 0.09


@pytest.mark.parametrize("problem", [gq.Formula("(a | b) & (b | ~c) & (c | a)"), marking(4, 3)])
def test_the_counting_circuit_peaks_at_both_eigenphases(problem):
    chances = distribution(GroverSearch(Reflections.of(problem), Schedule(7), 3).circuit())
    assert chances == pytest.approx([0, 0, 0.5, 0, 0, 0, 0.5, 0], abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"method": "phase-estimation", "counting_bits": 2}])
def test_count_allows_for_noise(options):
    result = gq.count(marking(2, 3), "fake_kingston", seed=1, shots=500, **options)
    assert (result.method, result.estimate) == (options.get("method", "likelihood"), 2)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_minimize_matches_brute_force(maximize, seed):
    expression, variables = "(x - 3) * (y - 5) + (x ^ y)", {"x": 3, "y": 3}
    pairs = [(x, y) for x, y in itertools.product(range(8), repeat=2) if x + y < 11]
    values = {(x, y): (x - 3) * (y - 5) + (x ^ y) for x, y in pairs}
    result = gq.minimize(
        expression, variables=variables, constraint="x + y < 11", maximize=maximize, seed=seed
    )
    assert result.value == (max if maximize else min)(values.values())
    assert values[result.assignment["x"], result.assignment["y"]] == result.value
    assert result.oracle_calls <= result.budget


def test_minimize_with_nothing_feasible():
    assert gq.minimize("x", variables={"x": 2}, constraint="x > 5", seed=1).value is None


@pytest.mark.parametrize(
    "problem",
    [
        marking(1, 3),
        marking(1, 6),
        marking(2, 5),
        gq.CNF([[1, 2, 3], [-1, 4], [2], [-3, -4], [3, 4]]),
    ],
)
def test_estimates_equal_the_counts_of_built_circuits(problem):
    built = gq.grover_circuit(problem, measure=False)
    spare = max(len(item.qubits) for item in built.data) - 3
    lowered = QuantumCircuit(built.num_qubits + spare)
    for item in built.data:
        qubits = [built.find_bit(qubit).index for qubit in item.qubits]
        if isinstance(item.operation, MCXGate):
            held, *middle, last, target = qubits
            rungs = []
            for ancilla, control in enumerate(middle, built.num_qubits):
                rungs.append((held, control, ancilla))
                held = ancilla
            for rung in rungs:
                lowered.rccx(*rung)
            lowered.ccx(held, last, target)
            for rung in reversed(rungs):
                lowered.rccx(*rung)
        else:
            lowered.append(item.operation, qubits)
    basis = ["cx", "cz", "h", "x", "t", "tdg"]
    gates = transpile(lowered, basis_gates=basis, optimization_level=0).count_ops()
    toffolis = sum(lowered.count_ops().get(name, 0) for name in ("ccx", "rccx", "ccz"))
    estimate = gq.estimate_resources(problem)
    assert estimate.two_qubit_gates == gates["cx"] + gates.get("cz", 0)
    assert estimate.t_gates == gates["t"] + gates["tdg"]
    assert (estimate.toffoli_gates, estimate.qubits) == (toffolis, lowered.num_qubits)


def test_estimates_for_keys():
    key = gq.estimate_resources(num_qubits=256, oracle_toffolis=10**5, oracle_ancillas=1000)
    assert key.iterations == 267257146016241686964920093290467695825
    assert (key.security_bits, key.clean_probability) == (128, 0)
    assert key.toffoli_gates == key.iterations * (10**5 + 507)
    assert key.error_needed * key.two_qubit_gates == pytest.approx(math.log(2))
    small = gq.estimate_resources(num_qubits=7, gate_error=0.001)
    assert (small.largest_num_qubits, small.clean_probability) == (7, pytest.approx(0.999**480))
    assert gq.estimate_resources(num_qubits=128, backend="fake_lima").largest_num_qubits == 4


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gq.search(marking(1), growth=2), "between 1 and 4/3"),
        (lambda: gq.search(marking(1, 60)), "grover estimate"),
        (lambda: gq.search(marking(1), shots=5), "no option 'shots'"),
        (lambda: gq.count(marking(1), counting_bits=40), "counting_bits must be between"),
        (lambda: gq.count(marking(1, 20), method="phase-estimation"), "would not fit"),
        (lambda: gq.count(marking(1), method="qpe"), "method must be one of"),
        (lambda: gq.estimate_resources(), "a problem or num_qubits"),
        (lambda: gq.run(marking(1), method="fixed-point", failure=1), "below 1"),
    ],
)
def test_impossible_settings(call, cause):
    with pytest.raises(gq.InputError, match=cause):
        call()


def test_an_estimate_past_the_range_of_floats_stays_readable():
    rows = dict(gq.estimate_resources(num_qubits=10_000).summary())
    assert rows["iterations"] == "1.11e+1505"
    assert rows["gate error for 50%"] == "below 1e-300"


@pytest.mark.parametrize("solutions", [3, 27])
def test_counting_takes_the_likeliest_whole_number(solutions):
    # Rounding the likeliest share gave 28 for 27 at a third of the seeds.
    estimates = {gq.count(marking(solutions, 5), seed=seed).estimate for seed in range(10)}
    assert estimates == {solutions}


def test_a_preparation_that_misses_the_solution_is_not_proof_that_there_is_none():
    problem, idle = gq.MarkedStates("101"), QuantumCircuit(3)
    idle.h(0)
    found = gq.search(problem, state_preparation=idle, seed=1)
    assert "state preparation gives one" in dict(found.summary())["answer"]
    assert "never gives a solution" in gq.run(problem, state_preparation=idle).notes[0]


def test_text_is_not_taken_for_a_truth_value():
    with pytest.raises(gq.InputError, match="True or False"):
        gq.minimize("x", variables={"x": 2}, maximize="no")


def test_search_reports_one_progress_over_all_its_rounds():
    seen = []
    nothing = gq.Formula("x == 5 and x == 6", variables={"x": 6})
    result = gq.search(nothing, seed=1, progress=lambda *state: seen.append(state))
    assert {total for _, total in seen} == {result.oracle_calls + len(result.rounds)}
    assert seen == sorted(set(seen))
    assert len(seen) == len(result.rounds)
