"""Python's integers as logic. Each result is as wide as its range needs, so nothing overflows."""

from collections.abc import Callable, Sequence
from operator import xor
from typing import NamedTuple

from grover_qiskit.problems.limits import MAX_INTEGER_BITS, check_limit
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Signal


class Word(NamedTuple):
    """An integer from ``low`` to ``high``, lowest bit first; two's complement if ``low < 0``."""

    bits: tuple[Signal, ...]
    low: int
    high: int

    @property
    def sign(self) -> Signal:
        """The signal that is true when the integer is negative."""
        return self.bits[-1] if self.low < 0 else FALSE

    @property
    def is_constant(self) -> bool:
        """Whether the integer has one possible value."""
        return self.low == self.high

    def resized(self, width: int) -> tuple[Signal, ...]:
        """Return the lowest ``width`` bits, extending the sign."""
        return self.bits[:width] + (self.sign,) * (width - len(self.bits))


def constant(value: int) -> Word:
    """Return the word for a known integer."""
    return Word(tuple(value >> place & 1 for place in range(_width(value, value))), value, value)


def unsigned(bits: Sequence[Signal]) -> Word:
    """Return the non-negative word with these bits."""
    return _word(bits, 0, (1 << len(bits)) - 1)


def bounded(bits: Sequence[Signal], low: int, high: int) -> Word:
    """Return the non-negative word with these bits, which is known to stay within bounds."""
    return _word(bits, low, high)


def at_least_zero(a: Word) -> Word:
    """Return a word that is never negative, and equals ``a`` where that is not."""
    return a if a.low >= 0 else unsigned(a.resized(max(0, a.high).bit_length()))


def complement(a: Word) -> Word:
    """Return ``~a``, which is ``-a - 1``."""
    return _word([bit ^ 1 for bit in (*a.bits, a.sign)], ~a.high, ~a.low)


def product_weights(entries: Sequence[int], subtract: Callable[[int, int], int]) -> list[int]:
    """Write a table as a weight for each product of its address bits: the Möbius transform.

    >>> product_weights([5, 7, 5, 10], lambda a, b: a - b)
    [5, 2, 0, 3]
    """
    weights = list(entries)
    for place in range(len(weights).bit_length() - 1):
        bit = 1 << place
        for position in range(len(weights)):
            if position & bit:
                weights[position] = subtract(weights[position], weights[position - bit])
    return weights


