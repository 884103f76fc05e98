"""The records and keyword sets that the table implies. ``models.pyi`` spells them out."""

from collections.abc import Iterable
from dataclasses import field, make_dataclass
from typing import Any, TypedDict

from pydantic import ConfigDict, create_model

from grover_qiskit.options.option import Option
from grover_qiskit.options.table import OPTIONS, group_names, keywords_of
from grover_qiskit.records import Record


def _nullable(option: Option) -> Any:
    return option.kind | None if option.default is None else option.kind


def _stored(name: str, base: type[Record], doc: str, names: Iterable[str]) -> Any:
    """A field that a file lacks gets the meaning that it had when the file was written."""
    fields: dict[str, Any] = {
        each.name: (_nullable(each), each.default if each.old_default is None else each.old_default)
        for each in map(OPTIONS.__getitem__, names)
    }
    return create_model(name, __base__=base, __doc__=doc, __module__=__name__, **fields)


def _keywords(name: str, doc: str, names: Iterable[str]) -> Any:
    kinds = {each: OPTIONS[each].kind | None for each in names}
    made = TypedDict(name, kinds, total=False)
    lines = "".join(f"\n    {each}: {OPTIONS[each].help}" for each in kinds)
    made.__doc__ = f"{doc}\n\nAttributes:{lines}"
    return made


class _Strict(Record):
    model_config = ConfigDict(extra="forbid", strict=True)


def _toml(name: str, base: type[Record], doc: str, names: Iterable[str]) -> Any:
    options = [OPTIONS[each] for each in names if OPTIONS[each].toml is not False]
    fields: dict[str, Any] = {
        each.name: ((each.toml or each.kind) | None, None) for each in options
    }
    return create_model(name, __base__=base, __doc__=doc, __module__=__name__, **fields)


DeviceOptions = _stored(
    "DeviceOptions",
    Record,
    "How a circuit is run, beyond its number of shots.",
    [name for name in group_names("Noise") if name in keywords_of("backend")],
)
Settings = _stored(
    "Settings",
    DeviceOptions,
    "The options that shape a result, as they are stored with it.",
    [name for name, option in OPTIONS.items() if option.stored],
)
CallOptions = make_dataclass(
    "CallOptions",
    [
        (name, _nullable(OPTIONS[name]), field(default=OPTIONS[name].default))
        for name in keywords_of("backend")
        if not OPTIONS[name].stored
    ],
    namespace={"__doc__": "The options that reach an account or the user, and are never stored."},
    frozen=True,
)
BackendOptions = _keywords(
    "BackendOptions", "Options of every function that runs circuits.", keywords_of("backend")
)
RunOptions = _keywords(
    "RunOptions",
    "Options of ``plan``, ``run``, ``submit`` and ``sweep``.",
    keywords_of("backend", "run"),
)
ProblemKeys = _toml("ProblemKeys", _Strict, "The keys of a problem.", group_names("Problem"))
FileKeys = _toml("FileKeys", ProblemKeys, "Every key of an experiment file.", OPTIONS)
