"""Command-line options made from the fields of `Settings`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from cagecore._core.settings import INPUT_SETTINGS, settings_schema

F = TypeVar("F", bound=Callable[..., Any])


def setting_options(*names: str, stored: bool = False) -> Callable[[F], F]:
    """Give a command the named settings, or all of them, as keyword arguments for `Settings`.

    With `stored`, an option that takes a value is None unless it is given: the result file has its default.
    """

    def decorate(function: F) -> F:
        for name, schema in reversed(settings_schema().items()):
            if not names or name in names:
                if stored and not isinstance(schema["default"], bool | list):
                    schema |= {
                        "default": None,
                        "description": f"{schema['description']} If unset, the file's.",
                    }
                function = _option(name, schema)(function)
        return function

    return decorate


def _option(name: str, schema: dict[str, Any]) -> Callable[[F], F]:
    flag = name.replace("_", "-")
    common = {"default": schema["default"], "help": schema["description"]}
    if "enum" in schema:
        return click.option(f"--{flag}", type=click.Choice(schema["enum"]), **common)
    if "array" in schema["type"]:
        metavar = "INPUT" if name in INPUT_SETTINGS else "TEXT"
        return click.option(
            f"--{flag}",
            multiple=True,
            metavar=metavar,
            help=f"{schema['description']} Give it once for each.",
        )
    if "boolean" in schema["type"]:
        return click.option(f"--{flag}/--no-{flag}", **common)
    return click.option(f"--{flag}", type=int if "integer" in schema["type"] else float, **common)
