import contextlib
import random
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grover_qiskit.errors import GroverError, GroverWarning, InputError, TooLargeError
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.logic.planes import evaluate, input_blocks, set_bits
from grover_qiskit.problems.objective import Objective
from tests.problems.strategies import solutions, split

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")


def count_ands(problem):
    return sum(gate.kind == "and" for gate in problem.logic.gates)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("b & ~a & ~c", [0b010]),
        ("a and b and not c", [0b011]),
        ("a AND b And NOT(c)", [0b011]),
        ("a && b && !c", [0b011]),
        ("!a & b", [0b10]),
        ("a | ~a", [0, 1]),
        ("a & ~a & b", []),
        ("a || b", [1, 2, 3]),
        ("a | ~b", [0, 1, 3]),
        ("a xor b and c", [1, 3, 5, 6]),
        ("~(a ^ 1)", [1]),
        ("a & True | ~true", [1]),
        ("a + b + c == 2", [3, 5, 6]),
        ("all_different(a, b)", [1, 2]),
    ],
)
def test_boolean_spellings(text, expected):
    assert solutions(Formula(text)) == expected


def test_factoring_answers_by_name():
    problem = Formula("x*y == 35 and x < y", variables={"x": 3, "y": 3})

    assert [problem.decode(state) for state in solutions(problem)] == [{"x": 5, "y": 7}]


def test_qubit_order():
    assert list(Formula("x10 & x2 & b").variables) == ["b", "x2", "x10"]
    assert list(Formula("a & b & c", variables=["c"]).variables) == ["c", "a", "b"]
    assert Formula("b & ~a & ~c").decode("010") == {"a": 0, "b": 1, "c": 0}


