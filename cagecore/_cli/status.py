"""`cagecore status`."""

import sys
from collections import Counter
from pathlib import Path

import click

_OF_PATHS = ("path_atoms", "lower_bound", "stop")
_SHOWN = ("substrate", "status", "n_cages", *_OF_PATHS, "search_seconds", "reason")


@click.command()
@click.argument("path", type=click.Path())
@click.option("--format", "style", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option("--summary", is_flag=True, help="Print only the counts, not a line for each substrate.")
def command(path: str, style: str, summary: bool) -> None:
    """Tell what became of each substrate.

    PATH is a result file, or the folder of a campaign, which may still be running.
    """
    from cagecore._campaign.run import RESULTS
    from cagecore._campaign.status import unfinished_campaign
    from cagecore._results.status import SubstrateStatus, count_reasons, read_status
    from cagecore._results.text import one_line, write_csv, write_json, write_table

    if summary and style != "table":
        raise click.UsageError(f"--summary has no {style} form")
    if (unfinished := unfinished_campaign(path)) is None:
        statuses = read_status(Path(path, RESULTS) if Path(path).is_dir() else path)
    else:
        statuses = [SubstrateStatus(**row) for row in unfinished]
        stage = "has not finished" if statuses else "has not listed its substrates yet"
        click.echo(f"The campaign {stage}.", err=True)
    rows = [vars(status) for status in statuses]
    if style == "json":
        write_json(sys.stdout, rows)
    elif style == "csv":
        write_csv(sys.stdout, (*_SHOWN, "source", "record"), rows)
    else:
        if not summary:
            caged = [status for status in statuses if status.n_cages and unfinished is None]
            hidden = _OF_PATHS if caged and caged[0].path_atoms is None else ()  # recipes and given hosts
            write_table(sys.stdout, [name for name in _SHOWN if name not in hidden], rows)
            click.echo()
        counts = Counter(status.status for status in statuses)
        done, pending = counts["ok"], counts["pending"]
        click.echo(f"{done} done, {len(statuses) - done - pending} failed, {pending} pending")
        for count, status, reason in count_reasons(statuses):
            click.echo(f"{count:>7}  {status}: {one_line(reason)}")
