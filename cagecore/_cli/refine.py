"""`cagecore refine`."""

import signal
from collections import Counter

import click


@click.command()
@click.argument("file", type=click.Path())
@click.option("-o", "--output", type=click.Path(), help="Write here, and leave FILE as it is.")
@click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="Cages for each substrate.  [default: all]"
)
@click.option("--xtb", is_flag=True, help="Add GFN2-xTB interaction energies (needs tblite).")
def command(file: str, output: str | None, top: int | None, xtb: bool) -> None:
    """Relax cages with MMFF94, and store how well they hold their guests.

    Cages that are refined already are skipped. Ctrl-C keeps the work done so far.
    """
    from cagecore._results.refining import refine_results
    from cagecore._results.results import Results
    from cagecore._results.text import one_line

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a scheduler's time limit sends
    count = refine_results(file, output, top=top, xtb=xtb, progress=True)
    click.echo(f"Cages newly relaxed: {count}", err=True)
    with Results(output or file) as results:
        reasons = Counter(results.best(where="refine_reason!=''")["refine_reason"])
    for reason, cages in reasons.most_common():
        click.echo(f"{cages:>7}  {one_line(reason)}", err=True)
