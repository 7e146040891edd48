"""The Jinja expressions in a lesson, computed from the model at one state."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from nrcal.style import two_decimals

from ..state.state import State
from .words import vocabulary

FAULTS = (ValueError, TypeError, LookupError, ArithmeticError, TemplateError)  # what a faulty expression raises


def _written(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    is_setting = value == round(value, 4) != round(value, 2)  # such as δ² = 0.004, which two decimals would hide
    return f"{value:g}".replace("-", "−") if is_setting else two_decimals(value)


# TeX may hold "{#" and "{%", so only {{ … }} is left with a meaning.
_ENVIRONMENT = SandboxedEnvironment(
    block_start_string="{%%", comment_start_string="{##", undefined=StrictUndefined, finalize=_written
)


_SIGN = re.compile(r"\{\{(?=[-+]\S)(?!(?:(?!\}\}).)*-\}\})")  # Jinja would take it for a wish to trim spaces
_FORMULA = re.compile(r"(?<!\\)(\$\$?)(?:(?!\n\s*\n)[^$])+\1")
_ARGUMENT = re.compile(r"(?:[_^}]|\\[A-Za-z]+)\s*(?:\{\{[^{}]*\}\})+")


def _grouped(formula: re.Match[str]) -> str:
    """TeX takes one character as an exponent or an argument, unless it stands in braces."""
    return _ARGUMENT.sub(lambda found: re.sub(r"\{\{[^{}]*\}\}", r"{ \g<0> }", found[0]), formula[0])


@lru_cache(512)
def _template(text: str) -> Template:
    return _ENVIRONMENT.from_string(_SIGN.sub("{{ ", _FORMULA.sub(_grouped, text)))


@lru_cache(512)
def _expression(text: str) -> Callable[..., Any]:
    return _ENVIRONMENT.compile_expression(f"({text})", undefined_to_none=False)


class Expressions:
    def __init__(self, state: State) -> None:
        self._words = vocabulary(state.settings, state.options)

    def text(self, text: str) -> str:
        return _template(text).render(self._words)

    def value(self, expression: str) -> Any:
        return _expression(expression)(self._words)

    def failed(self, conditions: list[str]) -> list[str]:
        return [condition for condition in conditions if not self.value(condition)]
