from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from qiskit import QuantumCircuit
from qiskit.providers.basic_provider import BasicSimulator
from qiskit_aer import AerSimulator
from scipy.stats import chisquare

import grover_qiskit as gq
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.runners import simulation
from grover_qiskit.simulators.ideal import MATRIX_PRODUCT, append_loop, sample_ideal
from grover_qiskit.simulators.noisy import run_noisy
from grover_qiskit.theory.schedules import Schedule
from tests.support.circuits import distribution, textbook_search

SIX = gq.MarkedStates("101101")


@pytest.mark.parametrize(
    ("problem", "iterations", "predicted", "solutions"),
    [
        (gq.MarkedStates("111"), 2, 0.9453, ["111"]),
        (gq.MarkedStates("0000"), 3, 0.9613, ["0000"]),
        (gq.MarkedStates(["101", "101"]), 2, 0.9453, ["101"]),
        (gq.MarkedStates([1, 6], num_qubits=3), 1, 1, ["001", "110"]),
        (gq.MarkedStates([42], num_states=100), 7, 0.9953, ["0101010"]),
        (gq.Formula("b & ~a & ~c"), 2, 0.9453, [{"a": 0, "b": 1, "c": 0}]),
        (gq.Formula("a | ~a"), 0, 1, [{"a": 0}, {"a": 1}]),
        (
            gq.Formula("x*y == 35 and x < y", variables={"x": 3, "y": 3}),
            6,
            0.9966,
            [{"x": 5, "y": 7}],
        ),
    ],
)
def test_known_searches(problem, iterations, predicted, solutions):
    result = gq.run(problem, seed=1)
    assert (result.iterations, result.verdict) == (iterations, "matches_theory")
    assert result.predicted == pytest.approx(predicted, abs=1e-4)
    assert sorted(result.solutions, key=str) == solutions
    assert max(int(bits, 2) for bits in result.counts) < problem.num_states


@pytest.mark.parametrize("backend", ["aer", "fake_kingston"])
def test_none_most_and_all(backend):
    none = gq.run(gq.Formula("a & ~a & b"), backend, seed=1)
    assert (none.verdict, none.solutions, none.iterations) == ("no_solutions", [], 0)
    most = gq.run(gq.Formula("a | b"), backend, seed=1)
    assert (most.iterations, most.predicted) == (0, pytest.approx(0.75))
    assert 'method="exact"' in most.notes[0]
    assert gq.run(gq.Formula("a | ~a"), backend, iterations=1).success_rate == 1


@pytest.mark.parametrize("schedule", [Schedule(5), Schedule(3, 2.0), Schedule(4, failure=0.2)])
@pytest.mark.parametrize(
    "problem", [gq.MarkedStates([3, 17, 18], num_states=23), gq.Formula("(a | b) & (c ^ d) & ~e")]
)
def test_every_simulation_method_samples_the_built_circuit(problem, schedule, monkeypatch):
    monkeypatch.setattr(simulation, "_CHUNK_GATES", 20)
    search = GroverSearch(Reflections.of(problem), schedule)
    chances = distribution(search.circuit())[: problem.num_states]
    chosen = simulation.Simulation(search, 20_000)
    methods = list(chosen.methods())
    assert len(methods) == 3
    for chosen.method in methods:
        progress = []
        counts = chosen.sample(1, lambda *state, progress=progress: progress.append(state))
        seen = [counts.get(f"{state:05b}", 0) for state in range(problem.num_states)]
        assert chisquare(seen, 20_000 * chances / chances.sum()).pvalue > 1e-4
        assert progress


def test_twenty_qubits_take_the_ladder():
    result = gq.run(gq.MarkedStates(0xBEEF, num_qubits=20), iterations=150, shots=4000, seed=1)
    assert "matrix_product_state" in result.source
    assert result.verdict == "matches_theory"


def test_a_satlib_file(corpus):
    result = gq.run(gq.read_dimacs(corpus / "satlib" / "uf20-01.cnf"), seed=1)
    assert (len(result.solutions), result.verdict) == (8, "matches_theory")
    assert "oracle's gates" in result.source


