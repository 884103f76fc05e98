"""What a command was asked to do: its flags, on top of a TOML experiment if one is named."""

import inspect
import json
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, get_args

import typer

from grover_qiskit.cli.flags import FLAGS
from grover_qiskit.cli.interrupts import INTERRUPTED
from grover_qiskit.cli.problem_flags import read_problem_flags
from grover_qiskit.errors import InputError, printable
from grover_qiskit.files import file_kind
from grover_qiskit.options.table import NUMBERS, OPTIONS
from grover_qiskit.views.terminal import print_histogram, print_rows

if TYPE_CHECKING:
    from grover_qiskit.records import Record

_NOT_JSON = (".png", ".svg", ".pdf", ".html")


class Request:
    """Values by name. One that was not given is ``None``, and is left to the function's default."""

    def __init__(self, names: tuple[str, ...], flags: dict[str, Any]) -> None:
        from grover_qiskit.experiments.config import Config, read_config

        self._names = names
        given = {name: value for name, value in flags.items() if value not in (None, [])}
        if "problem" in given:
            given["file"] = given.pop("problem")
        self._inputs = [given.get(name) for name in ("file", "counts", "circuit")]
        self._inputs += given.get("results", []) + given.get("circuits", [])
        self._inputs += [text.partition("=")[2] or text for text in given.get("tables", [])]
        self.config = Config()
        if file_kind(given.get("file", "")) == ".toml":
            self.config = read_config(given.pop("file"))
        # The parser would keep the last of several, and so drop a condition in silence.
        if "expression" in given:
            if len(given["expression"]) > 1:
                raise InputError('Give one expression. Join conditions with "and".')
            [given["expression"]] = given["expression"]
        given |= read_problem_flags(given)
        own = {name: given.pop(name) for name in Config.model_fields if name in given}
        self.config = self.config.overridden(**own)
        if "idle_noise" in names:
            self.config = self.config.with_defaults_of_its_format()
        self._flags = given
        self._inputs += [self.config.file, self.config.state_preparation]
        self._check_outputs()

    def __getitem__(self, name: str) -> Any:
        from grover_qiskit.experiments.problem_config import numbers

        if name not in self._names:
            return None
        value = self._flags.get(name, dict(self.config).get(name))
        return numbers(name, value) if name in OPTIONS and OPTIONS[name].toml == NUMBERS else value

    def options(self, *names: str, several: tuple[str, ...] = ()) -> dict[str, Any]:
        """Return the keywords that were given. Only those in ``several`` may be lists."""
        from grover_qiskit.experiments.problem_config import single

        given = {name: self[name] for name in names if self[name] is not None}
        for name in given.keys() - several:
            if OPTIONS[name].kind == list[int] and isinstance(given[name], int):
                given[name] = [given[name]]
            elif OPTIONS[name].kind is int or name == "backend":
                given[name] = single(name, given[name])
        return given

    def subject(self) -> Any:
        """Return the problem, or the whole circuit, that is to be run."""
        return self.config.subject(**self.options("bits", "register"))

    def interaction(self) -> dict[str, Any]:
        """Return the callbacks through which a workflow asks before spending, and reports."""
        return {"confirm": self._confirm, "on_status": tell}

    def run(self, workflow: Callable[..., "Record"], subject: Any, *names: str) -> None:
        """Call a workflow on a subject with the named options, and deliver its result."""
        options = self.options(*names) | self.interaction()
        self.deliver(workflow(subject, state_preparation=self.config.preparation(), **options))

    def deliver(self, record: "Record") -> None:
        """Show a record, then save and plot it if that was asked for."""
        from grover_qiskit.records import StoredRecord
        from grover_qiskit.workflows.result import CircuitRun, Result

        self.show(record.to_dict(), record.summary())
        if isinstance(record, Result | CircuitRun) and not self["json"]:
            print()
            print_histogram(record)
        if self["output"] and isinstance(record, StoredRecord):
            record.save(self["output"])
        self.plot(record)

    def show(self, data: dict[str, Any], rows: list[Any], header: tuple[str, ...] = ()) -> None:
        """Print JSON or a table."""
        if self["json"]:
            print(json.dumps(data, indent=2))
        elif rows:
            print_rows(rows, header=header)

    def plot(self, record: Any) -> None:
        """Save the record's plot, if one was asked for."""
        if self["plot"]:
            from grover_qiskit.views.plots import save_plot

            save_plot(record, self["plot"])

    def _check_outputs(self) -> None:
        """Refuse now what would otherwise fail, or do harm, after a long run."""
        sources = {os.path.realpath(path) for path in self._inputs if path}
        for name in ("output", "plot", "qasm", "csv"):
            if self[name] and os.path.realpath(self[name]) in sources:
                raise InputError(f"--{name} would overwrite the input {self[name]}. Name another.")
        if "plot" in self._names and file_kind(self["output"] or "") in _NOT_JSON:
            raise InputError(
                f"--output saves JSON, and {self['output']} is no name for that. Use --plot for a "
                "picture, or `grover report` for a page."
            )
        if self["plot"]:
            from grover_qiskit.views.plots import check_plot_path

            check_plot_path(self["plot"])

    def _confirm(self, quote: "Record") -> bool:
        print_rows(quote.summary(), stderr=True)
        if self["yes"]:
            return True
        if not (sys.stdin and sys.stdin.isatty()):
            raise InputError("This spends QPU time, and there is no terminal to ask on. Add --yes.")
        print("Spend this QPU time? [y/N] ", end="", file=sys.stderr, flush=True)
        return sys.stdin.readline().strip().lower() in ("y", "yes")


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(printable(message), file=sys.stderr)


def command(*names: str, **own: Any) -> Callable[[Callable[[Request], None]], Callable[..., None]]:
    """Make a command that takes the named flags, and ``own`` ones given as annotations."""
    flags = {name: FLAGS[name] for name in (*names, "json", "debug") if name in FLAGS} | own

    def decorate(function: Callable[[Request], None]) -> Callable[..., None]:
        def invoke(**values: Any) -> None:
            try:
                function(Request(tuple(flags), values))
            except KeyboardInterrupt as interrupt:
                tell(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", ())]))
                raise typer.Exit(INTERRUPTED) from None

        parameters = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None
                if type(None) in get_args(kind.__origin__)
                else inspect.Parameter.empty,
                annotation=kind,
            )
            for name, kind in flags.items()
        ]
        invoke.__dict__["__signature__"] = inspect.Signature(parameters)
        invoke.__name__, invoke.__doc__ = function.__name__, function.__doc__
        invoke.__annotations__ = flags
        return invoke

    return decorate
