import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

import grover_qiskit as gq
from tests.support.circuits import distribution

SIX = gq.MarkedStates("101101")


def by_matrices(blocks, steps, marked):
    """Return each state's chance, from one explicit matrix for each diffuser."""
    amplitudes = np.full(2 ** sum(blocks), 2 ** (-sum(blocks) / 2))
    for step in steps:
        amplitudes[list(marked)] *= -1
        projector = np.eye(1)
        for name, size in zip("ABC", blocks, strict=False):
            is_reflected = step == "G" or name in step
            part = np.full((2**size, 2**size), 2.0**-size) if is_reflected else np.eye(2**size)
            projector = np.kron(part, projector)
        amplitudes = 2 * projector @ amplitudes - amplitudes
    return amplitudes**2


@pytest.mark.parametrize(
    ("blocks", "steps", "success"),
    [
        ([2, 3], "AABAG", 0.966919),
        ([2, 4], "AABAABA", 0.908447),
        ([3, 4], "AABAABAB", 0.880742),
        ([3, 5], "AABAABABABA", 0.867452),
    ],
)
def test_known_sequences(blocks, steps, success):
    problem = gq.MarkedStates(11, num_qubits=sum(blocks))
    result = gq.run(problem, method="nested", blocks=blocks, steps=steps, shots=8000, seed=1)
    assert (result.predicted, result.verdict) == (
        pytest.approx(success, abs=1e-6),
        "matches_theory",
    )
    assert result.classical == pytest.approx((len(steps) + 1) / problem.num_states)


@pytest.mark.usefixtures("quick_compiling")
@settings(max_examples=20)
@given(st.data())
def test_prediction_builder_and_transpiler_agree_with_matrices(data):
    blocks = data.draw(st.sampled_from([[2, 2], [1, 3], [3, 2], [2, 1, 2], [2, 2, 2]]))
    names = ["A", "B", "G"] + ["C", "AB", "AC"] * (len(blocks) > 2)
    steps = data.draw(st.lists(st.sampled_from(names), min_size=1, max_size=5))
    marked = data.draw(st.sets(st.integers(0, 2 ** sum(blocks) - 1), min_size=1, max_size=3))
    problem, expected = (
        gq.MarkedStates(marked, num_qubits=sum(blocks)),
        by_matrices(blocks, steps, marked),
    )
    plan = gq.plan(problem, method="nested", blocks=blocks, steps=steps)
    assert plan.predicted == pytest.approx(expected[list(marked)].sum())
    compiled = gq.transpile_for(
        plan.logical_circuit, data.draw(st.sampled_from(["fake_fez", "fake_miami"]))
    )
    for circuit in (plan.logical_circuit, compiled):
        assert distribution(circuit) == pytest.approx(expected, abs=1e-8)


def test_the_choice_does_not_depend_on_the_answer():
    for states in ((["000000"], ["110111"]), (["000000", "000001"], ["101010", "010111"])):
        first, second = (gq.plan(gq.MarkedStates(each), method="nested") for each in states)
        assert (first.blocks, first.steps) == (second.blocks, second.steps)


def test_a_users_own_nested_circuit_leaves_a_part_computed():
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    for step in "AABAABA":
        circuit.mcp(np.pi, list(range(5)), 5)
        block = [0, 3] if step == "A" else [1, 2, 4, 5]
        circuit.compose(gq.diffuser(len(block)), block, inplace=True)
    circuit.measure_all()
    compiled = gq.transpile_for(circuit, "fake_kingston")
    assert gq.circuit_cost(compiled).two_qubit_gates <= 150
    assert distribution(compiled)[63] == pytest.approx(0.908447, abs=1e-6)


def test_auto_picks_by_the_forecast_and_says_why():
    plan = gq.plan(SIX, "fake_kingston", method="auto")
    assert plan.method == "nested"
    assert plan.forecast.expected > 1.1 * plan.standard_expected
    assert f"{plan.forecast.expected:.1%}" in plan.reason
    assert gq.plan(SIX, "fake_kingston", method="nested", iterations=5).iterations == 5
    on_aer = gq.run(SIX, method="auto")
    assert (on_aer.method, on_aer.iterations) == ("standard", 6)
    assert (
        gq.plan(gq.MarkedStates(5, num_states=11), "fake_fez", method="auto").method == "standard"
    )


def test_nested_counts_can_be_judged_later(tmp_path):
    job = gq.submit(gq.Formula("a & ~b & c & (d ^ e)"), "aer", method="nested", seed=1)
    result = gq.fetch(job)
    assert result.verdict == "matches_theory"
    again = gq.compare(
        gq.Formula("a & ~b & c & (d ^ e)"),
        result.counts,
        method="nested",
        blocks=result.blocks,
        steps=result.steps,
    )
    assert (again.predicted, again.verdict) == (result.predicted, "matches_theory")
    swept = gq.sweep(SIX, method="nested", blocks=[2, 4], steps="AABA", seed=1)
    assert [point.iterations for point in swept.curves[0].points] == [0, 1, 2, 3, 4]


@pytest.mark.usefixtures("quick_compiling")
def test_a_refusal_suggests_nested_search(ibm):
    with pytest.raises(gq.InputError, match="--method auto"):
        gq.submit(gq.MarkedStates("1011010"), "ibm_fez", shots=100)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"blocks": [2, 3]}, "add up to the problem's 6"),
        ({"steps": "AAB"}, "give their sizes"),
        ({"blocks": [2, 4], "steps": "AC"}, "among A, B"),
        ({"blocks": [2, 4], "steps": "AB", "iterations": 3}, "steps holds 2"),
        ({"blocks": [2, 4], "method": "exact"}, 'choose method="nested"'),
        ({"state_preparation": QuantumCircuit(6)}, "even start"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.run(SIX, **{"method": "nested"} | options)


@pytest.mark.parametrize("steps", ["ABA", "AAA", "BBB"])
def test_a_formula_gains_from_local_diffusers(steps):
    problem = gq.CNF([[1, 2], [-1, 3], [4, 5], [-4, -5], [3, -2, 4]])

    def compiled(letters):
        circuit = gq.grover_circuit(problem, method="nested", blocks=[2, 3], steps=letters)
        return gq.circuit_cost(gq.transpile_for(circuit, "fake_kingston")).two_qubit_gates

    assert compiled(steps) < compiled("GGG")


def test_the_part_of_a_formula_that_a_diffuser_spares_stays_computed(monkeypatch):
    problem = gq.Formula("a + b + c + d + e + f == 1")
    options = {"method": "nested", "blocks": [3, 3], "steps": "BBB", "seed": 0}
    spared = gq.plan(problem, "fake_kingston", **options)
    assert distribution(spared.circuit) == pytest.approx(
        distribution(spared.logical_circuit), abs=1e-7
    )

    monkeypatch.setattr(
        "grover_qiskit.transpiler.candidates.without_inverse_pairs", lambda _, lowering: lowering
    )
    undone = gq.plan(problem, "fake_kingston", **options)
    assert spared.cost.two_qubit_gates < 0.95 * undone.cost.two_qubit_gates
