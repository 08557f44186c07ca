"""`cagecore report`."""

import click


@click.command()
@click.argument("file", type=click.Path())
@click.option("-o", "--output", required=True, type=click.Path(), help="The HTML file to write.")
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="Cages for each substrate.  [default: all that fit]",
)
def command(file: str, output: str, top: int | None) -> None:
    """Write one HTML page, which works offline, of the outcomes and the best cages."""
    from cagecore._report.page import write_report

    write_report(file, output, top=top)
