"""The directives that write the reference from the code: ``api``, ``commands`` and ``options``."""

import dataclasses
import inspect
import re
from collections.abc import Iterable
from typing import Any, get_args, get_type_hints

import typer
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

import grover_qiskit as gq
from grover_qiskit.cli import app as command_line
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.options.table import GROUPS, OPTIONS
from grover_qiskit.records import Record, StoredRecord

# The modules of each page in reference/python. The longest match wins.
TOPICS = {
    "problems": ["problems", "circuits.oracles.circuit_oracle"],
    "running": ["workflows", "analysis", "runners", "options", "errors"],
    "algorithms": ["algorithms"],
    "circuits": ["circuits", "devices", "transpiler", "workflows.transpile", "theory"],
    "checking": ["checking", "circuits.oracles.verify", "experiments.amplitudes"],
    "hardware": ["ibm", "experiments.jobs", "workflows.job", "workflows.ranking"],
    "experiments": ["experiments"],
    "plots": ["views"],
}
# Methods that records have for the package's own use.
_INTERNAL = {"of", "judged", "with_circuit", "heading", "facts", "reference_rows", "forecast_rows"}


def topic_of(name: str) -> str | None:
    """Return the page that a public name belongs on."""
    module = getattr(gq, name).__module__.removeprefix("grover_qiskit.") + "."
    matches = [
        (len(prefix), topic)
        for topic, prefixes in TOPICS.items()
        for prefix in prefixes
        if module.startswith(prefix + ".")
    ]
    return max(matches)[1] if matches else None


class Api(SphinxDirective):
    """The public functions and classes of one topic."""

    required_arguments = 1

    def run(self) -> list[Any]:
        names = [name for name in gq.__all__ if topic_of(name) == self.arguments[0]]
        names.sort(key=lambda name: (inspect.isclass(getattr(gq, name)), name.lower()))
        rows = [(f"{{py:obj}}`~grover_qiskit.{name}`", _first_line(name)) for name in names]
        members = {f"grover_qiskit.{name}": getattr(gq, name) for name in names}
        parts = [part for part, topic in _parts().items() if topic == self.arguments[0]]
        members |= {f"{part.__module__}.{part.__name__}": part for part in parts}
        entries = "\n".join(_autodoc(name, member) for name, member in members.items())
        text = f"{_table(('Name', 'Purpose'), rows)}\n\n```{{eval-rst}}\n{entries}\n```"
        return self.parse_text_to_nodes(text)


def _first_line(name: str) -> str:
    return re.sub(r":\w+:`", "`", inspect.getdoc(getattr(gq, name)).splitlines()[0])


def _parts() -> dict[type, str | None]:
    """Return the records that are only met inside others, each with the topic of its holder."""
    public = {getattr(gq, name): topic_of(name) for name in gq.__all__}
    parts: dict[type, str | None] = {}

    def visit(annotations: Iterable[Any], topic: str | None) -> None:
        for kind in annotations:
            if not _is_record(kind):
                visit(get_args(kind), topic)
            elif kind not in public and kind not in parts:
                parts[kind] = topic
                visit(_fields(kind).values(), topic)

    for topic in TOPICS:
        for member in (each for each in public if public[each] == topic and _is_record(each)):
            visit(_fields(member).values(), topic)
    return parts


def _is_record(kind: Any) -> bool:
    return inspect.isclass(kind) and issubclass(kind, Record)


def _autodoc(name: str, member: Any) -> str:
    if not inspect.isclass(member):
        return f".. autofunction:: {name}\n"
    if issubclass(member, Exception):
        return f".. autoexception:: {name}\n   :show-inheritance:\n"
    # Users get records and do not build them, so these show their fields and no constructor.
    call = "()" if issubclass(member, Record | dict) else ""
    lines = [f".. autoclass:: {name}{call}", ""]
    for method in _methods(member):
        kind = "method" if callable(getattr(member, method)) else "property"
        lines.append(f"   .. auto{kind}:: {method}")
    return "\n".join(lines) + "\n"


def _our_classes(kind: type) -> list[type]:
    return [each for each in kind.__mro__ if each.__module__.startswith("grover_qiskit")]


def _methods(kind: type) -> list[str]:
    """Return the documented methods and properties, but not those that every record has."""
    return sorted(
        {
            name
            for each in _our_classes(kind)
            for name, value in vars(each).items()
            if not name.startswith("_") and hasattr(value, "__get__") and value.__doc__
        }
        - _INTERNAL
        - set(dir(StoredRecord) if _is_record(kind) else ())
    )