class Arithmetic(LogicBuilder):
    """A builder that also computes on words. Adding and comparing take one AND for each bit.

    With ``splits_tables``, a lookup takes fewer ANDs and more XORs.
    """

    def __init__(self, num_inputs: int, *, splits_tables: bool = True) -> None:
        super().__init__(num_inputs)
        self._splits_tables = splits_tables

    def add(self, a: Word, b: Word, carry: Signal = FALSE) -> Word:
        """Return ``a + b + carry``, where the carry is a constant."""
        low, high = a.low + b.low + carry, a.high + b.high + carry
        width = _width(low, high)
        bits = []
        for left, right in zip(a.resized(width), b.resized(width), strict=True):
            bits.append(self.parity([left, right, carry]))
            carry = self.majority(left, right, carry)
        return _word(bits, low, high)

    def subtract(self, a: Word, b: Word) -> Word:
        """Return ``a - b``."""
        return self.add(a, complement(b), TRUE)

    def negate(self, a: Word) -> Word:
        """Return ``-a``."""
        return self.subtract(constant(0), a)

    def absolute(self, a: Word) -> Word:
        """Return ``abs(a)``."""
        if a.low >= 0:
            return a
        return _narrowed(self.select(a.sign, self.negate(a), a), 0, max(-a.low, a.high))

    def extreme(self, a: Word, b: Word, *, greatest: bool) -> Word:
        """Return ``max(a, b)`` or ``min(a, b)``."""
        pick = max if greatest else min
        chosen = self.select(self.less(a, b) ^ greatest, a, b)
        return _narrowed(chosen, pick(a.low, b.low), pick(a.high, b.high))

    def multiply(self, a: Word, b: Word) -> Word:
        """Return ``a * b``, as a sum of shifted copies."""
        corners = [left * right for left in (a.low, a.high) for right in (b.low, b.high)]
        if min(corners) == max(corners):
            return constant(corners[0])
        # Refuses a product that is too wide, before any of it is built.
        _width(min(corners), max(corners))
        if a.is_constant:
            a, b = b, a
        total = constant(0)
        for place, bit in enumerate(b.bits):
            if bit != FALSE:
                row = _shifted(self.select(bit, a, constant(0)), place)
                is_sign = b.low < 0 and place == len(b.bits) - 1
                total = self.subtract(total, row) if is_sign else self.add(total, row)
        return _narrowed(total, min(corners), max(corners))

    def power(self, base: Word, exponent: Word) -> Word:
        """Return ``base ** exponent`` for an exponent of 0 or more, by repeated squaring."""
        result = constant(1)
        for bit in reversed(exponent.bits):
            result = self.multiply(result, result)
            if bit != FALSE:
                result = self.select(bit, self.multiply(result, base), result)
        return result

    def modular_power(self, base: Word, exponent: Word, modulus: Word) -> Word:
        """Return ``pow(base, exponent, modulus)``, as a product of the base's squares."""
        result = self.divide(constant(1), modulus)[1]
        for place, bit in enumerate(exponent.bits):
            base = self.divide(self.multiply(base, base) if place else base, modulus)[1]
            if bit != FALSE:
                product = self.divide(self.multiply(result, base), modulus)[1]
                result = self.select(bit, product, result)
        return result

    def divide(self, a: Word, b: Word) -> tuple[Word, Word]:
        """Return ``divmod(a, b)``, by long division. The value of ``b`` must not be 0."""
        if b.low < 0:
            quotient, remainder = self.divide(
                self.select(b.sign, self.negate(a), a), self.absolute(b)
            )
            return quotient, self.select(b.sign, self.negate(remainder), remainder)
        if b.is_constant and b.low.bit_count() == 1:
            places = b.low.bit_length() - 1
            return _shifted(a, -places), unsigned(a.resized(places))
        if a.low < 0:
            multiples = constant(-(a.low // max(1, b.low)))
            raised = self.add(a, self.multiply(multiples, b))
            quotient, remainder = self.divide(_narrowed(raised, max(0, raised.low), raised.high), b)
            return self.subtract(quotient, multiples), remainder

        remainder, digits = constant(0), []
        for bit in reversed(a.bits):
            partial = _word((bit, *remainder.bits), 0, 2 * remainder.high + 1)
            reduced = self.subtract(partial, b)
            digits.append(reduced.sign ^ 1)
            kept = self.select(reduced.sign, partial, reduced)
            remainder = _narrowed(kept, 0, min(partial.high, b.high - 1))
        return _word(digits[::-1], a.low // b.high, a.high // max(1, b.low)), remainder

    def shift(self, a: Word, amount: Word, direction: int) -> Word:
        """Return ``a << amount`` for direction 1, and ``a >> amount`` for -1, by 0 or more."""
        if direction > 0:
            check_limit("bits in an integer", len(a.bits) + amount.high, MAX_INTEGER_BITS)
        if amount.is_constant:
            return _shifted(a, direction * amount.low)
        for place, bit in enumerate(amount.bits):
            a = self.select(bit, _shifted(a, direction << place), a)
        return a

    def bitwise(self, operator: str, a: Word, b: Word) -> Word:
        """Return ``a & b``, ``a | b`` or ``a ^ b``."""
        gates: dict[str, Callable[[tuple[Signal, Signal]], Signal]]
        gates = {"&": self.all_of, "|": self.any_of, "^": self.parity}
        width = max(len(a.bits), len(b.bits))
        bits = []
        for left, right in zip(a.resized(width), b.resized(width), strict=True):
            # Masks and shifts make most bits 0, and those need no gate.
            if FALSE in (left, right):
                bits.append(FALSE if operator == "&" else left | right)
            else:
                bits.append(gates[operator]((left, right)))
        if (sign := gates[operator]((a.sign, b.sign))) != FALSE:
            return _word([*bits, sign], -1 << width, (1 << width) - 1)
        # A bit that is known to be 0 narrows the range.
        return _word(bits, 0, sum(1 << place for place, bit in enumerate(bits) if bit != FALSE))

    def select(self, condition: Signal, if_true: Word, if_false: Word) -> Word:
        """Return ``if_true if condition else if_false``."""
        if condition in (FALSE, TRUE):
            return if_true if condition == TRUE else if_false
        low, high = min(if_true.low, if_false.low), max(if_true.high, if_false.high)
        width = _width(low, high)
        pairs = zip(if_true.resized(width), if_false.resized(width), strict=True)
        return _word([self.choose(condition, *pair) for pair in pairs], low, high)

    def products(self, bits: Sequence[Signal]) -> list[Signal]:
        """Return the AND of each subset of the bits, in binary order. Each takes one gate."""
        products = [TRUE]
        for bit in bits:
            products += [self.all_of([product, bit]) for product in products]
        return products

    def load(self, address: Sequence[Signal], entries: Sequence[Word]) -> Word:
        """Return the entry at an address. Each bit of a constant one is an XOR of products."""
        low, high = min(entry.low for entry in entries), max(entry.high for entry in entries)
        if low == high:
            return constant(low)
        if not all(entry.is_constant for entry in entries):
            for bit in address:
                halves = zip(entries[1::2], entries[::2], strict=True)
                entries = [self.select(bit, *pair) for pair in halves]
            return entries[0]
        changes = product_weights([entry.low for entry in entries], xor)
        width = _width(low, high)
        split = self._split(len(address), width)
        factors, products = self.products(address[:split]), self.products(address[split:])
        bits = []
        for place in range(width):
            # The terms with one product of the low bits share an AND with it.
            terms = []
            for position, factor in enumerate(factors):
                pairs = zip(products, changes[position :: len(factors)], strict=True)
                rest = self.parity(product for product, change in pairs if change >> place & 1)
                terms.append(self.all_of([factor, rest]))
            bits.append(self.parity(terms))
        return _word(bits, low, high)

    def _split(self, address_bits: int, width: int) -> int:
        """Return how many low bits of an address to take apart, for the fewest ANDs."""

        def ands(low: int) -> int:
            return (1 << low) + (1 << (address_bits - low)) + width * ((1 << low) - 1)

        return min(range(address_bits), key=ands) if self._splits_tables else 0

    def equal(self, a: Word, b: Word) -> Signal:
        """Return the signal for ``a == b``."""
        if a.high < b.low or b.high < a.low:
            return FALSE
        width = _width(min(a.low, b.low), max(a.high, b.high))
        pairs = zip(a.resized(width), b.resized(width), strict=True)
        return self.all_of(self.parity(pair) ^ 1 for pair in pairs)

    def less(self, a: Word, b: Word) -> Signal:
        """Return the signal for ``a < b``, which is the last borrow of ``a - b``."""
        if a.high < b.low or a.low >= b.high:
            return TRUE if a.high < b.low else FALSE
        low = min(a.low, b.low)
        width = _width(low, max(a.high, b.high))
        borrow = FALSE
        for place, (left, right) in enumerate(zip(a.resized(width), b.resized(width), strict=True)):
            is_sign = low < 0 and place == width - 1
            borrow = self.majority(left ^ 1 ^ is_sign, right ^ is_sign, borrow)
        return borrow


def _width(low: int, high: int) -> int:
    """Return how many bits hold every integer from ``low`` to ``high``."""
    magnitude = max(high, ~low).bit_length()
    check_limit("bits in an integer", magnitude, MAX_INTEGER_BITS)
    return magnitude + 1 if low < 0 else magnitude


def _word(bits: Sequence[Signal], low: int, high: int) -> Word:
    """Return the word with a known range, dropping the bits that the range does not need."""
    if low == high:
        return constant(low)
    kept = tuple(bits[: _width(low, high)])
    if max(kept) > TRUE:
        return Word(kept, low, high)
    value = sum(bit << place for place, bit in enumerate(kept))
    return constant(value - (kept[-1] << len(kept)) if low < 0 else value)


def _narrowed(a: Word, low: int, high: int) -> Word:
    """Return ``a``, given that its value lies from ``low`` to ``high``."""
    return _word(a.resized(_width(low, high)), low, high)


def _shifted(a: Word, places: int) -> Word:
    """Shift left by a known number of places, or right if it is negative."""
    if places >= 0:
        return _word((FALSE,) * places + a.bits, a.low << places, a.high << places)
    dropped = min(-places, len(a.bits))
    return _word((*a.bits[dropped:], a.sign), a.low >> dropped, a.high >> dropped)
