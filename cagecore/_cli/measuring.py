"""What `cagecore refine` and `cagecore bind` share."""

import signal
from collections import Counter
from collections.abc import Callable

import click

from cagecore._campaign.ranks import pin_threads

file_argument = click.argument("file", type=click.Path())
output_option = click.option("-o", "--output", type=click.Path(), help="Write here, and leave FILE as it is.")
cores_option = click.option("--cores", type=click.IntRange(1), help="Cores to use: if unset, all.")


def measure(run: Callable[[], int], result_file: str, done: str, *remark_columns: str) -> None:
    """Call `run`, then tell its count, and how many cages have each text in the `remark_columns`."""
    pin_threads()
    from cagecore._results.results import Results
    from cagecore._results.text import one_line

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a scheduler's time limit sends
    click.echo(f"Cages newly {done}: {run()}", err=True)
    with Results(result_file) as results:
        for column in remark_columns:
            for remark, cages in Counter(results.best(where=f"{column}!=''")[column]).most_common():
                click.echo(f"{cages:>7}  {one_line(remark)}", err=True)
