"""Tables from lists, arrays, data frames and files, and answers shown as their entries."""

import contextlib
import json
import re
import warnings
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grover_qiskit as gq
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.readers.matrices import read_qubo
from grover_qiskit.problems.readers.tables import names_a_file, read_table, read_tables
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import solutions

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")

PEOPLE = pd.DataFrame(
    {
        "name": ["Ada", "Bob", "Cy"],
        "age": [36, 45, 51],
        "city": ["Oslo", "Oslo", "Rome"],
        "Unit price": [4.5, np.nan, 0.1],
        "joined": pd.to_datetime(["2020-01-01", None, "2021-05-02"]),
    },
    index=[7, 3, 5],
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def save(name, text):
        (folder / name).write_text(text, encoding="utf-8", newline="")
        return folder / name

    return save


def answers(problem):
    restored = problem_from_dict(json.loads(json.dumps(problem.to_dict(), allow_nan=False)))
    return [restored.describe(state) for state in solutions(restored)]


def test_a_data_frame_answers_with_its_row():
    problem = gq.Formula("age[i] > 40 and city[i] == 'Oslo'", tables=PEOPLE)

    assert answers(problem) == [
        "i=1 (age[i]=45, city[i]='Oslo', name[i]='Bob', Unit_price[i]=None, joined[i]=None)"
    ]
    assert problem.decode(1) == {"i": 1}


def test_a_function_may_index_a_data_frames_column():
    people = PEOPLE.reset_index()
    problem = gq.Formula(lambda i: people.age[i] > 40 and people["city"][i] == "Oslo")

    assert answers(problem) == ["i=1 (table[i]=45, table[i]='Oslo')"]


@pytest.mark.parametrize(
    ("text", "table", "answer"),
    [
        ("t[i] == 'Cy'", PEOPLE.name, "i=2 (t[i]='Cy')"),
        ("t[i] == 4.5", [4.25, 4.5, 5], "i=1 (t[i]=4.5)"),
        ("3 * t[i] == 0.3", [Decimal("0.1"), Fraction(1, 2)], "i=0 (t[i]=0.1)"),
        ("t[i] == 4.1", np.float32([4.1, 4.2]), "i=0 (t[i]=4.1)"),
        ("t[i] & 1", [np.float64(2.0), np.float64(1.0)], "i=1 (t[i]=1)"),
        ("t[i] > 40", ["31", "45"], "i=1 (t[i]='45')"),
        ("t[i] == '31'", ["31", "45"], "i=0 (t[i]='31')"),
        ("t[i] == '02139'", ["2139", "02139"], "i=1 (t[i]='02139')"),
        ("t[i][j] < 0.5", [[1, 2.5], [0.25, 3]], "i=1 j=0 (t[i][j]=0.25)"),
    ],
)
def test_entries_of_every_kind(text, table, answer):
    assert answers(gq.Formula(text, tables={"t": table})) == [answer]


@pytest.mark.parametrize(
    ("text", "tables", "cause"),
    [
        ("Unit_price[i] > 1", PEOPLE, r"'Unit_price' has no value at \[1\]"),
        ("t[i] > 1", {"t": pd.array([1, None], dtype="Int64")}, r"no value at \[1\]"),
        ("t[i] > 1", {"t": ["31", "n/a"]}, "'n/a' is no number"),
        ("t[i] == 2139", {"t": ["10001", "02139"]}, "'02139' is no number"),
        ("t[i] == 02139", {"t": ["02139"]}, "in quotes"),
        ("t[i] > 1", {"t": [1, 2, "3"]}, r"1 at \[0\] and '3' at \[2\]"),
        ("t[i] > 1", {"t": [1, float("inf")]}, r"holds inf at \[1\]"),
        ("t[i] >> 1", {"t": [1, 2.5]}, "is a decimal"),
        ("t[i] > 1", {"t": "absent.txt"}, "Cannot read absent.txt"),
    ],
)
def test_the_entry_at_fault_is_named(text, tables, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.Formula(text, tables=tables)


def test_a_stored_problem_never_opens_a_file(saved):
    stored = gq.Formula("t[i] == 1", tables={"t": [0, 1]}).to_dict()

    for tables in ({"t": str(saved("t.txt", "0\n1\n"))}, str(saved("t.csv", "t\n0\n1\n"))):
        with pytest.raises(gq.InputError, match="damaged"):
            problem_from_dict({**stored, "tables": tables})


@pytest.mark.parametrize(
    "text",
    [
        "1.5*x - 2.25*y",
        "x / 3 + y / -4",
        "(0.1 * x) ** 2 - abs(y - 1.5)",
        "x // 1.5 + (x + 0.25) % (y + 0.5)",
        "max(x * 0.7, y, 1e-1) if x > 2.5 else -.5",
        "(x * 0.5 or y * 0.2) + (x * 0.5 in (1, 2.5, y))",
    ],
)
def test_decimals_are_exact(text):
    objective = Objective(text, variables={"x": 3, "y": 2})
    in_fractions = re.sub(r"(\d*\.\d+|1e-1)", r"Fraction('\1')", text)
    values = [
        eval(in_fractions, {"x": Fraction(x), "y": Fraction(y), "Fraction": Fraction})
        for y, x in product(range(4), range(8))
    ]

    assert [objective.value(state) for state in range(32)] == list(map(float, values))
    for bound in values[5::9]:
        assert solutions(objective.below(float(bound))) == [
            s for s in range(32) if values[s] < bound
        ]
        assert solutions(objective.above(float(bound))) == [
            s for s in range(32) if values[s] > bound
        ]


def test_floats_that_round_otherwise_are_an_error_with_a_remedy():
    with pytest.raises(gq.InputError, match=r"For a=1, b=1 .* round\(total, 2\)"):
        gq.Formula(lambda a, b: 0.1 * a + 0.2 * b <= 0.3)
    assert gq.Formula(lambda a, b: round(0.1 * a + 0.2 * b, 2) == 0.3).is_solution(3)


def test_five_thousand_words(saved):
    words = [f"word{n * 7919 % 5003}" for n in range(5000)]
    problem = gq.Formula(f"w[i] == '{words[4321]}'", tables={"w": saved("w.txt", "\n".join(words))})

    assert (problem.count_solutions(), problem.is_solution(4321)) == (1, True)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("w.txt", "fig\r\n\r\n ice cream \r\nSmith, John\r\n", ["fig", "ice cream", "Smith, John"]),
        ("w.txt", "cafe\u0301\n", ["café"]),
        ("w.txt", "31\n-4.5\n", [31, -4.5]),
        ("w.txt", "7, 2, 9\n", [7, 2, 9]),
        ("w.txt", "0 4\n4 0.5\n", [[0, 4], [4, 0.5]]),
        ("w.csv", "id,W\n1,fig\n2,plum\n", ["fig", "plum"]),
        ("w.csv", "price\n3\n4\n", [3, 4]),
        ("w.csv", ",a,b\na,0,4\nb,4,0\n", [[0, 4], [4, 0]]),
    ],
)
def test_one_table_from_a_file(name, text, expected, saved):
    path = saved(name, text)

    assert names_a_file(str(path))
    assert read_table(path, "w") == expected


