"""Interpreting Python's expressions, so that none of them has to decide a condition."""

import ast
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from grover_qiskit.problems.functions.failures import attempt
from grover_qiskit.problems.functions.frames import Frame
from grover_qiskit.problems.functions.lookups import contained, item_of, store
from grover_qiskit.problems.functions.merging import UNSET, all_of, negation, resolved
from grover_qiskit.problems.functions.recorder import is_library
from grover_qiskit.problems.functions.sequences import (
    Guarded,
    PartialIterator,
    PartialList,
    PartialSet,
    equal,
    guarded,
    has_symbols,
)
from grover_qiskit.problems.functions.symbols import Symbol

if TYPE_CHECKING:
    from grover_qiskit.problems.functions.calls import Caller

# The names of Python's operators in the operator module.
BINARY = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.MatMult: "matmul", ast.Pow: "pow"},
    **{ast.Div: "truediv", ast.FloorDiv: "floordiv", ast.Mod: "mod"},
    **{ast.LShift: "lshift", ast.RShift: "rshift"},
    **{ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"},
}
_OPERATIONS = {kind: getattr(operator, f"__{name}__") for kind, name in BINARY.items()}
_UNARY: dict[type, Callable[[Any], Any]] = {
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
}
_CONVERSIONS: dict[int, Callable[[Any], Any]] = {ord("r"): repr, ord("s"): str, ord("a"): ascii}


def _is_same(left: Any, right: Any) -> Any:
    if isinstance(left, Symbol) or isinstance(right, Symbol):
        symbol, other = (left, right) if isinstance(left, Symbol) else (right, left)
        if other is None or isinstance(other, bool):
            return other is not None and symbol.like is bool and symbol == other
        symbol.recorder.refuse("tests a variable with 'is', which cannot be traced. Use ==.")
    return left is right


def _differ(left: Any, right: Any) -> Any:
    are_sequences = isinstance(left, Sequence) and has_symbols([left, right])
    return negation(equal(left, right)) if are_sequences else left != right


_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    ast.Eq: equal,
    ast.NotEq: _differ,
    ast.Is: _is_same,
    ast.IsNot: lambda left, right: negation(_is_same(left, right)),
    ast.In: lambda left, right: contained(right, left),
    ast.NotIn: lambda left, right: negation(contained(right, left)),
}


