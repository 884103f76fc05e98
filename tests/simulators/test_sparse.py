import math
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Measure, Parameter
from qiskit.circuit.library import CXGate, CZGate, ECRGate, RXGate, RZGate, RZZGate, SXGate
from qiskit.transpiler import InstructionProperties, QubitProperties, Target
from qiskit_aer import AerSimulator
from scipy.stats import chisquare

import grover_qiskit as gq
from grover_qiskit.devices.isa import readout
from grover_qiskit.devices.schedule import scheduled
from grover_qiskit.simulators import sparse_state
from grover_qiskit.simulators.faults import relaxation, with_faults
from grover_qiskit.simulators.noise_model import with_noise
from grover_qiskit.simulators.sparse import plan, sample
from grover_qiskit.simulators.sparse_program import write_program


def poor_chip(width):
    """Return a chip whose T2 lies below, above and at twice its T1."""
    lifetimes = [QubitProperties(t1=2e-5, t2=(1e-5, 3e-5, 4e-5)[q % 3]) for q in range(width)]
    target = Target(num_qubits=width, qubit_properties=lifetimes, dt=1e-9)
    angle, singles = Parameter("angle"), [(q,) for q in range(width)]
    pairs = [(a, b) for a in range(width) for b in range(width) if abs(a - b) == 1]
    for gates, places, seconds, error in [
        ([RZGate(angle), Delay(angle)], singles, 0, 0),
        ([SXGate(), RXGate(angle)], singles, 1e-7, 0.01),
        ([CZGate(), CXGate(), ECRGate(), RZZGate(angle)], pairs, 3e-7, 0.05),
        ([Measure()], singles, 1e-6, 0.04),
    ]:
        for gate in gates:
            target.add_instruction(gate, {p: InstructionProperties(seconds, error) for p in places})
    return target


def measured_qubits(circuit):
    return [qubit for _, qubit in sorted(readout(circuit).items())]


def assert_follows_the_density_matrix(circuit, target, shots):
    narrow, model = with_noise(circuit, target)
    read = measured_qubits(narrow)
    narrow.data = [item for item in narrow.data if item.name != "measure"]
    narrow.save_probabilities(read)
    result = AerSimulator(noise_model=model).run(narrow, method="density_matrix").result()
    misread = np.eye(1)
    for site in measured_qubits(circuit):
        error = target["measure"][site,].error
        misread = np.kron([[1 - error, error], [error, 1 - error]], misread)
    expected = shots * misread @ result.data()["probabilities"]

    counts = Counter(sample(write_program(with_faults(circuit, target), math.inf), shots, 1))

    actual = np.array([counts[f"{state:0{len(read)}b}"] for state in range(len(expected))])
    assert chisquare(actual, expected).pvalue > 0.001
    peak = np.argmax(expected)
    assert abs(actual[peak] - expected[peak]) < 3.5 * math.sqrt(expected[peak])


@pytest.mark.parametrize("t2", [0.3, 1.0, 1.2, 1.6, 1.9])
@pytest.mark.parametrize("seconds", [1e-4, 0.1, 3.0])
def test_faults_average_to_relaxation(seconds, t2):
    state = np.full((2, 2), 0.5)
    for kind, chance, _, strength in relaxation(0, seconds, 1.0, t2):
        jump = np.array([[0, math.sqrt(strength)], [0, 0]])
        kraus = [np.diag([1, -1])] if kind == "z" else [np.diag([1, (1 - strength) ** 0.5]), jump]
        assert 0 <= chance <= 1
        state = (1 - chance) * state + chance * sum(k @ state @ k.T for k in kraus)

    assert 2 * state[1] == pytest.approx([math.exp(-seconds / t2), math.exp(-seconds)], abs=1e-12)


@pytest.mark.parametrize(
    "gate", [CZGate(), CXGate(), ECRGate(), RZZGate(1.1)], ids=lambda g: g.name
)
def test_every_gate_and_channel_follows_the_density_matrix(gate):
    circuit = QuantumCircuit(3, 3)
    for pair, angle in [((0, 1), 2.6), ((2, 1), 0.9), ((1, 0), 2.1), ((1, 2), 2.8)]:
        circuit.rx(angle, pair[0])
        circuit.delay(4000, pair[0])
        circuit.rz(angle, pair[1])
        circuit.sx(pair[1])
        circuit.append(gate, pair)
    circuit.sx(1)
    circuit.delay(5000, 2)
    circuit.measure([2, 0, 1], [0, 1, 2])

    assert_follows_the_density_matrix(circuit, poor_chip(3), 2000)


@pytest.mark.usefixtures("quick_compiling")
@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (gq.MarkedStates("10110"), {"iterations": 3}),
        (gq.MarkedStates("10110"), {"method": "nested"}),
        (gq.Formula("(a|b) & (~a|c) & (b^d) & (c|d)"), {"fractional_gates": True}),
    ],
    ids=["marked", "nested", "formula"],
)
def test_searches_follow_the_density_matrix(problem, options):
    target = gq.get_backend("fake_kingston", fractional_gates="fractional_gates" in options).target
    circuit = gq.plan(problem, "fake_kingston", seed=0, **options).circuit

    assert_follows_the_density_matrix(scheduled(circuit, target), target, 1000)


def chain(width, angle):
    """Return a cat state for an angle of 0, and a dense state for most others."""
    circuit = QuantumCircuit(width, width)
    circuit.sx(0)
    for qubit in range(1, width):
        circuit.rx(angle, qubit)
        circuit.cx(qubit - 1, qubit)
        circuit.rx(angle, qubit - 1)
    circuit.measure(range(width), range(width))
    return with_faults(circuit, poor_chip(width))


def test_the_estimate_follows_the_state_and_not_the_width():
    _, thin = plan(chain(16, 0), 1000, limit=900)
    _, dense = plan(chain(16, 1), 1000, limit=900)

    assert dense > 2 * thin
    assert plan(chain(16, 1), 1000, limit=900)[1] == dense
    assert plan(chain(70, 1), 1000, limit=5) is None
    program, _ = plan(chain(70, 0), 1000, limit=5)
    assert len(next(sample(program, 1, 1))) == 70


def test_a_state_that_outgrows_its_memory_is_stopped(monkeypatch):
    program = write_program(chain(25, 0), math.inf)
    spread = [sparse_state.rotation(q, RXGate(1).to_matrix()) for q in range(25)]
    program = program._replace(calls=spread + program.calls, faults=[], ending=25 + program.ending)
    monkeypatch.setattr(sparse_state, "MAX_BYTES", 20_000_000)

    with pytest.raises(gq.TooLargeError, match="grew past 20 MB"):
        next(sample(program, 1, 1))


def test_what_is_more_than_gates_and_then_measurements_is_left_to_aer():
    resetting, reusing = QuantumCircuit(1, 1), QuantumCircuit(1, 1)
    resetting.reset(0)
    reusing.measure(0, 0)
    reusing.sx(0)

    assert with_faults(resetting, poor_chip(1)) is None
    assert with_faults(reusing, poor_chip(1)) is None
