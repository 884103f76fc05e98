import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Measure
from qiskit.circuit.library import CZGate, SXGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, Target, generate_preset_pass_manager

import grover_qiskit as gq
from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.devices.loss import loss_on
from grover_qiskit.devices.timing import schedule_late
from tests.support.circuits import distribution


@pytest.fixture
def target():
    """A line of four. Qubit 2 states no T2 and no pulse length, and qubit 3 has no pulse."""
    lifetimes = [(100e-6, 50e-6), (200e-6, 100e-6), (400e-6, None), (200e-6, 300e-6)]
    target = Target(num_qubits=4, qubit_properties=[QubitProperties(*each) for each in lifetimes])
    pulses = {(0,): (1e-6, 0.001), (1,): (1e-6, 0.003), (2,): (None, 0.005)}
    couplers = {(0, 1): (2e-6, 0.01), (1, 2): (2e-6, 0.02), (2, 3): (2e-6, 1.0)}
    readouts = {(site,): (5e-6, 0.02) for site in range(4)}
    for gate, stated in ((SXGate(), pulses), (CZGate(), couplers), (Measure(), readouts)):
        target.add_instruction(gate, {k: InstructionProperties(*v) for k, v in stated.items()})
    return target


def test_what_is_missing_gets_the_median_or_is_dead(target):
    calibration = Calibration(target)
    assert calibration.lifetimes[2] == (400e-6, 100e-6)
    assert calibration.seconds("sx", (2,)) == 1e-6
    assert read_chip(target).dead_sites == {3}


def test_a_loss_by_hand(target):
    circuit = QuantumCircuit(4, 1)
    circuit.sx([0, 2])
    circuit.cz(0, 1)
    circuit.cz(1, 2)
    circuit.sx(1)
    circuit.cz(0, 1)
    circuit.measure(0, 0)
    calibration = Calibration(target)
    # Qubit 0 waits for a gate and a pulse. Qubit 2 starts late, so it never waits.
    assert schedule_late(circuit, calibration).idle == pytest.approx(
        {0: 3e-6, 1: 0, 2: 0}, abs=1e-12
    )
    loss = loss_on(calibration, circuit)
    decay = 3e-6 * (1 / 600e-6 + 1 / 150e-6)
    clean = 0.999 * 0.995 * 0.99**2 * 0.98 * 0.997 * 0.98
    assert (loss.waiting, loss.calibrated) == pytest.approx((decay, decay - math.log(clean)))
    # The lucky pulse and the lucky coupler keep half of their lead over the median.
    assert loss.gates == pytest.approx(0.002 + 0.005 + 2 * 0.0125 + 0.02 + 0.003, rel=0.02)


def test_waits_agree_with_qiskits_scheduler():
    backend = gq.get_backend("fake_kingston")
    circuit = gq.plan(gq.MarkedStates("10110"), backend, iterations=1).circuit
    passes = generate_preset_pass_manager(0, backend, scheduling_method="alap").scheduling
    waited, pending = {}, {}
    for item in passes.run(circuit).data:
        for site in (circuit.find_bit(qubit).index for qubit in item.qubits):
            if item.name == "delay" and site in waited:
                pending[site] = item.params[0] * backend.dt
            elif item.name != "delay" and (item.name != "rz" or site in waited):
                waited[site] = waited.get(site, 0) + pending.pop(site, 0)
    assert schedule_late(circuit, Calibration(backend.target)).idle == pytest.approx(
        waited, abs=1e-9
    )


@pytest.mark.parametrize("method", ["standard", "exact"])
@pytest.mark.parametrize(
    ("name", "state"), [("fake_fez", "101"), ("fake_kingston", "10110"), ("fake_miami", "0110")]
)
def test_fractional_gates_are_right_legal_and_shorter(name, state, method):
    plain, plan = (
        gq.plan(gq.MarkedStates(state), name, method=method, fractional_gates=on)
        for on in (False, True)
    )
    assert distribution(plan.circuit) == pytest.approx(distribution(plan.logical_circuit), abs=1e-8)
    angles = [item.params[0] for item in plan.circuit.data if item.name == "rzz"]
    assert all(0 < angle <= math.pi / 2 for angle in angles)
    assert plan.cost.duration < plain.cost.duration
    assert plan.forecast == plain.with_fractional_gates().forecast
    if method == "exact" and name == "fake_kingston":
        assert plan.cost.two_qubit_gates < plain.cost.two_qubit_gates


def test_fractional_gates_are_refused_where_they_cannot_be():
    problem = gq.MarkedStates("101")
    with pytest.raises(gq.InputError, match="has no fractional gates"):
        gq.run(problem, "fake_brisbane", fractional_gates=True)
    with pytest.raises(gq.InputError, match="cannot twirl"):
        gq.run(problem, "fake_fez", fractional_gates=True, twirling=True)


def test_fractional_gates_on_a_device(ibm):
    result = gq.run(gq.MarkedStates("1011"), "least_busy", method="exact", fractional_gates=True)
    assert result.success_rate == 1
    assert {"rx", "rzz"} <= set(ibm.jobs[0].circuits[0].count_ops())
