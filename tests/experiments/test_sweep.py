import csv
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import grover_qiskit as gq
from grover_qiskit.experiments import execution as module
from grover_qiskit.experiments.sweep_folder import SweepFolder

FOUR = gq.MarkedStates("1011")
SETTINGS = {"iterations": range(6), "seed": 1}


def test_the_curve_lies_on_theory_and_decays_with_noise():
    ideal, noisy = gq.sweep(
        FOUR, ["aer", "fake_fez"], iterations=range(11), shots=4000, seed=1
    ).curves
    assert [p.success_rate for p in ideal.points] == pytest.approx(
        [p.predicted for p in ideal.points], abs=0.03
    )
    assert (ideal.best_iterations, noisy.best_iterations) in [(9, 2), (9, 3)]
    assert abs(ideal.decay) < 3 * ideal.decay_error
    assert 0.05 < noisy.decay < 0.2
    assert noisy.decay_error < 0.02


def test_sizes_are_averaged_over_random_states():
    swept = gq.sweep(num_qubits=[3, 5], random_states=3, iterations=[1, 2], shots=100, seed=1)
    assert [(curve.num_qubits, curve.points[0].shots) for curve in swept.curves] == [
        (3, 300),
        (5, 300),
    ]
    assert len({result.description for result in swept.results if result.num_qubits == 5}) > 1


def test_a_killed_sweep_finishes_only_what_is_missing(tmp_path, monkeypatch):
    script = (
        "import os, sys, grover_qiskit as gq\n"
        "gq.sweep(gq.MarkedStates('1011'), iterations=range(6), output=sys.argv[1],"
        " progress=lambda done, total: done == 4 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert len(gq.load(tmp_path).results) == 4
    damaged = next((tmp_path / "points").iterdir())
    damaged.write_text(damaged.read_text()[:100])
    ran, run_point = [], module.run_point
    monkeypatch.setattr(module, "run_point", lambda *a: ran.append(a) or run_point(*a))
    with pytest.warns(gq.GroverWarning, match="damaged point"):
        resumed = gq.sweep(FOUR, iterations=range(6), output=tmp_path)
    assert len(ran) == 3
    seed = SweepFolder(tmp_path).seed()
    assert resumed == gq.load(tmp_path) == gq.sweep(FOUR, iterations=range(6), seed=seed)


def test_other_settings_do_not_reuse_points(tmp_path):
    gq.sweep(FOUR, output=tmp_path, shots=10, **SETTINGS)
    assert gq.sweep(FOUR, output=tmp_path, shots=20, **SETTINGS).results[0].shots == 20


def test_processes_and_threads_give_the_serial_results():
    serial = gq.sweep(FOUR, "fake_lagos", **SETTINGS)
    assert gq.sweep(FOUR, "fake_lagos", workers=2, **SETTINGS) == serial
    with ThreadPoolExecutor(2) as threads:
        assert gq.sweep(FOUR, "fake_lagos", executor=threads, **SETTINGS) == serial


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_results():
    options = {"iterations": range(10), "seed": 1}
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            swept = gq.sweep(
                FOUR,
                "fake_lagos",
                scheduler=cluster.scheduler_address,
                progress=lambda done, total: done == 3 and workers[0].kill(),
                **options,
            )
            assert len(client.nthreads()) == 1
            assert gq.sweep(FOUR, executor=client, **SETTINGS) == gq.sweep(FOUR, **SETTINGS)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert swept == gq.sweep(FOUR, "fake_lagos", **options)


def test_users_text_is_no_formula_in_the_csv(tmp_path):
    gq.sweep(gq.Formula("-x + 3 == 0", variables={"x": 3}), output=tmp_path, **SETTINGS)
    with (tmp_path / "sweep.csv").open(newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["iterations"] for row in rows] == list("012345")
    assert rows[0]["description"] == "'-x + 3 == 0"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"iterations": []}, "iterations is empty"),
        ({"iterations": range(10**12)}, "at most 10,000 points"),
        ({"num_qubits": 3}, "not both"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "only one of"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.sweep(FOUR, **options)


@pytest.mark.parametrize(("asked", "drawn"), [(16, 16), (9, 9), (40, 16)])
def test_random_states_never_repeat(asked, drawn):
    swept = gq.sweep(num_qubits=4, random_states=asked, iterations=0, shots=1, seed=1)
    assert len({result.description for result in swept.results}) == len(swept.results) == drawn


def test_more_random_states_build_on_a_folders_own(tmp_path):
    options = {"num_qubits": 3, "iterations": 0, "shots": 1, "output": tmp_path}
    first, second = (gq.sweep(random_states=count, **options).results for count in (3, 8))

    assert second[:3] == first
    assert len({result.description for result in second}) == 8
