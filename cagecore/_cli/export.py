"""`cagecore export`."""

from typing import Any

import click

from cagecore._cli.selection import selection_options


@click.command()
@click.argument("file", type=click.Path())
@click.option("-o", "--output", required=True, type=click.Path())
@selection_options(top_default="all")
@click.option("--with-guest", is_flag=True, help="Add the guest's atoms after the cage's.")
@click.option("--relaxed", is_flag=True, help="Write the relaxed coordinates, of the cages that have them.")
def command(file: str, output: str, with_guest: bool, relaxed: bool, **query: Any) -> None:
    """Write cages as structures or as a table."""
    from cagecore._results.results import Results

    with Results(file) as results:
        results.best(**query).export(output, with_guest=with_guest, relaxed=relaxed)
