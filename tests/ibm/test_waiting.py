import contextlib

import pytest

from grover_qiskit.errors import BackendError, GroverWarning, InputError
from grover_qiskit.ibm.waiting import cancel_job, fetch_job, list_jobs
from tests.support.ibm_records import as_first_release, pass_hours
from tests.support.ibm_server import TOKEN


class FakeTime:
    """A clock that only sleeping moves."""

    def __init__(self, pauses):
        self.sleep, self.monotonic = pauses.append, lambda: sum(pauses)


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
        ("Cancelled", 1305, "failed", "failed .*Too hot.*--max-execution-time"),
        ("Cancelled", None, "cancelled", "was cancelled .Too hot"),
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
    job = ibm.jobs.pop()

    with pytest.raises(BackendError, match="IBM has deleted"):
        fetch_job(queued.id)
    assert list_jobs()[0].finished

    ibm.jobs.append(job)
    ibm.finish()
    assert fetch_job(queued.id).status == "done"


def test_a_cancellation_waits_for_a_hidden_job(ibm, submit):
    ibm.search_lags, ibm.new_job_state, ibm.submit_faults = True, "Queued", ["drop_reply"]
    with pytest.raises(BackendError):
        submit()
    with pytest.warns(GroverWarning, match="grover jobs"):
        assert not cancel_job(list_jobs()[0]).finished
    ibm.catch_up()

    assert [record.status for record in list_jobs(refresh=True)] == ["cancelled"]
    assert ibm.jobs[0].state == "Cancelled"


@pytest.mark.parametrize(
    ("stored", "status", "state"),
    [("cancelled", "cancelled", "Cancelled"), ("failed", "queued", "Queued")],
)
def test_an_older_record_of_a_job_that_was_given_up_is_put_right(
    ibm, queued, stored, status, state
):
    as_first_release(queued.id, status=stored, ibm_job_id=None)
    pass_hours(100)

    with contextlib.suppress(BackendError):
        fetch_job(queued.id, wait=False)

    assert [(each.status, each.ibm_job_id) for each in list_jobs()] == [(status, ibm.jobs[0].id)]
    assert ibm.jobs[0].state == state


def test_a_hidden_copy_is_cancelled_even_after_the_counts_are_in(ibm, submit):
    ibm.search_lags, ibm.new_job_state, ibm.submit_faults = True, "Queued", ["server_error"]
    with pytest.warns(GroverWarning, match="may have left copies"):
        record = submit()
    ibm.jobs[1].state = "Completed"
    assert fetch_job(record.id).status == "done"
    ibm.catch_up()
    pass_hours(3)

    assert list_jobs(refresh=True)[0].counts == [{"011": 100}]

    assert [job.state for job in ibm.jobs] == ["Cancelled", "Completed"]
    ibm.requests.clear()
    list_jobs(refresh=True)
    assert ibm.requests == []


def test_a_search_that_miscounts_is_asked_once(ibm, submit):
    ibm.phantom_jobs, ibm.submit_faults = 5, ["drop_reply"]

    with pytest.warns(GroverWarning):
        assert submit().ibm_job_id == ibm.jobs[0].id
    assert ibm.requests.count(("GET", "/jobs")) == 1


def test_a_wait_backs_off_through_rate_limits(ibm, device, queued, monkeypatch):
    pauses = []
    monkeypatch.setattr("grover_qiskit.ibm.waiting.time", FakeTime(pauses))
    ibm.finish()
    ibm.request_faults = [429] * 12

    assert fetch_job(queued.id, service=device.service).counts == [{"011": 100}]
    assert pauses == sorted(pauses)
    assert (len(pauses), pauses[1] / pauses[0], pauses[-1]) == (12, 2, 60)


def test_a_rate_limit_does_not_outlast_the_timeout(ibm, device, queued, monkeypatch):
    pauses = []
    monkeypatch.setattr("grover_qiskit.ibm.waiting.time", FakeTime(pauses))
    ibm.outages = {"^/jobs": 429}

    with pytest.raises(BackendError, match="rate limit"):
        fetch_job(queued.id, timeout=100, service=device.service)
    assert sum(pauses) == pytest.approx(100)


def test_empty_results_are_one_line_and_can_be_fetched_later(ibm, submit):
    record, ibm.empty_results = submit(), True

    with pytest.raises(BackendError, match="done but sent no counts"):
        fetch_job(record.id)
    ibm.empty_results = False
    assert fetch_job(record.id).counts == [{"011": 100}]


def test_a_charge_in_resource_units_is_kept(ibm, submit):
    ibm.charge = {"status": "complete", "value": 0.05, "unit": "resource_units"}

    record = fetch_job(submit().id)

    assert (record.qpu_seconds, record.resource_units) == (None, 0.05)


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

    assert [record.status for record in list_jobs(refresh=True)] == ["failed", "done"]


def test_refresh_without_a_network_lists_what_is_stored(ibm, device, queued):
    ibm.network_down = True

    for service in (None, device.service):
        with pytest.warns(GroverWarning, match="does not answer.*last seen"):
            assert list_jobs(refresh=True, service=service) == [queued]
