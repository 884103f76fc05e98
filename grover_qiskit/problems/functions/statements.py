"""Interpreting Python's statements, so that branches join again where they do in the source.

``return``, ``break`` and ``continue`` set flags, which are merged like any other variable.
"""

import ast
import importlib
import itertools
import operator
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from grover_qiskit.problems.functions.expressions import BINARY, Expressions
from grover_qiskit.problems.functions.failures import check_not_fault, note_failure
from grover_qiskit.problems.functions.lookups import item_of, store
from grover_qiskit.problems.functions.merging import UNSET, negation
from grover_qiskit.problems.functions.recorder import Unreachable
from grover_qiskit.problems.functions.sequences import PartialList, guarded
from grover_qiskit.problems.functions.source import Definition
from grover_qiskit.problems.functions.symbols import Symbol

# Whether the rest of the block, of the loop and of the function is skipped.
_SKIPS, _BREAKS, _RETURNS, _RESULT = "<skips>", "<breaks>", "<returns>", "<result>"
_RUNNING = {_SKIPS: False, _BREAKS: False, _RETURNS: False, _RESULT: UNSET}
_ENDLESS = (itertools.count, itertools.cycle, itertools.repeat)
_IMMUTABLE = (Symbol, int, float, str, bytes, tuple, frozenset)


def _nothing() -> None:
    """Stand for the side of a branch that does nothing."""


class Statements(Expressions):
    """Runs the body of one call."""

    def run(self, definition: Definition) -> Any:
        """Return the function's value, which may be an ``Either``."""
        if isinstance(definition, ast.Lambda):
            return self.unresolved(definition.body)
        self.frame.variables.update(_RUNNING)
        self._block([*definition.body, ast.copy_location(ast.Return(None), definition.body[-1])])
        if self.frame.variables[_RESULT] is UNSET:
            raise Unreachable
        return self.frame.variables[_RESULT]

    def _block(self, statements: list[ast.stmt]) -> None:
        with self.frame.narrowing() as narrow:
            for statement in statements:
                if not narrow(negation(self.frame.variables[_SKIPS])):
                    break
                self.frame.variables.update(_RUNNING)
                self._execute(statement)

    def _execute(self, node: ast.stmt) -> None:
        self.recorder.line = self.filename, node.lineno
        match node:
            case ast.Assign(targets, expression):
                value = self.unresolved(expression)
                for target in targets:
                    self.assign(target, value)
            case ast.AnnAssign(target, _, expression) if expression:
                self.assign(target, self.unresolved(expression))
            case ast.AugAssign():
                self._update(node)
            case ast.Expr(expression):
                self.unresolved(expression)
            case ast.FunctionDef(name):
                self.frame.variables[name] = self.caller.define(node, self)
            case ast.If(test, body, otherwise):
                sides = (partial(self._block, side) for side in (body, otherwise))
                self.frame.branch(self.unresolved(test), *sides)
            case ast.For() | ast.While():
                self._loop(node)
            case ast.Return(expression):
                self._return(self.unresolved(expression) if expression else None)
            case ast.Break():
                self.frame.variables.update({_SKIPS: True, _BREAKS: True})
            case ast.Continue():
                self.frame.variables[_SKIPS] = True
            case ast.Raise(error) if error:
                # Its message may hold a variable, and is never read.
                self._raise(self.evaluate(error.func if isinstance(error, ast.Call) else error))
            case ast.Assert(test):
                fail = partial(self._raise, AssertionError)
                self.frame.branch(self.unresolved(test), _nothing, fail)
            case ast.Try():
                self._try(node)
            case ast.Import(names):
                for each in names:
                    module, name = importlib.import_module(each.name), each.name.partition(".")[0]
                    self.frame.variables[each.asname or name] = (
                        module if each.asname else sys.modules[name]
                    )
            case ast.ImportFrom(source, names):
                module = __import__(str(source), fromlist=[each.name for each in names])
                for each in names:
                    self.frame.variables[each.asname or each.name] = getattr(module, each.name)

    def _return(self, value: Any) -> None:
        self.frame.variables.update({_SKIPS: True, _BREAKS: True, _RETURNS: True, _RESULT: value})

    def _raise(self, error: Any) -> None:
        if self.recorder.handlers:
            blank: Any = error.__new__
            raise blank(error) if isinstance(error, type) else error
        note_failure(self.recorder, f"raises {getattr(error, '__name__', 'an error')}")
        self._return(UNSET)

    def _update(self, node: ast.AugAssign) -> None:
        save: Callable[[Any], None] = partial(self.assign, node.target)
        if isinstance(node.target, ast.Subscript):
            container, key = self.evaluate(node.target.value), self.evaluate(node.target.slice)
            old, save = item_of(container, key), partial(store, self.recorder, container, key)
        else:
            old = self.evaluate(node.target)
        other = self.evaluate(node.value)
        is_merged = isinstance(old, PartialList) and isinstance(node.op, ast.Add | ast.BitOr)
        if not (is_merged or isinstance(old, _IMMUTABLE) or getattr(old, "ndim", None) == 0):
            self.recorder.commit()
        save(getattr(operator, f"__i{BINARY[type(node.op)]}__")(old, other))

    def _loop(self, node: ast.For | ast.While) -> None:
        frame, recorder = self.frame, self.recorder
        source = self.evaluate(node.iter) if isinstance(node, ast.For) else itertools.count()

        def one_round(item: Any) -> None:
            if isinstance(node, ast.For):
                self.assign(node.target, item)
            self._block(node.body)

        checked, rounds = len(recorder.assumed), 0
        with frame.narrowing() as narrow:
            for guard, item in guarded(source):
                if isinstance(node, ast.While) and not narrow(self.unresolved(node.test)):
                    break
                if isinstance(source, _ENDLESS) and len(recorder.assumed) > checked:
                    checked, rounds = len(recorder.assumed), rounds + 1
                    recorder.line = self.filename, node.lineno
                    recorder.check_rounds(rounds)
                    if recorder.is_unreachable():
                        raise Unreachable
                frame.branch(guard, partial(one_round, item), _nothing)
                if not narrow(negation(frame.variables[_BREAKS])):
                    break
                frame.variables.update(_RUNNING)
        was_broken = frame.variables[_BREAKS]
        frame.variables[_SKIPS] = frame.variables[_BREAKS] = frame.variables[_RETURNS]
        if node.orelse:
            frame.branch(was_broken, _nothing, partial(self._block, node.orelse))

    def _try(self, node: ast.Try) -> None:
        try:
            with self.recorder.handling():
                self._block(node.body)
        except Exception as error:
            check_not_fault(self.recorder, error)
            for handler in node.handlers:
                if handler.type is None or isinstance(error, self.evaluate(handler.type)):
                    if handler.name:
                        self.frame.variables[handler.name] = error
                    self._block(handler.body)
                    return
            raise
        self._block(node.orelse)