def test_a_wrong_oracle_shows_in_the_counts(monkeypatch):
    wrong = gq.Formula("a & b & c & ~d").logic
    from grover_qiskit.circuits.oracles import choice, synthesis

    monkeypatch.setattr(choice, "adder_oracles", lambda *_: (synthesis.synthesize(wrong),))
    assert gq.run(gq.Formula("a & b & c & d"), seed=1).verdict == "no_signal"


def test_amplifying_a_sampler():
    sampler = QuantumCircuit(2)
    sampler.ry(2 * np.arcsin(0.1), 0)
    sampler.cx(0, 1)
    for options in ({}, {"initial_probability": 0.01}):
        result = gq.run(gq.MarkedStates("11"), state_preparation=sampler, seed=1, **options)
        assert (result.iterations, result.verdict) == (7, "matches_theory")
        assert (result.chance, result.classical) == pytest.approx((0.01, 1 - 0.99**8))


@pytest.mark.parametrize("backend", ["aer", "fake_fez", AerSimulator(), BasicSimulator()])
def test_a_seed_fixes_the_counts(backend):
    counts = [
        gq.run(gq.MarkedStates("0110"), backend, iterations=1, seed=s).counts for s in (1, 1, 2)
    ]
    assert counts[0] == counts[1] != counts[2]


def test_success_on_the_kingston_model():
    result = gq.run(
        SIX,
        "fake_kingston",
        iterations=4,
        shots=20_000,
        seed=1,
        postselect=True,
        correct_readout=True,
    )
    assert result.interval[0] > 0.38
    assert result.verdict == "beats_classical"
    assert result.forecast.low < result.success_rate < result.forecast.high
    assert result.success_rate < result.corrected_rate < result.postselected.success_rate
    assert 0.5 < result.postselected.kept < 0.9
    assert {len(bits) for bits in result.counts} == {6}


def test_the_textbook_circuit_is_forecast_to_fail_and_does():
    from qiskit import transpile

    backend = gq.get_backend("fake_torino")
    circuit = transpile(textbook_search(6, [45], 6), backend, seed_transpiler=1)
    assert gq.forecast(circuit, backend, ideal=0.9966, chance=1 / 64).expected < 0.02
    [counts] = run_noisy([circuit], backend, shots=1000, seed=1).counts
    assert gq.compare(SIX, counts, iterations=6).verdict == "no_signal"


def test_compare_hints_at_bit_order(tmp_path):
    (tmp_path / "counts.csv").write_text("outcome,count\n0011,960\n0001,40\n")
    result = gq.compare(gq.MarkedStates("1100"), tmp_path / "counts.csv", iterations=3)
    assert (result.verdict, result.solutions) == ("no_signal", [])
    assert "bit order" in result.notes[0]


def test_a_plan_agrees_with_its_circuit_and_finds_the_best_count():
    plan = gq.plan(SIX, "fake_fez", shots=2000)
    assert plan.cost == gq.circuit_cost(plan.sent_circuit, "fake_fez")
    assert plan.forecast == gq.forecast(
        plan.circuit, "fake_fez", ideal=plan.predicted, chance=1 / 64
    )
    expected = [gq.plan(SIX, "fake_fez", iterations=k).forecast.expected for k in range(7)]
    assert expected[plan.best_iterations] == pytest.approx(max(expected), abs=0.01)
    assert plan.best_iterations < plan.iterations
    assert 2.4 < plan.qpu_seconds < 3
    gates = [
        each.cost.two_qubit_gates for each in (plan, plan.baseline(tuned=True), plan.baseline())
    ]
    assert gates == sorted(set(gates))


@pytest.mark.usefixtures("quick_compiling")
def test_plans_too_large_to_build_are_scaled_up():
    problem = gq.MarkedStates(5, num_qubits=14)
    plan = gq.plan(problem, iterations=300)
    assert plan.extrapolated
    assert plan.cost.gate_counts == gq.circuit_cost(plan.circuit).gate_counts
    huge = gq.plan(gq.MarkedStates(5, num_qubits=60), "fake_kingston")
    assert huge.cost.two_qubit_gates > 700 * huge.iterations
    assert not huge.detectable


