import contextlib
import csv
import gzip
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grover_qiskit.errors import GroverError, GroverWarning, InputError, TooLargeError
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.dimacs import read_coloring, read_dimacs
from grover_qiskit.problems.problem import Problem

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Write bytes, or text in which " / " is a line break."""
    path = tmp_path_factory.mktemp("dimacs") / "input"

    def save(content):
        is_text = isinstance(content, str)
        path.write_bytes(content.replace(" / ", "\n").encode() if is_text else content)
        return path

    return save


def read_graph(path):
    return read_coloring(path, colors=4)


@pytest.mark.parametrize(
    ("text", "num_qubits", "num_solutions"),
    [
        ("p cnf 3 1 / 1 2 / 3 0", 3, 7),
        ("p cnf 3 2 / 1 0 2 0", 3, 2),
        ("p cnf 2 2 / 1 0 / 2 0 / % / 0", 2, 1),
        ("p cnf 2 2 / 1 0 / % / % a remark / 2 0", 2, 1),
        ("p cnf 2 1 / x1 2 0", 2, 2),
        ("p cnf 2 2 / x -1 2 0 / 1 0", 2, 1),
        ("p cnf 1 2 / 1 0 / -1 0", 1, 0),
        ("c a / p cnf 2 1 c b / 1 c 3 0 / -2 0c d", 2, 3),
    ],
)
def test_clauses_end_at_zeros(saved, text, num_qubits, num_solutions):
    problem = read_dimacs(saved(text))

    assert (problem.num_qubits, problem.count_solutions()) == (num_qubits, num_solutions)


@pytest.mark.parametrize(
    ("read", "text", "doubt", "num_solutions"),
    [
        (read_dimacs, "p cnf 2 2 / 1 0 / 2", "line 3.*no closing 0", 1),
        (read_dimacs, "p cnf 2 3 / 1 2 0", "declares 3 clauses but holds 1", 3),
        (read_dimacs, "1 -2 0", "no 'p cnf' header", 3),
        (read_dimacs, "p cnf 1 2 / 1 0 / 0", "line 3.*empty clause", 0),
        (read_graph, "e 1 2", "no 'p edge' header", 12),
        (read_graph, "p edge 2 3 / e 1 2", "declares 3 edges", 12),
        (read_graph, "p edge 2 1 / n 1 5 / e 1 2", "weights", 12),
    ],
)
def test_doubtful_files_warn(saved, read, text, doubt, num_solutions):
    with pytest.warns(GroverWarning, match=doubt):
        assert read(saved(text)).count_solutions() == num_solutions


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_dimacs, "p cnf 3 3 / 1 2 / -1 2 / -2 -3", "line 2.*without a 0"),
        (read_dimacs, "p cnf 8 1 / c / 9 0", "line 3: variable 9 exceeds the 8"),
        (read_dimacs, "p cnf 2 2 / 1 02 0", "'02' is not a literal"),
        (read_dimacs, "p cnf 2 1 / 1 x2 0", "'x2' is not a literal"),
        (read_dimacs, "p cnf 2 1 / " + "1" * 5000, "not a literal"),
        (read_dimacs, "p wcnf 2 1 / 5 1 0", "expected the header"),
        (read_dimacs, "p cnf 1 1 / 1 0 / p cnf 1 1", "line 3.*once"),
        (read_dimacs, "p cnf 0 0", "no variables"),
        (read_dimacs, "", "no variables"),
        (read_graph, "p edge 2 1 / e 1 3", "line 2: vertex 3 exceeds the 2"),
        (
            read_graph,
            "p edge 2 2 / e 0 1 / e 1 2",
            "line 2: there is a vertex 0 and also a vertex 2",
        ),
        (read_graph, "p edge 2 1 / e 1", "expected an edge"),
        (read_graph, "p cnf 2 1", "expected the header"),
        (read_graph, "c nothing", "no vertices"),
    ],
)
def test_unclear_files_are_refused(saved, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_dimacs, "p cnf 99999999999 1"),
        (read_dimacs, "p cnf 1 99999999999"),
        (read_dimacs, "99999999999 0"),
        (read_graph, "p edge 99999999999 1"),
        (read_graph, "e 1 99999999999"),
    ],
)
def test_huge_claims_are_refused_at_their_line(saved, read, text):
    with pytest.raises(TooLargeError, match=r"line 1.*limit"):
        read(saved(text))


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.upper().replace(" ", "\t").replace("\n", "\r\r").encode(),
    ],
)
def test_files_as_people_save_them(saved, encode):
    formula = "c café\np cnf 3 2\n1 -2 0\nx2 3 0\n"
    graph = "c café\np edge 3 2\ne 1 2\ne 2 1\ns 2\n"

    assert read_dimacs(saved(encode(formula))) == CNF([[1, -2]], xor_clauses=[[2, 3]])
    assert read_graph(saved(encode(graph))) == Coloring([(1, 2)], colors=4, num_vertices=3)


@settings(max_examples=150)
@given(
    st.binary()
    | st.text()
    | st.lists(st.sampled_from([*"0012-xcep%  \n\n", "p cnf 2 1\n", "p edge 2 1\n"])).map("".join)
)
def test_any_file_gives_a_problem_or_a_grover_error(saved, content):
    for read in (read_dimacs, read_graph):
        with contextlib.suppress(GroverError), warnings.catch_warnings(action="ignore"):
            assert isinstance(read(saved(content)), Problem)


def test_other_peoples_files_behave_as_listed(corpus):
    rows = list(csv.DictReader((corpus / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        is_graph = row["file"].endswith(".col")
        read = read_graph if is_graph else read_dimacs
        if row["expect"] == "refuse":
            with pytest.raises(InputError):
                read(corpus / row["file"])
            continue
        with warnings.catch_warnings(record=True, action="always") as doubts:
            problem = read(corpus / row["file"])
        size = problem.num_vertices if is_graph else problem.num_variables

        actual = ("warn" if doubts else "read", str(size), str(problem.count_solutions()))
        assert actual == (row["expect"], row["variables"], row["solutions"]), row["file"]
        if is_graph:
            assert read_coloring(corpus / row["file"], colors=3).count_solutions() == 0
