"""What IBM receives, decoded, beside what was simulated, forecast and checked."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime import Batch, QiskitRuntimeService
from qiskit_ibm_runtime.exceptions import IBMRuntimeError
from qiskit_ibm_runtime.executor_sampler import Sampler

import grover_qiskit as gq
from grover_qiskit.errors import BackendError, InputError, TooLargeError
from grover_qiskit.ibm import preflight
from grover_qiskit.ibm.account import connect, find_device, least_busy_device
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.ibm.waiting import fetch_job
from grover_qiskit.options.models import DeviceOptions
from tests.support.ibm_server import FREE_CRN

pytestmark = pytest.mark.usefixtures("quick_compiling")

THREE = gq.MarkedStates("101")


def by_qubit(circuit):
    """Return what happens to each qubit that does more than wait."""
    wires = {}
    for each in circuit.data:
        place = [circuit.find_bit(qubit).index for qubit in each.qubits]
        for qubit in place if each.name != "barrier" else ():
            wires.setdefault(qubit, []).append((each.name, place, each.params))
    return {qubit: ops for qubit, ops in wires.items() if any(op[0] != "delay" for op in ops)}


def entangled(gate, *angles):
    """Reads 11 if the gate is ``cz`` or ``rzz(pi/2)``."""
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.sx(1)
    getattr(circuit, gate)(*angles, 0, 1)
    circuit.rz(math.pi / 2 if angles else math.pi, 1)
    circuit.sx(1)
    circuit.measure([0, 1], [0, 1])
    return circuit


@pytest.mark.parametrize("decoupling", [None, True, False])
def test_the_circuit_that_is_sent_is_the_one_that_is_costed_and_forecast(ibm, decoupling):
    ibm.untimed_gates, ibm.faulty_qubits = {("x", (155,))}, {0, 40}
    device, problem = gq.get_backend("ibm_kingston"), gq.MarkedStates("10110")
    options = {"method": "nested", "blocks": [2, 3], "steps": "AABAB"}
    plan = gq.plan(problem, device, dynamical_decoupling=decoupling, **options)

    gq.submit(problem, device, dynamical_decoupling=decoupling, **options)

    [sent] = ibm.jobs[0].circuits
    assert sent == plan.sent_circuit
    assert gq.circuit_cost(sent, device) == plan.cost
    assert gq.forecast(sent, device, ideal=plan.predicted, chance=1 / 32) == plan.forecast
    assert plan.cost.duration == pytest.approx(sent.estimate_duration(device.target))
    assert (sent.count_ops().get("x") == plan.circuit.count_ops().get("x")) == (decoupling is False)
    assert "delay" not in plan.circuit.count_ops()


def test_the_stand_in_refuses_a_delay_on_a_faulty_qubit(ibm, device, circuit):
    ibm.faulty_qubits = {6}
    circuit.delay(16, 6)
    with pytest.raises(BackendError, match="faulty qubit 6"):
        submit_circuits([circuit], device, shots=1)


def test_the_clients_own_decoupling_of_a_twirled_job_spares_faulty_qubits(ibm):
    ibm.faulty_qubits = {0}
    gq.submit(
        gq.MarkedStates("10"), "ibm_lagos", twirling=True, dynamical_decoupling=True, force=True
    )
    assert "delay" in ibm.jobs[0].circuits[0].count_ops()


def test_a_users_own_backend_may_have_qubit_0_out_of_order(ibm):
    ibm.faulty_qubits = {0}
    service = QiskitRuntimeService(instance=FREE_CRN)

    circuit = gq.transpile_for(gq.grover_circuit(THREE), service.backend("ibm_lagos"))
    plan = gq.plan(THREE, service.backend("ibm_fez"), fractional_gates=True)

    assert 0 not in by_qubit(circuit)
    assert "rx" in plan.cost.gate_counts


def test_a_delay_arrives_at_its_length_whatever_its_unit(ibm, device):
    circuit = QuantumCircuit(1, 1)
    circuit.x(0)
    circuit.delay(20, 0, "us")
    circuit.measure(0, 0)

    gq.run_circuit(circuit, device, force=True)

    [delay] = ibm.jobs[0].circuits[0].get_instructions("delay")
    assert delay.operation.duration * device.dt == pytest.approx(20e-6, rel=1e-3)


def test_a_circuit_that_qiskit_scheduled_passes_through(ibm):
    ibm.faulty_qubits = {6}
    device = gq.get_backend("ibm_lagos")
    circuit = gq.transpile_for(gq.grover_circuit(THREE, iterations=1), device)
    padded = circuit.copy()
    padded.delay(160, 6)

    assert gq.transpile_for(padded, device) == padded
    gq.run_circuit(padded, device, force=True)

    assert gq.circuit_cost(ibm.jobs[0].circuits[0]) == gq.circuit_cost(circuit)


def test_a_barrier_starts_no_decoupling_on_unused_qubits(ibm, device):
    circuit = QuantumCircuit(7, 1)
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.measure(0, 0)

    submit_circuits([circuit], device, shots=1)

    assert sorted(by_qubit(ibm.jobs[0].circuits[0])) == [0, 1]


def test_forecast_and_quote_see_the_twirled_circuit(ibm, device):
    quotes, options = [], {"seed": 1, "shots": 1000, "dynamical_decoupling": False}
    plain = gq.plan(THREE, device, **options)
    plan = gq.plan(THREE, device, twirling=True, **options)

    gq.submit(THREE, device, twirling=True, confirm=lambda q: not quotes.append(q), **options)

    (sent,), (quote,) = ibm.jobs[0].circuits, quotes
    assert sent.count_ops()["sx"] > 2 * plan.circuit.count_ops()["sx"]
    assert plan.cost.gate_counts["sx"] == sent.count_ops()["sx"]
    assert quote.forecast == plan.forecast
    assert plan.forecast.expected < plain.forecast.expected
    assert quote.shots == ibm.jobs[0].program.shots * ibm.jobs[0].program.items[0].shape[0] == 1024
    assert quote.qpu_seconds == pytest.approx(plan.qpu_seconds)


def test_size_limits_count_the_added_pulses(ibm, submit, monkeypatch):
    submit(options=DeviceOptions(twirling=True))
    pulses = ibm.jobs[0].circuits[0].count_ops()["sx"]
    monkeypatch.setitem(preflight.MAX_GATES, "sx", pulses - 1)

    submit()
    with pytest.raises(TooLargeError, match=f"{pulses} sx gates"):
        submit(options=DeviceOptions(twirling=True))


@pytest.mark.parametrize(
    ("qubits", "gates"),
    [({0}, set()), ({5}, set()), (set(), {("sx", (0,))}), (set(), {("x", (5,))})],
)
def test_a_search_runs_around_a_faulty_qubit(ibm, qubits, gates):
    ibm.faulty_qubits, ibm.faulty_gates, ibm.untimed_gates = qubits, gates, gates
    (dead,) = qubits or {place[0] for _, place in gates}
    own = QiskitRuntimeService(instance="open-plan").backend("ibm_lagos")

    for backend in ("ibm_lagos", own):
        assert gq.run(gq.MarkedStates("10"), backend, shots=50).counts == {"10": 50}

    assert not any(dead in by_qubit(job.circuits[0]) for job in ibm.jobs)
    assert own.target["sx"][dead,].error == 1


def test_a_batch_that_was_opened_on_a_chip_with_a_faulty_qubit_is_joined(ibm, circuit):
    ibm.faulty_qubits = {0}
    service = QiskitRuntimeService(instance="open-plan")
    batch = Batch(service.backend("ibm_lagos"))

    record = submit_circuits([circuit], service.backend("ibm_lagos"), shots=5, batch=batch)

    assert fetch_job(record.id).counts == [{"011": 5}]


def test_a_circuit_on_a_faulty_part_is_not_sent(ibm, circuit):
    for ibm.faulty_qubits, ibm.faulty_gates in (({5}, set()), (set(), {("cx", (3, 5))})):
        device = gq.get_backend("ibm_lagos")
        with pytest.raises(InputError, match=r"cx on qubits \[3, 5\].*faulty"):
            submit_circuits([circuit], device, shots=5)
        assert device.target["cx"][3, 5].error == device.target["cx"][5, 3].error == 1
        assert device.target["cx"][1, 3].error < 0.1
    assert ibm.jobs == []


def test_fractional_gates_are_sent_at_legal_angles_only(ibm):
    service = connect()
    plain = find_device(service, "ibm_kingston")
    device = find_device(service, "ibm_kingston", fractional_gates=True)
    legal, illegal = entangled("rzz", math.pi / 2), entangled("rzz", -math.pi / 2)
    turned = QuantumCircuit(1, 1)
    turned.rx(math.pi, 0)
    turned.measure(0, 0)

    record = submit_circuits([legal, turned], device, shots=20)

    assert fetch_job(record.id, service=service).counts == [{"11": 20}, {"1": 20}]
    assert "rzz" not in plain.target
    with pytest.raises(InputError, match=r"rzz\(-1.571\).*transpile_for"):
        submit_circuits([illegal], device, shots=20)
    with pytest.raises(InputError, match="--no-twirling"):
        submit_circuits([legal], device, shots=20, options=DeviceOptions(twirling=True))
    with pytest.raises(IBMRuntimeError, match="only for angles"):
        Sampler(mode=device).run([illegal])
    assert len(ibm.jobs) == 1


def test_a_faulty_rzz_does_not_block_its_cz(ibm):
    ibm.faulty_gates = {("rzz", (0, 1)), ("rzz", (1, 0))}
    device = find_device(connect(), "ibm_kingston", fractional_gates=True)

    submit_circuits([entangled("cz")], device, shots=5)

    assert device.target["cz"][0, 1].error < device.target["rzz"][0, 1].error == 1
    with pytest.raises(InputError, match=r"rzz on qubits \[0, 1\].*faulty"):
        submit_circuits([entangled("rzz", 1.0)], device, shots=5)


def test_a_faulty_rx_costs_its_qubit_only_where_rx_is_used(ibm):
    ibm.faulty_gates, service = {("rx", (3,))}, connect()

    devices = [find_device(service, "ibm_kingston", fractional_gates=on) for on in (False, True)]

    assert [device.target["sx"][3,].error == 1 for device in devices] == [False, True]


def test_a_chip_without_fractional_gates_is_named_or_passed_over(ibm):
    service, ibm.queues["ibm_lagos"] = connect(), 0

    with pytest.raises(InputError, match=r"ibm_lagos has no fractional.*--fractional-gates"):
        find_device(service, "ibm_lagos", fractional_gates=True)
    assert least_busy_device(service, fractional_gates=True).name == "ibm_kingston"
