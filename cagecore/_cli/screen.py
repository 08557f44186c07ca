"""`cagecore screen`."""

import signal
import sys
from typing import Any

import click

from cagecore._campaign.config import WORKFLOW_KEYS, Config
from cagecore._cli.options import setting_options


def key_option(name: str, kind: type) -> Any:
    key = WORKFLOW_KEYS[name]
    return click.option(
        f"--{name.replace('_', '-')}", type=kind, default=key["default"], help=key["description"]
    )


@click.command("screen")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--outdir", required=True, metavar="DIR", help=WORKFLOW_KEYS["outdir"]["description"])
@click.option("--cores", type=click.IntRange(1), help="Cores of this machine to use: if unset, all.")
@click.option("--profile", metavar="PROFILE", help="`slurm`, or a Snakemake profile of your own.")
@click.option("--jobs", type=click.IntRange(1), help="Most jobs at a time: if unset, 200 on Slurm.")
@click.option("--retries", type=click.IntRange(0), help="Times that a failed job is run again: if unset, 2.")
@key_option("slurm_account", str)
@key_option("slurm_partition", str)
@key_option("ranks", int)
@key_option("launcher", str)
@key_option("job_minutes", float)
@setting_options()
def command(
    inputs: tuple[str, ...],
    cores: int | None,
    profile: str | None,
    jobs: int | None,
    retries: int | None,
    **given: Any,
) -> None:
    """Run a campaign through Snakemake, to DIR/cages.h5 and DIR/report.html.

    INPUT is a file, a folder, a glob, a SMILES, an InChI, or - for standard input. Run the same command again
    to resume or to add substrates.
    """
    config = Config.from_values({"substrates": list(inputs), **given})
    from cagecore._campaign.run import REPORT
    from cagecore._campaign.screen import screen
    from cagecore._results.status import read_status
    from cagecore._substrates.files import describe_unread_files

    if note := describe_unread_files(inputs):
        click.echo(f"cagecore: {note}", err=True)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the jobs stop too
    results = screen(config, cores, profile, progress=True, jobs=jobs, retries=retries)
    statuses = [status.status for status in read_status(results)]
    click.echo(f"{results}: {statuses.count('ok')} of {len(statuses)} substrates have a cage", err=True)
    click.echo(f"{results.with_name(REPORT)}: the report", err=True)
