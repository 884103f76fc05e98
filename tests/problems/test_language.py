"""Tables, ranges and the operators that can fail, against Python itself."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grover_qiskit as gq
from grover_qiskit.circuits.oracles.choice import marked_by
from grover_qiskit.circuits.oracles.variants import adder_oracles, fourier_oracles
from grover_qiskit.cli import main
from grover_qiskit.problems.logic.planes import set_bits
from grover_qiskit.problems.problem import space_of
from grover_qiskit.problems.stored import problem_from_dict

TABLES = {"t": [7, -2, 9, 4, 0], "d": [[3, 1, 4], [1, 5], [9, 2, 6]], "w": ["Bo", "Al", "Cy", "Al"]}
SHAPES = [
    *(f"({{}} {op} {{}})" for op in ("+", "+", "-", "*", "and", "or", "<", "==")),
    *("({} // (y - 1))", "({} % (x - y))", "({} >> (y - 2))", "({} if {} else {})", "(3 * {})"),
    *("t[{}]", "d[{}][{}]", "[{}, 5, {}][y]", "min({}, {})", "max([{}, 2, {}])", "abs({})"),
    *("({} in (1, {}))", "({} not in t)", "(w[{}] == 'Al')", "pow({}, y, x - 1)", "(2 ** y)"),
]
DOMAINS = [2, 3, range(1, 7), range(-2, 3), range(6, -3, -3), range(2, 3)]


def _number(draw, depth):
    if not depth or not draw(st.integers(0, 5)):
        return draw(st.sampled_from(["x", "y", "x", "y", "z", "2", "(-1)"]))
    shape = draw(st.sampled_from(SHAPES))
    return shape.format(*(_number(draw, depth - 1) for _ in range(shape.count("{}"))))


@st.composite
def formulas(draw):
    """Draw a formula's text and its variables."""
    sign = st.sampled_from(["==", "==", "<", ">=", "!="])
    parts = [
        f"{_number(draw, 2)} + {_number(draw, 1)} {draw(sign)} {draw(st.integers(-1, 9))}"
        for _ in range(draw(st.integers(1, 2)))
    ]
    y = draw(st.sampled_from([2, range(3), range(1, 4)]))
    return " and ".join(parts), {"x": draw(st.sampled_from(DOMAINS)), "y": y, "z": 1}


def by_python(text, variables):
    """Return each assignment that Python finds true. The text is the test's own."""
    domains = [each if isinstance(each, range) else range(2**each) for each in variables.values()]
    found, code = set(), compile(text, "formula", "eval")
    for values in product(*domains):
        try:
            if eval(code, TABLES | dict(zip(variables, values, strict=True))):
                found.add(values)
        except (IndexError, ZeroDivisionError, ValueError):
            pass
    return found


def answers(problem, states=None):
    if states is None:
        states = filter(problem.is_solution, range(2**problem.num_qubits))
    return {tuple(problem.decode(state).values()) for state in states}


@settings(max_examples=50)
@given(formulas())
@pytest.mark.filterwarnings("ignore:The formula is")
def test_a_formula_and_each_of_its_oracles_agree_with_python(drawn):
    text, variables = drawn
    problem = gq.Formula(text, variables=variables, tables=TABLES)
    expected = by_python(text, variables)
    assert (answers(problem), problem.count_solutions()) == (expected, len(expected))
    assert problem_from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
    space = space_of(problem)
    for everywhere in (True, False):
        for way in adder_oracles(problem, None, everywhere) + fourier_oracles(
            problem, None, everywhere
        ):
            marked = set_bits(marked_by(way, problem.num_qubits))
            assert answers(problem, [s for s in marked if everywhere or s in space]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "x if y else 1 if x > 2 else 0",
        "y != 0 and x % y == 1",
        "y == 0 or x // y == 2",
        "1 < x not in (3, 5,) and y",
        "3 ** x % 7 == y",
        "x in d[0] and min(t) + max(d[2]) > y + 5",
        "w[y] in ['Cy', \"D'Arcy\"] or ('Al' if x else 'Bo') == w[y - 2]",
    ],
)
def test_precedence_and_short_circuits(text):
    variables = {"x": 3, "y": 2}
    assert answers(gq.Formula(text, variables=variables, tables=TABLES)) == by_python(
        text, variables
    )


def test_bits_and_names_that_look_like_keywords():
    assert answers(gq.Formula("x[2] & ~x[0]", variables={"x": 3})) == {(4,), (6,)}
    assert answers(gq.Formula("in & if & ~min")) == {(1, 1, 0)}


