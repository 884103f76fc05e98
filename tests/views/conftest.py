import pytest

import grover_qiskit as gq


@pytest.fixture(scope="session")
def noisy_result():
    return gq.run(gq.MarkedStates(["1011"]), "fake_kingston", shots=200, seed=1)


@pytest.fixture(scope="session")
def two_curves():
    problem, backends = gq.MarkedStates(["101"]), ["aer", "fake_manila"]
    return gq.sweep(problem, backends, iterations=range(7), shots=400, seed=1)
