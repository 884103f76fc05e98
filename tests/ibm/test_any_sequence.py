"""Whatever goes wrong, in whatever order, no job is orphaned and no copy is left queued."""

import contextlib
import shutil
from unittest import mock

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run_machine

from grover_qiskit import records
from grover_qiskit.errors import BackendError
from grover_qiskit.ibm.waiting import cancel_job, fetch_job, list_jobs
from tests.support.ibm_records import as_first_release, pass_hours

STATUS = {
    "Queued": "queued",
    "Running": "running",
    "Completed": "done",
    "Failed": "failed",
    "Cancelled": "cancelled",
}
OPEN = ("Queued", "Running")

LAST_REPLIES = st.sampled_from(["drop_reply", None, "rate_limit", "drop_request", "refuse"])
RETRIED = st.lists(st.sampled_from(["server_error", "server_error", "unavailable"]), max_size=2)
REQUEST_FAULTS = st.lists(st.sampled_from([None, None, 429, 503, "drop_reply"]), max_size=4)
# A process's only lasting acts are requests and writes, so it is killed just before a write.
KILLS = st.sampled_from([None, None, None, 0, 1, 2])
LAGS = st.sampled_from([True, True, False])
# What the first release stored for a job that it could not find.
GIVEN_UP = st.sampled_from([None, "cancelled", "failed"])
COMMANDS = st.sampled_from(["jobs", "cancel", "fetch"])
INDEX = st.integers(0, 20)


class Killed(BaseException):
    """Nothing in the package catches this."""


class Trouble(RuleBasedStateMachine):
    def __init__(self, ibm, submit, service, home):
        super().__init__()
        self.ibm, self.send, self.service = ibm, submit, service
        self.unwanted = set()
        shutil.rmtree(home, ignore_errors=True)
        ibm.jobs.clear()
        ibm.new_job_state = "Queued"

    @contextlib.contextmanager
    def process(self, faults, writes):
        write_file, left = records.write_file, iter(range(99 if writes is None else writes))

        def write_or_die(*arguments):
            if next(left, None) is None:
                raise Killed
            write_file(*arguments)

        self.ibm.request_faults = list(faults)
        with (
            mock.patch.object(records, "write_file", write_or_die),
            contextlib.suppress(BackendError, Killed),
        ):
            yield
        self.ibm.request_faults, self.ibm.submit_faults = [], []

    def pick(self, index):
        stored = list_jobs()
        return stored[index % len(stored)]

    def jobs_of(self, record):
        return [job for job in self.ibm.jobs if record.id in job.tags]

    @initialize(retried=RETRIED, last=LAST_REPLIES, lags=LAGS, given_up=GIVEN_UP)
    def start(self, **trouble):
        self.submit(**trouble, writes=None)

    @rule(retried=RETRIED, last=LAST_REPLIES, lags=LAGS, given_up=GIVEN_UP, writes=KILLS)
    def submit(self, retried, last, lags, given_up, writes):
        self.ibm.search_lags, self.ibm.submit_faults = lags, [*retried, last]
        earlier = list_jobs()
        with self.process([], writes):
            self.send()
        record = self.pick(0)
        if given_up and record not in earlier and record.status == "submitting":
            as_first_release(record.id, status=given_up)
            if given_up == "cancelled":
                self.unwanted.add(record.id)

    @rule(command=COMMANDS, index=INDEX, faults=REQUEST_FAULTS, writes=KILLS)
    def look(self, command, index, faults, writes):
        record = self.pick(index)
        with self.process(faults, writes):
            if command == "jobs":
                list_jobs(refresh=True, service=self.service)
            elif command == "fetch":
                fetch_job(record, wait=False, service=self.service)
            else:
                cancel_job(record, service=self.service)
                self.unwanted.add(record.id)

    @precondition(lambda self: self.ibm.jobs)
    @rule(index=INDEX, state=st.sampled_from(["Running", "Completed", "Failed"]))
    def advance(self, index, state):
        if (job := self.ibm.jobs[index % len(self.ibm.jobs)]).state in OPEN:
            job.state, job.reason = state, "a reason"

    @precondition(lambda self: self.ibm.jobs)
    @rule(index=INDEX)
    def list_one_job(self, index):
        self.ibm.jobs[index % len(self.ibm.jobs)].is_listed = True

    @invariant()
    def a_job_that_has_ended_is_not_open_at_ibm(self):
        for record in list_jobs():
            states = {job.id: job.state for job in self.jobs_of(record)}
            if record.finished and record.ibm_job_id:
                assert states[record.ibm_job_id] not in OPEN
            elif record.finished:
                assert not states

    def teardown(self):
        """After a quiet spell and one look, the store tells the truth."""
        self.ibm.catch_up()
        pass_hours(3)
        stored = list_jobs(refresh=True, service=self.service)

        assert sum(len(self.jobs_of(record)) for record in stored) == len(self.ibm.jobs)
        for record in stored:
            states = {job.id: job.state for job in self.jobs_of(record)}
            if not states:
                assert record.finished
                assert record.status in ("failed", "cancelled")
                continue
            assert record.status == STATUS[states[record.ibm_job_id]]
            assert (record.counts == [{"011": 100}]) == ("Completed" in states.values())
            still_open = {name for name, state in states.items() if state in OPEN}
            assert still_open <= (set() if record.id in self.unwanted else {record.ibm_job_id})
            assert record.status != "cancelled" or record.cancel_requested


@pytest.mark.filterwarnings("ignore::grover_qiskit.errors.GroverWarning")
def test_every_job_ends_up_in_one_true_record(ibm, device, submit, grover_home):
    run_machine(
        lambda: Trouble(ibm, submit, device.service, grover_home),
        settings=settings(max_examples=30, stateful_step_count=10),
    )
