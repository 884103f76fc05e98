import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Clbit, Parameter
from qiskit_ibm_runtime import Batch, QiskitRuntimeService, Session
from qiskit_ibm_runtime.exceptions import IBMRuntimeError
from qiskit_ibm_runtime.executor_sampler import Sampler

import grover_qiskit as gq
from grover_qiskit.errors import BackendError, GroverWarning, InputError, TooLargeError
from grover_qiskit.ibm import preflight
from grover_qiskit.ibm.submit import submit_circuits
from grover_qiskit.ibm.waiting import fetch_job, list_jobs
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.runners.names import get_backend
from tests.support.ibm_server import FREE_CRN, PAID_CRN, TOKEN


def test_several_circuits_go_in_one_job_on_a_large_device(ibm):
    device = get_backend("ibm_kingston")
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    bell.measure_all()
    flip = QuantumCircuit(3)
    flip.x(0)
    flip.measure_all()
    circuits = [transpile(circuit, device, seed_transpiler=1) for circuit in (bell, flip)]

    record = submit_circuits(circuits, device, shots=200, context={"marked": ("11",)})
    fetched = fetch_job(record.id)

    (job,) = ibm.jobs
    assert (record.ibm_job_id, record.status, record.instance) == (job.id, "queued", FREE_CRN)
    assert record.id in job.tags
    assert job.batch is None
    assert set(fetched.counts[0]) == {"00", "11"}
    assert fetched.counts[1] == {"001": 200}
    assert fetched.context == record.context == {"marked": ["11"]}
    assert fetched.qpu_seconds == 3


def test_keys_cover_all_bits_whatever_the_registers(device):
    circuit = QuantumCircuit(QuantumRegister(7, "q"), ClassicalRegister(2, "values"), [Clbit()])
    circuit.add_register(ClassicalRegister(2, "shape"))
    circuit.x([0, 1])
    circuit.measure([0, 1, 2], [0, 2, 4])

    assert fetch_job(submit_circuits([circuit], device, shots=9).id).counts == [{"00101": 9}]


def test_twirling_rounds_the_shots_up_and_keeps_the_answer(submit):
    record = fetch_job(submit(options=DeviceOptions(twirling=True)).id)

    assert record.shots == 100
    assert record.counts == [{"011": 128}]


def test_control_flow_runs_without_decoupling(ibm):
    device = get_backend("ibm_fez")
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)

    assert fetch_job(submit_circuits([circuit], device, shots=5).id).counts == [{"11": 5}]
    with pytest.raises(InputError, match="control flow"):
        submit_circuits([circuit], device, shots=5, options=DeviceOptions(twirling=True))


def test_a_named_paid_instance_is_charged_and_found_again(ibm, circuit):
    ibm.seconds_left = 0
    device = get_backend("ibm_lagos", instance="paid-plan")
    get_backend("ibm_lagos", service=device.service)

    record = submit_circuits([circuit], device, shots=5)

    assert ibm.jobs[0].instance == record.instance == PAID_CRN
    assert fetch_job(record.id).counts == [{"011": 5}]


def test_a_preference_for_paid_plans_does_not_move_a_job_off_the_free_one(ibm, circuit):
    service = QiskitRuntimeService(instance="auto", plans_preference=["premium", "open"])

    submit_circuits([circuit], get_backend("ibm_lagos", service=service), shots=5)

    assert ibm.jobs[0].instance == FREE_CRN


def test_own_batch_is_closed(ibm, submit):
    submit(batch=True)

    assert ibm.batches == {ibm.jobs[0].batch: {"mode": "batch", "open": False}}


def test_users_batch_is_joined_and_left_open(ibm, device, circuit, submit):
    batch = Batch(device)

    submit(batch=batch)
    gq.submit(gq.MarkedStates("10"), batch)

    assert get_backend(batch) is device
    assert [job.batch for job in ibm.jobs] == [batch.session_id] * 2
    assert ibm.batches[batch.session_id]["open"]


def test_sessions_and_foreign_batches_are_refused(ibm, device, submit):
    with Session(device) as session:
        with pytest.raises(InputError, match="Session is billed"):
            submit()
        with pytest.raises(InputError, match="Session is billed"):
            get_backend(session)
    with pytest.raises(InputError, match="batch must be"):
        submit(batch=session)
    with pytest.raises(InputError, match="instances differ"):
        submit(batch=Batch(get_backend("ibm_lagos", instance="paid-plan")))
    assert ibm.jobs == list_jobs() == []


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda circuit: circuit.h(0), "no h on qubits .0.*transpile_for"),
        (lambda circuit: circuit.cx(0, 6), "no cx on qubits .0, 6."),
        (lambda circuit: circuit.rz(Parameter("angle"), 0), "angle has no value"),
        (lambda circuit: circuit.add_register(QuantumRegister(1)), "8 qubits"),
    ],
)
def test_unfit_circuits_are_not_sent(ibm, circuit, submit, spoil, message):
    spoil(circuit)

    with pytest.raises(InputError, match=message):
        submit()
    assert ibm.jobs == list_jobs() == []


