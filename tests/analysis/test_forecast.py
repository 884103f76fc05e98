import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure
from qiskit.circuit.library import CZGate, XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from scipy.stats import binomtest

import grover_qiskit as gq
from benchmarks.forecast import fit, left_out, load_cases, score
from grover_qiskit.analysis.forecast import (
    ErrorBudget,
    error_budget,
    forecast,
    forecast_from,
    shots_to_detect,
)
from grover_qiskit.devices.loss import FITTED, Factors
from grover_qiskit.errors import GroverWarning, InputError
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.runners.names import get_backend
from grover_qiskit.simulators.noisy import run_noisy

rates = st.floats(0, 1)


@pytest.fixture
def chip():
    backend = GenericBackendV2(3, ["cz", "x", "sx", "rz"], coupling_map=[[0, 1], [1, 2]], seed=1)
    for operation, qubits, error in [
        (XGate(), (0,), 0.01),
        (CZGate(), (0, 1), 0.1),
        (CZGate(), (1, 2), 1.0),
        (Measure(), (0,), 0.2),
        (Measure(), (1,), 0.5),
    ]:
        properties = InstructionProperties(duration=0, error=error)
        backend.target.update_instruction_properties(operation.name, qubits, properties)
    return backend


@pytest.fixture
def circuit():
    circuit = QuantumCircuit(3, 2)
    circuit.x(0)
    circuit.rz(1, 0)
    circuit.cz(0, 1)
    circuit.barrier()
    circuit.delay(100, 1)
    circuit.cz(0, 1)
    circuit.measure([0, 1], [0, 1])
    return circuit


def test_budget_and_calibrated_rate_by_hand(chip, circuit):
    budget = error_budget(circuit, chip)
    result = forecast(circuit, chip, ideal=0.75, chance=0.25)

    assert math.exp(-budget.gates) == pytest.approx(0.99 * 0.9 * 0.9)
    assert math.exp(-budget.readout) == pytest.approx(0.8 * 0.5)
    assert result.calibrated == pytest.approx(0.41038, abs=1e-3)
    assert 0.25 < result.low < result.expected < result.high < 0.75


def test_a_dead_coupler_leaves_chance(chip, circuit):
    circuit.cz(1, 2)

    assert math.isfinite(error_budget(circuit, chip).gates)
    assert forecast(circuit, chip, ideal=1, chance=0.25).expected == pytest.approx(0.25)


def test_the_ideal_simulator_gives_the_ideal_rate(circuit):
    circuit.h(0)

    assert set(forecast(circuit, "aer", ideal=0.96, chance=0.1).to_dict().values()) == {0.96, None}


def test_noise_without_a_calibration_warns(circuit):
    model = NoiseModel(basis_gates=["x", "rz", "cz"])
    model.add_all_qubit_quantum_error(depolarizing_error(0.1, 1), "x")

    with pytest.warns(GroverWarning, match="no calibration"):
        forecast(circuit, AerSimulator(noise_model=model), ideal=1, chance=0.25)


def test_bad_input(chip, circuit):
    with pytest.raises(InputError, match="ideal must be"):
        forecast(circuit, chip, ideal=96, chance=0.1)
    with pytest.raises(InputError, match="must be a QuantumCircuit"):
        forecast([circuit], chip, ideal=1, chance=0.1)
    with pytest.raises(InputError, match="must hold numbers"):
        forecast_from(ErrorBudget(math.nan, 0), ideal=1, chance=0.1)
    circuit.cz(0, 2)
    with pytest.raises(InputError, match="transpile_for"):
        forecast(circuit, chip, ideal=1, chance=0.1)


@given(st.floats(0, 3) | st.floats(min_value=0), rates, rates)
def test_the_range_is_ordered_for_any_circuit(loss, ideal, chance):
    result = forecast_from(ErrorBudget(loss, 0), ideal=ideal, chance=chance)

    assert 0 <= result.low <= result.expected <= result.high <= 1


def test_noise_raises_a_rate_that_is_below_chance():
    result = forecast_from(ErrorBudget(0.5, 0), ideal=0, chance=0.5)

    assert 0 < result.calibrated < result.expected < result.high < 0.5


