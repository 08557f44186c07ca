"""The options by which `best` and `export` choose cages."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from cagecore._cli.options import F

if TYPE_CHECKING:
    from cagecore._results.results import Cages


def selection_options(top_default: str) -> Callable[[F], F]:
    """Give a command the keyword arguments of `Results.best`."""
    options = [
        click.option("--substrate", metavar="NAME", help="Only the cages of this substrate."),
        click.option(
            "--top",
            type=click.IntRange(min=1),
            metavar="N",
            help=f"Cages for each substrate.  [default: {top_default}]",
        ),
        click.option("--overall", is_flag=True, help="Sort and count over the campaign, not by substrate."),
        click.option(
            "--where", multiple=True, metavar="CONDITION", help="Such as 'n_atoms<=100'. May be repeated."
        ),
        click.option(
            "--sort",
            default="rank",
            metavar="ORDER",
            help="rank (atoms, then NRMSD), hold (keeps its guest), or columns such as -n_patterns,nrmsd.",
        ),
    ]

    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def warn_if_unrefined(cages: "Cages", sort: str) -> None:
    if "hold" in sort and cages and not cages["refined"].any():
        click.echo(
            "None of these cages is refined, so they are in order of rank; see `cagecore refine`.", err=True
        )
