import subprocess
import sys
import traceback

import pytest
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import QiskitRuntimeService

from grover_qiskit.devices.timing import qpu_seconds
from grover_qiskit.errors import BackendError, GroverWarning, InputError, TooLargeError
from grover_qiskit.runners.choice import choose_runner
from grover_qiskit.runners.device import DeviceRunner
from grover_qiskit.runners.ideal import IdealRunner
from grover_qiskit.runners.names import get_backend, list_backends
from grover_qiskit.runners.noisy import NoisyRunner
from tests.support.ibm_server import FREE_CRN, PAID_CRN, TOKEN


def test_the_ideal_simulator_does_not_import_ibms_client():
    script = """
import sys
from grover_qiskit import get_backend, jobs
print(get_backend("aer").name, jobs(), "qiskit_ibm_runtime" in sys.modules)
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)

    assert output.split() == ["aer_simulator", "[]", "False"]


def test_snapshots_are_cached_whatever_the_case():
    backend = get_backend("fake_lagos")

    assert get_backend(" Fake_Lagos") is get_backend(backend) is backend
    with pytest.raises(TooLargeError, match="7 qubits and 8 are needed"):
        get_backend("fake_lagos", min_qubits=8)


@pytest.mark.parametrize(
    ("name", "message"),
    [("fake_kingstn", "Did you mean fake_kingston"), ("", "Use aer"), (None, "must be a name")],
)
def test_unknown_names(name, message):
    with pytest.raises(InputError, match=message):
        get_backend(name)


def test_kinds_and_names(ibm):
    snapshot = get_backend("fake_lagos")
    backends = {
        IdealRunner: [AerSimulator(method="statevector"), BasicSimulator()],
        NoisyRunner: [
            snapshot,
            GenericBackendV2(3),
            AerSimulator.from_backend(GenericBackendV2(2)),
        ],
        DeviceRunner: [get_backend("ibm_lagos")],
    }

    for kind, group in backends.items():
        assert {type(choose_runner(backend)) for backend in group} == {kind}
    names = [choose_runner(group[0]).name for group in backends.values()]
    assert names == ["aer", "fake_lagos", "ibm_lagos"]


def test_qpu_seconds():
    # Each shot also waits 250 µs, and a reset of about 2 µs.
    assert qpu_seconds([48e-6, 148e-6], 10_000, get_backend("fake_kingston")) == pytest.approx(
        2 + 10_000 * (300e-6 + 400e-6), rel=0.01
    )
    assert choose_runner(AerSimulator()).qpu_seconds([1.0], 10_000) == 0


def test_without_an_account_the_large_snapshots_are_listed():
    listed = {info.name: info for info in list_backends()}

    assert listed["fake_kingston"].processor == "Heron r2"
    assert all(info.simulated and info.num_qubits >= 100 for info in listed.values())
    with pytest.raises(BackendError, match=r"save_account.*QISKIT_IBM_TOKEN"):
        get_backend("ibm_kingston")


def test_an_account_lists_its_free_devices(ibm):
    ibm.offline_devices = {"ibm_fez"}

    rows = [(info.name, info.queue_length, info.online, info.simulated) for info in list_backends()]

    assert rows == [
        ("ibm_fez", 12, False, False),
        ("ibm_kingston", 3, True, False),
        ("ibm_lagos", 40, True, False),
    ]


def test_a_saved_account_is_used_with_its_instance(ibm, monkeypatch):
    QiskitRuntimeService.save_account(
        token=TOKEN, url=ibm.environment()["QISKIT_IBM_URL"], instance=PAID_CRN
    )
    monkeypatch.delenv("QISKIT_IBM_TOKEN")

    assert "ibm_boston" in [info.name for info in list_backends()]


def test_least_busy_skips_paid_offline_and_small_devices(ibm):
    ibm.queues["ibm_lagos"] = 1
    assert get_backend("least_busy").name == "ibm_lagos"
    ibm.offline_devices = {"ibm_kingston"}
    assert get_backend("least_busy", min_qubits=8).name == "ibm_fez"
    ibm.paused_devices = {"ibm_fez"}
    with pytest.raises(BackendError, match="No device with 8 or more"):
        get_backend("least_busy", min_qubits=8)


def test_a_paid_instance_is_used_only_when_named(ibm):
    with pytest.raises(InputError, match="--instance paid-plan"):
        get_backend("ibm_boston")
    del ibm.instances[FREE_CRN]
    with pytest.raises(BackendError, match=r"never picked.*paid-plan"):
        get_backend("ibm_lagos")
    for instance in ("paid-plan", PAID_CRN):
        assert get_backend("ibm_lagos", instance=instance).name == "ibm_lagos"


def test_unknown_device_instance_and_service(ibm):
    with pytest.raises(InputError, match=r"Did you mean ibm_kingston.*grover backends"):
        get_backend("ibm_kingstn")
    with pytest.raises(InputError, match="Choose from paid-plan, open-plan"):
        get_backend("ibm_lagos", instance="other")
    with pytest.raises(InputError, match="service must be"):
        get_backend("ibm_lagos", service=TOKEN)


def test_a_bad_token_is_never_shown(ibm, caplog, capfd):
    ibm.token = "another"

    with pytest.raises(BackendError, match="rejected the token") as caught:
        list_backends()

    shown = [*traceback.format_exception(caught.value), caplog.text, *capfd.readouterr()]
    assert TOKEN not in "".join(shown)


def test_an_outage_is_not_blamed_on_the_token(ibm):
    ibm.network_down = True

    with pytest.raises(BackendError, match="Check the network"):
        get_backend("ibm_lagos")


@pytest.mark.parametrize("name", ["ibm_lagos", "least_busy"])
@pytest.mark.parametrize("path", ["^/backends$", "/configuration$", "^/catalog"])
def test_an_outage_is_not_blamed_on_the_account(ibm, path, name):
    ibm.outages = {path: 503}

    with pytest.raises(BackendError, match="outage"):
        get_backend(name)


def test_a_device_that_cannot_be_read_is_missed_aloud(ibm):
    ibm.outages = {"kingston/configuration": 503}

    with pytest.warns(GroverWarning, match="ibm_kingston.*outage"):
        assert [info.name for info in list_backends()] == ["ibm_fez", "ibm_lagos"]


def test_least_busy_says_when_its_choice_costs_more(ibm):
    ibm.instances[FREE_CRN][2].append("ibm_miami")
    ibm.queues["ibm_miami"] = 0

    with pytest.warns(GroverWarning, match="ibm_miami.* 16 times"):
        assert get_backend("least_busy").name == "ibm_miami"
