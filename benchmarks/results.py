"""Time queries on a file of a million cages, and merging at two sizes.

    python -m benchmarks.results CAGES.h5

The large files repeat the substrates of a real result file, under new names and at new places.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import click
import numpy as np

from cagecore._core.records import Outcome
from cagecore._results.reader import read_outcomes, read_settings
from cagecore._results.writer import write_results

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
                smiles=f"{cage.smiles}.{n}",
                nrmsd=random.random(),
                molecule=replace(cage.molecule, xyz=cage.molecule.xyz + random.normal(size=3)),
                refinement=None,
            )
            for n, cage in zip(range(CAGES_PER_SUBSTRATE), cycle(result.cages))
        )
        substrate = replace(outcome.substrate, name=f"S{number}")
        yield replace(outcome, substrate=substrate, sets=(replace(result, cages=cages),))


def write_parts(template: str, parts: list[Path]) -> None:
    real = [outcome for outcome in read_outcomes(template) if outcome.status == "ok"]
    for n, part in enumerate(parts):
        numbers = range(n * SUBSTRATES_PER_FILE, (n + 1) * SUBSTRATES_PER_FILE)
        write_results(part, copies(real, numbers), read_settings(template))


def measure(label: str, *arguments: str | Path) -> float:
    """Run the command as a whole process, print what it took, and return its CPU seconds."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "cagecore", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{label}: the command failed")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"{label:<44}{wall:8.2f}{cpu:8.2f}{usage.ru_maxrss / 1024:9.0f}", flush=True)
    return cpu


@click.command(help=__doc__)
@click.argument("template", type=click.Path(exists=True))
@click.option("--cages", default=1_000_000, type=click.IntRange(min=10 * CAGES_PER_FILE), show_default=True)
def main(template: str, cages: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{n}.h5") for n in range(cages // CAGES_PER_FILE)]
        # Elsewhere, since a command's peak memory is never reported as less than this process's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_parts, template, parts).result()
        large, total = Path(folder, "cages.h5"), len(parts) * CAGES_PER_FILE

        print(f"{'':<44}{'wall s':>8}{'CPU s':>8}{'peak MB':>9}")
        few = parts[: len(parts) // 10]
        tenth = measure(f"merge {len(few) * CAGES_PER_FILE:,} cages", "merge", *few, "-o", large)
        whole = measure(f"merge {total:,} cages", "merge", *parts, "-o", large)
        last = f"S{len(parts) * SUBSTRATES_PER_FILE - 1}"
        measure("best ten of one substrate", "best", large, "--substrate", last, "--top", "10")
        measure("best ten of the campaign, filtered", "best", large, "--overall", "--where", "nrmsd<0.5")
        measure("best of every substrate", "best", large, "--format", "csv")
        measure("status", "status", large, "--summary")
        measure("report", "report", large, "-o", large.with_suffix(".html"))
        print(f"{len(parts) / len(few):g} times the cages took {whole / tenth:.1f} times as long to merge")
        print(f"{large.stat().st_size / total:.0f} bytes for each cage")


if __name__ == "__main__":
    main()
