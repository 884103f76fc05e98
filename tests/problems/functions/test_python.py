"""Ordinary Python as an oracle, against Python itself on every input."""

import json
import linecache
import math
import random
from itertools import count, product
from pathlib import Path

import numpy as np
import pytest

import grover_qiskit as gq
from grover_qiskit.analysis.resources import tally
from grover_qiskit.circuits.oracles.choice import choose_oracle
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.logic.planes import evaluate, input_blocks, set_bits
from grover_qiskit.problems.objective import Objective
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.functions import everyday
from tests.problems.strategies import split

VARIABLES = {"x": 4, "y": 3}
NUMBERS = count()


@pytest.fixture(autouse=True)
def unchecked(monkeypatch):
    """The trace must be right by itself, without the product's own check to fall back on."""
    monkeypatch.setattr(TracedFunction, "check_samples", lambda *_: None)


def defined(source, *, has_source):
    """Run the test's own code as a notebook's cell would, or as the REPL would."""
    name = f"<cell {next(NUMBERS)}>"
    if has_source:
        linecache.cache[name] = len(source), None, source.splitlines(True), name
    names = {"__name__": "cell"}
    exec(compile(source, name, "exec"), names)
    return names


def value_in_python(function, values):
    try:
        return function(**values)
    except Exception:
        return None


def by_python(function, variables):
    states = range(2 ** sum(variables.values()))
    return [state for state in states if value_in_python(function, split(state, variables))]


def marked(problem):
    [(_, size, planes)] = input_blocks(problem.num_qubits, 1)
    return set_bits(evaluate(problem.logic, planes, size))


@pytest.fixture(scope="module")
def without_source():
    return defined(Path(everyday.__file__).read_text(), has_source=False)["ANYWHERE"]


@pytest.mark.parametrize("function", everyday.ANYWHERE + everyday.WITH_SOURCE)
def test_everyday_predicates(function):
    problem = gq.Formula.from_function(function, variables=VARIABLES)

    assert marked(problem) == by_python(function, VARIABLES) != []
    assert problem_from_dict(json.loads(json.dumps(problem.to_dict()))) == problem


@pytest.mark.parametrize("position", range(len(everyday.ANYWHERE)))
def test_everyday_predicates_in_a_repl(position, without_source):
    function = without_source[position]

    assert marked(gq.Formula(function, variables=VARIABLES)) == by_python(function, VARIABLES)


def random_number(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "a", "b", "t[1]", "1", "2", "5"])
    a, b = random_number(rng, depth - 1), random_number(rng, rng.randrange(depth))
    shapes = [f"({a} {operator} {b})" for operator in ("+", "-", "^", "&", "//", "%", "or", "and")]
    shapes += [f"V[{a}]", f"min({a}, {b})", f"helper({a})", f"({a} if {b} > 2 else 3)"]
    return rng.choice([*shapes, f"sum(v for v in V[:3] if v > {a})"])


def random_condition(rng, depth):
    a, b = random_number(rng, rng.randrange(2)), random_number(rng, 0)
    if depth == 0:
        return rng.choice([f"{a} < {b}", f"{a} == {b}", f"{a} & 1", f"1 < {a} <= {b}", f"{a} in V"])
    c, d = random_condition(rng, depth - 1), random_condition(rng, 0)
    return rng.choice([c, f"({c} and {d})", f"({c} or {d})", f"not ({c})"])


