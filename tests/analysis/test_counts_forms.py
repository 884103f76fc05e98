"""Counts as lists, as lines of text, in zip files and in pandas."""

import json
import zipfile

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler

import grover_qiskit as gq
from grover_qiskit.analysis.counts import data_counts

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")

EXPECTED = {"001": 2, "110": 3}
SHOTS = ["110", "001", "110", "110", "001"]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "counts.txt").write_text(text, encoding="utf-8")
        return tmp_path / "counts.txt"

    return save


@pytest.fixture
def zipped(tmp_path):
    def save(files):
        with zipfile.ZipFile(tmp_path / "job.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return tmp_path / "job.zip"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(SHOTS),
        "bitstring\n\n" + "\n".join(f'="{shot}",' for shot in SHOTS),
        "1 10\n0 01\n1 10\n1 10\n0 01\n",
        "shot,outcome\n" + "\n".join(f"{n},{shot}" for n, shot in enumerate(SHOTS)),
        json.dumps(SHOTS),
        f"Memory: {SHOTS}",
        json.dumps({"backend": "mine", "memory": SHOTS}),
        '{"measurements": [[0,1,1], [1,0,0], [0,1,1], [0,1,1], [1,0,0]], "pairs": [[0, 1]]}',
        "110: 3\n001: 2\n",
        "Results:\n  '110': 3,\n  '001': 2,\nTotal: 5\n",
        "|110⟩ -> 3\n|001⟩ -> 2\n",
        "state count\n110   3\n001   2\nName: count, dtype: int64\n",
        "|110>,3\n|001>,2\n",
        "count,state\n3,|110>\n2,|001>\n",
        "{'|110>': 3, '|001>': 2}",
        '{"6": 3, "1": 2}',
        "state,count\n6,3\n1,2\n",
        '{"probabilities": {"6": 0.6, "1": 0.4}, "shots": 5}',
        '[["110", 3], ["001", 2]]',
        "[('110', 3), ('001', 2)]",
        "dict_items([('110', np.int64(3)), ('001', np.int64(2))])",
        '[{"state": "110", "count": 3}, {"state": "001", "count": 2}]',
        '{"rows": [{"bits": "110", "prob": 0.6}, {"bits": "001", "prob": 0.4}], "shots": 5}',
    ],
)
def test_every_form_gives_the_same_counts(saved, text):
    assert data_counts(saved(text), 3) == EXPECTED


@pytest.mark.parametrize(
    "counts",
    [
        SHOTS,
        np.array(SHOTS),
        np.array([[int(bit) for bit in shot[::-1]] for shot in SHOTS]),
        [(6, 3), (1, 2)],
        [{"outcome": "110", "shots": 3}, {"outcome": "001", "shots": 2}],
    ],
    ids=range(5),
)
def test_lists_in_python(counts):
    assert data_counts(counts, 3) == EXPECTED


def test_pandas():
    pandas = pytest.importorskip("pandas")
    shots = pandas.Series(SHOTS)
    frame = pandas.DataFrame({"state": list(EXPECTED), "count": list(EXPECTED.values())})

    for counts in (shots, shots.value_counts(), frame, frame.set_index("state")):
        assert data_counts(counts, 3) == EXPECTED
    with pytest.raises(gq.InputError, match="lost their leading zeros"):
        data_counts(pandas.Series({110: 3, 1: 2}), 7)
    with pytest.raises(gq.InputError, match="not probabilities"):
        data_counts(shots.value_counts(normalize=True), 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("110\n001\n1O1\n", "line 3.*not a bit string"),
        ("110\n1\n110\n", "leading zeros"),
        ("110 10\n001 11\n", "line 1.*may be an outcome with its count"),
        ("110: 3\n110: 2\n", "line 2.*twice"),
        ("110: 3\n001\n", "line 2"),
        ('{"110": 3, "101": 1, "112": 2}', "'112' is not a bit string"),
        ('[["110", 3], ["110", 2]]', "twice"),
        ("[[110, 3], [1, 2]]", "lost their leading zeros"),
        ('[{"state": "110", "count": 3}, {"state": "001"}]', "damaged"),
        ('{"solution_states": ["110"], "t1": {"2": 80, "3": 90}}', "holds no counts"),
    ],
)
def test_unclear_files_are_refused(saved, text, cause):
    with pytest.raises(gq.InputError, match=cause):
        data_counts(saved(text), 3)


def test_ibms_download(zipped):
    from qiskit_ibm_runtime import RuntimeEncoder

    circuit = QuantumCircuit(3)
    circuit.x([1, 2])
    circuit.measure_all()
    result = json.dumps(StatevectorSampler().run([circuit], shots=7).result(), cls=RuntimeEncoder)
    job = {"abc-info.json": '{"usage": {"1": 4}}', "abc-result.json": result}

    assert gq.read_counts(zipped({**job, "__MACOSX/._abc-result.json": "\0"})) == {"110": 7}
    both = zipped({**job, "def/def-result.json": '{"001": 2}'})
    assert gq.read_counts(both, circuit="def") == {"001": 2}
    with pytest.raises(gq.InputError, match=r"2 circuits.*abc.*def"):
        gq.read_counts(both)


def test_archives_that_cannot_be_read(zipped, monkeypatch):
    with pytest.raises(gq.InputError, match="Save it as CSV"):
        gq.read_counts(zipped({"[Content_Types].xml": ""}))
    with pytest.raises(gq.InputError, match="holds no JSON"):
        gq.read_counts(zipped({"picture.png": ""}))
    path = zipped({"result.json": " " * 5000})
    monkeypatch.setattr("grover_qiskit.analysis.formats.archives.MAX_FILE_BYTES", 4000)
    with pytest.raises(gq.TooLargeError, match="unpacks to more"):
        gq.read_counts(path)
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(gq.InputError, match="cannot be unpacked"):
        gq.read_counts(path)