class Expressions:
    """Evaluates expressions in one frame."""

    def __init__(self, caller: "Caller", frame: Frame, filename: str) -> None:
        self.caller, self.frame, self.filename = caller, frame, filename
        self.recorder = frame.recorder

    def evaluate(self, node: ast.expr) -> Any:
        """Return an expression's value, for use."""
        return resolved(self.unresolved(node))

    def unresolved(self, node: ast.expr) -> Any:
        """Return an expression's value, which may be an ``Either``, to be kept or tested."""
        evaluate = self.evaluate
        self.recorder.line = self.filename, node.lineno
        match node:
            case ast.Name(name):
                value = self.frame.load(name)
                if self.recorder.assumed and isinstance(value, Iterator):
                    # Reading from it would use it up for the other side of the branch too.
                    self.recorder.commit()
                return value
            case ast.Constant(value):
                return value
            case ast.BinOp(left, kind, right):
                return self._operate(type(kind), evaluate(left), evaluate(right))
            case ast.Subscript(container, key):
                return item_of(evaluate(container), evaluate(key))
            case ast.Call():
                return self._call(node)
            case ast.Compare(left, kinds, others):
                return self._compare(evaluate(left), kinds, others)
            case ast.BoolOp(kind, [first, *others]):
                result = self.unresolved(first)
                for other in others:
                    result = self._connect(result, isinstance(kind, ast.And), other)
                return result
            case ast.UnaryOp(ast.Not(), operand):
                return negation(self.unresolved(operand))
            case ast.UnaryOp(kind, operand):
                return _UNARY[type(kind)](evaluate(operand))
            case ast.IfExp(test, if_true, if_false):
                sides = (partial(self.unresolved, side) for side in (if_true, if_false))
                return self.frame.branch(self.unresolved(test), *sides)
            case ast.Attribute(owner, name):
                return getattr(evaluate(owner), name)
            case ast.Slice(start, stop, step):
                return slice(*(part and evaluate(part) for part in (start, stop, step)))
            case ast.NamedExpr(target, expression):
                self.assign(target, result := evaluate(expression))
                return result
            case ast.Lambda():
                return self.caller.define(node, self)
            case ast.JoinedStr(parts):
                return "".join(map(evaluate, parts))
            case ast.FormattedValue(expression, conversion, specification):
                result = _CONVERSIONS.get(conversion, lambda same: same)(evaluate(expression))
                return format(result, evaluate(specification) if specification else "")
        return self._collection(node)

    def assign(self, target: ast.expr, value: Any) -> None:
        """Give a value to a name, an item, an attribute, or several of those."""
        match target:
            case ast.Name(name):
                self.frame.variables[name] = value
            case ast.Subscript(container, key):
                store(self.recorder, self.evaluate(container), self.evaluate(key), resolved(value))
            case ast.Attribute(owner, name):
                self.recorder.commit()
                setattr(self.evaluate(owner), name, resolved(value))
            case ast.Starred(inner):
                self.assign(inner, value)
            case ast.Tuple(targets) | ast.List(targets):
                items = list(resolved(value))
                for first, each in enumerate(targets):
                    if isinstance(each, ast.Starred) and len(items) >= len(targets) - 1:
                        end = first + len(items) - len(targets) + 1
                        items[first:end] = [items[first:end]]
                for each, item in zip(targets, items, strict=True):
                    self.assign(each, item)

    def _call(self, node: ast.Call) -> Any:
        function = self.evaluate(node.func)
        if function is print:
            return None
        arguments = self._items(node.args)
        keywords: dict[str, Any] = {}
        for keyword in node.keywords:
            value = self.evaluate(keyword.value)
            keywords.update({keyword.arg: value} if keyword.arg else value)
        self.recorder.line = self.filename, node.lineno
        result = self.caller.call(function, *arguments, **keywords)
        self.recorder.line = self.filename, node.lineno
        return result

    def _operate(self, kind: type[ast.operator], left: Any, right: Any) -> Any:
        """Apply an operator. That of a user's own class is traced like any other function."""
        if not isinstance(left, Symbol | int) and not is_library(type(left).__module__):
            method = getattr(left, f"__{BINARY[kind]}__", None)
            result = resolved(self.caller.call(method, right)) if method else NotImplemented
            if result is not NotImplemented:
                return result
        return _OPERATIONS[kind](left, right)

    def _connect(self, left: Any, is_and: bool, right: ast.expr) -> Any:
        sides = [lambda: self.unresolved(right), lambda: left]
        return self.frame.branch(left, *(sides if is_and else sides[::-1]))

    def _compare(self, left: Any, kinds: list[ast.cmpop], others: list[ast.expr]) -> Any:
        right = self.evaluate(others[0])
        result = _COMPARISONS[type(kinds[0])](left, right)
        if len(others) == 1:
            return result
        rest = partial(self._compare, right, kinds[1:], others[1:])
        return self.frame.branch(result, rest, lambda: result)

    def _items(self, nodes: list[ast.expr]) -> list[Any]:
        items: list[Any] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                items += self.evaluate(node.value)
            else:
                items.append(self.evaluate(node))
        return items

    def _collection(self, node: ast.expr) -> Any:
        recorder = self.recorder
        match node:
            case ast.Tuple(items):
                return tuple(self._items(items))
            case ast.List(items):
                # An empty list is there to be appended to, perhaps in a branch.
                return self._items(items) if items else PartialList((), recorder)
            case ast.Set(items):
                return PartialSet.of(self._items(items), recorder)
            case ast.Dict(keys, values):
                result: dict[Any, Any] = {}
                for key, value in zip(keys, values, strict=True):
                    result.update(
                        {self.evaluate(key): self.evaluate(value)} if key else self.evaluate(value)
                    )
                return result
            case ast.GeneratorExp(item, loops):
                return self._comprehension(item, loops)
            case ast.ListComp(item, loops):
                return PartialList.of(self._comprehension(item, loops), recorder)
            case ast.SetComp(item, loops):
                return PartialSet.of(self._comprehension(item, loops), recorder)
        assert isinstance(node, ast.DictComp)
        pair = ast.copy_location(ast.Tuple([node.key, node.value]), node)
        return dict(self._comprehension(pair, node.generators))

    def _comprehension(self, item: ast.expr, loops: list[ast.comprehension]) -> PartialIterator:
        inner = Expressions(self.caller, Frame(self.recorder, {}, self.frame), self.filename)
        items = inner.generate(item, loops, guarded(self.evaluate(loops[0].iter)), True)
        return PartialIterator(lambda: items)

    def generate(
        self, item: ast.expr, loops: list[ast.comprehension], source: Guarded, outer_guard: Any
    ) -> Guarded:
        """Yield a comprehension's items, each worked out only where its conditions hold."""
        loop, *later = loops
        for guard, value in source:
            guard = all_of([outer_guard, guard])
            self.assign(loop.target, value)
            for test in loop.ifs:
                holds = attempt(self.recorder, guard, partial(self.unresolved, test))
                guard = holds is not UNSET and all_of([guard, holds])
            result = attempt(
                self.recorder, guard, partial(self.evaluate, later[0].iter if later else item)
            )
            if result is not UNSET and later:
                yield from self.generate(item, later, guarded(result), guard)
            elif result is not UNSET:
                yield guard, result