@pytest.mark.parametrize(("rate", "chance"), [(0.3, 0.25), (0.02, 0.001), (0.1, 0.5), (0.6, 0.06)])
def test_the_advised_shots_detect_the_signal_and_half_as_many_often_miss(rate, chance):
    side = "greater" if rate > chance else "less"

    def detected(shots):
        hits, times = np.unique(
            np.random.default_rng(1).binomial(shots, rate, 4000), return_counts=True
        )
        tests = [binomtest(int(hit), shots, chance, side) for hit in hits]
        return np.average([test.pvalue <= 0.05 for test in tests], weights=times)

    shots = shots_to_detect(rate, chance)

    assert detected(shots) > 0.88
    assert detected(shots // 2) < 0.8


def test_shots_at_the_extremes():
    assert shots_to_detect(0.25, 0.25) is None
    assert shots_to_detect(1, 0) == shots_to_detect(0, 1) == 1
    # Any hit at all is proof, and four shots miss with probability 1/16.
    assert shots_to_detect(0.5, 0) == 4
    assert shots_to_detect(2e-310, 1e-310) > 10**310


@pytest.mark.parametrize("name", ["fake_boston", "fake_miami"])
def test_the_range_holds_a_simulated_search_with_ancillas_on_other_chips(name):
    flip_ones = QuantumCircuit(6)
    flip_ones.rccx(0, 1, 4)
    flip_ones.rccx(2, 4, 5)
    flip_ones.cz(5, 3)
    flip_ones.rccx(2, 4, 5)
    flip_ones.rccx(0, 1, 4)
    search, data = QuantumCircuit(6, 4), range(4)
    search.h(data)
    for _ in range(3):
        search.compose(flip_ones, inplace=True)
        search.h(data)
        search.x(data)
        search.compose(flip_ones, inplace=True)
        search.x(data)
        search.h(data)
    search.measure(data, data)
    backend = get_backend(name)
    compiled = transpile(search, backend, seed_transpiler=1)

    result = forecast(compiled, backend, ideal=0.9613, chance=1 / 16)

    options = DeviceOptions(idle_noise=True)
    (counts,) = run_noisy([compiled], backend, shots=4000, seed=1, options=options).counts
    assert result.low < counts["1111"] / 4000 < result.high + 0.03


@pytest.mark.slow
def test_the_forecast_holds_on_each_unseen_source(corpus):
    cases = load_cases(corpus)
    rows = list(left_out(cases, FITTED.bad / FITTED.typical))
    assert [score.coverage >= 0.8 for *_, score in rows] == [True] * 3
    assert sum(size * score.mean_error for _, size, _, score in rows) / len(cases) <= 0.06
    assert fit(cases, FITTED.bad / FITTED.typical) == pytest.approx(FITTED, rel=0.05)
    assert score(cases, FITTED).coverage >= 0.85


def test_budgets_and_factors_of_two_numbers_keep_their_forecast():
    budget, factors = ErrorBudget(gates=0.3, readout=0.05), Factors(typical=1.41, good=0.81)
    result = forecast_from(budget, ideal=1, chance=0.25, factors=factors)
    assert (result.low, result.expected, result.high) == pytest.approx(
        (0.614, 0.708, 0.817), abs=1e-3
    )


def test_a_budget_unpacks_into_two_and_keeps_its_waiting():
    plan = gq.plan(gq.MarkedStates("10110"), "fake_kingston", iterations=2)
    gates, readout = budget = error_budget(plan.circuit, "fake_kingston")
    assert forecast_from(budget, ideal=plan.predicted, chance=1 / 32) == plan.forecast
    assert gates > readout > 0
    assert sum(dict(plan.forecast.loss_shares).values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("backend", "state", "iterations"),
    [
        ("fake_brisbane", "1011", 2),
        ("fake_miami", "0110", 3),
        ("fake_boston", "101", 4),
        ("fake_torino", "1101", 6),
    ],
)
def test_low_is_never_above_the_snapshots_own_simulation(backend, state, iterations):
    result = gq.run(gq.MarkedStates(state), backend, iterations=iterations, shots=20_000, seed=1)
    assert result.forecast.low <= result.interval[1]
