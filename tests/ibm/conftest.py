import pytest
from qiskit import QuantumCircuit

from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.runners.names import get_backend


@pytest.fixture
def device(ibm):
    return get_backend("ibm_lagos")


@pytest.fixture
def circuit():
    """Compiled by hand for ibm_lagos. It always reads 011."""
    circuit = QuantumCircuit(7, 3)
    circuit.x(3)
    circuit.cx(3, 5)
    circuit.measure([3, 5, 1], [0, 1, 2])
    return circuit


@pytest.fixture
def submit(device, circuit):
    return lambda **keywords: submit_circuits([circuit], device, **{"shots": 100} | keywords)


@pytest.fixture
def queued(ibm, submit):
    """The record of a job that waits until the test finishes it."""
    ibm.new_job_state = "Queued"
    return submit()