def test_a_traced_lookup_agrees_with_calling_it():
    def rule(i, j):
        cost = gq.lookup(np.array([[3, 1], [4, 1], [5, 9]]), i, j) + gq.lookup([i, 6], j)
        return (cost > 5) & (gq.lookup(["a", "b", "a"], i) == "a") & (2**i % 3 == 1)

    problem = gq.Formula.from_function(rule)
    assert answers(problem) == {pair for pair in product(range(3), range(2)) if rule(*pair)}
    assert problem_from_dict(json.loads(json.dumps(problem.to_dict()))) == problem


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("t + a", {}, "whole table"),
        ("w[i] < 'B'", {}, "text where a number"),
        ("w[i] == Al", {}, "in quotes"),
        ("[1, 'a'][i]", {}, "mixes"),
        ("a if b", {}, "no 'else'"),
        ("a in 3", {}, "needs a list"),
        ("t[i)", {}, "closes nothing"),
        ("pow(a)", {}, "takes 2 or 3"),
        ("2 ** -a", {}, "could be negative"),
        ("a", {"variables": {"a": range(3, 1)}}, "empty"),
        ("a + b", {"exactly": {"a,b": 3}}, "between 0 and 2"),
        ("a + b", {"exactly": {"a,c": 1}}, "no variable"),
        ("t[i]", {"tables": {"t": [1, 2j]}}, r"holds 2j at \[1\]"),
        ("t[i]", {"tables": {"t": range(10**12)}}, "limit of 65,536"),
    ],
)
def test_faults_are_named(text, options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.Formula(text, **{"tables": TABLES, **options})


@pytest.mark.parametrize("function", [lambda a, b: (a & b) is True, lambda a: 1 > 2])
def test_a_function_that_returns_a_constant_warns(function):
    with pytest.warns(gq.GroverWarning, match="returned the constant False"):
        gq.Formula.from_function(function)


def test_not_beside_a_wider_integer_warns():
    for text in ("x & ~a", "(~a | b) ^ x"):
        with pytest.warns(gq.GroverWarning, match="wider integer"):
            gq.Formula(text, variables={"x": 2})
    gq.Formula("x & (~a & b) or (x == 1) & ~a", variables={"x": 2})


def test_minimize_warns_of_widths_only_where_one_bit_makes_no_sense():
    assert gq.minimize("a+b+c", constraint="~(a&b)", maximize=True, seed=1).value == 2
    with pytest.warns(gq.GroverWarning, match="No widths"):
        gq.minimize("(x - 5) ** 2 + y", seed=1)


def test_minimize_takes_functions_and_skips_states_without_a_value():
    costs = [8, 3, 9, 5, 4]
    best = gq.minimize(
        lambda i: gq.lookup(costs, i), variables={"i": 3}, constraint=lambda i: i != 1, seed=1
    )
    assert (best.value, best.assignment) == (4, {"i": 4})
    assert gq.minimize("12 // x", variables={"x": 2}, maximize=True, seed=1).assignment == {"x": 1}


def answer_of(capsys, *words):
    assert main([*words, "--seed", "1", "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def test_flags_state_tables_ranges_and_groups(capsys):
    found = answer_of(capsys, "search", "--expr", "n[i] == 'Cy'", "--table", "n=Al,Bo,Cy,Di,Ed")
    assert found["assignment"] == {"i": 2}
    dice = ["--expr", "x + y == 9", "--var", "x:1..6", "--var", "y:1..6"]
    assert answer_of(capsys, "count", *dice)["estimate"] == 4
    best = answer_of(
        capsys, "minimize", "t[0]*a + 2*b + 4*c", "--table", "t=[9]", "--exactly", "a,b,c:2"
    )
    assert best["assignment"] == {"a": 0, "b": 1, "c": 1}


def test_a_file_states_them_and_a_job_keeps_them(capsys, tmp_path):
    path = tmp_path / "dice.toml"
    path.write_text(
        'expr = "t[x] + a == 9 and b"\nvariables = {x = "1..3"}\ntables = {t = [9, 2, 8, 4]}\n'
        'exactly = {"a,b" = 2}\nmethod = "exact"\n'
    )
    answer_of(capsys, "submit", str(path))
    result = gq.fetch(gq.jobs()[0].id)
    assert (result.num_states, result.solutions) == (3, [{"x": 2, "a": 1, "b": 1}])