def _fields(kind: type) -> dict[str, Any]:
    """Return the type of each field of a record or a set of keywords."""
    if issubclass(kind, Record):
        stated = {name: field.annotation for name, field in kind.model_fields.items()}
        # This drops the validators that Annotated holds.
        return get_type_hints(type("Fields", (), {"__annotations__": stated}))
    if dataclasses.is_dataclass(kind):
        return {field.name: field.type for field in dataclasses.fields(kind)}
    return kind.__annotations__ if issubclass(kind, dict) else {}


_ATTRIBUTES = re.compile(r"^Attributes:\n((?: .*\n?)+)", re.MULTILINE)


def _list_every_field(app: Sphinx, what: str, name: str, kind: Any, _: Any, lines: list[str]):
    """Give a class's ``Attributes`` the inherited fields too, and each its type."""
    text = "\n".join(lines)
    if not inspect.isclass(kind) or "\nArgs:" in text or not (fields := _fields(kind)):
        return
    meanings = {"format": "The version of the file's format."}
    if issubclass(kind, DeviceOptions):
        meanings |= {option.name: option.help for option in OPTIONS.values()}
    for each in reversed(_our_classes(kind)):
        if section := _ATTRIBUTES.search(inspect.cleandoc(each.__doc__ or "")):
            unwrapped = re.sub(r"\n {8}", " ", section[1])
            meanings |= dict(re.findall(r"^    (\w+): (.*)", unwrapped, re.MULTILINE))
    lines[:] = [*_ATTRIBUTES.sub("", text).splitlines(), "", "Attributes:"]
    for field, annotation in fields.items():
        spelled = re.sub(r"~[\w.]+\.", "", stringify_annotation(annotation, "smart"))
        # The escaped space keeps a text such as "M." from being read as a numbered list.
        lines.append(rf"    {field} ({spelled}): \ {meanings.get(field, '')}".rstrip("\\ "))
    lines.append("")


def _escape_kets(app: Sphinx, what: str, name: str, member: Any, _: Any, lines: list[str]):
    """In reStructuredText, the bar of |0⟩ would open a substitution."""
    lines[:] = [re.sub(r"\|(?=[^|`]{1,20}⟩)", r"\\|", line) for line in lines]


class Commands(SphinxDirective):
    """Each command, with its arguments and its flags."""

    def run(self) -> list[Any]:
        commands = typer.main.get_command(command_line).commands
        text = "\n\n".join(map(_command, commands.values()))
        return self.parse_text_to_nodes(text, allow_section_headings=True)


def _command(command: Any) -> str:
    """Describe what is special to the command, and name the flags that mean what they always do."""
    own, usual = [], {}
    for parameter in command.params:
        option = OPTIONS.get(parameter.name)
        if parameter.param_type_name == "argument":
            own.append((f"`{parameter.metavar}`", _plain(parameter.help)))
        elif option is None or option.help != parameter.help:
            own.append((f"`{parameter.opts[0]}`", _plain(parameter.help)))
        else:
            usual[option.name] = f"`{parameter.opts[0]}`"
    for title, group in GROUPS.items():
        if flags := [usual[option.name] for option in group if option.name in usual]:
            own.append((f"{{ref}}`{title} <{_label(title)}>`", " ".join(flags)))
    purpose, _, example = command.help.partition("Example: ")
    parts = [f"## grover {command.name}", _plain(purpose), example and f"```sh\n{example}\n```"]
    return "\n\n".join([*parts, _table(("Takes", "Meaning"), own)])


class Options(SphinxDirective):
    """The table of options, by group."""

    def run(self) -> list[Any]:
        parts = []
        for title, group in GROUPS.items():
            rows = [
                (
                    f"`{option.long_flag}`",
                    "" if option.toml is False else f"`{option.name}`",
                    _plain(option.help),
                )
                for option in group
                if option.flag is not False
            ]
            parts += [f"({_label(title)})=\n## {title}", _table(("Flag", "Key", "Meaning"), rows)]
        return self.parse_text_to_nodes("\n\n".join(parts), allow_section_headings=True)


def _label(title: str) -> str:
    return "options-" + title.lower().replace(" ", "-")


def _plain(text: str) -> str:
    """Keep the signs in a help text from being read as Markdown."""
    return re.sub(r"([*_\[\]<\\])", r"\\\1", text.replace("\b", ""))


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the directives with Sphinx."""
    app.add_directive("api", Api)
    app.add_directive("commands", Commands)
    app.add_directive("options", Options)
    # Before Napoleon, which turns the sections into fields.
    app.connect("autodoc-process-docstring", _list_every_field, priority=100)
    app.connect("autodoc-process-docstring", _escape_kets)
    return {"parallel_read_safe": True}
