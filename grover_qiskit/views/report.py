"""One self-contained HTML page from results."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

import jinja2

from grover_qiskit.errors import InputError, printable, shorten
from grover_qiskit.experiments.saved import Saved, load
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.records import Record, library_versions
from grover_qiskit.views.sections import Section, describe

DEFAULT_TITLE = "Grover search report"


def write_report(
    records: Saved | FilePath | Iterable[Saved | FilePath],
    path: FilePath,
    *,
    title: str | None = None,
) -> None:
    """Write a page with each record's verdict, plots, costs, settings and versions.

    The page has no scripts and loads nothing, so it can be mailed or opened offline.

    Args:
        records: One or several results of ``run``, ``sweep``, ``search``, ``count`` or
            ``minimize``, or paths that :func:`load` opens.
        path: Where to write. It must end in ``.html``, which keeps a slip from replacing a result.
        title: The page's heading.

    Raises:
        InputError: If a record cannot be opened, or the page cannot be written.

    Example:
        >>> import grover_qiskit as gq
        >>> write_report(gq.run(gq.MarkedStates("10")), "report.html")
    """
    if not isinstance(path, str | PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report's file name must end in .html, got {shorten(str(path))}.")
    if not isinstance(title, str | None):
        raise InputError(f"title must be text, got {shorten(title)}.")
    # A record is iterable too, over its fields.
    is_single = isinstance(records, Record | str | PathLike | Mapping | bytes)
    given = list(records) if isinstance(records, Iterable) and not is_single else [records]
    if not given:
        raise InputError("A report needs at least one result. Give a record or a saved file.")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("grover_qiskit.views"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        title=title or DEFAULT_TITLE,
        sections=[_section(each) for each in given],
        version=library_versions()["grover-qiskit"],
    )

    write_file(path, page)


def _section(given: object) -> tuple[Section, str | None]:
    """Return a record's section, and the name of the file that it came from."""
    if isinstance(given, str | PathLike):
        # Only the name is shown, because the page may be shared and the folders are private.
        return describe(load(given)), Path(given).absolute().name
    if not isinstance(given, Saved):
        raise InputError(
            f"A report shows results, got {type(given).__name__}. Give what run, sweep, search, "
            "count or minimize returned, or the path of a saved one."
        )
    return describe(given), None
