"""The paper's tables, with the published figure in brackets after each of ours."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from benchmarks.cases import CLEARANCE, Case, find_case
from benchmarks.options import choices_option, folder_argument
from benchmarks.published import ENUMERATION, SEARCHES, TIMEOUT, Table
from benchmarks.tables import figure, print_table
from benchmarks.timing import median_run
from cagecore._cages.chains import chain_faults
from cagecore._cages.finish import finish_cages
from cagecore._core.design import CageDesign
from cagecore._core.errors import CagecoreError
from cagecore._core.pool import SerialPool
from cagecore._core.settings import Settings
from cagecore._generators.published.cages import compile_kernels
from cagecore._generators.published.order import check_trees_fit, ordered_trees
from cagecore._generators.published.strategy import tally_cages
from cagecore._models.paper import paper_model
from cagecore._trees.count import count_trees
from cagecore._trees.listing import list_trees

_TABLES = ("cuts", "branching", "samples", "spacing", "distances", "enumeration", "edge-removal", "modes")


def search_figures(case: Case, settings: Settings) -> tuple[dict[str, Any], float]:
    """One search's figures, by column, and its CPU seconds."""
    (guest, layout), model = case.read(), paper_model(settings.clearance)
    start = time.process_time()
    tally, stop = tally_cages(guest, layout, model, settings, SerialPool(), time.process_time)
    seconds = time.process_time() - start
    figures: dict[str, Any] = {
        "Paths": tally.counters.paths,
        "Partial paths": tally.counters.partial_paths,
        "Trees": tally.counters.trees_tried,
        "Cages": tally.counters.cages_found,
        "timed out": stop == "time_limit",
    }
    if tally.best:
        size, nrmsd, paths = next(iter(tally.best.values()))
        if reason := finish_cages([CageDesign(layout, paths)], guest, model, 1, chain_faults)[1]:
            raise click.ClickException(f"{case.name}: {reason}")
        figures |= {
            "Length": len(paths[0].connectors) - 2,
            "Shortest paths": tally.cages_by_size[size],
            "NRMSD": nrmsd,
            "Least NRMSD": tally.least_nrmsd,
            "`path_atoms`": size,
        }
    return figures, seconds


def enumerate_trees(part_sizes: Sequence[int], time_limit: float = math.inf) -> tuple[int, float]:
    """How many trees were written to memory, and in how many CPU seconds."""
    count, start = 0, time.process_time()
    for block in list_trees(part_sizes):
        count += len(block)
        if time.process_time() - start > time_limit:
            break
    return count, time.process_time() - start


def _overheads(part_sizes: Sequence[int], listing: float) -> tuple[int | None, int | None]:
    """Of sorting the trees, and of storing and weighing them, as percentages of the time to list them."""
    try:
        check_trees_fit(part_sizes)
    except CagecoreError:
        return None, None
    weights = np.random.default_rng(0).uniform(1, 10, (sum(part_sizes),) * 2)
    start = stored = time.process_time()
    for block in ordered_trees(part_sizes, weights, weights > 0):
        if len(block):
            break
        stored = time.process_time()
    return round(100 * (time.process_time() - stored) / listing), round(
        100 * ((stored - start) / listing - 1)
    )


def _beside(ours: Sequence[object], published: Sequence[object]) -> list[str]:
    return [
        f"{figure(a)} ({f'{b:g}' if isinstance(b, float) else figure(b)})"
        for a, b in zip(ours, published, strict=True)
    ]


def _enumeration_rows(time_limit: float) -> Iterator[list[str]]:
    for (parts, size), *published in ENUMERATION.rows:
        sizes = [size] * parts
        count, seconds = median_run(partial(enumerate_trees, sizes, time_limit))
        took = 1e3 * seconds if count == count_trees(sizes) else TIMEOUT
        ours = [count, took, 1e9 * seconds / count, *_overheads(sizes, seconds)]
        yield [f"({parts},{size})", *_beside(ours, published)]


def _search_rows(folder: Path, table: Table, time_limit: float) -> Iterator[list[str]]:
    for name, *rest in table.rows:
        values, published = rest[: len(table.varied)], rest[len(table.varied) :]
        given = dict(zip(table.varied, values, strict=True)) | dict(table.fixed)
        settings = Settings(strategy="paper", clearance=CLEARANCE, time_limit=time_limit, **given)
        figures, seconds = median_run(partial(search_figures, find_case(folder, name), settings))
        for column, value in (("Time (s)", seconds), ("Time (ms)", 1e3 * seconds)):
            figures[column] = TIMEOUT if figures["timed out"] else value
        labels = [("no", "yes")[value] if isinstance(value, bool) else str(value) for value in values]
        yield [name, *labels, *_beside([figures.get(column) for column in table.columns], published)]


@click.command(help=f"{__doc__}\n\nFOLDER is laid out as the authors' PathsGeneration. Times are CPU time.")
@folder_argument
@choices_option("table", _TABLES, "A table to make; all if none is named.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=120.0,
    show_default=True,
    help="CPU seconds after which a row ends as TO.",
)
def main(folder: Path, tables: tuple[str, ...], time_limit: float) -> None:
    compile_kernels(Settings(strategy="paper"))
    click.echo(f"Ours, then the paper's in brackets. TO: stopped at {time_limit:g} s (the paper: 120 s).\n")
    for name in tables:
        table = SEARCHES.get(name, ENUMERATION)
        rows = (
            _enumeration_rows(time_limit) if table is ENUMERATION else _search_rows(folder, table, time_limit)
        )
        options = [f"`--{setting.replace('_', '-')}`" for setting in table.varied]
        print_table(table.title, ["Instance", *options, *table.columns], rows)


if __name__ == "__main__":
    main()