def test_a_result_is_saved_whole(tmp_path):
    result = gq.run(gq.Coloring([(1, 2), (2, 3)], colors=3), seed=1)
    result.save(tmp_path / "result.json")
    assert gq.load(tmp_path / "result.json") == result
    assert list(result.solutions[0]) == [1, 2, 3]


def test_a_wrong_count_is_doubted():
    with pytest.warns(gq.GroverWarning, match="the problem has 1"):
        gq.run(SIX, num_solutions=4)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (SIX, {"shots": 0}, "shots must be between 1"),
        (SIX, {"iterations": -1}, "iterations must be at least 0"),
        (SIX, {"iterations": 10**12}, "would not fit"),
        (SIX, {"seed": -1}, "seed must be"),
        (SIX, {"backend": "fake_kingstn"}, "Did you mean fake_kingston"),
        (SIX, {"backend": "fake_lima"}, "has 5 qubits and 6 are needed"),
        (SIX, {"post_select": True}, "Did you mean postselect"),
        ("101", {}, "Make one with MarkedStates"),
        (gq.MarkedStates("1" * 60), {}, "grover estimate"),
        (gq.MarkedStates("1" * 20), {"backend": "fake_fez"}, "forecast"),
        (gq.Formula("a & ~a"), {"method": "exact"}, "at least one solution"),
    ],
)
def test_refusals(problem, options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.run(problem, **options)


def test_an_untranspiled_plan_does_not_claim_zero_two_qubit_gates():
    problem = gq.MarkedStates("1011")
    assert "two-qubit gates" not in dict(gq.plan(problem).summary())
    assert "two-qubit gates" in dict(gq.plan(problem, "fake_lima").summary())


def test_a_wrong_number_of_solutions_sets_the_circuit_but_not_the_prediction():
    with pytest.warns(gq.GroverWarning, match="the problem has 1"):
        result = gq.run(gq.MarkedStates("1011"), num_solutions=4, seed=1)
    assert (result.iterations, result.num_solutions, result.chance) == (1, 1, 1 / 16)
    assert result.predicted == pytest.approx(121 / 256)
    assert result.verdict == "matches_theory"


def test_counts_that_miss_an_assumed_iteration_count_say_so():
    counts = gq.run(SIX, iterations=2, seed=1).counts
    assert "assumed to have 6 iterations" in gq.compare(SIX, counts).notes[0]
    assert gq.compare(SIX, counts, iterations=2).notes == []


def test_the_cost_of_an_untranspiled_circuit_on_a_chip_warns():
    with pytest.warns(gq.GroverWarning, match="transpile_for"):
        gq.circuit_cost(gq.grover_circuit(SIX), "fake_lagos")


@pytest.mark.parametrize("iterations", [47, 64, 127, 201, 700])
def test_steps_in_a_loop_are_all_taken(iterations):
    result = gq.run(gq.MarkedStates(77, num_qubits=17), iterations=iterations, seed=1, shots=4000)
    assert "matrix_product" in result.source
    assert result.verdict == "matches_theory"


@pytest.mark.parametrize("rounds", [1, 2, 3, 7, 8, 21])
def test_a_loop_has_exactly_its_rounds(rounds):
    circuit, body = QuantumCircuit(1), QuantumCircuit(1)
    body.rx(0.5, 0)
    append_loop(circuit, body, rounds)
    circuit.rx(-0.5 * rounds, 0)
    assert sample_ideal([circuit], [0], method=MATRIX_PRODUCT, shots=500, seed=1) == {"0": 500}


def test_a_state_vector_must_fit_in_memory_with_its_copies(monkeypatch):
    # One state vector of 18 qubits takes 4 MB.
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=16 << 20))
    with pytest.raises(gq.TooLargeError, match="memory"):
        gq.run(gq.Formula("x % 50 == 1", variables={"x": 18}))


def test_a_quick_baseline_is_scaled_only_when_it_is_hopeless():
    long = gq.plan(gq.MarkedStates("10110101"), "fake_fez", iterations=8)
    quick, whole = long.baseline(quick=True), long.baseline()
    assert (quick.extrapolated, whole.extrapolated) == (True, False)
    assert quick.cost.two_qubit_gates == pytest.approx(whole.cost.two_qubit_gates, rel=0.15)
    assert not long.baseline(tuned=True, quick=True).extrapolated
