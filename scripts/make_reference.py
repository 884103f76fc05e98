"""Write docs/reference.md from the code's own signatures, docstrings and help texts."""

import inspect
import re
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel

import grover_qiskit as gq
from grover_qiskit.cli import app

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"


def signature(name: str, function: Any) -> str:
    """Return a call with its defaults and without annotations."""
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return name + str(inspect.Signature(bare))


def prose(member: Any) -> str:
    """Return a docstring as Markdown, without its examples."""
    text = re.split(r"\n(?:Example:|>>>)", inspect.cleandoc(member.__doc__ or ""))[0]
    text = re.sub(r":\w+:`([^`]*)`", r"`\1`", text).replace("``", "`")
    text = re.sub(r"\n {8}", " ", text)
    text = re.sub(r"^    (\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)
    text = re.sub(r"^(Args|Attributes):\n", "", text, flags=re.MULTILINE)
    return re.sub(r"^(Returns|Raises):\n    ", r"\1: ", text, flags=re.MULTILINE).strip()


def describe(name: str) -> str:
    member = getattr(gq, name)
    is_built_by_users = inspect.isfunction(member) or "__init__" in vars(member)
    is_record = inspect.isclass(member) and issubclass(member, BaseModel)
    parts = [f"### {name}"]
    if is_built_by_users and not is_record and not getattr(member, "_is_protocol", False):
        parts.append(f"`{signature(name, member)}`")
    parts.append(prose(member))
    if is_record:
        parts.append("JSON keys: " + ", ".join(f"`{key}`" for key in member.model_fields) + ".")
    methods = []
    for attribute, value in list(vars(member).items()) if inspect.isclass(member) else ():
        function = getattr(value, "__func__", getattr(value, "fget", value))
        if not attribute.startswith(("_", "model_")) and inspect.isfunction(function):
            is_property = isinstance(value, property)
            shown = attribute if is_property else signature(attribute, getattr(member, attribute))
            if function.__doc__:
                methods.append(f"- `.{shown}`: {prose(function).splitlines()[0]}")
    return "\n\n".join(filter(None, [*parts, "\n".join(methods)]))


def spelled(parameter: Any) -> str:
    if not parameter.opts[0].startswith("-"):
        return parameter.metavar
    return " / ".join([*parameter.opts, *parameter.secondary_opts])


def commands() -> list[str]:
    """Describe each command, and each flag once, with a command's own meaning beside it."""
    group: Any = typer.main.get_command(app)
    meanings: dict[str, str] = {}
    sections = []
    for name, command in group.commands.items():
        flags, own = [], []
        for parameter in command.params:
            flag, text = spelled(parameter), parameter.help
            if not flag.startswith("-") or meanings.setdefault(flag, text) != text:
                own.append(f"- `{flag}`: {text}")
            else:
                flags.append(f"`{parameter.opts[0]}`")
        parts = [f"### grover {name}", command.help, "\n".join(own), "Flags: " + " ".join(flags)]
        sections.append("\n\n".join(filter(None, parts)))
    table = "\n".join(f"| `{flag}` | {text} |" for flag, text in meanings.items())
    return [*sections, "### Flags", f"| Flag | Meaning |\n|---|---|\n{table}"]


def page() -> str:
    """Return the whole reference."""
    names = sorted(gq.__all__, key=lambda name: (name[0].isupper(), name.lower()))
    parts = [
        "# Reference",
        "`make docs` writes this page from the code.",
        "## Commands",
        "`--json` puts one JSON object on standard output; warnings and progress go to standard "
        "error. The exit status is 0 when done (also when nothing was found), 2 for bad input, "
        "130 after Ctrl-C and 1 for anything else.",
        *commands(),
        "## Python",
        "These names, all in `grover_qiskit`, are the public interface. Every record has "
        "`to_dict()`, and those with a `format` key have `save(path)` and `load(path)`.",
        *map(describe, names),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
