"""Markdown tables."""

from collections.abc import Iterable, Sequence

from grover_qiskit import Forecast

TIME_NOTE = "Times are processor time, with wall time in brackets."


def print_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is ready, since some take minutes."""
    print(caption, end="\n\n")
    _print_row(header)
    _print_row(["---"] * len(header))
    for row in rows:
        _print_row(row)
    print(flush=True)


def seconds(elapsed: float) -> str:
    """Return a time with about three digits."""
    return f"{elapsed:,.0f} s" if elapsed >= 100 else f"{elapsed:.3g} s"


def span(forecast: Forecast, digits: int = 2) -> str:
    """Return a forecast with its range."""
    expected, low, high = (
        f"{rate:.{digits}f}" for rate in (forecast.expected, forecast.low, forecast.high)
    )
    return f"{expected} ({low} to {high})"


def megabytes(size: int) -> str:
    """Return a number of bytes in megabytes."""
    return f"{size / 1e6:,.0f} MB"


def _print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
