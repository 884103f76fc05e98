"""Lists, arrays and dictionaries that a variable indexes."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from grover_qiskit.errors import InputError
from grover_qiskit.problems.expressions.tables import check_entries, plain_table, write_table
from grover_qiskit.problems.functions.failures import attempt
from grover_qiskit.problems.functions.merging import Either, all_of, conjunction, merged, select
from grover_qiskit.problems.functions.recorder import Recorder
from grover_qiskit.problems.functions.sequences import PartialList, contains, equal, has_symbols
from grover_qiskit.problems.functions.symbols import (
    Symbol,
    current,
    is_number,
    number_type,
    record,
    require,
    step_of,
    type_of,
)
from grover_qiskit.problems.limits import MAX_TABLE_ENTRIES, check_limit, length

_ENTRIES_NOTE = "A text operation or method was worked out classically for each entry of a table."


class PickedRow:
    """A table, or the row of one that variables pick. ``rows`` are those that it could be."""

    def __init__(self, symbol: Symbol, rows: list[Any]) -> None:
        self.symbol, self.rows = symbol, rows
        # The user's own rows and the index among them, through which an item is changed.
        self.origin: tuple[Any, Symbol] | None = None

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        entries = [entry for row in self.rows for entry in row]
        like = str if isinstance(entries[0], str) else type_of(entries[0])
        if like not in (str, list):
            like = number_type(*entries)
        entry = record("index", self.symbol, index, like=like)
        if like is list:
            return PickedRow(entry, entries)
        return PickedText(entry, entries) if like is str and not has_symbols(entries) else entry

    def __len__(self) -> int:
        lengths = sorted({len(row) for row in self.rows})
        return next((each for each in lengths[:-1] if self.length() == each), lengths[-1])

    def __iter__(self) -> Iterator[Any]:
        return (self[position] for position in range(len(self)))

    def __eq__(self, other: object) -> Any:
        return isinstance(other, Sequence | PickedRow) and equal(list(self), list(other))

    def __ne__(self, other: object) -> Any:
        return select(self == other, False, True)

    def length(self) -> Any:
        """Return ``len(self)``."""
        return record("len", self.symbol)


class PickedText(Symbol):
    """An entry of a table of text. What is asked of it is asked of each entry that it could be."""

    def __init__(self, symbol: Symbol, entries: list[str]) -> None:
        super().__init__(symbol.recorder, symbol.step, str)
        self.entries = list(dict.fromkeys(entries))

    def each(self, action: Callable[[str], Any]) -> Any:
        """Return the result of an action on the entry."""
        self.recorder.notes[_ENTRIES_NOTE] = None
        return Picked(self.entries, _position(self.entries, self)).each(action)

    def length(self) -> Any:
        """Return ``len(self)``."""
        return self.each(len)

    def __contains__(self, part: Any) -> bool:
        return bool(contained(self, part))

    def __getitem__(self, index: Any) -> Any:
        return self.each(lambda text: item_of(text, index))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(str, name):
            return super().__getattr__(name)
        return lambda *arguments: self.each(operator.methodcaller(name, *arguments))


class Picked:
    """The one of some objects, such as records, that a variable picks."""

    def __init__(self, options: Sequence[Any], index: Symbol) -> None:
        self._options, self._index = options, index

    def each(self, action: Callable[[Any], Any]) -> Any:
        """Return the result of an action on the object."""
        results: dict[int, Any] = {}
        failure: LookupError | None = None
        for position, option in enumerate(self._options):
            try:
                results[position] = action(option)
            except LookupError as error:
                failure = error
        if failure and not results:
            raise failure
        positions, filler = range(len(self._options)), next(iter(results.values()))
        if failure:
            require(pick([each in results for each in positions], self._index), type(failure))
        return pick([results.get(each, filler) for each in positions], self._index)

    def length(self) -> Any:
        """Return ``len(self)``."""
        return self.each(len)

    def is_not_empty(self) -> Any:
        """Return ``bool(self)``."""
        return self.each(bool) != 0

    def __getitem__(self, key: Any) -> Any:
        return self.each(lambda option: item_of(option, key))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.each(operator.attrgetter(name))

    def __iter__(self) -> Iterator[Any]:
        if not all(isinstance(option, Sequence) for option in self._options):
            self._refuse()
        position, longest = 0, max(map(len, self._options))
        while position < longest and (
            position < min(map(len, self._options)) or position < self.length()
        ):
            yield self[position]
            position += 1

    def _refuse(self, *_: object) -> Any:
        self._index.recorder.refuse(
            "uses the whole of an object that a variable picks from a list. Take its numbers or "
            "text, as in items[i].weight or items[i][0]."
        )

    __eq__ = __ne__ = __bool__ = __hash__ = __call__ = __str__ = _refuse


def table_of(recorder: Recorder, table: object) -> PickedRow:
    """Write a table of numbers, text or symbols, or of rows of those."""
    rows = recorder.checked(_plain, table)
    write = partial(step_of, recorder)
    return PickedRow(
        Symbol(recorder, recorder.checked(write_table, recorder.writer, rows, write), list), [rows]
    )


def pick(options: Any, index: Any) -> Any:
    """Return ``options[index]`` for a sequence."""
    if not isinstance(index, Symbol):
        return options[index]
    recorder = index.recorder
    recorder.checked(check_limit, "entries in a table", length(options), MAX_TABLE_ENTRIES)
    if not len(options):
        raise IndexError("a variable indexes an empty list")
    if not isinstance(options, np.ndarray):
        options = list(options)
    try:
        _plain(options)
    except InputError:
        if not any(is_number(each) or isinstance(each, str) for each in options):
            require(all_of([-len(options) <= index, index < len(options)]), IndexError)
            return Picked(options, index)
    entry = table_of(recorder, options)[index]
    if isinstance(entry, PickedRow):
        entry.origin = options, index
    return entry


def item_of(container: Any, key: Any) -> Any:
    """Return ``container[key]``."""
    if isinstance(key, slice) and key.step is None and has_symbols(key):
        return _sliced(container, key.start, key.stop)
    if not has_symbols(key) or isinstance(container, Symbol | PickedRow | Picked):
        return current(container[key])
    if hasattr(container, "iloc") and container.ndim == 1:
        container = container.to_dict()
    elif hasattr(container, "adj"):
        container = {vertex: list(others) for vertex, others in container.adj.items()}
    if isinstance(container, Mapping):
        return _value_of(container, key)
    if isinstance(container, np.ndarray) and isinstance(key, tuple):
        for part in key:
            container = item_of(container, part)
        return container
    if isinstance(key, Symbol) and isinstance(container, Sequence | np.ndarray):
        return pick(container, key)
    return container[key]


def contained(collection: Any, item: Any) -> Any:
    """Return ``item in collection``, where a variable may pick either."""
    if isinstance(collection, Picked | PickedText):
        return collection.each(lambda option: contained(option, item)) != 0
    if isinstance(item, PickedText) and isinstance(collection, str):
        return item.each(lambda text: text in collection) != 0
    return contains(list(collection) if isinstance(collection, PickedRow) else collection, item)


def get(mapping: Mapping[Any, Any], key: Any, default: Any = None) -> Any:
    """Return ``mapping.get(key, default)``."""
    if not has_symbols(key):
        return current(mapping.get(key, default))
    if not mapping:
        return default
    value = pick(list(mapping.values()), _position(list(mapping), key))
    return select(contains(mapping, key), value, default)


def store(recorder: Recorder, container: Any, key: Any, value: Any) -> None:
    """Do ``container[key] = value`` in the states that are running."""
    is_list = isinstance(container, list | PartialList)
    if isinstance(container, PickedRow) and container.origin:
        rows, index = container.origin
        for position, match in _matches(recorder, rows, index):
            attempt(recorder, match, partial(store, recorder, rows[position], key, value))
    elif isinstance(key, Symbol) and (is_list or isinstance(container, dict)):
        for each, match in _matches(recorder, container, key):
            attempt(recorder, match, partial(_store_merged, recorder, container, each, value))
    elif (is_list and isinstance(key, int)) or (isinstance(container, dict) and key in container):
        _store_merged(recorder, container, key, value)
    else:
        recorder.commit()
        container[key] = value


def _matches(recorder: Recorder, container: Any, key: Any) -> list[tuple[Any, Any]]:
    """Return each position or key, with the condition that a symbol is that one."""
    if isinstance(container, dict):
        keys = list(container)
        if not _is_certain(recorder, contains(keys, key)):
            recorder.refuse("may add a variable to a dict as a new key. Fill in every key first.")
    else:
        keys = list(range(len(container)))
        key = select(key < 0, key + len(keys), key) if key.bounds()[0] < 0 else key
        require(all_of([key >= 0, key < len(keys)]), IndexError)
    return [(each, key == each) for each in keys]


def _sliced(items: Any, start: Any, stop: Any) -> Any:
    recorder = (start if isinstance(start, Symbol) else stop).recorder
    if not isinstance(items, list | tuple | np.ndarray | PartialList):
        recorder.refuse("slices text or an integer by a variable. Use a list, or >> and &.")
    ends = [0 if start is None else start, len(items) if stop is None else stop]
    start, stop = (select(end < 0, end + len(items), end) for end in ends)
    part = PartialList((), recorder)
    for position, item in enumerate(items):
        part.append(item, all_of([start <= position, position < stop]))
    return part


def _store_merged(recorder: Recorder, container: Any, key: Any, value: Any) -> None:
    guard = conjunction(recorder, recorder.assumed)
    both = value if guard is True else container[key]
    if isinstance(guard, Symbol):
        both = merged(guard, value, container[key])
        if isinstance(both, Symbol):
            recorder.stored[both.step] = frozenset(recorder.assumed), value
    if isinstance(both, Either):
        both = value if recorder.decide(guard.step) else container[key]
    container[key] = both


def _is_certain(recorder: Recorder, condition: Any) -> bool:
    if not isinstance(condition, Symbol):
        return bool(condition)
    with recorder.assuming(recorder.literal(condition.step, False)):
        return recorder.is_unreachable(notes=False)


def _plain(table: object) -> Any:
    rows = plain_table("A table", table, lambda item: isinstance(item, Symbol))
    check_entries("A table", rows, lambda entry: type_of(entry) is str)
    return rows


def _value_of(mapping: Mapping[Any, Any], key: Any) -> Any:
    if hasattr(mapping, "__missing__"):
        return mapping[key]
    if not mapping:
        raise KeyError("a variable indexes an empty dictionary")
    if (
        isinstance(key, Symbol)
        and key.like is not str
        and mapping.keys() == set(range(len(mapping)))
    ):
        require(all_of([key >= 0, key < len(mapping)]), KeyError)
        return pick([mapping[position] for position in range(len(mapping))], key)
    require(contains(mapping, key), KeyError)
    return pick(list(mapping.values()), _position(list(mapping), key))


def _position(options: Sequence[Any], value: Any) -> Any:
    """Return where a value is among options that all differ, or 0 if it is none of them."""
    position: Any = 0
    for place, option in enumerate(options):
        position ^= select(equal(value, option), place, 0)
    return position
