import csv
import json
import math
import shutil
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from grover_qiskit.devices.isa import count_placements, readout, used_qubits
from grover_qiskit.experiments.benchmark import pricing
from tests.support.ibm_server import FREE_CRN, TOKEN

pytestmark = pytest.mark.usefixtures("quick_compiling")

ARMS = ["auto", "standard", "stock", "tuned", "control"]
SMALL = {"states": 3, "arms": ["standard", "stock"], "seed": 1}


def noiseless_rate(circuit, bits):
    used, sites = used_qubits(count_placements(circuit)), readout(circuit)
    state = Statevector.from_int(0, 2 ** len(used))
    for item in circuit.data:
        if item.name not in ("measure", "delay", "barrier"):
            qubits = [used.index(circuit.find_bit(each).index) for each in item.qubits]
            state = state.evolve(item.operation, qubits)
    return state.probabilities([used.index(sites[bit]) for bit in sorted(sites)])[int(bits, 2)]


def test_without_noise_the_searches_match_theory_and_the_control_is_chance():
    result = gq.benchmark(3, arms=ARMS, shots=2000, seed=1)

    assert {len(arm.by_state) for arm in result.arms.values()} == {8}
    for name in ARMS[:-1]:
        assert result.arms[name].success_rate == pytest.approx(121 / 128, abs=0.01)
        assert result.arms[name].classical == 3 / 8
    assert result.arms["control"].verdict == "no_signal"
    low, high = result.difference("auto", "control").interval
    assert low < 121 / 128 - 1 / 8 < high


def test_the_archived_circuits_are_right_share_a_patch_and_include_a_true_control(tmp_path):
    result = gq.benchmark(
        4, "fake_kingston", states=2, arms=ARMS, shots=200, seed=1, output=tmp_path
    )

    [archive] = map(gq.read_archive, tmp_path.glob("jobs/*.zip"))
    arms, circuits = (
        result.arms,
        dict(zip(archive.manifest["points"], archive.circuits, strict=True)),
    )
    for name, bits in result.design.pairs():
        ideal = 1 / 16 if name == "control" else arms[name].predicted
        assert noiseless_rate(circuits[result.design.key(name, bits)], bits) == pytest.approx(ideal)
    assert arms["control"].two_qubit_gates >= 0.85 * arms["auto"].two_qubit_gates
    assert set(arms["standard"].qubits + arms["control"].qubits) <= set(arms["auto"].qubits)
    assert arms["auto"].success_rate > arms["stock"].success_rate
    assert arms["auto"].verdict == "beats_classical"
    for name in ("benchmark.html", "benchmark.tex", "benchmark.csv", "states.csv"):
        assert "(noise model)" in (tmp_path / name).read_text(encoding="utf-8")


def test_arms_may_be_any_two_settings():
    arms = {"bare": {"dynamical_decoupling": False}, "rx": {"fractional_gates": True}}

    result = gq.benchmark(3, "fake_kingston", states=["101", 2], arms=arms, shots=50, seed=1)

    assert result.states == ["101", "010"]
    assert [arm.settings.fractional_gates for arm in result.design.arms.values()] == [False, True]
    assert all(arm.success_rate > 0.6 for arm in result.arms.values())


def test_the_counts_do_not_depend_on_where_they_are_simulated():
    with ThreadPoolExecutor(2) as pool:
        pooled = gq.benchmark(3, **SMALL, executor=pool)

    assert pooled.arms == gq.benchmark(3, **SMALL).arms


def test_a_device_gets_one_job_within_the_budget_and_its_folder_can_be_published(
    ibm, grover, tmp_path, grover_home
):
    quotes, folder = [], tmp_path / "run"
    keywords = SMALL | {"qpu_seconds": 3, "output": folder}
    quote = gq.benchmark(3, "ibm_lagos", **keywords, dry_run=True)
    assert not ibm.jobs and not folder.exists()

    result = gq.benchmark(3, "ibm_lagos", **keywords, confirm=lambda q: quotes.append(q) or True)

    [job] = ibm.jobs
    assert quotes == [quote]
    assert 2.6 < quote.qpu_seconds <= 2.7 and job.cap == 3
    [archive] = map(gq.read_archive, folder.glob("jobs/*.zip"))
    assert [c.count_ops() for c in archive.circuits] == [c.count_ops() for c in job.circuits]
    assert archive.calibration["qubits"] and "qiskit" in archive.manifest["versions"]
    counts = dict(zip(archive.manifest["points"], archive.counts, strict=True))
    for name, bits in result.design.pairs():
        hits = counts[result.design.key(name, bits)][bits]
        assert hits / quote.shots == result.arms[name].by_state[bits]
    with zipfile.ZipFile(next(folder.glob("jobs/*.zip"))) as packed:
        content = b"".join(map(packed.read, packed.namelist()))
    content += b"".join(path.read_bytes() for path in folder.rglob("*.*"))
    for secret in (TOKEN, FREE_CRN, "crn:", "open-plan", str(tmp_path)):
        assert secret.encode() not in content

    shutil.rmtree(grover_home)
    ibm.network_down = True
    moved = folder.rename(tmp_path / "moved")
    table = (moved / "benchmark.tex").read_text()
    for path in moved.glob("benchmark.*"):
        path.unlink()
    grover("report moved")
    assert (moved / "benchmark.tex").read_text() == table
    assert (moved / "benchmark.pdf").read_bytes().startswith(b"%PDF")
    assert gq.load(moved / "benchmark.json") == result


