"""The table of options as Typer's flags, and the groups that help shows them in."""

from dataclasses import replace
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from grover_qiskit.options.option import Option
from grover_qiskit.options.table import GROUPS, OPTIONS, group_names, keywords_of

PROBLEM = ("file", *group_names("Problem"))
# A problem, or a whole circuit with or without one.
SUBJECT = (*PROBLEM, "bits", "register")
BACKEND = ("backend", "seed", *keywords_of("backend"))
RUN = (*group_names("Run"), *keywords_of("backend", "run"))
_GROUP_OF = {option.name: title for title, group in GROUPS.items() for option in group}


def flag(option: Option) -> Any:
    """Return the annotation that declares an option to Typer."""
    kind, spellings = option.flag or option.kind, option.spellings
    if kind is bool and not spellings:
        spellings = (f"{option.long_flag}/--no-{option.long_flag[2:]}",)
    declared = typer.Option(
        *spellings, help=option.help, metavar=option.metavar, show_default=False
    )
    return Annotated[kind | None, declared]


def reworded(name: str, text: str, metavar: str | None = None) -> Any:
    """Return a flag with help of its own, for a command where it means a little more."""
    return flag(replace(OPTIONS[name], help=text, metavar=metavar or OPTIONS[name].metavar))


def argument(kind: Any, metavar: str, text: str) -> Any:
    """Return the annotation of a positional argument."""
    return Annotated[kind, typer.Argument(metavar=metavar, help=text, show_default=False)]


FLAGS = {name: flag(option) for name, option in OPTIONS.items() if option.flag is not False} | {
    "file": argument(
        str | None,
        "FILE",
        "A formula (.cnf), a graph (.col, or edges as .csv or .txt), a circuit (.qasm, .qpy) or an "
        "experiment (.toml).",
    )
}


class GroupedCommand(TyperCommand):
    """A command whose help lists its flags by group, in the order of the table."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {title: [] for title in ("Arguments", *GROUPS, "Help")}
        order = {name: place for place, name in enumerate(OPTIONS)}
        for each in sorted(self.get_params(ctx), key=lambda each: order.get(each.name or "", 0)):
            is_argument = each.param_type_name == "argument"
            title = "Arguments" if is_argument else _GROUP_OF.get(each.name or "", "Help")
            sections[title].append(each.get_help_record(ctx))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