def random_text(rng, depth):
    """Return integer arithmetic with few brackets, so that precedence decides its meaning."""
    if depth == 0:
        return rng.choice(["x", "y", "x", "y", "~x", "-y", "+x", "2", "3", "0b101", "0xc"])
    left, right = random_text(rng, depth - 1), random_text(rng, rng.randrange(depth))
    symbol = rng.choice([*"+-*&|^<>+-*", "==", "!=", "<=", ">=", "and", "or"])
    return rng.choice(
        [f"{left} {symbol} {right}"] * 6
        + [f"({left} {symbol} {right})"] * 2
        + [f"{left} {rng.choice(['%', '//'])} {rng.choice([1, 3, 4, 7, -2, -5])}"] * 2
        + [f"({left} << y)", f"({left} >> y)", f"({left} >> 2)", f"-({left}) ** 2"]
        + [f"abs({left})", f"(not {left})", f"~(({left}) - 1)"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_values_and_precedence_are_pythons(seed):
    warnings.filterwarnings("ignore", ".*bind tighter")
    rng = random.Random(seed)
    variables = {"x": 3, "y": 2}
    ((_, size, planes),) = input_blocks(5, 1000)
    for _ in range(50):
        text = random_text(rng, rng.randint(1, 4))
        expected = [eval(text, split(state, variables)) for state in range(32)]
        objective = Objective(text, variables=variables)

        assert [objective.value(state) for state in (0, 13, 31)] == [
            expected[n] for n in (0, 13, 31)
        ]
        for value in rng.sample(expected, 3):
            logic = Formula(f"({text}) == {value:d}", variables=variables).logic
            matching = [state for state in range(32) if expected[state] == value]
            assert set_bits(evaluate(logic, planes, size)) == matching, text


@pytest.mark.parametrize(
    "text", ["2 ** 3 ** 2 == x + 509", "1 < x <= 3 != 4 > x > 2", "x - 4 == -1"]
)
def test_grouping(text):
    assert solutions(Formula(text, variables={"x": 3})) == [3]


@pytest.mark.parametrize(
    ("symbol", "kind"), [("&", "and"), ("and", "and"), ("|", "and"), ("^", "xor")]
)
@pytest.mark.parametrize("size", [30, 3000])
def test_a_chain_is_one_gate(symbol, kind, size):
    logic = Formula(f" {symbol} ".join(f"v{n}" for n in range(size))).logic

    assert [(gate.kind, len(gate.operands)) for gate in logic.gates] == [(kind, size)]


def test_folding_and_sharing():
    assert Formula("a & b & c & ~a").logic.gates == ()
    assert Formula("(a & b) ^ (b & a) ^ c").logic.gates == ()
    assert count_ands(Formula("x & 15 == 5", variables={"x": 8})) == 1


def test_one_and_for_each_bit_of_an_adder_or_comparator():
    variables = {"x": 8, "y": 8}

    assert count_ands(Formula("x < y", variables=variables)) == 8
    assert count_ands(Formula("x + y == 300", variables=variables)) == 8 + 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "column 1: expected a name"),
        ("a &", "column 4: expected a name"),
        ("a b", "column 3: expected an operator"),
        ("a &\n  $", "line 2, column 3"),
        ("a & (b | c", "column 5: this '\\(' is never closed"),
        ("a)", "column 2.*closes nothing"),
        ("a = 1", "column 3.*=="),
        ("a, b", "column 2.*commas"),
        ("2x", "column 1.*not a number"),
        ("a & not b", "column 5.*brackets"),
        ("alldifferent(a, b)", "Did you mean all_different"),
        ("__import__('os')", "column 1.*no function"),
        ("a // 0", "other than 0"),
        ("2 ** -a", "could be negative"),
        ("a << -1", "is negative"),
        ("1 < 2", "no variables"),
        (7, "must be text"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        Formula(text)


@pytest.mark.parametrize("variables", [{"x": 0}, {"x": 1.5}, {"x y": 1}, ["x", "x"], {"x"}, "x", 3])
def test_bad_declarations_are_refused(variables):
    with pytest.raises(InputError):
        Formula("x", variables=variables)


@pytest.mark.parametrize(
    ("text", "variables", "doubt"),
    [
        ("x == 1 & y == 2", {"x": 2, "y": 2}, "column 3.*bind tighter"),
        ("x * y == 35", None, "never true with one bit for x, y"),
        ("total > 0", {"totl": 3}, "'totl' is declared but not used"),
    ],
)
def test_likely_slips_warn(text, variables, doubt):
    with pytest.warns(GroverWarning, match=doubt):
        Formula(text, variables=variables)


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        pytest.param("(" * 10**5 + "x" + ")" * 10**5, 1, id="brackets"),
        pytest.param("~" * 10**5 + "x", 1, id="negations"),
        pytest.param("x|" * 10**6 + "x", 1, id="length"),
        pytest.param("x == " + "9" * 5000, 1, id="digits"),
        ("x == 9 ** 9 ** 9", 1),
        ("1 << x", 64),
        ("x * x", 1000),
        ("x", 10**12),
    ],
)
def test_limits(text, bits):
    with pytest.raises(TooLargeError, match="limit"):
        Formula(text, variables={"x": bits})


def test_work_that_folds_away_counts_towards_the_limit(monkeypatch):
    monkeypatch.setattr("grover_qiskit.problems.logic.builder.MAX_LOGIC_OPERANDS", 20_000)

    with pytest.raises(TooLargeError, match="logic gate inputs: more than the limit"):
        Formula("x * x * 0", variables={"x": 100})


def test_deep_nesting_within_the_limit():
    assert solutions(Formula("(" * 990 + "a" + " & b) ^ a" * 990)) == [1, 3]


@settings(max_examples=300)
@given(
    st.text()
    | st.lists(st.sampled_from([*"aab019()~!&|^+-*%<>=, ", " not ", "abs(", "all_different("])).map(
        "".join
    )
)
def test_any_text_gives_a_problem_or_a_grover_error(text):
    with contextlib.suppress(GroverError), warnings.catch_warnings(action="ignore"):
        assert Formula(text).num_qubits >= 1
