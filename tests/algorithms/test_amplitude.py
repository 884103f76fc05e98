import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.amplitude import coin, integral, rare_event

pytestmark = pytest.mark.usefixtures("quick_compiling")


def chance_of(circuit, qubits):
    return Statevector(circuit).probabilities(qubits)[-1]


def holds(result, truth):
    return result.interval[0] - 1e-12 <= truth <= result.interval[1] + 1e-12


def test_intervals_cover_the_truth_and_are_as_narrow_as_asked():
    cases = [(integral(seed), [2] if seed % 2 else [0, 2]) for seed in range(34)]
    cases += [(coin(chance), [0]) for chance in (0, 0.001, 0.25, 0.5, 0.75, 1)]
    results = [
        (gq.estimate_amplitude(circuit, qubits, 0.02, seed=seed), chance_of(circuit, qubits))
        for seed, (circuit, qubits) in enumerate(cases)
    ]

    assert all(result.precision <= 0.02 for result, _ in results)
    # At a true 95%, 34 or fewer of 40 happens once in seventy.
    assert sum(holds(result, truth) for result, truth in results) >= 35


def test_calls_grow_as_one_over_epsilon_and_with_confidence():
    def calls(epsilon, alpha=0.05):
        runs = (gq.estimate_amplitude(coin(p), 0, epsilon, alpha, seed=1) for p in (0.2, 0.4, 0.7))
        return np.mean([run.oracle_calls for run in runs])

    coarse, fine = calls(0.01), calls(0.001)

    # Sampling would take a hundred times as many.
    assert 6 < fine / coarse < 16
    assert fine < 7_500
    assert calls(0.01, alpha=0.001) > coarse


def test_on_a_chip_it_stops_at_the_depth_that_pays_and_says_what_it_reached():
    circuit = integral(3)
    with pytest.warns(gq.GroverWarning, match="precision reached is .* not 0.0001"):
        result = gq.estimate_amplitude(circuit, 2, 0.0001, backend="fake_lima", seed=1)

    assert max(result.iterations) < 10
    assert 0.0001 < result.precision < 0.05
    assert holds(result, chance_of(circuit, [2]))


def test_a_device_gets_one_job_which_opens_again(ibm, tmp_path):
    quotes = []
    result = gq.estimate_amplitude(
        coin(0.3), 0, 0.05, 0.1, "ibm_fez", confirm=lambda quote: quotes.append(quote) or True
    )
    [job] = gq.jobs()
    result.save(tmp_path / "saved.json")

    assert [quote.circuits for quote in quotes] == [len(result.iterations)]
    assert gq.fetch(job) == result == gq.load(tmp_path / "saved.json")
    assert dict(result.summary()).keys() >= {"answer", "90% interval"}


def measured():
    circuit = coin(0.5)
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((coin(0.5), 1), "objective qubit"),
        ((coin(0.5), []), "objective_qubits"),
        ((coin(0.5), 0, 0), "epsilon"),
        ((coin(0.5), 0, 0.01, math.nan), "alpha"),
        ((measured(), 0), "measure"),
        ((QuantumCircuit(), 0), "QuantumCircuit"),
        (("a.qasm", 0), "read_circuit"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(gq.InputError, match=message):
        gq.estimate_amplitude(*arguments)


def test_the_command(grover, tmp_path):
    (tmp_path / "a.qasm").write_text(qasm3.dumps(integral(1)))

    data = grover("amplitude a.qasm --objective-qubits 1..2 --epsilon 0.005 --seed 1 --json")

    assert data["estimate"] == pytest.approx(chance_of(integral(1), [1, 2]), abs=0.005)
    grover("amplitude a.qasm", status=2)
    assert "--objective-qubits" in grover.err


def test_noise_does_not_hide_a_small_chance():
    circuit = rare_event(0)
    with pytest.warns(gq.GroverWarning, match="precision reached"):
        result = gq.estimate_amplitude(circuit, 3, 0.001, backend="fake_kingston", seed=0)

    assert holds(result, chance_of(circuit, [3])) and result.interval[0] > 0
