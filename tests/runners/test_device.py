"""The workflows, through IBM's own client and the stand-in server."""

import pytest
from qiskit_ibm_runtime import Batch, QiskitRuntimeService

import grover_qiskit as gq

pytestmark = pytest.mark.usefixtures("quick_compiling")

FOUR = gq.MarkedStates("1011")


def test_run_with_every_improvement(ibm):
    quotes = []
    result = gq.run(
        FOUR,
        "ibm_kingston",
        shots=1000,
        twirling=True,
        postselect=True,
        correct_readout=True,
        confirm=lambda quote: quotes.append(quote) is None,
    )
    assert (result.backend, result.shots, result.solutions) == ("ibm_kingston", 1024, ["1011"])
    assert result.postselected.kept == 1
    assert result.corrected_rate > result.success_rate > 0.9
    assert quotes[0].forecast == result.forecast
    assert gq.fetch(result.job_id) == result


def test_nothing_is_sent_when_declined_or_hopeless(ibm):
    with pytest.raises(gq.GroverError, match="Nothing was submitted"):
        gq.submit(FOUR, "ibm_fez", confirm=lambda quote: False)
    hopeless = gq.MarkedStates("1011001110")
    with pytest.raises(gq.InputError, match=r"cannot tell from guessing.*force"):
        gq.submit(hopeless, "ibm_fez")
    with pytest.raises(gq.InputError, match="force"):
        gq.search(gq.MarkedStates([1, 77, 4000, 9000], num_qubits=30), "ibm_fez")
    assert (ibm.jobs, gq.jobs()) == ([], [])
    gq.submit(FOUR, "ibm_fez", iterations=0, force=True)
    assert len(ibm.jobs) == 1


def test_a_queued_job_is_fetched_later_and_then_offline(ibm):
    ibm.new_job_state = "Queued"
    job = gq.submit(gq.Formula("a & ~b & c"), "least_busy")
    assert gq.fetch(job.id, wait=False) is None
    assert [(each.id, each.status) for each in gq.jobs()] == [(job.id, "queued")]
    ibm.finish()
    result = gq.fetch(job.id)
    ibm.network_down = True
    assert gq.fetch(job.id[:6]) == result
    assert result.solutions == [{"a": 1, "b": 0, "c": 1}]


def test_a_users_batch_is_joined(ibm):
    with Batch(QiskitRuntimeService(instance="open-plan").backend("ibm_lagos")) as batch:
        assert gq.run(gq.MarkedStates("101"), batch).verdict == "matches_theory"
    assert ibm.jobs[0].batch == batch.session_id


def test_search_count_and_sweep_take_one_job_each_and_can_be_fetched(ibm):
    found = gq.search(gq.MarkedStates("101"), "ibm_kingston", seed=1)
    counted = gq.count(gq.MarkedStates([1, 6], num_qubits=3), "ibm_kingston")
    swept = gq.sweep(FOUR, "ibm_kingston", iterations=range(4))
    assert (found.solution, counted.estimate, counted.method) == (5, 2, "likelihood")
    assert swept.curves[0].best_iterations == 3
    assert [len(job.circuits) for job in ibm.jobs] == [len(found.rounds), len(counted.counts), 4]
    assert [gq.fetch(job) for job in gq.jobs()] == [swept, counted, found]


def test_an_interrupted_sweep_does_not_submit_again(ibm, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    ibm.new_job_state = "Queued"
    arguments = {"iterations": [1, 2], "output": tmp_path / "sweep"}
    with pytest.raises(KeyboardInterrupt):
        gq.sweep(FOUR, "ibm_fez", on_status=interrupt, **arguments)
    ibm.finish()
    assert len(gq.sweep(FOUR, "ibm_fez", **arguments).results) == 2
    assert len(ibm.jobs) == 1


def test_backends_are_ranked_by_forecast(ibm):
    ranked = gq.backends(gq.MarkedStates("10110011"), iterations=1)
    assert [choice.name for choice in ranked] == ["ibm_kingston", "ibm_fez", "ibm_lagos"]
    assert ranked[0].forecast.expected > ranked[1].forecast.expected
    assert "7 qubits" in ranked[2].reason
