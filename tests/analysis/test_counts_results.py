"""Results as Qiskit and IBM write them, against what their own decoders say."""

import base64
import contextlib
import io
import json
import zlib
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ibm_quantum_schemas.common import CompressedTensorModel, TensorModel
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray, DataBin, SamplerResult, StatevectorSampler
from qiskit.result import QuasiDistribution
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import RuntimeEncoder
from qiskit_ibm_runtime.results import QuantumProgramResult

import grover_qiskit as gq
from grover_qiskit.analysis.formats import arrays
from grover_qiskit.cli import main
from grover_qiskit.errors import GroverWarning, InputError, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")

COUNTS = {"110": 3, "001": 1}
SAMPLES = {"results": [{"data": {"c": {"samples": ["0x6", "0x1", "0x6", "0x6"], "num_bits": 3}}}]}
# Three shots of 110 and one of 001, with bit 0 first.
ROWS = np.array([[0, 1, 1], [1, 0, 0], [0, 1, 1], [0, 1, 1]], dtype=bool)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "result.txt"

    def save(content):
        text = content if isinstance(content, str) else json.dumps(content, cls=RuntimeEncoder)
        path.write_text(text, encoding="utf-8")
        return path

    return save


def two_registers(name="search"):
    """Reads 110 in ``data``, and at random in the ten bits of ``work``."""
    data, work = ClassicalRegister(3, "data"), ClassicalRegister(10, "work")
    circuit = QuantumCircuit(QuantumRegister(6), data, work, name=name)
    circuit.x([1, 2])
    circuit.h([3, 4, 5])
    circuit.measure(range(6), [*data, work[0], work[7], work[9]])
    return circuit


def executor_file(tensors, model=CompressedTensorModel, version="v2.0", **more):
    results = {
        name: model.from_numpy(bits).model_dump(mode="json") for name, bits in tensors.items()
    }
    return {"schema_version": version, "data": [{"results": results, "metadata": {}}], **more}


def with_array(content):
    encoded = json.loads(json.dumps(DataBin(c=BitArray.from_counts(COUNTS)), cls=RuntimeEncoder))
    array = encoded["__value__"]["fields"]["c"]["__value__"]["array"]
    array["__value__"] = base64.b64encode(zlib.compress(content)).decode()
    return encoded


@pytest.mark.parametrize(
    "content",
    [
        SAMPLES,
        [COUNTS],
        {"job": {"id": "x", "layout": {"0": 4, "1": 7}, "result": {"counts": COUNTS}}},
        {"gate_counts": {"cz": 4}, "hardware": COUNTS},
        {"counts": [COUNTS]},
        {"quasi_dists": [{"110": 0.75, "001": 0.25}], "metadata": [{"shots": 4}]},
        {"quasi_dists": [{"110": 0.75, "001": 0.25}], "metadata": [{"shots": 4.0}]},
        {"data": {"memory": ["0x6", "0x1", "0x6", "0x6"]}, "header": {"memory_slots": "3"}},
        executor_file({"c": ROWS}),
        executor_file({"c": ROWS}, TensorModel, "v1.1"),
        DataBin(c=BitArray.from_counts(COUNTS)),
        "{'110': 3, '001': 1}",
        "Total counts: Counter({'110': np.int64(3),\n '001': 1,})\nDone.",
        "[{‘110’: 3, ‘001’: 1}]",
        "{'ok': True, 'note': None, 'counts': {'110': 3, '001': 1}}",
    ],
)
def test_each_form_gives_its_counts(saved, content):
    assert gq.read_counts(saved(content)) == COUNTS


@pytest.mark.parametrize(
    "content",
    [
        "{6: 3, 1: 1}",
        {"quasi_dists": [{"6": 0.75, "1": 0.25}], "metadata": [{"shots": 4}]},
        {"results": [{"data": {"c": {"samples": ["0x6", "0x1", "0x6", "0x6"]}}}]},
    ],
)
def test_numbers_are_fitted_to_the_problem(saved, content):
    assert gq.compare(gq.MarkedStates("110"), saved(content)).counts == COUNTS


