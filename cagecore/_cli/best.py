"""`cagecore best`."""

import sys
from collections.abc import Iterable
from math import isnan, nan
from typing import Any

import click

from cagecore._cli.selection import selection_options, warn_of_empty_order


@click.command()
@click.argument("file", type=click.Path())
@selection_options(top_default="1, or 10 with --substrate or --overall")
@click.option("--all", "everything", is_flag=True, help="Every cage that meets the conditions.")
@click.option("--format", "style", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option("--with-decoys", is_flag=True, help="Add a column with each decoy's binding energy.")
def command(
    file: str, top: int | None, everything: bool, style: str, with_decoys: bool, **query: Any
) -> None:
    """List the best cages of a result file."""
    from cagecore._results.query import DECOY, columns_named
    from cagecore._results.results import Results
    from cagecore._results.summary import write_summary
    from cagecore._results.text import write_csv, write_json

    if everything and top:
        raise click.UsageError("give --top or --all, not both")
    if not everything and not top:
        top = 10 if query["substrate"] is not None or query["overall"] else 1
    with Results(file) as results:
        cages = results.best(top=top, **query)
        asked = columns_named(query["where"], query["sort"] or "rank")
        rows: Iterable[dict[str, Any]] = cages
        decoys = [name for name in asked if name.startswith(DECOY) and style == "table"]
        if with_decoys or decoys:
            energies = [{DECOY + name: value for name, value in each.items()} for each in cages.decoys()]
            decoys = sorted(set().union(*energies)) if with_decoys else decoys
            rows = (row | _cells(each, decoys) for row, each in zip(cages, energies, strict=True))
        if style == "json":
            write_json(sys.stdout, rows)
        elif style == "csv":
            write_csv(sys.stdout, [*cages.columns, *decoys], rows)
        elif cages:
            write_summary(sys.stdout, list(rows), [*asked, *decoys])
        warn_of_empty_order(cages, query["sort"])
        if not cages:
            advice = "meets the conditions" if query["where"] else "was found; `cagecore status` says why"
            click.echo(f"No cage {advice}.", err=True)


def _cells(energies: dict[str, float], names: list[str]) -> dict[str, float | None]:
    return {name: None if isnan(energies.get(name, nan)) else energies[name] for name in names}
