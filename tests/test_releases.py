"""What each release stored and printed, in the folder of ``promises/`` named after its commit."""

import inspect
import json
import shlex
import shutil
from functools import reduce

import pytest

import grover_qiskit as gq
from grover_qiskit.cli import main
from tests.test_promises import PROMISES, assert_contains

LATEST = PROMISES / "a94b4d6"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


SWEEPS = [
    pytest.param(path.parent, name, options, id=f"{path.parent.name}-{name}")
    for path in sorted(PROMISES.glob("*/sweeps.json"))
    for name, options in read(path).items()
]


@pytest.fixture
def unpack(tmp_path, grover_home, monkeypatch):
    """Put a release's files in the working folder, and its jobs in the store."""

    def unpack(release):
        here = shutil.copytree(release, tmp_path / "release").resolve()
        (grover_home / "jobs").mkdir(parents=True)
        for path in here.glob("jobs/*.json"):
            job = read(path)
            if folder := job["context"].get("folder"):
                job["context"]["folder"] = str(here / folder)
            (grover_home / "jobs" / path.name).write_text(json.dumps(job), encoding="utf-8")
        monkeypatch.chdir(here)
        return here

    return unpack


def test_no_argument_has_become_required_or_changed_its_default():
    for name, promised in read(LATEST / "signatures.json").items():
        parameters = inspect.signature(reduce(getattr, name.split("."), gq)).parameters
        defaults = {
            key: repr(p.default) for key, p in parameters.items() if p.default is not p.empty
        }
        named = {key for key, p in parameters.items() if "VAR" not in p.kind.name}

        assert named - defaults.keys() <= set(promised["required"]), name
        assert promised["defaults"].items() <= defaults.items(), name


def key_paths(value, prefix=""):
    for item in value if isinstance(value, list) else ():
        yield from key_paths(item, prefix)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from key_paths(item, f"{prefix}{key}.")


def test_every_command_keeps_its_json_keys(ibm, unpack, capsys):
    unpack(LATEST)
    ibm.new_job_state = "Queued"
    # One small device is enough to rank.
    ibm.instances = {crn: (*plan[:2], ["ibm_lagos"]) for crn, plan in ibm.instances.items()}
    for line, promised in read(LATEST / "command_keys.json").items():
        newest = max(gq.jobs(refresh=False), key=lambda job: (job.id not in STORED, job.created))
        assert main([*shlex.split(line.replace("ID", newest.id)), "--json"]) == 0, line
        printed = set(key_paths(json.loads(capsys.readouterr().out)))
        assert sorted(set(promised.split()) - printed) == [], line


STORED = read(LATEST / "fetched.json")


@pytest.mark.parametrize(
    "name", ["result", "circuit_run", "search", "count", "minimum", "sweeps/snapshot/sweep"]
)
def test_saved_results_open_whole(name):
    path = LATEST / f"{name}.json"
    assert_contains(gq.load(path).to_dict(), read(path))


# These are worked out afresh from the counts, and may be corrected or reworded.
DERIVED = {"versions", "notes", "curves", "interval", "p_value", "corrected_rate", "error_bound"}


def measured(value):
    if isinstance(value, dict):
        return {key: measured(item) for key, item in value.items() if key not in DERIVED}
    if isinstance(value, list):
        return list(map(measured, value))
    return pytest.approx(value) if isinstance(value, float) else value


@pytest.mark.parametrize("job_id", STORED)
def test_a_stored_job_gives_what_it_gave(job_id, unpack):
    unpack(LATEST)
    assert_contains(gq.fetch(job_id).to_dict(), measured(STORED[job_id]))


@pytest.mark.filterwarnings("ignore::grover_qiskit.GroverWarning")
@pytest.mark.parametrize(("release", "name", "options"), SWEEPS)
def test_a_sweep_resumes_without_running_or_paying_again(release, name, options, ibm, unpack):
    folder = unpack(release) / "sweeps" / name
    before = {path: path.read_bytes() for path in folder.glob("points/*")}
    options = dict(options)
    problem = gq.MarkedStates(options.pop("marked")) if "marked" in options else None
    if "state_preparation" in options:
        options["state_preparation"] = gq.read_qasm(options["state_preparation"])

    resumed = gq.sweep(problem, output=folder, **options)

    assert ibm.jobs == []
    after = {path: path.read_bytes() for path in folder.glob("points/*")}
    assert len(resumed.results) == len(after)
    # One folder has no points yet, but a job that was paid for.
    assert after == before or name == "device"


def test_a_format_2_experiment_resumes_its_sweep(unpack):
    points = unpack(LATEST) / "sweeps" / "snapshot" / "points"
    before = sorted(points.iterdir())

    assert main(["sweep", "experiment.toml"]) == 0

    assert sorted(points.iterdir()) == before


@pytest.mark.parametrize(("version", "fills_every_gap"), [(2, True), (3, False)])
def test_an_experiment_keeps_the_decoupling_of_its_format(version, fills_every_gap, ibm, tmp_path):
    path = tmp_path / "device.toml"
    path.write_text(f'format = {version}\nmarked = "101"\nbackend = "ibm_lagos"\niterations = 1\n')
    asked = True if fills_every_gap else None
    plan = gq.plan(gq.MarkedStates("101"), "ibm_lagos", iterations=1, dynamical_decoupling=asked)

    assert main(["submit", str(path), "--yes", "--force"]) == 0

    assert ibm.jobs[0].circuits[0] == plan.sent_circuit


@pytest.mark.filterwarnings("ignore::grover_qiskit.GroverWarning")
def test_an_old_folder_gets_its_further_points_as_it_got_the_first(ibm, unpack):
    unpack(LATEST)
    problem, options = gq.MarkedStates("101"), {"shots": 50, "force": True}
    gq.sweep(problem, "ibm_lagos", iterations=[1, 2], output="sweeps/device", **options)

    gq.sweep(problem, "ibm_lagos", iterations=[1, 2, 3], output="sweeps/device", **options)

    [[sent]] = [job.circuits for job in ibm.jobs]
    every_gap = gq.plan(problem, "ibm_lagos", iterations=3, dynamical_decoupling=True)
    assert sent.count_ops()["x"] == every_gap.cost.gate_counts["x"]