def test_a_samplers_result_as_an_object_and_as_ibm_saves_it(saved):
    result = StatevectorSampler(seed=1).run([two_registers()] * 2, shots=40).result()
    work, joined = result[1].data.work.get_counts(), result[1].join_data().get_counts()

    for source in (result, list(result), saved(result)):
        assert gq.read_counts(source, circuit=1, register="work") == work
        assert gq.read_counts(source, circuit="1", register="data,work") == joined
        assert gq.read_counts(source, circuit=1, bits="0..2") == {"110": 40}
        with pytest.raises(InputError, match=r"2 circuits.*0, 1 with --circuit \(circuit="):
            gq.read_counts(source)
        with pytest.raises(InputError, match=r"'data' \(3 bits\), 'work'.*--register \(register="):
            gq.read_counts(source, circuit=0)
    for source in (result[1], result[1].data):
        with pytest.warns(GroverWarning, match="'data' was taken"):
            assert gq.compare(gq.MarkedStates("110"), source).counts == {"110": 40}


def test_a_backends_result_as_an_object_and_as_a_dictionary(saved):
    result = AerSimulator().run([two_registers("a"), two_registers("b")], shots=40).result()
    work = Counter()
    for outcome, shots in result.get_counts("b").items():
        work[outcome.split()[0]] += shots

    for source in (result, result.to_dict(), saved(result.to_dict())):
        assert gq.read_counts(source, circuit="b", register="work") == work
        with pytest.raises(InputError, match=r"0 \('a'\), 1 \('b'\)"):
            gq.read_counts(source)
    assert gq.read_counts(saved(result), circuit=0, register=0) == {"110": 40}


def test_sets_of_parameters_are_not_pooled(saved):
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("t"), 0)
    circuit.measure_all()
    result = StatevectorSampler().run([(circuit, [[0], [np.pi]])], shots=5).result()

    assert [gq.read_counts(saved(result), circuit=i) for i in (0, 1)] == [{"0": 5}, {"1": 5}]
    with pytest.raises(InputError, match=r"parameters \[1\]"):
        gq.read_counts(result)


def test_a_circuit_without_bits_keeps_its_position(saved):
    path = saved([DataBin(evs=np.array(0.5)), DataBin(c=BitArray.from_counts(COUNTS))])

    assert gq.read_counts(path, circuit=1) == COUNTS


def test_an_array_in_column_order(saved):
    rows = np.asfortranarray(np.array([[1, 2], [0, 3], [1, 2]], dtype=np.uint8))
    bits = BitArray(rows, 9)

    assert gq.read_counts(saved(DataBin(c=bits))) == bits.get_counts()


def test_twirling_is_undone_and_its_rounds_are_pooled(saved):
    flips = np.array([[[1, 0, 1]], [[0, 1, 1]]], dtype=bool)
    tensors = {"c": ROWS.reshape(2, 2, 3) ^ flips, "measurement_flips.c": flips}
    assert gq.read_counts(saved(executor_file(tensors))) == COUNTS
    assert gq.read_counts(QuantumProgramResult([tensors])) == COUNTS

    # The second set of parameters reads the opposite.
    tensors = {
        "c": np.stack([tensors["c"], ~tensors["c"]], 1),
        "measurement_flips.c": flips[:, None],
    }
    sampler = {"passthrough_data": {"post_processor": {"twirling": True}}}
    assert gq.read_counts(saved(executor_file(tensors, **sampler)), circuit=0) == COUNTS
    with pytest.warns(GroverWarning, match="pooled"):
        assert gq.read_counts(saved(executor_file(tensors))) == {"110": 4, "001": 4}


def test_shares_of_the_shots():
    exact = QuasiDistribution({6: 0.75, 1: 0.25}, shots=4)
    problem = gq.MarkedStates("110")
    assert gq.compare(problem, exact).counts == COUNTS
    mitigated = SamplerResult([QuasiDistribution({6: 0.8, 1: 0.21, 0: -0.01})], [{"shots": 100}])

    with pytest.warns(GroverWarning, match="rounded"):
        assert gq.compare(problem, mitigated).counts == {"110": 79, "001": 21}


@pytest.mark.parametrize(
    ("counts", "choice"),
    [
        ({"0110": 2, "1110": 1, "1001": 1}, {"bits": range(3)}),
        ({"0x6": 2, "0xe": 1, "0x1": 1}, {"bits": "0..2"}),
        ({"0110": 3, "1000": 1}, {"bits": "3..1"}),
        ({"10 1 0": 3, "00 0 1": 1}, {"bits": [0, 1, 3]}),
        ({"110 001": 3, "001 110": 1}, {"register": 1}),
        ({"10 1": 3, "01 0": 1}, {"register": [1, 0]}),
        ({"1101 0": 3, "0010 1": 1}, {"register": "1", "bits": "1,2,3"}),
    ],
)
def test_registers_and_bits_are_picked_in_order(counts, choice):
    assert gq.compare(gq.MarkedStates("110"), counts, **choice).counts == COUNTS


