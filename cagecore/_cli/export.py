"""`cagecore export`."""

from typing import Any

import click

from cagecore._cli.selection import selection_options, warn_if_unrefined
from cagecore._core.errors import CagecoreError


@click.command()
@click.argument("file", type=click.Path())
@click.option("-o", "--output", required=True, type=click.Path(), help="A file, or - for standard output.")
@click.option("--format", help="sdf, mol2, xyz, pdb, smi, csv or pml (PyMOL).  [default: by extension]")
@selection_options(top_default="all")
@click.option("--with-guest", is_flag=True, help="Add the guest's atoms after the cage's.")
@click.option("--relaxed", is_flag=True, help="Choose among the refined cages, and write them as relaxed.")
def command(
    file: str, output: str, format: str | None, with_guest: bool, relaxed: bool, **query: Any
) -> None:
    """Write cages as structures or as a table."""
    from cagecore._results.results import Results

    with Results(file) as results:
        cages = results.best(**query)
        if relaxed and cages:
            wanted = set(cages["substrate"])
            query["where"] += ("refined=true",)
            cages = results.best(**query)
            if not cages:
                raise CagecoreError(f"{file}: none of these cages is relaxed; run `cagecore refine` first")
            if not query["overall"] and (left_out := wanted - set(cages["substrate"])):
                click.echo(f"Substrates left out, with no relaxed cage: {len(left_out)}.", err=True)
        warn_if_unrefined(cages, query["sort"])
        cages.export(output, with_guest=with_guest, relaxed=relaxed, format=format, progress=True)
