import pytest

import grover_qiskit as gq
from grover_qiskit.errors import BackendError, GroverWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")

TWO = gq.MarkedStates("10")


@pytest.mark.parametrize("shots", [1000, 400_000])
def test_the_cap_that_is_quoted_is_sent_and_leaves_room(ibm, device, shots):
    quotes = []

    job = gq.submit(TWO, device, shots=shots, confirm=lambda quote: quotes.append(quote) is None)

    (quote,) = quotes
    assert ibm.jobs[0].cap == quote.max_execution_time == job.max_execution_time
    assert 2 * quote.qpu_seconds < ibm.jobs[0].cap < 4 * quote.qpu_seconds + 60
    assert f"{ibm.jobs[0].cap} s" in str(quote)


def test_the_user_sets_the_cap(ibm, device):
    gq.submit(TWO, device, max_execution_time=900)

    for cap in (0, 10_801, 2.5, "60", True):
        with pytest.raises(InputError, match="max_execution_time must be"):
            gq.submit(TWO, device, max_execution_time=cap)
    with pytest.raises(InputError, match=r"no counts.*--max-execution-time"):
        gq.submit(TWO, device, shots=100_000, max_execution_time=5)
    assert [job.cap for job in ibm.jobs] == [900]


@pytest.mark.parametrize(
    ("usage", "message"),
    [
        ({"usage_limit_reached": True}, "quota is spent"),
        ({"usage_limit_seconds": 600, "usage_consumed_seconds": 600}, "quota is spent"),
        ({"usage_limit_seconds": 600, "usage_consumed_seconds": 595}, "5 are left"),
        ({"usage_limit_ru": 10.0, "usage_consumed_ru": 10.2}, "quota is spent"),
    ],
)
def test_a_limit_stops_the_job(ibm, submit, usage, message):
    ibm.usage = usage

    with pytest.raises(BackendError, match=message):
        submit(shots=100_000)
    assert ibm.jobs == []


@pytest.mark.parametrize(
    ("usage", "message"),
    [
        ({"usage_allocation_seconds": 600, "usage_consumed_seconds": 700}, "allocation"),
        ({"usage_allocation_ru": 10.0, "usage_consumed_ru": 11.0}, "allocation"),
        ({"usage_limit_ru": 10.0, "usage_consumed_ru": 9.9}, "0.1 resource units"),
    ],
)
def test_what_may_be_no_limit_only_warns(ibm, submit, usage, message):
    ibm.usage = usage

    with pytest.warns(GroverWarning, match=message):
        submit(shots=100_000)
    assert len(ibm.jobs) == 1


def test_enough_of_everything_is_silent(ibm, submit):
    ibm.usage = {"usage_limit_ru": 10.0, "usage_allocation_ru": 5.0, "usage_consumed_ru": 1.0}

    assert submit().status == "queued"
