"""Collections whose members depend on the variables, such as ``[w for w in ws if w > x]``.

Each yields its items with a *guard*: the condition that the item is there. Code that needs a plain
collection decides the guards.
"""

import copy
from collections import UserList
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import takewhile
from typing import Any, Self

import numpy as np

from grover_qiskit.problems.functions.merging import all_of, any_of, conjunction, negation
from grover_qiskit.problems.functions.recorder import Recorder
from grover_qiskit.problems.functions.symbols import Bytes, Symbol, current, is_number

Guarded = Iterator[tuple[Any, Any]]


def guarded(iterable: Any) -> Guarded:
    """Yield each item of any iterable, after its guard."""
    if isinstance(iterable, PartialIterator | PartialList):
        return iterable.guarded()
    return ((True, current(item)) for item in iterable)


class PartialIterator:
    """A generator expression, or the like."""

    def __init__(self, items: Callable[[], Guarded]) -> None:
        self.guarded = items

    def __iter__(self) -> Iterator[Any]:
        return (item for guard, item in self.guarded() if guard)

    def __next__(self) -> Any:
        return next(iter(self))


class PartialRange(PartialIterator):
    """A ``range`` with a variable end. After an item that is not there, none is."""

    def __iter__(self) -> Iterator[Any]:
        return (item for _, item in takewhile(lambda entry: entry[0], self.guarded()))

    def __reversed__(self) -> Iterator[Any]:
        return iter(list(self)[::-1])


class PartialList(UserList[Any]):
    """A list that may be appended to in a branch."""

    def __new__(cls, items: Iterable[Any] = (), recorder: Recorder | None = None) -> Any:
        # UserList makes its slices and sums by calling the class, and those are plain lists.
        return super().__new__(cls) if recorder else list(items)

    def __init__(self, items: Iterable[Any], recorder: Recorder) -> None:
        self._certain = list(items)
        self._guarded: list[tuple[Any, Any]] = []
        self._recorder = recorder
        # The list exists only where these hold, so its guards leave them out.
        self._assumed = frozenset(recorder.assumed)

    @classmethod
    def of(cls, iterable: Any, recorder: Recorder) -> Any:
        """Return a collection of the items, a plain one if it can be, or an empty one to fill."""
        result = cls((), recorder)
        if iterable is None:
            return result
        result.extend(iterable)
        return result.simplest()

    @property
    def data(self) -> list[Any]:
        """The plain list, for which every guard is decided."""
        for guard, item in self._guarded:
            if guard is True or guard.recorder.decide(guard.step):
                self._certain.append(item)
        self._guarded = []
        return self._certain

    @data.setter
    def data(self, items: list[Any]) -> None:
        self._certain, self._guarded = items, []

    def guarded(self) -> Guarded:
        """Yield each item after its guard."""
        yield from guarded(self._certain)
        yield from self._guarded

    def append(self, item: Any, guard: Any = True) -> None:
        """Add an item where the guard and all that is assumed hold."""
        recorder = self._recorder
        if guard is not False:
            own = [] if guard is True else [recorder.literal(guard.step)]
            literals = [each for each in (*recorder.assumed, *own) if each not in self._assumed]
            guard = conjunction(recorder, literals)
        if guard is True and not self._guarded:
            self._certain.append(item)
        elif guard is not False:
            self._guarded.append((guard, item))

    def extend(self, other: Iterable[Any]) -> None:
        """Add each item of an iterable where it is there."""
        for guard, item in list(guarded(other)):
            self.append(item, guard)

    def length(self) -> Any:
        """Return ``len(self)``."""
        guards = [guard for guard, _ in self.guarded()]
        total = sum(guards)
        return Length(total, guards) if isinstance(total, Symbol) else total

    def is_not_empty(self) -> Any:
        """Return ``bool(self)``."""
        return any_of(guard for guard, _ in self.guarded())

    def simplest(self) -> Any:
        """Return a plain list if every item is certain."""
        return self if self._guarded else self._certain

    def __iadd__(self, other: Iterable[Any]) -> Self:
        self.extend(other)
        return self

    def __copy__(self) -> Any:
        return self.of(self, self._recorder)

    def __deepcopy__(self, memo: Any) -> Any:
        return copy.deepcopy(self.data, memo)