@pytest.mark.parametrize(
    "text",
    [
        "name,price,zip\nAda,4.5,02139\nBo,1200.25,10001\n",
        '\ufeffsep=;\r\nname;price;zip\r\nAda;4,5;02139\r\n;;\r\n"Bo";1.200,25;10001\r\n',
        '# prices\n,name, price ,zip,\n,Ada,$4.50,02139,\n,Bo,"$1,200.25",10001,\n',
        "name\tprice\tzip\nAda\t４．５\t02139\nBo\t1 200.25\t10001",
    ],
)
def test_csv_as_people_save_it(text, saved):
    expected = {"name": ["Ada", "Bo"], "price": [4.5, 1200.25], "zip": ["02139", "10001"]}

    assert read_tables(saved("people.csv", text)) == expected


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Prices in May\nname,price\nAda,3\nBo,4\n", "line 1: 'Prices in May' is taken as a title"),
        ("name,price\nAda,3\nTotal,3\n", "line 3 looks like a header or a total"),
        ("name,price\n,EUR\nAda,3\nBo,4\n", "line 2 looks like a second header"),
    ],
)
def test_a_guess_about_a_csv_file_is_told(text, doubt, saved):
    with pytest.warns(gq.GroverWarning, match=doubt):
        assert "Ada" in read_tables(saved("people.csv", text))["name"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a;b\n1,234;x\n", "line 2: the comma in '1,234' could mark thousands or decimals"),
        ("a,b\n1,2\n3,4,5\n", "line 3: 3 cells"),
        ("1,2\n3,4\n", "needs a header"),
        ("a,a\n1,2\n", "two columns named 'a'"),
        ("a\n" + "1\n" * 70_000, "more than the limit of 65,536"),
    ],
    ids=range(5),
)
def test_unclear_csv_files_are_refused(text, cause, saved):
    with pytest.raises(gq.InputError, match=cause):
        read_tables(saved("people.csv", text))


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([*'0112aw,,;;\t."#-  \n\n\n', "source"]), max_size=25).map("".join),
    st.sampled_from(["any.csv", "any.txt"]),
)
def test_any_file_is_read_or_refused(saved, text, name):
    path = saved(name, text)
    readers = (
        read_tables,
        read_qubo,
        lambda p: read_table(p, "w"),
        lambda p: gq.read_coloring(p, colors=2),
    )
    for read in readers:
        with contextlib.suppress(gq.GroverError), warnings.catch_warnings(action="ignore"):
            assert read(path)


@pytest.mark.parametrize(
    ("expression", "tables", "remedy"),
    [
        ("price[i] < 1", None, "--table price="),
        ("Price[i] < 1", {"price": [1, 2]}, "Did you mean price"),
        ("x[1]", None, "give its width"),
    ],
)
def test_indexing_what_is_no_table_is_refused(expression, tables, remedy):
    for make in (gq.Formula, gq.minimize):
        with pytest.raises(gq.InputError, match=f"is no table.*{remedy}"):
            make(expression, tables=tables)


def test_the_bits_of_a_variable_with_a_width_can_be_indexed():
    assert gq.Formula("x[0]").count_solutions() == 1
    assert gq.Formula("x[1]", variables={"x": 2}).count_solutions() == 2
    assert gq.Formula("t[i] > 1 and i[1]", tables={"t": [5, 5, 5, 0]}).count_solutions() == 1


def test_a_forgotten_width_is_pointed_out():
    with pytest.warns(gq.GroverWarning, match="'y' has no width"):
        gq.Formula("x + y == 2", variables={"x": 3})
