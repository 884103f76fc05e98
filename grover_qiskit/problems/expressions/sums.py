"""Comparing sums without working them out.

A sum, a product or a shift is remembered as a weight for each signal. A comparison then adds up
all the terms at once, column by column, and an equality needs no result bits at all.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import sub
from typing import NamedTuple

from grover_qiskit.problems.expressions.arithmetic import Arithmetic, Word, product_weights
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Signal

# A weight for each signal. That of TRUE is the constant term, and no other signal is negated.
Sum = Mapping[Signal, int]

# A longer sum starts again from its bits, which keeps the time linear.
_MAX_TERMS = 1024


class SumTest(NamedTuple):
    """Whether a sum is 0, or else whether it is negative. Its lowest ``width`` bits decide."""

    terms: Sum
    width: int
    is_equality: bool


class Summing(Arithmetic):
    """A builder that compares by columns. ``tests`` has the sum behind each such comparison.

    With ``expands_tables``, an entry is a weighted sum of products of its index's bits.
    """

    def __init__(
        self, num_inputs: int, *, expands_tables: bool = False, splits_tables: bool = True
    ) -> None:
        super().__init__(num_inputs, splits_tables=splits_tables)
        self.tests: dict[Signal, SumTest] = {}
        self._expands_tables = expands_tables
        self._sums: dict[Word, Sum] = {}

    def add(self, a: Word, b: Word, carry: Signal = FALSE) -> Word:
        terms = _combined((1, self._sum(a)), (1, self._sum(b)), (1, {carry: 1}))
        return self._noted(super().add(a, b, carry), terms)

    def subtract(self, a: Word, b: Word) -> Word:
        terms = _combined((1, self._sum(a)), (-1, self._sum(b)))
        return self._noted(super().subtract(a, b), terms)

    def shift(self, a: Word, amount: Word, direction: int) -> Word:
        result = super().shift(a, amount, direction)
        if direction > 0 and amount.is_constant and a in self._sums:
            self._noted(result, _combined((1 << amount.low, self._sums[a])))
        return result

    def multiply(self, a: Word, b: Word) -> Word:
        left, right = self._sum(a), self._sum(b)
        if not a.is_constant and not b.is_constant:
            left, right = min(left, _bits(a), key=len), min(right, _bits(b), key=len)
        result = super().multiply(a, b)
        if len(left) * len(right) > _MAX_TERMS:
            return result
        products = (
            (weight * other_weight, {self.all_of([signal, other]): 1})
            for signal, weight in left.items()
            for other, other_weight in right.items()
        )
        return self._noted(result, _combined(*products))

    def load(self, address: Sequence[Signal], entries: Sequence[Word]) -> Word:
        result = super().load(address, entries)
        if self._expands_tables and all(entry.is_constant for entry in entries):
            weights = product_weights([entry.low for entry in entries], sub)
            pairs = zip(weights, self.products(address), strict=True)
            self._noted(result, _combined(*((weight, {product: 1}) for weight, product in pairs)))
        return result

    def equal(self, a: Word, b: Word) -> Signal:
        if (a not in self._sums and b not in self._sums) or a.high < b.low or b.high < a.low:
            return super().equal(a, b)
        terms, low, high = self._difference(a, b)
        return self._tested(SumTest(terms, max(abs(low), abs(high)).bit_length(), True))

    def less(self, a: Word, b: Word) -> Signal:
        if a not in self._sums and b not in self._sums:
            return super().less(a, b)
        terms, low, high = self._difference(a, b)
        if high < 0 or low >= 0:
            return TRUE if high < 0 else FALSE
        return self._tested(SumTest(terms, max(high, ~low).bit_length() + 1, False))

    def _sum(self, word: Word) -> Sum:
        return self._sums[word] if word in self._sums else _bits(word)

    def _noted(self, word: Word, terms: Sum) -> Word:
        if not word.is_constant and len(terms) <= _MAX_TERMS:
            self._sums[word] = terms
        return word

    def _difference(self, a: Word, b: Word) -> tuple[Sum, int, int]:
        """Return ``a - b`` and its bounds, which are tighter if terms cancel."""
        terms = _combined((1, self._sum(a)), (-1, self._sum(b)))
        weights = [weight for signal, weight in terms.items() if signal != TRUE]
        low = terms.get(TRUE, 0) + sum(weight for weight in weights if weight < 0)
        high = low + sum(map(abs, weights))
        return terms, max(low, a.low - b.high), min(high, a.high - b.low)

    def _tested(self, test: SumTest) -> Signal:
        columns: dict[int, list[Signal]] = defaultdict(list)
        offset = test.terms.get(TRUE, 0)
        for signal, weight in sorted(test.terms.items()):
            if signal == TRUE:
                continue
            for place, is_negative in _digits(weight):
                # −s is (not s) − 1.
                columns[place].append(signal ^ is_negative)
                offset -= is_negative << place
        conditions = []
        for place in range(test.width):
            column, carries = columns[place], columns[place + 1]
            if not test.is_equality and offset >> place & 1:
                column.insert(0, TRUE)
            while len(column) > (3 if test.is_equality else 1):
                three = [*column[:3], FALSE][:3]
                carries.append(self.majority(*three))
                column[:3] = [self.parity(three)]
            if test.is_equality:
                # Where the column's sum is as wanted, two of its bits give the carry.
                wanted, (a, b, c) = -offset >> place & 1, [*column, FALSE, FALSE, FALSE][:3]
                conditions.append(self.parity(column) ^ wanted ^ 1)
                if len(column) == 3:
                    carries.append(self.majority(b, c, wanted ^ 1))
                elif len(column) == 2 and not wanted:
                    carries.append(a)
            carries[:] = [signal for signal in carries if signal != FALSE]
        sign = columns[test.width - 1]
        result = self.all_of(conditions) if test.is_equality else self.parity(sign)
        if result > TRUE:
            self.tests[result] = test
        return result


def _bits(word: Word) -> Sum:
    weights = [1 << place for place in range(len(word.bits))]
    if word.low < 0:
        weights[-1] *= -1
    return _combined(*((weight, {bit: 1}) for weight, bit in zip(weights, word.bits, strict=True)))


def _combined(*parts: tuple[int, Sum]) -> Sum:
    """Return the total of sums, each times a factor. Their signals may be negated."""
    total: dict[Signal, int] = defaultdict(int)
    for factor, terms in parts:
        for signal, weight in terms.items():
            if signal & 1:
                total[TRUE] += factor * weight
            total[signal & ~1] += -factor * weight if signal & 1 else factor * weight
    return {signal: weight for signal, weight in total.items() if weight and signal != FALSE}


def _digits(weight: int) -> Iterator[tuple[int, bool]]:
    """Yield the places of a weight's digits, and which are −1. A run such as 7 is 8 − 1."""
    rest, place = abs(weight), 0
    while rest:
        if rest & 1:
            starts_run = rest & 7 == 7
            yield place, starts_run != (weight < 0)
            rest += 1 if starts_run else -1
        rest, place = rest >> 1, place + 1
