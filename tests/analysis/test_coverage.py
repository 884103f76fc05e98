"""Every interval that is printed holds the truth about as often as it says."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

import grover_qiskit as gq
from grover_qiskit.algorithms.count import finish_count
from grover_qiskit.analysis.binomial import interval
from grover_qiskit.analysis.likelihood import AmplifiedRun, from_amplified_runs
from grover_qiskit.workflows.job import collect

MANY = 5_000_000


def redrawn(counts, shots, generator):
    """Return fewer shots from a simulation that had so many that its shares are exact."""
    drawn = generator.multinomial(shots, np.array([*counts.values()]) / sum(counts.values()))
    return {bits: int(count) for bits, count in zip(counts, drawn, strict=True) if count}


@pytest.mark.parametrize("shots", [10, 300, 30_000])
@pytest.mark.parametrize("rate", [0.002, 0.3, 0.97])
def test_a_success_rate(rate, shots):
    draws = np.random.default_rng(shots).binomial(shots, rate, 60)
    bounds = {hits: interval(hits, shots) for hits in set(draws.tolist())}

    assert sum(bounds[hits][0] <= rate <= bounds[hits][1] for hits in draws) >= 54


def test_the_rates_of_a_noisy_run():
    def rates(shots, seed):
        options = {"iterations": 1, "postselect": True, "layouts": 2}
        result = gq.run(gq.MarkedStates("11"), "fake_lima", shots=shots, seed=seed, **options)
        return [result, result.postselected, *result.layouts]

    truths = [each.success_rate for each in rates(MANY, 0)]
    held = [
        [low <= truth <= high for truth, (low, high) in zip(truths, spans, strict=True)]
        for spans in ([each.interval for each in rates(400, seed)] for seed in range(20))
    ]

    assert np.sum(held, axis=0).min() >= 17


def prepared():
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.cry(0.6, 0, 2)
    circuit.cry(0.4, 1, 2)
    truth = (np.sin(0.3) ** 2 + np.sin(0.2) ** 2 + np.sin(0.5) ** 2) / 4
    return gq.Formula("x[2]", variables={"x": 3}), circuit, truth


def tilted():
    circuit = QuantumCircuit(2)
    circuit.ry(2.1, 0)
    circuit.cry(1.7, 0, 1)
    return gq.Formula("x[1]", variables={"x": 2}), circuit, (np.sin(1.05) * np.sin(0.85)) ** 2


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize(
    ("case", "backend", "options", "widest"),
    [
        (prepared(), "fake_kingston", {}, 0.008),
        (tilted(), "fake_torino", {}, 0.015),
        (tilted(), "fake_kingston", {"method": "phase-estimation", "counting_bits": 3}, 0.2),
        ((gq.MarkedStates([2, 7, 9], num_qubits=4), None, 3), "fake_kingston", {}, 0),
    ],
)
def test_counting_on_a_snapshot(case, backend, options, widest, monkeypatch):
    problem, preparation, truth = case
    seen = []

    def spy(job, runner):
        seen.extend([job.spec, collect(job, runner)])
        return seen[-1]

    monkeypatch.setattr("grover_qiskit.algorithms.count.collect", spy)
    gq.count(problem, backend, state_preparation=preparation, shots=MANY, seed=1, **options)
    (spec, exact), generator, results = seen, np.random.default_rng(0), []
    for _ in range(20):
        counts = [redrawn(each, 20_000, generator) for each in exact.counts]
        results.append(finish_count(spec, exact._replace(counts=counts), backend, problem))

    assert sum(each.interval[0] <= truth <= each.interval[1] for each in results) >= 17
    assert max(each.interval[1] - each.interval[0] for each in results) <= widest
    assert all(each.fits_model for each in results)


@pytest.mark.parametrize("share", [0.003, 0.21, 0.5, 0.93])
def test_counting_without_noise(share):
    generator, angle, held = np.random.default_rng(2), np.arcsin(np.sqrt(share)), 0
    for _ in range(100):
        runs = [
            AmplifiedRun(k, generator.binomial(64, np.sin((2 * k + 1) * angle) ** 2), 64, 0)
            for k in (0, 1, 2, 4)
        ]
        found = from_amplified_runs(runs, num_states=None, random_rate=lambda each: each)
        held += found.low <= share <= found.high

    assert held >= 92


def test_counts_that_fit_no_value_are_called_so():
    noise = NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[0.9, 0.1], [0.1, 0.9]]))
    problem, preparation, _ = tilted()

    with pytest.warns(gq.GroverWarning, match="no calibration"):
        result = gq.count(
            problem,
            AerSimulator(noise_model=noise),
            state_preparation=preparation,
            shots=5000,
            seed=1,
        )

    assert not result.fits_model
    assert "do not fit" in str(result)
    assert result.interval[1] - result.interval[0] > 2 * result.error_bound
