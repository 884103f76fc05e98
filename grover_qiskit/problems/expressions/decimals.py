"""Reading numbers exactly as they are written, so that 0.1 is one tenth."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np

from grover_qiskit.problems.limits import MAX_INTEGER_BITS, check_limit

Number = int | Fraction

# A leading zero, as in the postcode 02139, makes it no number.
_NUMERAL = re.compile(
    r"[-+]?(?:(?:0|[1-9][0-9]{0,299})(?:\.[0-9]{0,300})?|\.[0-9]{1,300})(?:[eE][-+]?[0-9]{1,2})?"
)


def exact(value: object) -> Number | None:
    """Return a finite number exactly, or else ``None``. A float is the decimal that it prints as.

    >>> exact(4.5), exact(np.float64(1.0)), exact(math.nan)
    (Fraction(9, 2), 1, None)
    """
    if isinstance(value, int | np.bool_ | numbers.Integral):
        return int(value)
    if isinstance(value, Fraction):
        return simplest(value)
    if not isinstance(value, float | np.floating | Decimal) or not math.isfinite(value):
        return None
    written = Decimal(str(value))
    check_limit("decimal places in a number", -written.adjusted(), MAX_INTEGER_BITS)
    return simplest(Fraction(written))


def numeral(text: str) -> Number | None:
    """Return the number that text spells, or ``None``.

    >>> numeral("31"), numeral("-2.25"), numeral("02139")
    (31, Fraction(-9, 4), None)
    """
    text = text.strip()
    return simplest(Fraction(text)) if _NUMERAL.fullmatch(text) else None


def simplest(number: Fraction) -> Number:
    """Return a whole number as an ``int``."""
    return number.numerator if number.denominator == 1 else number


def shown(number: Number) -> int | float:
    """Return a number as users and JSON know it."""
    return number if isinstance(number, int) else float(number)
