"""`cagecore refine`."""

import click

from cagecore._cli.measuring import cores_option, file_argument, measure, output_option


@click.command()
@file_argument
@output_option
@click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="Cages for each substrate.  [default: all]"
)
@click.option("--xtb", is_flag=True, help="Add GFN2-xTB interaction energies (needs tblite).")
@cores_option
def command(file: str, output: str | None, top: int | None, xtb: bool, cores: int | None) -> None:
    """Relax cages with MMFF94, and store how well they hold their guests.

    Cages that are refined already are skipped. If it is stopped, the same command goes on from there.
    """

    def run() -> int:
        from cagecore._campaign.file_commands import refine_file

        return refine_file(file, output, top=top, xtb=xtb, cores=cores, progress=True)

    measure(run, output or file, "relaxed", "refine_reason")