@pytest.mark.parametrize("stage", ["sending", "waiting", "keeping"])
def test_an_interrupted_benchmark_resumes_and_pays_for_nothing_twice(ibm, tmp_path, stage):
    def interrupt(*_):
        if ibm.jobs:
            raise KeyboardInterrupt

    keywords = SMALL | {"seed": None, "shots": 50, "output": tmp_path / "run", "force": True}
    ibm.submit_faults = ["go_down"] * (stage == "sending")
    ibm.new_job_state = "Queued" if stage == "waiting" else "Completed"
    hook = {"waiting": {"on_status": interrupt}, "keeping": {"progress": interrupt}}.get(stage, {})
    with pytest.raises((KeyboardInterrupt, gq.BackendError)):
        gq.benchmark(2, "ibm_lagos", **keywords, **hook)
    ibm.network_down = False
    ibm.finish()

    result = gq.benchmark(2, "ibm_lagos", **keywords, confirm=pytest.fail)

    assert len(ibm.jobs) == 1
    assert len(result.states) == 3
    with pytest.raises(gq.InputError, match="holds another benchmark"):
        gq.benchmark(2, "ibm_lagos", **keywords | {"shots": 60})


def test_past_the_limits_each_of_a_few_jobs_holds_every_arm(ibm, monkeypatch):
    monkeypatch.setattr(pricing, "MAX_EXECUTIONS", 400)
    asked = []

    result = gq.benchmark(
        2,
        "ibm_lagos",
        arms=["standard", "control"],
        shots=100,
        qpu_seconds=21,
        seed=2,
        confirm=lambda quote: asked.append(quote.jobs) or True,
    )

    assert asked == [2] == [len(ibm.jobs)]
    assert sum(job.cap for job in ibm.jobs) <= 21
    for pairs in result.design.order():
        assert Counter(arm for arm, _ in pairs) == {"standard": 2, "control": 2}


def test_a_refused_quote_does_not_bind_the_folder(ibm, tmp_path):
    keywords = {"arms": ["standard"], "states": 1, "output": tmp_path / "run"}
    with pytest.raises(gq.GroverError, match="Nothing was submitted"):
        gq.benchmark(2, "ibm_lagos", **keywords, shots=99, confirm=lambda _: False)

    assert gq.benchmark(2, "ibm_lagos", **keywords, shots=10).arms["standard"].shots == 10


def test_a_damaged_point_is_run_again_with_its_own_circuit(tmp_path):
    first = gq.benchmark(2, arms=["control"], output=tmp_path)
    next(tmp_path.glob("points/*.json")).write_text("{")

    with pytest.warns(gq.GroverWarning, match="damaged"):
        assert gq.benchmark(2, arms=["control"], output=tmp_path).arms == first.arms


def test_a_dry_run_says_whether_the_shots_tell_the_arms_apart():
    arms = {"one": {"method": "standard", "iterations": 1}, "two": {"method": "standard"}}

    few, many = (gq.benchmark(3, arms=arms, shots=n, dry_run=True) for n in (2, 200))

    assert (few.unresolved, many.unresolved) == ([("one", "two")], [])
    assert few.arms["one"].predicted == pytest.approx(math.sin(3 * math.asin(8**-0.5)) ** 2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"states": 9}, "states"),
        ({"states": ["101", 5]}, "each once"),
        ({"states": ["1011"]}, "1011"),
        ({"arms": ["stok"]}, "stock"),
        ({"arms": []}, "arms"),
        ({"arms": {"a": 3}}, "dict of options"),
        ({"arms": {"a": {"shot": 3}}}, "shot"),
        ({"arms": {"a": {"shots": 3}}}, "same for all arms"),
        ({"arms": {"a": {"twirling": True}, "b": {}}}, "same twirling"),
        ({"qpu_seconds": 60}, "no QPU time"),
        ({"qpu_seconds": 3, "shots": 9000, "backend": "fake_lagos", **SMALL}, r"allow \d+ shots"),
    ],
)
def test_bad_input_names_its_cause(keywords, message):
    with pytest.raises(gq.InputError, match=message):
        gq.benchmark(3, **keywords)


@pytest.mark.parametrize("call", [gq.plan, gq.run, gq.sweep])
def test_a_patch_is_kept_to_or_refused_with_the_reason(ibm, call):
    problem, keywords = gq.MarkedStates("101"), {"iterations": 1, "shots": 20}
    done = call(problem, "fake_kingston", qubits=[0, 1, 2, 3], **keywords)
    done = done.results[0] if call is gq.sweep else done
    assert set(done.layout + done.ancilla_qubits) <= {0, 1, 2, 3}

    ibm.faulty_qubits = {2}
    for qubits, reason in ([0, 1], "needs 3"), ([0, 1, 5], "not connected"), ([0, 1, 2], "faulty"):
        with pytest.raises(gq.InputError, match=reason):
            call(problem, "ibm_lagos", qubits=qubits, **keywords)


def test_the_command_reads_states_and_arms_and_keeps_names_as_text(grover, tmp_path):
    assert grover("benchmark 3 --states 101 --arms auto,control --json")["states"] == ["101"]
    assert len(grover("benchmark 3 --states 2 --arm auto --json")["states"]) == 2
    (tmp_path / "b.toml").write_text(
        'format = 3\nnum_qubits = 2\nstates = ["01", "10"]\n[arms]\n"=<b>_%" = {iterations = 0, '
        'method = "standard"}\n'
    )

    assert "=<b>_%" in grover("benchmark b.toml --output out")

    assert "<b>" not in (tmp_path / "out/benchmark.html").read_text(encoding="utf-8")
    assert r"\textless{}b\textgreater{}\_\%" in (tmp_path / "out/benchmark.tex").read_text()
    [row] = csv.DictReader((tmp_path / "out/benchmark.csv").read_text().splitlines())
    assert row["arm"] == "'=<b>_%"
    assert json.loads((tmp_path / "out/design.json").read_text())["format"] == 1
