"""`cagecore export`."""

from typing import TYPE_CHECKING, Any

import click

from cagecore._cli.selection import selection_options, warn_of_empty_order
from cagecore._core.errors import CagecoreError

if TYPE_CHECKING:
    from cagecore._results.results import Cages, Results

# For each shape: the condition that its cages meet, and the command that gives it.
_SHAPES = {"relaxed": ("refined=true", "refine"), "bound": ("binding_energy<inf", "bind")}


@click.command()
@click.argument("file", type=click.Path())
@click.option("-o", "--output", required=True, type=click.Path(), help="A file, or - for standard output.")
@click.option(
    "--format",
    help="sdf, mol2, xyz, pdb, smi, csv, pml (PyMOL), or precursors (a shopping list).  "
    "[default: by extension]",
)
@selection_options(top_default="all")
@click.option("--with-guest", is_flag=True, help="Add the guest's atoms after the cage's.")
@click.option("--relaxed", is_flag=True, help="Choose among the refined cages, and write them as relaxed.")
@click.option("--bound", is_flag=True, help="Choose among the scored cages, and write their lowest complex.")
def command(
    file: str, output: str, format: str | None, with_guest: bool, relaxed: bool, bound: bool, **query: Any
) -> None:
    """Write cages as structures, as a table, or as a list of precursors to buy."""
    from cagecore._results.export import choose_format
    from cagecore._results.results import Results
    from cagecore._results.structures import fits_rigid_guest

    if relaxed and bound:
        raise click.UsageError("give --relaxed or --bound, not both")
    with Results(file) as results:
        cages = results.best(**query)
        format = choose_format(output, format)
        drawn_with_guest = format == "pml" or (with_guest and format not in ("csv", "precursors"))
        if relaxed:
            cages = _with_shape("relaxed", cages, results, query)
        elif bound or (drawn_with_guest and not all(map(fits_rigid_guest, cages))):
            cages = _with_shape("bound", cages, results, query)
        warn_of_empty_order(cages, query["sort"])
        cages.export(
            output, with_guest=with_guest, relaxed=relaxed, bound=bound, format=format, progress=True
        )


def _with_shape(shape: str, cages: "Cages", results: "Results", query: dict[str, Any]) -> "Cages":
    """Choose again, among the cages that have these coordinates, and say what that leaves out."""
    condition, maker = _SHAPES[shape]
    query = {**query, "where": (*query["where"], condition)}
    kept = results.best(**query)
    reasons = [reason for reason in cages["binding_reason"] if reason and shape == "bound"]
    if cages and not kept:
        cause = reasons[0] if reasons else f"run `cagecore {maker}` first"
        raise CagecoreError(f"{results.path}: none of these cages is {shape}; {cause}")
    if not query["overall"] and (left_out := set(cages["substrate"]) - set(kept["substrate"])):
        click.echo(f"Substrates left out, with no {shape} cage: {len(left_out)}.", err=True)
    if reasons:
        click.echo(
            f"Cages left out, for the `binding_reason` that `cagecore best` shows: {len(reasons)}.", err=True
        )
    return kept
