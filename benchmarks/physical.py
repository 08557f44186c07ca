"""Compare how well the cages of the two models hold their guests."""

import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click

import cagecore
from benchmarks.cases import WHOLE, all_cases, nci_smiles
from benchmarks.options import choices_option, existing_folder
from benchmarks.tables import print_table
from benchmarks.timing import run_cagecore
from cagecore._generators.frames.cages import compile_kernels

Row = dict[str, Any]

COLUMNS = ("n_atoms", "n_patterns", "macrocycles", "hbonds_built", "hbonds_kept", "rmsd", "empty_rmsd")
COLUMNS += ("enclosure", "interaction_energy", "strain", "packing_coefficient", "core_seconds")
PAPER_CAGES_REFINED = 5


def best_cage(guest: Path, model: str, outdir: Path) -> Row | None:
    """The first cage in the hold order, with the CPU time of the commands that made it."""
    output = outdir / model / f"{guest.stem}.h5"
    seconds = run_cagecore(["build", guest, "--model", model, "-o", output]).cpu_seconds
    if model == "paper":
        seconds += run_cagecore(["refine", output, "--top", PAPER_CAGES_REFINED]).cpu_seconds
    with cagecore.Results(output) as results:
        row = next(iter(results.best(sort="hold", top=1)), None)
    return row and {**row, "core_seconds": seconds}


def summary(rows: list[Row], guests: int) -> Iterator[tuple[str, object]]:
    yield "guests with a cage", f"{len(rows)} of {guests}"
    yield "with two or more macrocycles", sum(row["macrocycles"] >= 2 for row in rows)
    refined = [row for row in rows if row["refined"]]
    yield "relaxed", len(refined)
    yield "with a negative interaction energy", sum(row["interaction_energy"] < 0 for row in refined)
    kept, built = (sum(row[name] for row in refined) for name in ("hbonds_kept", "hbonds_built"))
    yield "hydrogen bonds kept", f"{kept} of {built}"
    for name in COLUMNS:
        known = [row[name] for row in rows if row[name] is not None]
        yield f"median {name}", float(statistics.median(known)) if known else None


def _nci_guests(count: int, outdir: Path) -> Iterator[Path]:
    outdir.mkdir(parents=True, exist_ok=True)
    for number, line in enumerate(nci_smiles(count), 1):
        (guest := outdir / f"nci_{number}.smi").write_text(f"{line}\n")
        yield guest


@click.command(help=f"{__doc__}\n\nThe guests are those of FOLDER, laid out as the authors' PathsGeneration.")
@click.argument("folder", type=existing_folder, required=False)
@click.option("--nci", type=click.IntRange(1), metavar="N", help="Or the first N of RDKit's NCI list.")
@click.option("-o", "--outdir", type=Path, required=True, help="Gets a result file for each model.")
@click.option("--jobs", default=1, help="Guests to build at once.")
@choices_option("model", ("paper", "physical"), "A model to run.")
def main(folder: Path | None, nci: int | None, outdir: Path, jobs: int, models: tuple[str, ...]) -> None:
    if (folder is None) == (nci is None):
        raise click.UsageError("give either FOLDER or --nci")
    guests = [case.files[0] for case in all_cases(folder, WHOLE)] if folder else [*_nci_guests(nci, outdir)]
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
