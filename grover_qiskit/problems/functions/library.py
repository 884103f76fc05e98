"""Python's built-in functions, written for variables. Each takes the recorder first."""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from grover_qiskit.problems.functions.failures import CAUGHT, absorb, attempt
from grover_qiskit.problems.functions.lookups import Picked, PickedRow, PickedText
from grover_qiskit.problems.functions.merging import (
    UNSET,
    all_of,
    any_of,
    negation,
    resolved,
    select,
    truth,
)
from grover_qiskit.problems.functions.recorder import Recorder
from grover_qiskit.problems.functions.sequences import (
    Guarded,
    PartialIterator,
    PartialList,
    PartialRange,
    PartialSet,
    guarded,
    has_symbols,
)
from grover_qiskit.problems.functions.symbols import (
    Bytes,
    SquareRoot,
    Symbol,
    is_number,
    number_type,
    record,
    require,
)
from grover_qiskit.problems.limits import MAX_INTEGER_BITS

_Function = Callable[..., Any]


def _until(recorder: Recorder, iterable: Any, stops: _Function) -> list[tuple[Any, Any]]:
    """Return each item after the condition that it is the one to stop at, if none before is."""
    found, depth = [], len(recorder.assumed)
    with recorder.assuming():
        try:
            for guard, item in guarded(iterable):
                found.append((stop := all_of([guard, stops(item)]), item))
                if stop is True:
                    break
                if stop is not False:
                    recorder.assume(stop.step, False)
        except CAUGHT as error:
            if len(recorder.assumed) == depth:
                raise
            absorb(recorder, error)
    return found


def _any(recorder: Recorder, iterable: Any) -> Any:
    return any_of(stop for stop, _ in _until(recorder, iterable, truth))


def _all(recorder: Recorder, iterable: Any) -> Any:
    return all_of(negation(stop) for stop, _ in _until(recorder, iterable, negation))


def _next(recorder: Recorder, iterator: Any, default: Any = UNSET) -> Any:
    if not isinstance(iterator, PartialIterator):
        return next(iterator) if default is UNSET else next(iterator, default)
    found = _until(recorder, iterator, lambda _: True)
    if default is UNSET:
        require(any_of(stop for stop, _ in found), StopIteration)
    for stop, item in reversed(found):
        default = select(stop, item, default)
    return default


def _sum(recorder: Recorder, iterable: Any, start: Any = 0) -> Any:
    terms = []
    for guard, item in guarded(iterable):
        if is_number(item):
            terms.append(select(guard, item, 0))
        elif guard:
            terms.append(item)
        # A generator's steps and the additions must keep Python's order.
        if terms and (isinstance(terms[-1], Symbol) or isinstance(start, Symbol)):
            start, terms = sum(terms, start), []
    return sum(terms, start)


def _extreme(
    which: _Function, recorder: Recorder, *given: Any, key: Any = None, default: Any = UNSET
) -> Any:
    entries = list(guarded(given[0] if len(given) == 1 else given))
    items = [item for _, item in entries]
    if (
        key is None
        and all(guard is True and is_number(item) for guard, item in entries)
        and has_symbols(items)
    ):
        return record(which.__name__, *items, like=number_type(*items))
    best, best_rank, is_found = default, UNSET, False
    for guard, item in entries:
        rank = attempt(recorder, guard, partial(key, item)) if key else item
        if rank is UNSET:
            continue
        is_better: Any = True
        if is_found is not False:
            old = resolved(best_rank)
            is_better = any_of([negation(is_found), rank < old if which is min else rank > old])
        wins = all_of([guard, is_better])
        best, best_rank = select(wins, item, best), select(wins, rank, best_rank)
        is_found = any_of([is_found, guard])
    if default is UNSET:
        require(is_found, ValueError)
    return best


def _sorted(recorder: Recorder, iterable: Any, *, key: Any = None, reverse: bool = False) -> Any:
    items = list(iterable)
    if key or not has_symbols(items) or not all(map(is_number, items)):
        return sorted(items, key=key, reverse=reverse)
    for end in range(1, len(items)):
        for place in range(end, 0, -1):
            a, b = items[place - 1 : place + 1]
            items[place - 1 : place + 1] = select(b < a, b, a), select(b < a, a, b)
    return items[::-1] if reverse else items


def _len(recorder: Recorder, value: Any) -> Any:
    is_traced = isinstance(value, PartialList | Picked | PickedRow | PickedText)
    return value.length() if is_traced else len(value)


