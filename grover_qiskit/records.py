"""Frozen records: the base of everything that is returned to users or stored for them."""

import csv
import functools
import html
import importlib.metadata
import io
import json
import math
import platform
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from grover_qiskit.errors import InputError, printable, shorten
from grover_qiskit.files import FilePath, read_text, write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LIBRARIES = ("grover-qiskit", "qiskit", "qiskit-aer", "qiskit-ibm-runtime", "numpy")
_BOTH_SPELLINGS = re.compile(r"(?P<keyword>\w+=[^\s(]+) \((?P<flag>--[^()]+)\)")
# The labels of the rows that give advice. The others may hold a user's own text.
_ADVICE = ("next", "note", "advice")


class Record(BaseModel):
    """An immutable value whose attributes are also its JSON keys."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain JSON values."""
        return self.model_dump(mode="json")

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values, which are not checked."""
        return self.model_copy(update=changes)

    def summary(self) -> list[tuple[str, str]]:
        """Return the (label, text) rows that terminals, notebooks and reports show."""
        return [(name.replace("_", " "), str(value)) for name, value in self.to_dict().items()]

    def __str__(self) -> str:
        rows = self._printable_rows()
        width = max(len(label) for label, _ in rows)
        next_line = "\n" + " " * (width + 2)
        return "\n".join(
            f"{label:<{width}}  " + text.replace("\n", next_line) for label, text in rows
        )

    def __repr__(self) -> str:
        rows = "; ".join(f"{label}: {text}" for label, text in self._printable_rows())
        return f"<{type(self).__name__} {rows}>"

    def _repr_html_(self) -> str:
        style = "text-align:left;vertical-align:top;white-space:"
        rows = "".join(
            f'<tr><th style="{style}nowrap">{html.escape(label)}</th>'
            f'<td style="{style}pre-wrap">{html.escape(text)}</td></tr>'
            for label, text in self._printable_rows()
        )
        return f"<table>{rows}</table>"

    def _printable_rows(self) -> list[tuple[str, str]]:
        rows = with_spelling("keyword", self.summary())
        return [(printable(label), printable(text)) for label, text in rows]


class Plottable(Record):
    """A record that has a picture, which a notebook shows below its table."""

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the record's picture.

        Args:
            ax: Where to draw. By default, a new figure.

        Returns:
            The figure.

        Raises:
            InputError: If there is nothing to draw.

        Example:
            >>> import grover_qiskit as gq
            >>> gq.run(gq.MarkedStates("10"), shots=100).plot().axes[0].get_ylabel()
            'share of 100 shots'
        """
        # The one import from a higher floor. Matplotlib is loaded only when it is needed.
        from grover_qiskit.views.plots import plot_record

        return plot_record(self, ax)

    def _repr_html_(self) -> str:
        from grover_qiskit.views.plots import picture_html

        return super()._repr_html_() + picture_html(self)


class StoredRecord(Record):
    """A record that is saved as one JSON file, which carries its format version."""

    FORMAT: ClassVar[int] = 1
    KIND: ClassVar[str]

    format: int = FORMAT

    def save(self, path: FilePath) -> None:
        """Write the record as JSON."""
        write_file(path, json.dumps(self.to_dict(), indent=2) + "\n")

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a record that :meth:`save` wrote."""
        data = read_json(path)
        if not isinstance(data, dict) or not isinstance(data.get("format"), int):
            raise InputError(f"{path} is not a saved {cls.KIND}: it has no format version.")
        if data["format"] > cls.FORMAT:
            raise InputError(
                f"{path} has format {shorten(data['format'])}, and this release reads up to "
                f"{cls.FORMAT}. Upgrade grover_qiskit."
            )
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{path} is not a saved {cls.KIND}: {first_fault(error)}.") from None


def with_spelling(kind: str, rows: Iterable[Sequence[str]]) -> list[tuple[str, ...]]:
    """Keep only the ``keyword`` or only the ``flag`` of each option that advice names.

    >>> with_spelling("flag", [("next", 'Try method="auto" (--method auto).')])
    [('next', 'Try --method auto.')]
    """
    return [
        (label, *(_BOTH_SPELLINGS.sub(rf"\g<{kind}>", c) if label in _ADVICE else c for c in cells))
        for label, *cells in rows
    ]


def source_label(source: str) -> str:
    """Return where counts came from, without the simulator's technique."""
    return re.split(", (?:approximated|applying) ", source)[0]


def amount(number: int) -> str:
    """Return a count for reading, as a power of ten once it is long.

    >>> amount(12345), amount(2**128)
    ('12,345', '3.40e+38')
    """
    return f"{number:,}" if abs(number) < 10**15 else f"{Decimal(number):.2e}"


def rate(value: float) -> str:
    """Return a probability for reading. One that is near 0 or 1 never rounds to it.

    >>> rate(0.3893), rate(0.00123), rate(0.99966), rate(1), rate(2**-40)
    ('38.9%', '0.12%', '99.97%', '100%', '9.1e-11%')
    """
    percent = round(100 * value, 10 if value > 0.5 else 400)
    if percent in (0, 100):
        return f"{percent:.0f}%"
    if percent < 1:
        return f"{percent:#.2g}%"
    return f"{percent:.{max(1, math.ceil(-math.log10(abs(100 - percent))))}f}%"


def span(value: float, low: float, high: float) -> str:
    """Return a probability with its interval or its range."""
    return f"{rate(value)} ({rate(low)} to {rate(high)})"


def at_least(value: float) -> str:
    """Return a confidence, rounded down so that it never claims certainty.

    >>> at_least(0.99999999), at_least(0.5)
    ('99.99% or more', '50.00% or more')
    """
    return f"{min(9999, int(value * 10_000)) / 10_000:.2%} or more"


def seconds(value: float) -> str:
    """Return a time in the unit that suits it."""
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value / 1e-6:.3g} us"


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in which users' text cannot act as a formula or a control code."""

    def inert(value: object) -> object:
        if not isinstance(value, str):
            return value
        is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        return printable(f"'{value}" if is_formula else value)

    text = io.StringIO()
    csv.writer(text).writerows(map(inert, row) for row in (header, *rows))
    write_file(path, text.getvalue())


def read_json(path: FilePath) -> Any:
    """Parse a JSON file, naming the line at fault."""
    return parse_json(read_text(path), path)


def parse_json(text: str, path: FilePath) -> Any:
    """Parse the JSON text that was read from ``path``. A repeated key would lose data."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for key, value in pairs:
            if key in merged:
                raise InputError(f"{path} has the key {shorten(key)} twice. Keep one of them.")
            merged[key] = value
        return merged

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Mend it or save it again."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path} nests too deeply or has an endless number. Check it.") from None


def first_fault(error: ValidationError) -> str:
    """Describe the first field that pydantic rejected."""
    fault = error.errors()[0]
    # A field of several types adds the one that was tried to the path.
    path = [
        str(part) for part in fault["loc"] if not re.match(r"(list|dict)\[|int$|str$", str(part))
    ]
    return f"{'.'.join(path)}: {fault['msg']}"


def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that shape a result."""
    return dict(_installed_versions())


@functools.cache
def _installed_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    return versions


def number_list(numbers: Sequence[int]) -> str:
    """Return numbers as the command line takes them.

    >>> number_list([0, 1, 2, 5, 4])
    '0..2,5,4'
    """
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return ",".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """Return a number with its noun, as in ``1 clause`` and ``2 clauses``."""
    return f"{amount(number)} {singular if number == 1 else plural or singular + 's'}"
