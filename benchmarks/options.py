"""Command-line options that the benchmarks share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

existing_folder = click.Path(exists=True, file_okay=False, path_type=Path)
folder_argument = click.argument("folder", type=existing_folder)


def choices_option(name: str, choices: Iterable[str], what: str) -> Callable[[Any], Any]:
    """An option that may be repeated, and that stands for all its choices when it is not given."""
    everything = tuple(choices)
    kind = click.Choice(everything)
    return click.option(f"--{name}", f"{name}s", type=kind, multiple=True, default=everything, help=what)
