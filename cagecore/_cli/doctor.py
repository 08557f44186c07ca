"""`cagecore doctor`."""

import signal
import sys
from pathlib import Path

import click

from cagecore._campaign.config import check_launcher
from cagecore._cli.screen import key_option
from cagecore._core.errors import CagecoreError


@click.command("doctor")
@click.option(
    "-o",
    "--outdir",
    type=Path,
    default=".",
    metavar="DIR",
    help="The folder that the campaign will write to.",
)
@key_option("slurm_account", str)
@key_option("slurm_partition", str)
@key_option("launcher", str)
@click.option(
    "--wait", type=click.IntRange(1), default=60, metavar="SECONDS", help="How long to wait for the job."
)
def command(
    outdir: Path, slurm_account: str | None, slurm_partition: str | None, launcher: str | None, wait: int
) -> None:
    """Check a cluster before a campaign.

    It submits one tiny two-rank job, and says what works and what to set. Without Slurm, it checks MPI here.
    """
    check_launcher(launcher)
    from cagecore._campaign.doctor.examine import examine

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the job is cancelled
    ready = True
    for level, text in examine(outdir, slurm_account, slurm_partition, launcher, wait):
        click.echo(f"{level:<5} {text}")
        ready &= level != "FAIL"
    if not ready:
        raise CagecoreError("not ready for a campaign; see FAIL above")
    click.echo("Ready for a campaign.")
