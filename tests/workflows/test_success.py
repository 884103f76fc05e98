"""Success under a snapshot's whole noise, and what the options about noise do."""

import pytest
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

import grover_qiskit as gq

FOUR = gq.MarkedStates("1011")


@pytest.mark.parametrize(
    ("backend", "state", "options", "required"),
    [
        ("fake_kingston", "01011", {"iterations": 3}, 0.58),
        ("fake_kingston", "11111", {"iterations": 3, "fractional_gates": True}, 0.62),
        ("fake_kingston", "110100", {"method": "nested"}, 0.42),
        ("fake_boston", "011011", {"method": "nested", "fractional_gates": True}, 0.64),
    ],
)
def test_required_success(backend, state, options, required):
    assert (
        gq.run(gq.MarkedStates(state), backend, shots=20_000, seed=1, **options).interval[0]
        > required
    )


def test_snapshots_decay_unless_told_not_to():
    whole, kind = (
        gq.run(FOUR, "fake_fez", shots=50_000, seed=1, **o) for o in ({}, {"idle_noise": False})
    )
    assert whole.interval[1] < kind.interval[0]
    assert (whole.settings.idle_noise, kind.settings.idle_noise) == (True, False)


def test_a_sweep_that_began_without_decay_is_never_mixed(tmp_path):
    options = {"backend": "fake_lagos", "output": tmp_path, "shots": 50}
    begun = gq.sweep(FOUR, iterations=[1], idle_noise=False, **options)
    with pytest.warns(gq.GroverWarning, match="goes on without it"):
        resumed = gq.sweep(FOUR, iterations=[1, 2], **options)
    assert resumed.results[0] == begun.results[0]
    assert not resumed.results[1].settings.idle_noise
    gq.sweep(FOUR, iterations=[1], idle_noise=True, **options)
    (tmp_path / "sweep.json").unlink()
    curves = {curve.description: len(curve.points) for curve in gq.load(tmp_path).curves}
    assert curves == {"marked 1011, without idle decay": 2, "marked 1011, with idle decay": 1}


@pytest.mark.filterwarnings("ignore:.*has no calibration")
def test_readout_is_corrected_by_a_users_own_model_or_not_at_all():
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(1e-6, 1), "h")
    options = {"correct_readout": True, "shots": 4000, "seed": 1}
    with pytest.warns(gq.GroverWarning, match="not corrected"):
        assert (
            gq.run(gq.MarkedStates("10"), AerSimulator(noise_model=model), **options).corrected_rate
            is None
        )
    model.add_all_qubit_readout_error(ReadoutError([[0.95, 0.05], [0.2, 0.8]]))
    result = gq.run(gq.MarkedStates("10"), AerSimulator(noise_model=model), **options)
    assert (result.success_rate, result.corrected_rate) == pytest.approx((0.76, 1), abs=0.03)


def test_layouts_split_the_shots_over_patches_apart():
    result = gq.run(FOUR, "fake_kingston", layouts=3, seed=1, correct_readout=True)
    patches = [{*each.layout, *each.ancilla_qubits} for each in result.layouts]
    assert len(set().union(*patches)) == sum(map(len, patches))
    assert [each.shots for each in result.layouts] == [342] * 3
    assert result.success_rate == pytest.approx(sum(e.success_rate for e in result.layouts) / 3)
    assert min(each.expected for each in result.layouts) > 0.8 * result.layouts[0].expected
    assert result.notes == []


def test_a_failed_layout_is_named_after_fetching(ibm, grover_home):
    job = gq.submit(FOUR, "ibm_kingston", iterations=[2, 3], layouts=2, shots=400)
    assert [len(each.results[0].layouts) for each in (gq.fetch(job),)] == [2]
    assert [len(each.circuits) for each in ibm.jobs] == [4]
    [record] = gq.jobs()
    scrambled = {f"{state:04b}": 12 for state in range(16)}
    record.model_copy(update={"counts": [*record.counts[:3], scrambled]}).save(
        grover_home / "jobs" / f"{job.id}.json"
    )
    sound, spoiled = gq.fetch(job).results
    assert sound.notes == []
    assert "Layout 2 is far below" in spoiled.notes[0]
