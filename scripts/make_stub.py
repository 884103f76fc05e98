"""Write options/models.pyi from the table of options, so that editors and mypy see each one."""

import dataclasses
import inspect
import re
import textwrap
from pathlib import Path
from typing import Any, Union, get_args, get_origin

from pydantic import BaseModel

from grover_qiskit.options import models
from grover_qiskit.options.table import OPTIONS

STUB = Path(models.__file__).with_suffix(".pyi")
HEAD = """# `make stub` writes this file from table.py.

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from grover_qiskit.records import Record
"""


def spelled(kind: Any) -> str:
    text = re.sub(r"collections\.abc\.|typing\.", "", inspect.formatannotation(kind))
    if get_origin(kind) is Union:
        return " | ".join(spelled(each) for each in get_args(kind))
    return text.replace("NoneType", "None")


def record(model: type[BaseModel]) -> list[str]:
    [base] = model.__bases__
    fields = {
        name: each for name, each in model.model_fields.items() if name not in base.model_fields
    }
    lines = [f"    {name}: {spelled(each.annotation)} = ..." for name, each in fields.items()]
    return [f"class {model.__name__}({base.__name__.replace('_Strict', 'Record')}):", *lines]


def call_options() -> list[str]:
    fields = dataclasses.fields(models.CallOptions)
    lines = [f"    {each.name}: {spelled(each.type)} = ..." for each in fields]
    return ["@dataclass(frozen=True)", "class CallOptions:", *lines]


def keywords(heading: str, kinds: dict[str, Any]) -> list[str]:
    lines = [heading]
    for name, kind in kinds.items():
        lines.append(f"    {name}: {spelled(kind).replace('list[', 'Sequence[')}")
        lines.append(textwrap.indent(f'"""{OPTIONS[name].help}"""', "    "))
    return lines


def stub() -> str:
    """Return the whole file."""
    shared, every = models.BackendOptions.__annotations__, models.RunOptions.__annotations__
    further = {name: kind for name, kind in every.items() if name not in shared}
    classes = [
        *map(record, (models.DeviceOptions, models.Settings, models.ProblemKeys, models.FileKeys)),
        call_options(),
        keywords("class BackendOptions(TypedDict, total=False):", shared),
        keywords("class RunOptions(BackendOptions, total=False):", further),
    ]
    return HEAD + "".join("\n" + "\n".join(lines) + "\n" for lines in classes)


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
