"""`cagecore bind`."""

from typing import Any

import click

from cagecore._cli.measuring import cores_option, file_argument, measure, output_option
from cagecore._cli.options import setting_options


@click.command()
@file_argument
@output_option
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="Cages for each substrate, the most promising first. If unset, the file's bind_top, and all that "
    "have a score.",
)
@setting_options("solvent", "decoys", "effort", "seed", "xtb", stored=True)
@cores_option
def command(file: str, output: str | None, top: int | None, cores: int | None, **given: Any) -> None:
    """Score how strongly cages bind their guests, and whether they prefer them to decoys.

    Cages whose score is current are skipped. If it is stopped, the same command goes on from there.
    """

    def run() -> int:
        from cagecore._campaign.file_commands import bind_file

        return bind_file(file, output, given, top=top, cores=cores, progress=True)

    measure(run, output or file, "scored", "binding_reason", "binding_warning")
