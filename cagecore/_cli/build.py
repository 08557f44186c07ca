"""`cagecore build`."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from cagecore._campaign.ranks import join_ranks, pin_threads
from cagecore._cli.options import setting_options
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings

_REASONS_SHOWN = 5


@click.command("build")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="HDF5 file."
)
@click.option("--patterns", metavar="FILE", help="One of the authors' layouts, in place of placing patterns.")
@click.option("--ranks", type=click.IntRange(1), help="MPI ranks to expect; with 1, MPI is never used.")
@setting_options()
def command(
    inputs: tuple[str, ...], output: Path, patterns: str | None, ranks: int | None, **given: Any
) -> None:
    """Design cages in this process, or on several ranks under mpiexec.

    INPUT is a file, a folder, a glob, a SMILES, an InChI, or - for standard input.
    """
    pin_threads()
    with join_ranks(ranks) as joined:
        settings = Settings(**given)
        from cagecore._campaign.build import build

        tally = build(inputs, output, settings, joined, patterns, progress=True)
    if joined.rank == 0:
        from cagecore._substrates.files import describe_unread_files

        if note := describe_unread_files(inputs):
            click.echo(f"cagecore: {note}", err=True)
        _summarise(tally, output)


def _summarise(tally: Counter[tuple[str, str]], output: Path) -> None:
    from cagecore._campaign.outcome import total_failure

    faults = [(status, reason, count) for (status, reason), count in tally.most_common() if status != "ok"]
    if cause := total_failure(list(tally)):
        raise CagecoreError(cause)
    click.echo(f"{output}: {tally['ok', '']} of {tally.total()} substrates have a cage", err=True)
    for status, reason, count in faults[:_REASONS_SHOWN]:
        click.echo(f"  {count} {status}: {reason}", err=True)
    if len(faults) > _REASONS_SHOWN:
        click.echo("  `cagecore status` lists the rest", err=True)