@pytest.mark.parametrize(
    ("content", "choice", "message"),
    [
        ({"0101": 4, "1101": 4}, {}, r"--bits 0..2 \(bits=range\(3\)"),
        (COUNTS, {"bits": [1, 2, 3]}, "no bit 3.*0..2"),
        (COUNTS, {"bits": "0,0,1"}, "twice"),
        (COUNTS, {"bits": "0-2"}, "like 0..2"),
        (COUNTS, {"circuit": -1}, "no single circuit"),
        (SAMPLES, {"register": "meas"}, r"'meas' names no register.*'c' \(3 bits\)"),
        ({"ideal": COUNTS, "noisy": COUNTS}, {}, r"0 \('ideal'\), 1 \('noisy'\)"),
        ("{'110': 3}\n{'001': 1}", {}, "2 circuits"),
        ([{"110": 3, "OO1": 1}], {}, "not a bit string"),
        ({"quasi_dists": [{"110": 1.0}], "metadata": [{}]}, {}, "no number of shots"),
        ({"quasi_dists": [{"110": 0.5}], "shots": 4}, {}, "add up to 1"),
        ({"data": {"c": {"samples": ["0x8"], "num_bits": 3}}}, {}, "more than 3 bits"),
        (DataBin(evs=np.array(0.5)), {}, "no counts"),
        ("{'110': 3, '110': 1}", {}, "twice"),
        ("{'110': 3}, '001': 1}", {}, "not valid JSON"),
        ("{011: 3}", {}, "not valid JSON"),
        ("{'110': 1 + 2}", {}, "not valid JSON"),
    ],
)
def test_refusals_name_the_cause_and_the_choices(saved, content, choice, message):
    with pytest.raises(InputError, match=message):
        gq.compare(gq.MarkedStates("110"), saved(content), **choice)


def test_nothing_in_a_file_is_run(saved, tmp_path, monkeypatch):
    class Planted:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    pickled = io.BytesIO()
    np.save(pickled, np.array([Planted()], dtype=object), allow_pickle=True)
    (tmp_path / "planted.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    monkeypatch.syspath_prepend(tmp_path)
    named = {"__type__": "settings", "__module__": "planted", "__class__": "A", "__value__": {}}

    assert gq.read_counts(saved(SAMPLES | {"metadata": named})) == COUNTS
    for content in (with_array(pickled.getvalue()), "{'110': __import__('planted')}"):
        with pytest.raises(InputError):
            gq.read_counts(saved(content))
    assert not (tmp_path / "ran").exists()


def test_compressed_data_has_a_limit(saved):
    with pytest.raises(TooLargeError, match="32 MiB"):
        gq.read_counts(saved(with_array(bytes(arrays.MAX_UNPACKED_BYTES + 1))))
    with pytest.raises(TooLargeError, match="10,000,001 shots"):
        gq.read_counts(saved(executor_file({"c": np.zeros((10_000_001, 1), dtype=bool)})))


WHOLE = [
    json.dumps(content, cls=RuntimeEncoder)
    for content in (
        SAMPLES,
        DataBin(c=BitArray.from_counts(COUNTS)),
        executor_file({"c": ROWS[None], "measurement_flips.c": ROWS[None, :1]}),
        {"quasi_dists": [{"110": 0.75, "001": 0.25}], "metadata": [{"shots": 4}]},
        {"data": {"counts": {"0x6": 3}}, "header": {"creg_sizes": [["c", 3]], "memory_slots": 3}},
    )
]
ODD = st.sampled_from([None, -1, 0, 10**12, 1e400, "", "x", [], {}, [[]], [0, 3], True])


@settings(max_examples=300)
@given(st.sampled_from(WHOLE), st.data())
@pytest.mark.filterwarnings("ignore::grover_qiskit.errors.GroverWarning")
def test_any_damage_gives_counts_or_an_input_error(saved, text, data):
    node = document = json.loads(text)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (node[key] and isinstance(node[key], dict | list) and data.draw(st.integers(0, 5))):
            break
        node = node[key]
    node[key] = data.draw(ODD)

    with contextlib.suppress(InputError):
        assert sum(gq.read_counts(saved(document)).values()) > 0


def test_the_command_takes_the_same_choices(saved, capsys):
    path = saved(StatevectorSampler().run([two_registers()] * 2, shots=9).result())
    line = ["compare", "--marked", "11", "--counts", str(path), "--json"]

    assert main(line) == 2
    assert "--circuit" in capsys.readouterr().err
    assert main([*line, "--circuit", "1", "--register", "data", "--bits", "1..2"]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"11": 9}