def random_block(rng, depth, in_loop):
    lines = []
    for _ in range(rng.randint(1, 3)):
        kind = rng.choice(
            ["set", "set", "leave", *["if", "if", "for", "while", "try"][: 5 * depth]]
        )
        if kind == "set":
            target = rng.choice(["a", "b", "t[1]", "t[0]"])
            lines.append(f"{target} {rng.choice(['=', '+=', '^=', '-='])} {random_number(rng, 1)}")
            continue
        if kind == "leave":
            exits = [f"return {random_number(rng, 1)}", "return False", "return", "raise KeyError"]
            way_out = rng.choice(exits + ["break", "continue"] * 3 if in_loop else exits)
            lines.append(f"if {random_condition(rng, 1)}: {way_out}")
            continue
        if kind == "while":
            lines.append(f"n{depth} = y")
        opening = {
            "if": f"if {random_condition(rng, 1)}:",
            "for": f"for i in range({rng.choice(['2', 'y'])}):",
            "while": f"while n{depth}:",
            "try": "try:",
        }
        lines += [opening[kind], *[f"    n{depth} >>= 1"][: kind == "while"]]
        body = random_block(rng, depth - 1, in_loop or kind in ("for", "while"))
        lines += [f"    {line}" for line in body]
        if kind == "try" or rng.random() < 0.4:
            lines.append("except (LookupError, ZeroDivisionError):" if kind == "try" else "else:")
            lines += [f"    {line}" for line in random_block(rng, depth - 1, in_loop)]
    return lines


def random_program(seed):
    rng = random.Random(seed)
    body = ["a, b, t = x, 1, [y, 2]", *random_block(rng, 2, False), "return a + b - t[0] * t[1]"]
    helper = (
        "def helper(v):\n    if v > 5:\n        return v - 4\n    assert v != 1\n    return 2\n"
    )
    return f"V = [3, 0, 6, 2, 1]\n{helper}def f(x, y):\n" + "".join(
        f"    {line}\n" for line in body
    )


def check_random_program(seed, has_source):
    source, variables = random_program(seed), {"x": 3, "y": 2}
    function = defined(source, has_source=has_source)["f"]
    expected = [value_in_python(function, split(state, variables)) for state in range(32)]
    if expected == [None] * 32:
        return
    assert marked(gq.Formula(function, variables=variables)) == by_python(function, variables), (
        source
    )
    objective = Objective(function, variables=variables)
    bound = sorted(value for value in expected if value is not None)[-1]
    below = [state for state, value in enumerate(expected) if value is not None and value < bound]
    assert marked(objective.below(bound)) == below, source


@pytest.mark.filterwarnings("ignore:The function returned the constant")
@pytest.mark.parametrize(("has_source", "seeds"), [(True, range(40)), (False, range(60, 72))])
def test_random_programs(has_source, seeds):
    for seed in seeds:
        check_random_program(seed, has_source)


WEIGHTS = random.Random(1).sample(range(1, 100), 48)


def added_in_branches(n):
    def fits(m):
        total = 0
        for i in range(n):
            if m >> i & 1:
                total += WEIGHTS[i]
        return total == 500

    return fits


def appended_in_branches(m):
    chosen = []
    for i in range(24):
        if m >> i & 1:
            chosen.append(WEIGHTS[i])
    return sum(chosen) == 500


def test_independent_branches_give_linear_logic():
    small, large = (gq.Formula(added_in_branches(n), variables={"m": n}) for n in (24, 48))

    assert len(large.logic.gates) < 2.5 * len(small.logic.gates)
    assert small.notes == ()


def no_clash(x, y, z):
    for a, b in ((x, y), (y, z), (x, z)):
        if a == b:
            return False
    if x + y + z != 9:  # noqa: SIM103
        return False
    return True


def queens(x, y, z):
    rows = [x, y, z]
    for i in range(3):
        for j in range(i):
            if rows[i] == rows[j] or abs(rows[i] - rows[j]) == i - j:
                return False
    return True


