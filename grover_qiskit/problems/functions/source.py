"""Finding the syntax tree of a function, where Python still has its source."""

import ast
import dis
import inspect
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

Definition = ast.FunctionDef | ast.Lambda

_STATEMENTS = (
    *(ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Pass, ast.FunctionDef, ast.Return),
    *(ast.Import, ast.ImportFrom),
    *(ast.If, ast.For, ast.While, ast.Break, ast.Continue, ast.Raise, ast.Assert, ast.Try),
)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_RECENT_LINES = 1_000
_WITH_OPERANDS = {*dis.hasconst, *dis.hasname, *dis.hascompare, *dis.haslocal, *dis.hasfree}


@lru_cache(maxsize=512)
def definition_of(function: FunctionType) -> Definition | None:
    """Return a function's tree, unless it has no source or uses syntax that is not interpreted."""
    found = (_definition(function.__code__, source) for source in _sources(function))
    return next(filter(None, found), None)


def _sources(function: FunctionType) -> Iterator[str]:
    """Yield the texts that may hold a function's definition."""
    code, filename = function.__code__, function.__code__.co_filename
    with suppress(OSError):
        yield "".join(inspect.findsource(function)[0])
    if filename == "<string>" and "-c" in sys.orig_argv[:-1]:
        yield sys.orig_argv[sys.orig_argv.index("-c") + 1]
    # Before Python 3.13, the REPL keeps what was typed only in its history.
    if filename == "<stdin>" and (history := sys.modules.get("readline")):
        count = history.get_current_history_length()
        lines = [history.get_history_item(n + 1) or "" for n in range(count)][-_RECENT_LINES:]
        statements = re.split(r"\n(?![\s)\]}])", "\n".join(lines))
        yield from (each for each in reversed(statements) if code.co_name.strip("<>") in each)


@lru_cache(maxsize=512)
def _definition(code: CodeType, source: str) -> Definition | None:
    definitions, compiled = _parsed(source)
    candidates = [node for node in definitions if _first_line(node) == code.co_firstlineno]
    # pytest rewrites assert statements, so they are not compared.
    asserts = [n for node in candidates for n in ast.walk(node) if isinstance(n, ast.Assert)]
    ignored = {line for node in asserts for line in range(node.lineno, (node.end_lineno or 0) + 1)}
    marks = _marks(code, ignored)
    # The file may have been edited since the function was defined.
    if not any(
        (each.co_name, each.co_firstlineno) == (code.co_name, code.co_firstlineno)
        and _marks(each, ignored) == marks
        for each in compiled
    ):
        return None
    if code.co_name == "<lambda>":
        candidates = [node for node in candidates if _holds(node, marks)]
    else:
        candidates = [node for node in candidates if getattr(node, "name", "") == code.co_name]
    # Of lambdas within each other, the innermost that holds the code is the one.
    if not candidates or not marks or "__class__" in code.co_freevars:
        return None
    node = candidates[-1]
    body = node.body if isinstance(node, ast.FunctionDef) else [node.body]
    return node if all(_is_interpreted(n) for part in body for n in ast.walk(part)) else None


@lru_cache(maxsize=16)
def _parsed(source: str) -> tuple[list[Definition], list[CodeType]]:
    """Return a file's definitions, outer ones first, and their code. Nothing is run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
            flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
            module = compile(tree, "source", "exec", flags, dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return [], []
    definitions = [node for node in ast.walk(tree) if isinstance(node, Definition)]
    return definitions, list(nested_code(module))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a code object and all those within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _first_line(node: Definition) -> int:
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])


def _marks(code: CodeType, ignored: set[int]) -> set[tuple[Any, ...]]:
    """Return each name, constant and operator with its position, which tell two sources apart."""
    return {
        (*item.positions, item.argval if isinstance(item.argval, frozenset) else repr(item.argval))
        for each in nested_code(code)
        for item in dis.get_instructions(each)
        if item.opcode in _WITH_OPERANDS or item.opname.endswith(("_OP", "SMALL_INT"))
        if item.positions and item.positions.end_col_offset
        if item.positions.lineno not in ignored
        if item.argval is not None and not isinstance(item.argval, CodeType)
    }


def _holds(node: Definition, marks: set[tuple[Any, ...]]) -> bool:
    """Whether a node is a lambda whose body spans all the marks."""
    if not isinstance(node, ast.Lambda):
        return False
    start = node.body.lineno, node.body.col_offset
    end = node.body.end_lineno, node.body.end_col_offset
    return all(
        start <= (line, column) and (end_line, end_column) <= end
        for line, end_line, column, end_column, _ in marks
    )


def _is_interpreted(node: ast.AST) -> bool:
    match node:
        case ast.Yield() | ast.YieldFrom() | ast.Await() | ast.Raise(exc=None):
            return False
        case ast.ImportFrom(level=level) if level:
            return False
        case ast.Try(finalbody=[_, *_]) | ast.FunctionDef(decorator_list=[_, *_]):
            return False
        case ast.Attribute(attr=name) | ast.Name(id=name):
            # Inside a class, Python renames what starts with two underscores.
            is_renamed = name.startswith("__") and not name.endswith("__")
            return not is_renamed and name not in ("locals", "globals", "vars", "eval", "exec")
    if isinstance(node, _COMPREHENSIONS):
        return not any(isinstance(each, ast.NamedExpr) for each in ast.walk(node))
    is_newer = type(node).__name__ == "TemplateStr"
    return isinstance(node, _STATEMENTS) or not (isinstance(node, ast.stmt) or is_newer)
