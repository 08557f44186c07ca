"""Time queries on a file of a million cages, merging at two sizes, and opening its report in Chromium.

    python -m benchmarks.results CAGES.h5

The large files repeat the substrates of a real result file, under new names and at new places.
"""

import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import click
import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.tables import print_table
from benchmarks.timing import run_cagecore
from cagecore._core.records import Outcome
from cagecore._results.reader import read_origin, stream_outcomes
from cagecore._results.source import Source
from cagecore._results.writer import write_with_origin

CAGES_PER_SUBSTRATE = 20
SUBSTRATES_PER_FILE = 500
CAGES_PER_FILE = CAGES_PER_SUBSTRATE * SUBSTRATES_PER_FILE


def copies(real: list[Outcome], numbers: range) -> Iterator[Outcome]:
    """Each cage is moved and renamed, so that it compresses no better than a real one and stays distinct."""
    random = np.random.default_rng(numbers.start)
    for number, outcome in zip(numbers, cycle(real)):
        result = next(result for result in outcome.sets if result.cages)
        cages = tuple(
            replace(
                cage,
                smiles=f"{cage.smiles} {n}",
                nrmsd=random.random(),
                molecule=replace(cage.molecule, xyz=cage.molecule.xyz + random.normal(size=3)),
            )
            for n, cage in zip(range(CAGES_PER_SUBSTRATE), cycle(result.cages))
        )
        substrate = replace(outcome.substrate, name=f"S{number}")
        yield replace(outcome, substrate=substrate, sets=(replace(result, cages=cages),))


def write_parts(template: str, parts: list[Path]) -> None:
    with Source(template) as source:
        origin = read_origin(source)
        real = [outcome for outcome in stream_outcomes(source) if outcome.status == "ok"]
    for n, part in enumerate(parts):
        numbers = range(n * SUBSTRATES_PER_FILE, (n + 1) * SUBSTRATES_PER_FILE)
        write_with_origin(part, copies(real, numbers), origin)


def _rows(parts: list[Path], large: Path) -> Iterator[list[object]]:
    few, last = parts[: len(parts) // 10], f"S{len(parts) * SUBSTRATES_PER_FILE - 1}"
    commands: dict[str, list[object]] = {
        **{
            f"merge {len(some) * CAGES_PER_FILE:,} cages": ["merge", *some, "-o", large]
            for some in (few, parts)
        },
        "best ten of one substrate": ["best", large, "--substrate", last, "--top", 10],
        "best ten of the campaign, filtered": ["best", large, "--overall", "--where", "nrmsd<0.5"],
        "best of every substrate": ["best", large, "--format", "csv"],
        "status": ["status", large, "--summary"],
        "report": ["report", large, "-o", large.with_suffix(".html")],
    }
    for label, arguments in commands.items():
        usage = run_cagecore(arguments)
        yield [label, usage.seconds, usage.megabytes]


def seconds_to_open(report: Path, chromium: str) -> float:
    """Until the first cage is drawn in 3D, by software."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=chromium, args=["--enable-unsafe-swiftshader"]
        ).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        return time.perf_counter() - start


@click.command(help=__doc__)
@click.argument("template", type=click.Path(exists=True))
@click.option("--cages", default=1_000_000, type=click.IntRange(min=10 * CAGES_PER_FILE), show_default=True)
def main(template: str, cages: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{n}.h5") for n in range(cages // CAGES_PER_FILE)]
        write_parts(template, parts)
        large, total = Path(folder, "cages.h5"), len(parts) * CAGES_PER_FILE
        print_table(f"A file of {total:,} cages", ["Command", "Seconds", "Peak MB"], _rows(parts, large))
        print(f"{large.stat().st_size / total:.0f} bytes for each cage")
        if chromium := shutil.which("chromium"):
            report = large.with_suffix(".html")
            seconds = seconds_to_open(report, chromium)
            print(f"The report has {report.stat().st_size / 1e6:.1f} MB, and opens in {seconds:.1f} s")


if __name__ == "__main__":
    main()