SUBSET_SUM = " + ".join(f"{weight} * m[{i}]" for i, weight in enumerate(WEIGHTS[:24])) + " == 500"
QUEENS = " and ".join(
    f"{a} != {b} and abs({a} - {b}) != {gap}"
    for a, b, gap in (("y", "x", 1), ("z", "x", 2), ("z", "y", 1))
)
THREE = dict.fromkeys("xyz", 3)
SAME_CONDITIONS = """
V = [3, 7, 0, 7, 5, 9, 1]
PAIRS = [
    (lambda x, y, z: x * y == 15 and x < y, "x * y == 15 and x < y"),
    (lambda x, y, z: 2 < x < y or not z, "2 < x < y or not z"),
    (lambda x, y, z: x in [1, 5, y] and z not in (2, 3), "x in [1, 5, y] and z not in (2, 3)"),
    (lambda x, y, z: max(x, y) == z + 1, "max(x, y) == z + 1"),
    (lambda x, y, z: y != 0 and V[x] % y == z, "y != 0 and V[x] % y == z"),
    (lambda x, y, z: x == 3 if z > 2 else y < 3, "x == 3 if z > 2 else y < 3"),
    (lambda x, y, z: all(v > 2 for v in (x, y, z)), "x > 2 and y > 2 and z > 2"),
    (lambda x, y, z: len(set([x, y, z])) == 3, "all_different(x, y, z)"),
    (
        lambda x, y, z: (x > 4 or y < 2) and (z == 1 or x == y) and (y > z or x < 2),
        "(x > 4 or y < 2) and (z == 1 or x == y) and (y > z or x < 2)",
    ),
]
"""


def assert_as_cheap(function, text, variables):
    traced = gq.Formula(function, variables=variables)
    written = gq.Formula(text, variables=variables, tables={"V": everyday.V})
    ours, theirs = (tally(choose_oracle(each).phase(math.pi)) for each in (traced, written))
    assert ours.two_qubit <= 1.1 * theirs.two_qubit, text
    assert ours.toffoli <= 1.1 * theirs.toffoli, text


@pytest.mark.parametrize(
    ("function", "text", "variables"),
    [
        (added_in_branches(24), SUBSET_SUM, {"m": 24}),
        (appended_in_branches, SUBSET_SUM, {"m": 24}),
        (
            lambda m: sum(w for i, w in enumerate(WEIGHTS[:24]) if m >> i & 1) == 500,
            SUBSET_SUM,
            {"m": 24},
        ),
        (no_clash, "all_different(x, y, z) and x + y + z == 9", THREE),
        (queens, QUEENS, THREE),
        (lambda x, y, z: (x if z > 2 else y) * z == 6, "(x if z > 2 else y) * z == 6", THREE),
    ],
)
def test_statements_cost_what_the_expression_does(function, text, variables):
    assert_as_cheap(function, text, variables)


@pytest.mark.parametrize("has_source", [True, False])
def test_lambdas_cost_what_the_expression_does(has_source):
    for function, text in defined(SAME_CONDITIONS, has_source=has_source)["PAIRS"]:
        assert_as_cheap(function, text, THREE)


def never_ends(x):
    while x != 1:
        x ^= 2
    return True


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: str(x) == "1", "into text.* // and %"),
        (lambda x: f"{x:b}" == "1", "into text"),
        (lambda x: math.sqrt(x) == 2, "math.isqrt"),
        (lambda x: math.sin(x) > 0, "plain number"),
        (lambda x: 6 / x == 2, "Write // to divide"),
        (lambda x: 2 ** (x - 3) == 2, "could be negative"),
        (lambda x: x @ np.eye(3) @ x == 1, r"x >> i & 1 for i in"),
        (lambda x: sum(w * b for w, b in zip([1, 2], x, strict=True)), r"x >> i & 1 for i in"),
        (lambda x: {x: 1}[3], "key of a set or a dict"),
        (lambda x: [1, None, 3][x] > 1, r"no value at \[1\]"),
        (lambda x: [x > 1, x < 3], r"returns a list.*all\(\.\.\.\)"),
        (lambda x: None, "returns None"),
        (lambda x: x % 0, "ZeroDivisionError"),
        (lambda x: x > 3 and misspelt, "NameError"),  # noqa: F821
        (never_ends, "limit of 1,024 rounds.*for _ in range"),
    ],
)
def test_a_refusal_names_the_line_and_a_spelling_that_works(function, cause):
    line = function.__code__.co_firstlineno + (function is never_ends)
    with pytest.raises(gq.InputError, match=rf"test_python.py, line {line}: .*{cause}"):
        gq.Formula(function, variables={"x": 3})


