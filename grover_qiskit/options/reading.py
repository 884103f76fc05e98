"""Checking the keywords that a function was given."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from grover_qiskit.errors import InputError, shorten, suggestion
from grover_qiskit.options.models import CallOptions, Settings
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.records import first_fault

Seed = int | np.random.Generator | None


def read_options(
    options: Mapping[str, Any], allowed: type, **named: Any
) -> tuple[Settings, CallOptions]:
    """Check a function's ``**options`` against the ``allowed`` ones, and add its ``named`` ones."""
    for name in options:
        if name not in allowed.__annotations__:
            near = suggestion(name, [*allowed.__annotations__, *named])
            raise InputError(f"There is no option {shorten(name)} here.{near}")
    stored = {name: value for name, value in options.items() if OPTIONS[name].stored}
    others = {name: checked(name, options[name]) for name in options.keys() - stored.keys()}
    return read_settings(**stored, **named), CallOptions(**others)


def read_settings(**given: Any) -> Settings:
    """Return the stored options, with today's default for each that is not given."""
    if isinstance(given.get("seed"), np.random.Generator):
        given["seed"] = int(given["seed"].integers(2**62))
    try:
        settings = Settings(**{n: checked(n, given.get(n)) for n in Settings.model_fields})
    except ValidationError as error:
        raise InputError(f"Bad option {first_fault(error)}.") from None
    check_applicable(settings, method=settings.method)
    return settings


def checked(name: str, value: Any) -> Any:
    """Return an option's value, or its default, after checking its range."""
    return OPTIONS[name].checked(value)


def check_applicable(
    settings: Settings, *, subject: str | None = None, method: str | None = None
) -> None:
    """Refuse any option that is set, and would have no effect on that subject or method."""
    for name, value in settings:
        if value != OPTIONS[name].default:
            OPTIONS[name].check_applies(subject=subject, method=method)
