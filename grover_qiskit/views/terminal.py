"""Records as text for a terminal. Users' text is shown as text: no markup, no control codes."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from grover_qiskit.errors import printable

if TYPE_CHECKING:
    from grover_qiskit.workflows.plan import Baseline, Plan
    from grover_qiskit.workflows.result import CircuitRun, Result

Rows = Sequence[Sequence[str]]

_BARS = 8
_BAR_WIDTH = 32
# In a file or a pipe, a line should stay a line.
_UNWRAPPED = 100_000


def print_rows(rows: Rows, *, header: Sequence[str] = (), stderr: bool = False) -> None:
    """Print aligned columns, the first in bold."""
    # Imported here, since help should not wait for pydantic.
    from grover_qiskit.records import with_spelling

    stream = sys.stderr if stderr else sys.stdout
    console = Console(file=stream, width=None if stream.isatty() else _UNWRAPPED)
    table = Table(box=None, show_header=bool(header), pad_edge=False)
    for position, title in enumerate(header or [""] * len(rows[0])):
        table.add_column(Text(title), style="" if position else "bold", overflow="fold")
    for row in with_spelling("flag", rows):
        table.add_row(*(Text(printable(cell)) for cell in row))
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()), file=stream)


def print_histogram(result: "Result | CircuitRun") -> None:
    """Print the commonest outcomes as bars, with the solutions starred."""
    ranked = sorted(result.counts.items(), key=lambda item: -item[1])
    block = "█" if "utf" in (sys.stdout.encoding or "").lower() else "#"
    solutions = set(getattr(result, "solution_states", ()))
    labels = getattr(result, "labels", {})
    rows = [
        (
            labels.get(bits, bits) + (" *" if bits in solutions else ""),
            f"{count:>{len(str(result.shots))}}",
            block * round(_BAR_WIDTH * count / ranked[0][1]),
        )
        for bits, count in ranked[:_BARS]
    ]
    if rest := ranked[_BARS:]:
        total = sum(count for _, count in rest)
        rows.append((f"{len(rest):,} more", f"{total:>{len(str(result.shots))}}", ""))
    print_rows(rows, header=("outcome", "shots", "(* is a solution)" if solutions else ""))


def print_comparison(plan: "Plan", baselines: dict[str, "Baseline"], more: Rows = ()) -> None:
    """Print a plan's cost and forecast beside Qiskit's."""
    theirs = [
        dict(each.cost.summary() + plan.forecast_rows(each.forecast)) for each in baselines.values()
    ]
    rows = plan.summary()
    shared = [row for row in rows if row[0] in theirs[0] and row[0] != "gates"]
    start = rows.index(shared[0])
    print_rows(rows[:start])
    print()
    print_rows(
        [(label, text, *(column.get(label, "") for column in theirs)) for label, text in shared],
        header=("", "grover_qiskit", *baselines),
    )
    print()
    print_rows([row for row in rows[start:] if row not in shared] + list(more))