def _range(recorder: Recorder, *ends: Any) -> Any:
    if not has_symbols(ends[:2]):
        return range(*ends)
    start, stop, step = (0, ends[0], 1) if len(ends) == 1 else (*ends, 1)[:3]
    span: Any = stop - start
    lowest, highest = span.bounds()
    longest = range(0, highest if step > 0 else lowest, step)
    recorder.check_rounds(longest.stop // longest.step)

    def items() -> Guarded:
        for offset in longest:
            item = start + offset if offset else start
            yield truth(item < stop if step > 0 else item > stop), item

    return PartialRange(items)


def _map(recorder: Recorder, function: _Function, *iterables: Any) -> Any:
    if len(iterables) != 1:
        return map(function, *iterables)
    results = (
        (guard, attempt(recorder, guard, partial(function, item)))
        for guard, item in guarded(iterables[0])
    )
    items = (each for each in results if each[1] is not UNSET)
    return PartialIterator(lambda: items)


def _filter(recorder: Recorder, function: _Function | None, iterable: Any) -> Any:
    tested = _map(recorder, lambda item: (function(item) if function else item, item), iterable)
    items = ((all_of([guard, holds]), item) for guard, (holds, item) in tested.guarded())
    return PartialIterator(lambda: items)


def _combinations(recorder: Recorder, iterable: Any, r: int) -> Any:
    groups = itertools.combinations(guarded(iterable), r)
    items = (
        (all_of(guard for guard, _ in group), tuple(item for _, item in group)) for group in groups
    )
    return PartialIterator(lambda: items)


def _int(recorder: Recorder, value: Any = 0, *base: Any, **keywords: Any) -> Any:
    if isinstance(value, PickedText):
        return value.each(lambda text: int(text, *base, **keywords))
    if isinstance(value, Symbol) and value.like is float:
        return select(value < 0, math.ceil(value), math.floor(value))
    if isinstance(value, Symbol | SquareRoot):
        return math.floor(value)
    return int(value, *base, **keywords)


def _float(recorder: Recorder, value: Any = 0.0) -> Any:
    if isinstance(value, PickedText):
        return value.each(float)
    return record("plus", value, like=float) if isinstance(value, Symbol) else float(value)


def _pow(recorder: Recorder, base: Any, exp: Any, mod: Any = None) -> Any:
    if mod is None or not has_symbols([base, exp, mod]):
        return pow(base, exp, mod)
    if isinstance(base, Symbol) and isinstance(exp, int):
        bits = max(map(abs, base.bounds())).bit_length()
        if exp * bits > MAX_INTEGER_BITS:
            return record("pow", base, exp, mod)
    return base**exp % mod


def _gcd(recorder: Recorder, *numbers: Any) -> Any:
    if not has_symbols(numbers):
        return math.gcd(*numbers)
    a, *others = map(abs, numbers)
    for b in others:
        highest = min(each.bounds()[1] if isinstance(each, Symbol) else each for each in (a, b))
        # Euclid's algorithm is slowest on Fibonacci numbers, after one round to put them in order.
        slow, slower = 1, 1
        while slow <= highest:
            slow, slower = slower, slow + slower
            remainder = attempt(recorder, b, partial(lambda a, b: a % b, a, b))
            a, b = select(b, b, a), select(b, remainder, 0)
        a = select(b, b, a)
    return a


def _lcm(recorder: Recorder, *numbers: Any) -> Any:
    result: Any = 1
    for number in numbers:
        divisor = _gcd(recorder, result, number)
        result = abs(result * number) // select(divisor, divisor, 1)
    return result


class _Binary:
    """The text of ``bin(x)``, of which only the count of ones can be traced."""

    def __init__(self, value: Symbol) -> None:
        self.value = value

    def count(self, digit: str) -> Any:
        return self.value.bit_count() if digit == "1" else str(self.value)

    def _as_text(self, *_: object) -> Any:
        return str(self.value)

    __getitem__ = __getattr__ = __len__ = __eq__ = __ne__ = __contains__ = __str__ = _as_text


def _bytes(kind: type, recorder: Recorder, source: Any = b"", *more: Any) -> Any:
    if more or isinstance(source, str) or not isinstance(source, Iterable):
        return kind(source, *more)
    items = list(source)
    if kind is bytes and not has_symbols(items):
        return bytes(items)
    require(all_of(item >> 8 == 0 for item in items), ValueError)
    return Bytes(items)


def _from_bytes(recorder: Recorder, source: Any, byteorder: Any = "big", **keywords: Any) -> Any:
    items = list(source)
    if keywords.get("signed") or not has_symbols(items):
        return int.from_bytes(items, byteorder, **keywords)
    total: Any = 0
    for item in _bytes(bytes, recorder, items if byteorder == "big" else items[::-1]):
        total = total << 8 | item
    return total


def _type(recorder: Recorder, value: Any, *more: Any) -> Any:
    if isinstance(value, Symbol):
        return value.like
    stands_for = {PartialList: list, PartialSet: set, PickedRow: list, Bytes: bytes}
    return type(value, *more) if more else stands_for.get(type(value), type(value))


def _isinstance(recorder: Recorder, value: Any, kinds: Any) -> bool:
    kind = _type(recorder, value)
    return isinstance(value, kinds) if kind is type(value) else issubclass(kind, kinds)


def _on_symbols(plain: _Function, traced: _Function) -> _Function:
    return lambda _, value: traced(value) if isinstance(value, Symbol) else plain(value)


LIBRARY: dict[Any, _Function] = {
    **{all: _all, any: _any, sum: _sum, next: _next, len: _len, sorted: _sorted, range: _range},
    **{map: _map, filter: _filter, itertools.combinations: _combinations},
    **{int: _int, float: _float, pow: _pow, math.gcd: _gcd, int.from_bytes: _from_bytes},
    **{type: _type, isinstance: _isinstance},
    min: partial(_extreme, min),
    max: partial(_extreme, max),
    bytes: partial(_bytes, bytes),
    bytearray: partial(_bytes, bytearray),
    bool: lambda _, value=False: truth(value),
    list: lambda recorder, items=None: PartialList.of(items, recorder),
    set: lambda recorder, items=None: PartialSet.of(items, recorder),
    print: lambda *_, **__: None,
    ord: lambda _, text: text.each(ord) if isinstance(text, PickedText) else ord(text),
    math.lcm: _lcm,
    bin: _on_symbols(bin, _Binary),
    math.sqrt: _on_symbols(math.sqrt, SquareRoot),
    math.isqrt: _on_symbols(math.isqrt, lambda value: math.floor(SquareRoot(value))),
}
