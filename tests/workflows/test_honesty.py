"""Forecasts and answers claim no more than the circuit can give."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

import grover_qiskit as gq
from grover_qiskit.analysis.readout import corrected_rate
from grover_qiskit.theory.nested import Nesting, every_placing, stepped
from tests.support.circuits import distribution

pytestmark = pytest.mark.usefixtures("quick_compiling")


@st.composite
def marked_states(draw):
    """Solutions that are scattered, or that share their high or their low bits."""
    width, count = draw(st.integers(4, 5)), draw(st.integers(1, 3))
    varying = draw(st.sampled_from([2**width - 1, 3, 3 << width - 2]))
    base, *others = draw(st.lists(st.integers(0, 2**width - 1), min_size=3, max_size=3))
    states = [base, *(base ^ (other & varying) for other in others)]
    return gq.MarkedStates(states[:count], num_qubits=width)


@settings(max_examples=8)
@given(marked_states())
@example(gq.MarkedStates([0, 1, 2], num_qubits=6))
@example(gq.MarkedStates([0, 1], num_qubits=6))
def test_auto_is_never_worse_than_standard_nor_forecast_above_its_circuit(problem):
    auto = gq.plan(problem, "fake_kingston", method="auto")
    standard = gq.plan(problem, "fake_kingston", iterations=auto.best_iterations)
    ideal = np.asarray(distribution(auto.logical_circuit))[list(problem.states)].sum()

    assert auto.predicted == pytest.approx(ideal)
    assert auto.forecast.high <= max(ideal, 1.5 * auto.chance) + 1e-9
    assert auto.forecast.expected >= standard.forecast.expected - 1e-9


def test_auto_on_a_formula_with_clustered_solutions():
    auto = gq.plan(gq.Formula("x < 3", variables={"x": 6}), "fake_kingston", method="auto")
    assert auto.predicted > 0.7


@given(st.sets(st.integers(0, 31), min_size=2, max_size=4), st.text("ABG", min_size=1, max_size=5))
def test_the_placings_cover_wherever_solutions_lie(solutions, steps):
    amplitudes, marks, weights = every_placing((2, 3), len(solutions))
    for step in steps:
        amplitudes = stepped(amplitudes, marks, weights, step)

    actual = Nesting((2, 3), tuple(steps)).success(sorted(solutions))

    assert np.isclose((amplitudes**2 * marks).sum(axis=(1, 2)), actual).any()


@pytest.mark.parametrize("build", [gq.plan, gq.grover_circuit])
def test_nested_search_warns_when_it_falls_short(build):
    with pytest.warns(gq.GroverWarning, match="lie badly for nested search"):
        build(gq.MarkedStates([0, 1, 2], num_qubits=6), method="nested")


def test_a_wrong_initial_probability_is_not_what_is_predicted():
    start = QuantumCircuit(2)
    start.h([0, 1])
    with pytest.warns(gq.GroverWarning, match="the state preparation gives 0.25"):
        result = gq.run(gq.MarkedStates("11"), state_preparation=start, initial_probability=0.1)

    assert (result.iterations, result.predicted) == (2, pytest.approx(0.25))


def test_guessing_is_called_guessing():
    quadratic = "3*a*b - 4*c*d + 2*e*f - 5*a*e + 3*b*c - 2*d*f + 4*a*f - 3*b - 2*c + e"
    best = gq.minimize(quadratic, backend="fake_brisbane", seed=1, budget=4)
    lucky = gq.search(gq.MarkedStates(range(1, 8), num_qubits=3), seed=1)

    assert best.oracle_calls == 0
    assert "no iteration was worth running" in str(best)
    assert "A better value may exist" in str(best)
    assert (lucky.rounds[-1], lucky.guessed) == (0, True)
    assert "lucky guess" in str(lucky)


def test_an_option_is_not_suggested_for_itself():
    with pytest.raises(gq.InputError, match="shots") as refusal:
        gq.minimize("x", variables={"x": 2}, shots=100)
    assert "Did you mean shots" not in str(refusal.value)


@pytest.mark.parametrize("width", [3, 14])
def test_readout_correction_inverts_the_confusion_matrix(width):
    generator = np.random.default_rng(width)
    errors = generator.uniform(0.005, 0.06, (width, 2))
    held = generator.random((200_000, 1)) < 0.7
    flips = generator.random((200_000, width)) < np.where(held, errors[:, 1], errors[:, 0])
    rows, numbers = np.unique((held ^ flips) @ (1 << np.arange(width)), return_counts=True)
    counts = {f"{row:0{width}b}": number for row, number in zip(rows, numbers, strict=True)}

    corrected = corrected_rate(counts, errors.tolist(), lambda bits: "0" not in bits)

    assert counts["1" * width] / 200_000 < 0.67
    assert corrected == pytest.approx(0.7, abs=0.005)


def test_a_default_that_would_waste_minutes_is_called_out_before_anything_is_sent(ibm):
    quotes = []
    with pytest.warns(gq.GroverWarning) as warned, pytest.raises(gq.GroverError, match="Stopped"):
        gq.run(gq.MarkedStates("10110101"), "ibm_kingston", confirm=quotes.append)

    [quote] = quotes
    assert [quote.advice] == [str(each.message) for each in warned]
    for part in ("a classical search with as many", "--iterations 4", 'method="auto"'):
        assert part in quote.advice
    assert ibm.jobs == []


@pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")
def test_a_good_default_gets_no_advice():
    assert gq.run(gq.MarkedStates("101"), "fake_kingston").notes == []
