"""What `help` and `print` show of a scenario. All of it is read from the parameters themselves."""

import inspect
import textwrap
from collections.abc import Mapping
from typing import Any

from .parameters import Choice, Quantity, number_text
from .settings import Settings


def signature_with(defaults: Settings) -> inspect.Signature:
    """Of the constructor, which takes each parameter by its name."""
    keywords = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=value, annotation=Settings.__annotations__[name]
        )
        for name, value in defaults._asdict().items()
    ]
    return inspect.Signature([inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD), *keywords])


def _accepted(parameter: Any) -> str:
    if isinstance(parameter, Quantity):
        low, high = map(number_text, parameter.bounds)
        return f"{low} to {high} {parameter.unit}".strip()
    return ", ".join(map(repr, parameter.choices)) if isinstance(parameter, Choice) else "True or False"


def with_parameters(docstring: str, parameters: Mapping[str, Any]) -> str:
    """The docstring, with an entry for each parameter before its example."""
    entries = [
        f"{name} : {_accepted(one)}; default {one.default!r}\n{textwrap.indent(textwrap.fill(one.doc, 100), '    ')}"
        for name, one in parameters.items()
    ]
    return inspect.cleandoc(docstring).replace("\n\nExamples\n", "\n".join(["", *entries, "", "Examples", ""]))


def value_table(settings: Settings, parameters: Mapping[str, Any]) -> list[str]:
    """A line for each of these parameters, with its value, unit and label."""
    rows = [
        (name, f"{one.to_text(getattr(settings, name))} {getattr(one, 'unit', '')}".strip(), one.label)
        for name, one in parameters.items()
    ]
    if (curve := settings.measured_amplifier) is not None:
        rows.append(("measured_amplifier", curve.name, "Measured amplifier"))
    names, values = (max(len(row[column]) for row in rows) for column in (0, 1))
    return [f"  {name:{names}}  {value:{values}}  {label}" for name, value, label in rows]
