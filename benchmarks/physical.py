"""Compare how well the cages of the two models hold their guests."""

import resource
import statistics
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click

import cagecore
from benchmarks.cases import WHOLE, all_cases, choices_option, folder_argument, print_table
from cagecore._search.run import compile_kernels

Row = dict[str, Any]

COLUMNS = ("n_atoms", "n_patterns", "macrocycles", "hbonds_built", "hbonds_kept", "rmsd", "empty_rmsd")
COLUMNS += ("enclosure", "interaction_energy", "strain", "packing_coefficient", "core_seconds")
PAPER_CAGES_REFINED = 5


def best_cage(guest: Path, model: str, outdir: Path) -> Row | None:
    """The first cage in the hold order, with the CPU time of the commands that made it."""

    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    output, before = outdir / model / f"{guest.stem}.h5", spent()
    output.parent.mkdir(parents=True, exist_ok=True)
    commands = [["build", guest, "--model", model, "-o", output]]
    if model == "paper":
        commands.append(["refine", output, "--top", PAPER_CAGES_REFINED])
    for arguments in commands:
        subprocess.run(
            [sys.executable, "-m", "cagecore", *map(str, arguments)], check=True, capture_output=True
        )
    with cagecore.Results(output) as results:
        row = next(iter(results.best(sort="hold", top=1)), None)
    return row and {**row, "core_seconds": spent() - before}


def summary(rows: list[Row], guests: int) -> Iterator[tuple[str, object]]:
    yield "guests with a cage", f"{len(rows)} of {guests}"
    yield "with two or more macrocycles", sum(row["macrocycles"] >= 2 for row in rows)
    yield "with a negative interaction energy", sum(row["interaction_energy"] < 0 for row in rows)
    kept, built = (sum(row[name] for row in rows) for name in ("hbonds_kept", "hbonds_built"))
    yield "hydrogen bonds kept", f"{kept} of {built}"
    for name in COLUMNS:
        known = [row[name] for row in rows if row[name] is not None]
        yield f"median {name}", float(statistics.median(known)) if known else None


@click.command(help=__doc__)
@folder_argument
@click.option("-o", "--outdir", type=Path, required=True, help="Gets a result file for each model.")
@click.option("--jobs", default=1, help="Guests to build at once.")
@choices_option("model", ("paper", "physical"), "A model to run.")
def main(folder: Path, outdir: Path, jobs: int, models: tuple[str, ...]) -> None:
    guests = [case.files[0] for case in all_cases(folder, WHOLE)]
    compile_kernels(cagecore.Settings())
    for model in models:
        with ProcessPoolExecutor(jobs) as pool:
            rows = [row for row in pool.map(partial(best_cage, model=model, outdir=outdir), guests) if row]
        cagecore.merge(
            [outdir / model / f"{guest.stem}.h5" for guest in guests], outdir / f"{model}.h5"
        ).close()
        names = ("substrate", *COLUMNS)
        print_table(f"The {model} model", names, ([row[name] for name in names] for row in rows))
        print_table(f"The {model} model in all", ("measure", "value"), summary(rows, len(guests)))


if __name__ == "__main__":
    main()
