import contextlib
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.primitives import BitArray
from qiskit.result import Counts

from grover_qiskit.analysis.counts import data_counts, read_counts
from grover_qiskit.errors import GroverWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")

EXPECTED = {"001": 10, "110": 100}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "counts.txt"

    def save(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        '{"001": 10, "110": 100}',
        '{"format": 1, "shots": 110, "counts": {"0x1": 10, "0X6": 100.0}}',
        '{"001": "10", "110": "100"}',
        "001,10\n110,100",
        "state;count\r\n\r\n001;10,0\r\n;\r\n110;100\r\n",
        "Counts\tBit string\n10\t001\n100\t110\n",
        'sep=,\n="001",10\n"=""110""",100\n',
        "'001, 10\n'110, 100\n",
        "My run, on Monday\n,outcome,shots,probability\n0,001,10,0.09\n1,110,100,0.91\n",
        ",0\n001,10\n110,100\n",
        "# two registers\n0 01,10,\n1 10,100,\nTotal,110,\n",
        "state,count\n001,10\nstate,count\n110,100\n",
    ],
)
def test_files_as_people_save_them(saved, text, encoding):
    assert data_counts(read_counts(saved(text, encoding)), 3) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,10\n110,100", "leading zeros"),
        ("11,10\n10,100", "leading zeros"),
        ("1.01E+11,10\n110,100", "line 1.*not a bit string"),
        ("001,10\n5,100", "line 2.*not a bit string"),
        ("001,10\n#REF!,100", "line 2.*not a bit string"),
        ("001,10\n001,100", "line 2.*twice"),
        ("001,10\n110", "line 2.*incomplete"),
        ("001,10\n110,many", "line 2.*not a number"),
        ("001;1.000\n110;10", "thousands or a fraction"),
        ("001,1,000\n110,10", "two columns"),
        ("state,count\n001,1,000\n110,10", "line 2.*more cells"),
        ("001,0.25\n110,0.75", "not probabilities"),
        ("001,10\nTotal,11", "not the rows' sum"),
        ("state,count\n", "no counts"),
        ("", "no counts"),
        ('{"001": 1, "001": 2}', "twice"),
        ('{"001": NaN}', "whole number"),
        ('{"counts": [1, 2]}', "one object"),
        ('{"001": 1', "not valid JSON"),
        ("{}", "no shots"),
    ],
)
def test_unclear_files_are_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        data_counts(read_counts(saved(text)), 3)


def test_a_mistyped_first_row_is_not_dropped_in_silence(saved):
    with pytest.warns(GroverWarning, match="line 1.*skipped"):
        assert read_counts(saved("OO1,10\n110,100")) == {"110": 100}


@pytest.mark.parametrize(
    "counts",
    [
        {1: 10, np.int64(6): np.int64(100), 7: 0},
        {"0b1": 4, "001": 6, "0x6": 100},
        {"00 1": 10, "11 0": 100},
        Counts({"0x1": 10, "0x6": 100}, memory_slots=3),
        BitArray.from_counts(EXPECTED),
    ],
)
def test_every_form_of_key(counts):
    assert data_counts(counts, 3) == EXPECTED


@pytest.mark.parametrize(
    "counts",
    [{"0 001": 4, "1 001": 6, "0 110": 100}, {"001 000": 10, "110 000": 100}],
)
def test_the_only_register_that_fits_is_taken_with_a_warning(counts):
    with pytest.warns(GroverWarning, match="taken as the data"):
        assert data_counts(counts, 3) == EXPECTED


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ({"0101": 1}, "4 bits.*3 qubits"),
        ({"01 01": 1}, r"2 \+ 2 bits"),
        ({"0x8": 1}, "needs 4 bits"),
        ({"001": 1, "01": 1}, "differ in width"),
        ({"001 010": 1}, "unclear which"),
        ({"001": 0.5}, "not probabilities"),
        ({"001": -1}, "negative"),
        ({"001": None}, "whole number"),
        ({"001": 0}, "no shots"),
        ({-1: 1}, "not a bit string"),
        ([1, 2], "must map outcomes"),
    ],
)
def test_counts_that_do_not_fit_name_the_cause(counts, cause):
    with pytest.raises(InputError, match=cause):
        data_counts(counts, 3)


@settings(max_examples=150)
@given(st.text() | st.lists(st.sampled_from([*'01,,;\t\n\n"{}:.- ', "001", "count"])).map("".join))
def test_any_text_gives_counts_or_an_input_error(saved, text):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert sum(data_counts(read_counts(saved(text)), 3).values()) > 0


@pytest.mark.parametrize(
    "text",
    [
        "state,percent\n110,95\n001,5\n",
        "state,probability\n110,1\n001,0\n",
        "Outcome;Share (%)\n110;95\n001;5\n",
        "state,count (%)\n110,95\n001,5\n",
        "relative frequency,bitstring\n1,110\n0,001\n",
        "state,P(x)\n110,1\n",
        "state,pct\n110,95%\n001,5%\n",
        '{"probabilities": {"110": 1, "001": 0}}',
        '{"run": {"percentages": {"110": 95, "001": 5}}}',
    ],
)
def test_shares_are_not_taken_for_shots(saved, text):
    with pytest.raises(InputError, match="no number of shots"):
        read_counts(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "state,probability,shots\n110,0.95,200\n001,0.05,200\n",
        "state,probability,shots\n110,0.95,200\n001,0.05,200\nTotal,1,400\n",
        "state,percent,total shots\n110,95,200\n001,5,200\n",
        "state,shots,percent\n110,190,95\n001,10,5\n",
        '{"shots": 200, "probabilities": {"110": 0.95, "001": 0.05}}',
        '{"shots": 200, "counts": {"110": 0.95, "001": 0.05}}',
        '{"shots": 200, "110": 0.95, "001": 0.05}',
        '{"percent": {"110": 95, "001": 5}, "taskMetadata": {"shots": 200}}',
        '{"probs": {"110": 0.95, "001": 0.05}, "measurement_counts": {"110": 190, "001": 10}}',
    ],
)
def test_shares_beside_their_shots_become_counts(saved, text):
    assert read_counts(saved(text)) == {"110": 190, "001": 10}


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("110,1\n001,0\n", "read as one shot"),
        ("state,frequency\n110,1.0\n", "read as one shot"),
        ('{"110": 1.0}', "read as one shot"),
        ('{"shots": 4000, "counts": {"110": 95, "001": 5}}', "If they are percentages"),
    ],
)
def test_counts_that_may_be_shares_get_a_warning(saved, text, doubt):
    with pytest.warns(GroverWarning, match=doubt):
        read_counts(saved(text))
