import json

import pytest

from grover_qiskit.errors import BackendError, GroverWarning, InputError
from grover_qiskit.ibm.waiting import cancel_job, fetch_job, list_jobs
from tests.support.ibm_server import TOKEN


@pytest.fixture
def never_arrived(ibm, submit):
    ibm.submit_faults = ["drop_request"]
    with pytest.raises(BackendError, match="did not confirm"):
        submit()
    return list_jobs()[0]


def test_waiting_reports_each_status_once(ibm, queued):
    seen = []

    def advance(status):
        seen.append(status)
        ibm.jobs[0].state = "Running" if "queued" in status else "Completed"

    assert fetch_job(queued.id, on_status=advance).counts == [{"011": 100}]
    assert seen == [f"Job {queued.id} is {status}." for status in ("queued", "running", "done")]


def test_a_fetched_job_opens_offline_by_any_of_its_names(ibm, submit):
    record = fetch_job(submit().id)
    ibm.network_down = True

    for name in (record.id, record.id[:4].upper(), record.ibm_job_id):
        assert fetch_job(name) == record
    assert list_jobs(refresh=True) == [record]


def test_not_waiting_and_running_out_of_time(ibm, queued):
    ibm.jobs[0].state = "Running"

    record = fetch_job(queued.id, wait=False)

    assert (record.status, record.counts) == ("running", None)
    with pytest.raises(BackendError, match=f"still running.*grover fetch {queued.id}"):
        fetch_job(queued.id, timeout=0.05)
    with pytest.raises(InputError, match="timeout must be"):
        fetch_job(queued.id, timeout=-1)


def test_interrupt_leaves_the_job_running(ibm, queued):
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match=f"grover fetch {queued.id}"):
        fetch_job(queued.id, on_status=press_ctrl_c)

    assert ibm.jobs[0].state == "Queued"
    assert list_jobs() == [queued]


def test_network_loss_while_waiting_keeps_the_record(ibm, queued):
    with pytest.raises(BackendError, match=f"check the network.*grover fetch {queued.id}"):
        fetch_job(queued.id, on_status=lambda _: setattr(ibm, "network_down", True))
    assert list_jobs() == [queued]

    ibm.network_down = False
    ibm.finish()
    assert fetch_job(queued.id).status == "done"


@pytest.mark.parametrize(
    ("state", "code", "status", "message"),
    [
        ("Failed", 1517, "failed", r"failed .Error code 1517; Too hot for \[hidden\]"),
        ("Cancelled", 1305, "failed", "failed .*Too hot"),
        ("Cancelled", None, "cancelled", "was cancelled"),
    ],
)
def test_a_job_that_ended_badly_says_why_even_offline(ibm, queued, state, code, status, message):
    ibm.finish(state, reason=f"Too hot\nfor {TOKEN}", reason_code=code)

    for ibm.network_down in (False, True):
        with pytest.raises(BackendError, match=message) as caught:
            fetch_job(queued.id)
        assert TOKEN not in str(caught.value)
    assert list_jobs()[0].status == status


def test_a_job_whose_tags_were_edited_is_found_by_its_ibm_id(ibm, queued):
    ibm.jobs[0].tags = []
    ibm.finish()

    assert fetch_job(queued.id).status == "done"


def test_a_job_that_ibm_no_longer_has(ibm, queued):
    ibm.jobs.clear()

    for action in (fetch_job, cancel_job):
        with pytest.raises(BackendError, match="account that submitted it"):
            action(queued.id)
    assert list_jobs() == [queued]


def test_a_job_that_never_arrived_can_be_dismissed(ibm, never_arrived):
    with pytest.raises(BackendError, match="has not reached IBM"):
        fetch_job(never_arrived.id)

    assert cancel_job(never_arrived.id).status == "cancelled"
    assert ibm.jobs == []


def test_a_job_that_never_arrived_fails_in_the_end(never_arrived, grover_home):
    path = next(grover_home.rglob("*.json"))
    path.write_text(json.dumps(never_arrived.to_dict() | {"created": "2020-01-01T00:00:00Z"}))

    (record,) = list_jobs(refresh=True)

    assert (record.status, record.error) == ("failed", "it never reached IBM")


def test_cancelling_twice_is_harmless(ibm, queued):
    record = cancel_job(queued.id)

    assert (record.status, ibm.jobs[0].state) == ("cancelled", "Cancelled")
    assert cancel_job(queued.id) == record


def test_cancelling_too_late_keeps_the_counts(ibm, queued):
    ibm.finish()

    with pytest.raises(BackendError, match="already ended"):
        cancel_job(queued.id)
    assert list_jobs()[0].counts == [{"011": 100}]


def test_refresh_goes_past_a_missing_job(ibm, queued, submit):
    missing = submit()
    ibm.jobs.pop()
    ibm.finish()
    assert list_jobs() == [missing, queued]

    with pytest.warns(GroverWarning, match=missing.id):
        records = list_jobs(refresh=True)

    assert [record.status for record in records] == ["queued", "done"]


def test_refresh_without_a_network_lists_what_is_stored(ibm, device, queued):
    ibm.network_down = True

    for service in (None, device.service):
        with pytest.warns(GroverWarning, match="does not answer.*last seen"):
            assert list_jobs(refresh=True, service=service) == [queued]
