"""The options by which `best` and `export` choose cages."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from cagecore._cli.options import F

if TYPE_CHECKING:
    from cagecore._results.results import Cages

# The column that an order needs, and what to say if it is empty.
_NEEDED = {
    "hold": ("hold", "is refined, so they are in order of rank; see `cagecore refine`"),
    "binding": ("binding_energy", "has a binding score, so they are in order of rank; see `cagecore bind`"),
    "selectivity": ("selectivity", "has a selectivity to sort by; see `cagecore bind --decoys`"),
}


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
            metavar="ORDER",
            help="rank (atoms, then NRMSD), hold (keeps its guest), binding, selectivity, or columns such as "
            "-n_patterns,nrmsd.  [default: binding for synthetic cages and given hosts, else rank]",
        ),
    ]

    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def warn_of_empty_order(cages: "Cages", sort: str | None) -> None:
    """Say so if no cage has the measure that it was to be sorted by."""
    from cagecore._results.query import columns_named, missing

    for order in columns_named((), sort) if sort and cages else ():
        if order in _NEEDED:
            column, lack = _NEEDED[order]
            if missing(column, cages[column]).all():
                click.echo(f"None of these cages {lack}.", err=True)
