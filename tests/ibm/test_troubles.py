"""What goes wrong at IBM or on the disk costs neither a job nor the user's patience."""

import threading
from pathlib import Path

import pytest

import grover_qiskit as gq
from grover_qiskit.ibm import store, waiting


def test_a_silent_connection_ends_each_command(ibm, queued, monkeypatch):
    monkeypatch.setattr(waiting, "_GRACE_SECONDS", 0.1)
    monkeypatch.setattr(waiting, "_ANSWER_SECONDS", 0.1)
    ibm.silent = True

    for call in (lambda: gq.fetch(queued, timeout=0.1), lambda: gq.cancel(queued)):
        with pytest.raises(gq.BackendError, match="does not answer"):
            call()
    with pytest.warns(gq.GroverWarning, match="does not answer"):
        assert gq.jobs()[0].status == "queued"


def test_a_submission_waits_out_the_rate_limit(ibm, submit):
    ibm.submit_faults = ["rate_limit"] * 3
    with pytest.warns(gq.GroverWarning, match="waits its turn"):
        record = submit()

    assert (record.status, record.settled, len(ibm.jobs), len(gq.jobs())) == ("queued", True, 1, 1)


@pytest.mark.filterwarnings("ignore:IBM allows")
def test_a_minimum_that_ibm_cuts_short_keeps_the_best_so_far(ibm):
    ibm.submit_faults = [None, *["rate_limit"] * 7]
    with pytest.warns(gq.GroverWarning, match="ended early"):
        best = gq.minimize("x", variables={"x": 2}, backend="ibm_lagos", seed=1, force=True)

    assert best.history == [best.assignment["x"]]
    assert "A better value may exist" in str(best)


def test_a_record_that_cannot_be_updated_says_that_the_job_was_sent(ibm, submit, monkeypatch):
    monkeypatch.setattr("grover_qiskit.files._RENAME_PAUSES", (0,))
    rename = Path.replace

    def refuse_once_sent(path, target):
        if ibm.jobs:
            raise PermissionError(13, "Access is denied")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse_once_sent)
        with pytest.raises(gq.BackendError, match="was sent, and IBM has it as ibmjob0000"):
            submit()

    assert gq.jobs()[0].counts == [{"011": 100}]


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(queued, monkeypatch):
    rename, refusals = Path.replace, [PermissionError(13, "In use")] * 2

    def busy(path, target):
        if refusals:
            raise refusals.pop()
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", busy)
    store.update_record(queued, status="running")

    assert store.find_record(queued).status == "running"


def test_one_update_does_not_erase_another(queued, monkeypatch):
    save = gq.JobRecord.save
    cancel = threading.Thread(target=lambda: store.update_record(queued, cancel_requested=True))

    def save_after_a_rival(record, path):
        if threading.current_thread() is not cancel:
            cancel.start()
            cancel.join(0.3)
        save(record, path)

    monkeypatch.setattr(gq.JobRecord, "save", save_after_a_rival)
    store.update_record(queued, status="running")
    cancel.join()

    record = store.find_record(queued)
    assert (record.status, record.cancel_requested) == ("running", True)


@pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")
def test_a_deleted_job_and_one_that_failed_without_a_reason_have_ended(ibm, submit, queued):
    submit()
    del ibm.jobs[0]
    ibm.finish("Failed")
    ibm.outages = {"/results": 404}

    failed, deleted = gq.jobs()

    assert (failed.status, failed.finished, deleted.finished) == ("failed", True, True)
    assert "deleted" in deleted.error


def test_a_device_without_a_status_is_skipped(ibm):
    ibm.outages = {"ibm_kingston/status": 404}
    with pytest.warns(gq.GroverWarning, match="ibm_kingston.*skipped"):
        assert gq.get_backend("least_busy").name == "ibm_fez"
    with pytest.warns(gq.GroverWarning, match="ibm_kingston.*skipped"):
        assert [each.name for each in gq.backends()] == ["ibm_fez", "ibm_lagos"]


def test_a_usage_that_may_not_be_read_is_named_as_the_cause(ibm, submit):
    ibm.outages = {"/usage": 403}
    with pytest.raises(gq.BackendError, match="Cannot read the instance's usage"):
        submit()
    assert gq.jobs() == []