BRANCHES = """def f(m):
    total = 0
    for i in range({}):
        if m >> i & 1:
            total += i
    return total == 5
"""


def test_without_source_few_branches_are_listed_and_many_refused(monkeypatch):
    monkeypatch.setattr("grover_qiskit.problems.functions.paths.MAX_PATHS", 100)
    few, many = (defined(BRANCHES.format(n), has_source=False)["f"] for n in (5, 24))

    problem = gq.Formula(few, variables={"m": 5})
    assert "32 separate paths" in problem.notes[0]
    assert problem_from_dict(problem.to_dict()).notes == problem.notes
    with pytest.raises(gq.InputError, match=r"line 4: .* limit of 100 paths.* total \+= w \*"):
        gq.Formula(many, variables={"m": 24})


def test_a_loop_that_only_the_states_bound_is_noted():
    assert "tried on every state" in gq.Formula(everyday.collatz, variables=VARIABLES).notes[0]
    assert gq.Formula(everyday.is_prime, variables=VARIABLES).notes == ()


def test_a_source_that_was_edited_is_not_trusted():
    function = defined("f = lambda x: x > 2 and x < 6\n", has_source=True)["f"]
    linecache.cache[function.__code__.co_filename][2][:] = ["f = lambda x: x < 2 and x < 6\n"]

    assert marked(gq.Formula(function, variables={"x": 3})) == [3, 4, 5]


def test_lambdas_on_one_line_are_told_apart():
    functions = [lambda x: [1, 0][x], lambda x: [0, 1][x], (lambda k: lambda x: [k, k][x])(1)]

    assert [marked(gq.Formula(function)) for function in functions] == [[0], [1], [0, 1]]


def test_an_undeclared_index_runs_over_its_list():
    problem = gq.Formula(lambda i, j: i > 1 and everyday.D[i][j] == 6)

    assert problem.variables == {"i": range(3), "j": range(3)}
    assert [problem.describe(state) for state in marked(problem)] == ["i=2 j=1 (table[i][j]=6)"]


def test_a_helper_with_a_branch_of_its_own_for_symbols_still_traces():
    def ones(v):
        return f"{v:b}".count("1") if isinstance(v, int) else sum(v >> i & 1 for i in range(3))

    assert marked(gq.Formula(lambda x: ones(x) == 2, variables={"x": 3})) == [3, 5, 6]


def test_a_function_without_branches_keeps_its_steps():
    def rule(x, y):
        unused = gq.lookup([1, 2, 3, 4], x & 3) // 2  # noqa: F841
        return (sum(k * x for k in (2, 3)) % y == gq.lookup([4, 0], y)) & (pow(x, 3, 7) > 0)

    assert gq.Formula(rule, variables={"x": 3, "y": 2}).to_dict()["steps"] == [
        *("x", "y", 3, 2, 4, ["*", 3, 0], 0, ["+", 6, 5], ["*", 2, 0], ["+", 7, 8], ["%", 9, 1]),
        *(["list", 4, 6], ["index", 11, 1], ["==", 10, 12], ["**", 0, 2], 7, ["%", 14, 15]),
        *([">", 16, 6], ["&", 13, 17]),
    ]


def test_states_outside_a_range_are_never_tried():
    variables = {"x": range(1, 6), "y": range(-2, 3)}
    problem = gq.Formula(lambda x, y: everyday.euclid(x, abs(y)), variables=variables)

    found = {tuple(problem.decode(state).values()) for state in marked(problem)}
    assert found == {pair for pair in product(*variables.values()) if math.gcd(*pair) == 2}