def test_the_stand_in_itself_refuses_unfit_circuits(device, circuit):
    circuit.h(0)

    with pytest.raises(IBMRuntimeError, match="instruction h"):
        Sampler(mode=device).run([circuit])


def test_job_limits(ibm, device, circuit, submit, monkeypatch):
    with pytest.raises(TooLargeError, match="10,000,002"):
        submit_circuits([circuit] * 2, device, shots=5_000_001)
    monkeypatch.setattr(preflight, "MAX_CONTROL_INSTRUCTIONS", 16)
    with pytest.raises(TooLargeError, match="Qubit 3 needs 17 control"):
        submit()
    monkeypatch.setitem(preflight.MAX_GATES, "two-qubit", 0)
    with pytest.raises(TooLargeError, match="1 two-qubit gates"):
        submit()
    monkeypatch.setattr(preflight, "MAX_GATES", {})
    monkeypatch.setattr(preflight, "MAX_CONTROL_INSTRUCTIONS", 100)
    circuit.delay(2, 0, unit="s")
    with pytest.raises(TooLargeError, match="IBM stops a job"):
        submit(shots=6000)
    assert ibm.jobs == []


def test_offline_device_is_refused_and_paused_device_warns(ibm, submit):
    ibm.paused_devices = {"ibm_lagos"}
    with pytest.warns(GroverWarning, match="paused"):
        submit()
    ibm.offline_devices = {"ibm_lagos"}
    with pytest.raises(BackendError, match=r"offline.*grover backends"):
        submit()
    assert len(ibm.jobs) == 1


def test_nothing_is_sent_if_the_record_cannot_be_written(ibm, submit, grover_home):
    grover_home.write_text("a file, not a folder")

    with pytest.raises(InputError, match="Cannot write"):
        submit()
    assert ibm.jobs == []


@pytest.mark.parametrize(
    ("fault", "message"), [("rate_limit", "Wait a minute"), ("refuse", "may not submit")]
)
def test_a_refusal_is_one_line_without_the_token(ibm, submit, grover_home, fault, message):
    ibm.submit_faults = [fault] * 7

    with pytest.raises(BackendError, match=message) as caught:
        submit()

    (record,) = list_jobs()
    assert (record.status, record.error) == ("failed", str(caught.value))
    assert "\n" not in record.error
    assert TOKEN not in "".join(traceback.format_exception(caught.value))
    assert TOKEN not in next(grover_home.rglob("*.json")).read_text()


@pytest.mark.parametrize("faults", [["drop_reply"], ["server_error", "rate_limit"]])
def test_a_job_whose_reply_was_lost_is_found_and_not_sent_again(ibm, submit, faults):
    ibm.submit_faults = list(faults)

    with pytest.warns(GroverWarning, match="may have left copies"):
        record = submit()

    assert [job.id for job in ibm.jobs] == [record.ibm_job_id]
    assert fetch_job(record.id).counts == [{"011": 100}]


@pytest.mark.parametrize("errors", [2, 6])
def test_copies_from_the_clients_retries_are_cancelled(ibm, submit, errors):
    ibm.new_job_state = "Queued"
    ibm.submit_faults = ["server_error"] * errors

    with pytest.warns(GroverWarning, match="may have left copies"):
        record = submit()

    assert len(ibm.jobs) == min(errors + 1, 6)
    assert [job.id for job in ibm.jobs if job.state != "Cancelled"] == [record.ibm_job_id]
    assert list_jobs() == [record]


def test_a_job_is_recovered_when_the_network_returns(ibm, submit):
    ibm.new_job_state = "Queued"
    ibm.submit_faults = ["server_error", "go_down"]
    with pytest.raises(BackendError, match=r"may have it.*grover fetch"):
        submit()
    (record,) = list_jobs()
    assert record.status == "submitting"
    ibm.network_down = False

    record = fetch_job(record.id, wait=False)

    assert (record.status, record.error) == ("queued", None)
    assert [job.state for job in ibm.jobs] == ["Queued", "Cancelled"]


def test_a_job_is_recovered_after_its_submitter_is_killed(ibm, tmp_path):
    script = """
from qiskit import QuantumCircuit
from grover_qiskit import get_backend
from grover_qiskit.ibm.submit import submit_circuits
circuit = QuantumCircuit(1, 1)
circuit.x(0)
circuit.measure(0, 0)
submit_circuits([circuit], get_backend("ibm_lagos"), shots=7, context={"note": "kept"})
"""
    ibm.submit_faults = [lambda _: (submitter.kill(), submitter.wait())]
    submitter = subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path)
    submitter.wait()
    (record,) = list_jobs()
    assert (record.status, record.ibm_job_id) == ("submitting", None)

    record = fetch_job(record.id)

    assert (record.counts, record.context) == ([{"1": 7}], {"note": "kept"})
    assert [job.id for job in ibm.jobs] == [record.ibm_job_id]


def test_parallel_submitters_do_not_collide(ibm, submit):
    with ThreadPoolExecutor(4) as pool:
        records = list(pool.map(lambda shots: submit(shots=shots), range(1, 5)))

    assert len(list_jobs()) == len(ibm.jobs) == 4
    assert [fetch_job(record.id).counts for record in records] == [
        [{"011": shots}] for shots in range(1, 5)
    ]