class PartialSet(PartialList):
    """A set that may hold variables. An item is there only if no earlier one equals it."""

    def __init__(self, items: Iterable[Any], recorder: Recorder) -> None:
        super().__init__(items, recorder)
        # With repeats, the guards are simpler, and serve as well to say what is in the set.
        self.added = PartialList(items, recorder)

    def append(self, item: Any, guard: Any = True) -> None:
        """Add an item where it is new."""
        super().append(item, all_of([guard, negation(contains(self, item))]))
        self.added.append(item, guard)

    def remove(self, item: Any) -> None:
        """Remove an item, deciding which it is."""
        if item not in self.data:
            raise KeyError("not in the set")
        self.discard(item)

    def discard(self, item: Any) -> None:
        """Remove an item if it is there."""
        self.data = [each for each in self.data if each != item]
        self.added.data = list(self.data)

    def clear(self) -> None:
        """Remove every item."""
        self.data, self.added.data = [], []

    def pop(self, i: Any = -1) -> Any:
        """Remove the item that Python's own set would."""
        self.discard(item := set(self.data).pop())
        return item

    def simplest(self) -> Any:
        """Return a plain set if no item depends on a variable."""
        return self if self._guarded or has_symbols(self._certain) else set(self._certain)

    def issubset(self, other: Iterable[Any]) -> Any:
        """Return ``self <= other``."""
        return is_subset(self, other)

    def __and__(self, other: Iterable[Any]) -> "PartialSet":
        return self._filtered(lambda item: contains(other, item))

    def __sub__(self, other: Iterable[Any]) -> "PartialSet":
        return self._filtered(lambda item: negation(contains(other, item)))

    def __or__(self, other: Iterable[Any]) -> "PartialSet":
        union = self._filtered(lambda _: True)
        union.extend(other)
        return union

    def __le__(self, other: Any) -> Any:
        return is_subset(self, other)

    def __ge__(self, other: Any) -> Any:
        return is_subset(other, self)

    def __eq__(self, other: object) -> Any:
        is_set = isinstance(other, set | frozenset | PartialSet)
        return is_set and all_of([self <= other, self >= other])

    def __lt__(self, other: Any) -> Any:
        return all_of([self <= other, negation(self >= other)])

    def __gt__(self, other: Any) -> Any:
        return all_of([self >= other, negation(self <= other)])

    def _filtered(self, test: Callable[[Any], Any]) -> "PartialSet":
        result = PartialSet((), self._recorder)
        for guard, item in self.guarded():
            result.append(item, all_of([guard, test(item)]))
        return result

    add, update = append, PartialList.extend
    __rand__ = intersection = __and__
    __ror__ = union = __or__
    __ior__ = PartialList.__iadd__
    copy = PartialList.__copy__


class Length(Symbol):
    """A count of guards. That it is all or none of them needs no adder."""

    def __init__(self, total: Symbol, guards: list[Any]) -> None:
        super().__init__(total.recorder, total.step)
        self.guards = guards

    def __eq__(self, other: object) -> Any:
        if isinstance(other, int) and other in (0, len(self.guards)):
            return all_of(self.guards if other else map(negation, self.guards))
        return super().__eq__(other)

    def __ne__(self, other: object) -> Any:
        return negation(self == other)

    __hash__ = Symbol.__hash__


def has_symbols(value: Any) -> bool:
    """Whether a value is a symbol, or a list, tuple or slice with one in it."""
    if isinstance(value, slice):
        return has_symbols([value.start, value.stop])
    if isinstance(value, list | tuple):
        return any(map(has_symbols, value))
    return isinstance(value, Symbol | PartialList | PartialIterator)


def equal(left: Any, right: Any) -> Any:
    """Return ``left == right``, comparing sequences item by item without a branch."""
    for kinds in ((bytes, bytearray, Bytes), (tuple,), (list, PartialList)):
        if isinstance(left, kinds) and isinstance(right, kinds) and has_symbols([left, right]):
            if isinstance(left, PartialSet) or isinstance(right, PartialSet):
                break
            return len(left) == len(right) and all_of(map(equal, left, right))
    return left == right


def contains(collection: Any, item: Any) -> Any:
    """Return ``item in collection``."""
    if isinstance(collection, range) and isinstance(item, Symbol) and is_number(item):
        if not collection:
            return False
        low, high = sorted((collection[0], collection[-1]))
        is_plain = abs(collection.step) == 1 and item.like is not float
        on_step = is_plain or (item - low) % abs(collection.step) == 0
        return all_of([low <= item, item <= high, on_step])
    if isinstance(collection, PartialSet):
        collection = collection.added
    is_hashed = isinstance(collection, set | frozenset | Mapping | str)
    if isinstance(collection, PartialList):
        collection = collection.simplest()
    if not has_symbols(item) and (is_hashed or not has_symbols(collection)):
        return item in collection
    if isinstance(collection, np.ndarray):
        collection = collection.ravel().tolist()
    elif type(collection).__name__ == "EdgeView":
        # NetworkX lists each edge once, and finds it either way round.
        collection = [*collection, *(edge[::-1] for edge in collection)]
    elif hasattr(collection, "__contains__") and not isinstance(
        collection, Sequence | Set | Mapping
    ):
        return item in collection
    # Python's order of a set of text differs from run to run, and the trace must not.
    members = (
        sorted(collection, key=repr) if isinstance(collection, set | frozenset) else collection
    )
    return any_of(all_of([guard, equal(item, member)]) for guard, member in guarded(members))


def is_subset(part: Any, whole: Any) -> Any:
    """Return whether every item of one collection is in another."""
    return all_of(any_of([negation(guard), contains(whole, item)]) for guard, item in guarded(part))
