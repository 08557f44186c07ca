"""`cagecore job`: the steps that the workflow's rules call. Users have no need of them."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cagecore._campaign.ranks import join_ranks, pin_threads
from cagecore._core.errors import CagecoreError

if TYPE_CHECKING:
    from cagecore._campaign.run import Run

_MOST_REPORT_PROCESSES = 8


def _load_run(context: click.Context, parameter: click.Parameter, folder: str) -> "Run":
    from cagecore._campaign.run import Run  # only now, when NumPy's threads are pinned

    return Run.load(Path(folder))


_run = click.argument("run", callback=_load_run)
_stage = click.argument("stage")


@click.group("job")
def command() -> None:
    """Steps of the workflow. RUN is the folder of a run, under OUTDIR/work."""
    pin_threads()


@command.command("compile")
@_run
def compile_(run: "Run") -> None:
    """Fill the cache of compiled code that the jobs share."""
    for stage in run.stages:
        stage.load_kernels(run.settings)


@command.command()
@_run
@_stage
def plan(run: "Run", stage: str) -> None:
    """Pack a stage's missing tasks into jobs."""
    from cagecore._campaign.planning import plan

    plan(run, stage)


@command.command()
@_run
@_stage
@click.argument("job")
@click.option("--attempt", default=1)
def launch(run: "Run", stage: str, job: str, attempt: int) -> None:
    """Launch a job's ranks and watch over them."""
    from cagecore._campaign.supervisor import supervise

    supervise(run, stage, job, attempt)


@command.command()
@_run
@_stage
@click.argument("job")
@click.option("--ranks", default=1)
@click.option("--only", metavar="KEY", help="Do this task and no other.")
def work(run: "Run", stage: str, job: str, ranks: int, only: str | None) -> None:
    """Be one rank of a job."""
    with join_ranks(ranks) as joined:
        from cagecore._campaign.worker import work

        work(run, stage, job, joined, only)


@command.command()
@_run
def merge(run: "Run") -> None:
    """Write the campaign's result file."""
    from cagecore._campaign.collect import collect

    collect(run)


@command.command()
@_run
def report(run: "Run") -> None:
    """Write the campaign's report, on the cores that the run has here."""
    from cagecore._campaign.processes import forked_map
    from cagecore._campaign.run import REPORT, RESULTS
    from cagecore._report.page import write_report

    with forked_map(min(run.cores or 1, _MOST_REPORT_PROCESSES)) as spread:
        write_report(run.outdir / RESULTS, run.outdir / REPORT, spread=spread)


@command.command()
@_run
def check(run: "Run") -> None:
    """Fail if every substrate did."""
    from cagecore._campaign.outcome import total_failure
    from cagecore._campaign.run import RESULTS
    from cagecore._results.status import read_status

    if cause := total_failure([(row.status, row.reason) for row in read_status(run.outdir / RESULTS)]):
        raise CagecoreError(cause)


@command.command()
def schema() -> None:
    """Print the config's schema."""
    from cagecore._campaign.config import config_schema

    click.echo(json.dumps(config_schema(), indent=2, ensure_ascii=False))
