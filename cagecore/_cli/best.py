"""`cagecore best`."""

import re
import sys
from typing import Any

import click

from cagecore._cli.selection import selection_options, warn_if_unrefined

_SHOWN = ("substrate", "rank", "set", "n_patterns", "n_atoms", "path_atoms", "lower_bound", "stop", "nrmsd")
_SHOWN_IF_REFINED = ("hbonds_built", "hbonds_kept", "rmsd", "enclosure", "interaction_energy", "hold")


@click.command()
@click.argument("file", type=click.Path())
@selection_options(top_default="1, or 10 with --substrate or --overall")
@click.option("--all", "everything", is_flag=True, help="Every cage that meets the conditions.")
@click.option("--format", "style", type=click.Choice(["table", "csv", "json"]), default="table")
def command(file: str, top: int | None, everything: bool, style: str, **query: Any) -> None:
    """List the best cages of a result file."""
    from cagecore._results.results import Results
    from cagecore._results.text import write_csv, write_json, write_table

    if everything and top:
        raise click.UsageError("give --top or --all, not both")
    if not everything and not top:
        top = 10 if query["substrate"] is not None or query["overall"] else 1
    with Results(file) as results:
        cages = results.best(top=top, **query)
        if style == "json":
            write_json(sys.stdout, cages)
        elif style == "csv":
            write_csv(sys.stdout, cages.columns, cages)
        elif cages:
            asked = re.findall(r"\w+", " ".join([query["sort"], *query["where"]]))
            names = [*_SHOWN, *(_SHOWN_IF_REFINED if cages["refined"].any() else ())]
            names += [name for name in cages.columns if name in asked and name not in [*names, "smiles"]]
            write_table(sys.stdout, [*names, "smiles"], list(cages))
        warn_if_unrefined(cages, query["sort"])
        if not cages:
            advice = "meets the conditions" if query["where"] else "was found; `cagecore status` says why"
            click.echo(f"No cage {advice}.", err=True)
