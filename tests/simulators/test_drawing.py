"""Very many shots are drawn at once, from the distribution that Aer would draw them from."""

import pytest
from qiskit import QuantumCircuit

import grover_qiskit as gq
from grover_qiskit.simulators import noisy


def crossed():
    circuit = QuantumCircuit(3, 3)
    circuit.ry(1, 0)
    circuit.cry(2, 0, 2)
    circuit.measure([0, 2], [2, 0])
    return circuit


@pytest.mark.parametrize(
    "run",
    [
        lambda shots: gq.run(gq.MarkedStates("1" + "0" * 15), iterations=100, shots=shots, seed=1),
        lambda shots: gq.run(gq.Formula("a & (b ^ c) & ~d"), iterations=1, shots=shots, seed=1),
        lambda shots: gq.run(gq.MarkedStates("110"), "fake_lima", shots=shots, seed=1),
        lambda shots: gq.run_circuit(crossed(), shots=shots, seed=1),
    ],
)
def test_both_ways_agree(run):
    few, many = run(20_000).counts, run(1_000_000).counts

    assert sum(many.values()) == 1_000_000
    for bits in sorted(many, key=many.get)[-8:]:
        assert few.get(bits, 0) / 20_000 == pytest.approx(many[bits] / 1_000_000, abs=0.012)


def test_a_density_matrix_in_stages_gives_the_same_counts_and_reports_progress(monkeypatch):
    problem, reports = gq.MarkedStates("110"), []
    whole = gq.run(problem, "fake_lima", seed=1)
    monkeypatch.setattr(noisy, "_STAGE_SECONDS", 0.0003)

    staged = gq.run(problem, "fake_lima", seed=1, progress=lambda done, _: reports.append(done))

    assert staged.counts == whole.counts
    assert len(reports) > 3
    assert reports == sorted(reports)
