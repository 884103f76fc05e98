import json

import pytest
import qiskit

from grover_qiskit.errors import GroverWarning, InputError
from grover_qiskit.ibm.store import create_record, update_record
from grover_qiskit.ibm.waiting import fetch_job, list_jobs
from grover_qiskit.options.models import DeviceOptions


def store(context=None, **fields):
    fields = {"backend": "aer", "status": "done", "shots": 4, "options": DeviceOptions()} | fields
    return create_record(context, counts=[{"01": 3, "10": 1}], **fields)


def test_a_finished_job_is_one_readable_versioned_file(grover_home):
    record = store(options=DeviceOptions(idle_noise=True), context={"states": 2**200})

    (path,) = (grover_home / "jobs").iterdir()
    saved = json.loads(path.read_text())
    assert path.stem == saved["id"]
    assert (saved["format"], saved["status"]) == (1, "done")
    assert saved["context"] == {"states": 2**200}
    assert saved["versions"]["qiskit"] == qiskit.__version__
    assert fetch_job(record.id) == record
    assert record.id in str(record)


def test_the_store_defaults_to_the_users_data_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("GROVER_HOME")
    monkeypatch.setattr("platformdirs.user_data_dir", lambda name, _: tmp_path / name)

    assert (tmp_path / "grover-qiskit" / "jobs" / f"{store().id}.json").exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:40],
        lambda text: "",
        lambda text: "[]",
        lambda text: text.replace('"format": 1', '"format": 99'),
        lambda text: text.replace('"counts"', '"lost"'),
    ],
)
def test_a_damaged_record_hides_no_others(grover_home, damage):
    older, damaged, newer = store(), store(), store()
    path = grover_home / "jobs" / f"{damaged.id}.json"
    path.write_text(damage(path.read_text()))

    with pytest.warns(GroverWarning, match=damaged.id):
        assert list_jobs() == [newer, older]
    with pytest.raises(InputError, match=damaged.id):
        fetch_job(damaged.id)


@pytest.mark.parametrize("job_id", ["", "zzz", "../jobs", "*", None])
def test_unknown_ids(job_id):
    store()

    with pytest.raises(InputError, match="grover jobs"):
        fetch_job(job_id)


def test_a_shared_prefix_is_refused():
    first_digits = [store().id[0] for _ in range(17)]

    with pytest.raises(InputError, match="Give more of the id"):
        fetch_job(max(first_digits, key=first_digits.count))


def test_a_stale_process_cannot_overwrite_counts():
    done = store()
    stale = done.model_copy(update={"status": "queued", "counts": None})

    assert update_record(stale, status="running") == done
    assert list_jobs() == [done]


def test_context_must_be_json():
    with pytest.raises(InputError, match="only JSON"):
        store(context={"problem": object()})
    assert list_jobs() == []
