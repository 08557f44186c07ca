"""How well the cages of the paper and physical models hold their guests, and what they cost."""

import statistics
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click

import cagecore
from benchmarks.cases import WHOLE, all_cases, nci_smiles
from benchmarks.options import choices_option
from benchmarks.tables import print_table
from benchmarks.timing import run_cagecore
from cagecore._generators.frames.cages import compile_kernels

Row = dict[str, Any]

COLUMNS = ("n_atoms", "n_patterns", "macrocycles", "hbonds_built", "hbonds_kept", "rmsd", "empty_rmsd")
COLUMNS += ("enclosure", "interaction_energy", "strain", "packing_coefficient", "core_seconds")
BOUND_COLUMNS = ("frame_score", "binding_energy", "binding_spread", "opening_energy", "bound_enclosure")
PAPER_CAGES_REFINED = 5


def best_cage(guest: Path, model: str, options: list[str], bind: bool, outdir: Path) -> Row | None:
    """The first cage by `binding` or else by `hold`, with the CPU time that it took before any binding."""
    output = outdir / model / f"{guest.stem}.h5"
    seconds = run_cagecore(["build", guest, "--model", model, *options, "-o", output]).cpu_seconds
    with cagecore.Results(output) as results:
        if not len(results.best(top=1)):
            return None
    if model == "paper":
        seconds += run_cagecore(["refine", output, "--top", PAPER_CAGES_REFINED]).cpu_seconds
    if bind:
        run_cagecore(["bind", output])
    with cagecore.Results(output) as results:
        [row] = results.best(sort="binding" if bind else "hold", top=1)
    return {**row, "core_seconds": seconds}


def summary(rows: list[Row], guests: int, columns: tuple[str, ...]) -> Iterator[tuple[str, object]]:
    yield "guests with a cage", f"{len(rows)} of {guests}"
    yield "with two or more macrocycles", sum(row["macrocycles"] >= 2 for row in rows)
    refined = [row for row in rows if row["refined"]]
    yield "relaxed", len(refined)
    yield "with a negative interaction energy", sum(row["interaction_energy"] < 0 for row in refined)
    kept, built = (sum(row[name] for row in refined) for name in ("hbonds_kept", "hbonds_built"))
    yield "hydrogen bonds kept", f"{kept} of {built}"
    for name in columns:
        known = [row[name] for row in rows if row[name] is not None]
        yield f"median {name}", float(statistics.median(known)) if known else None


def _one_file_each(lines: Iterable[str], outdir: Path) -> Iterator[Path]:
    outdir.mkdir(parents=True, exist_ok=True)
    for number, line in enumerate(filter(str.strip, lines), 1):
        (guest := outdir / f"guest_{number}.smi").write_text(f"{line}\n")
        yield guest


def _guest_files(source: Path | None, nci: int | None, outdir: Path) -> list[Path]:
    if source and nci is None:
        if source.is_dir():
            return [case.files[0] for case in all_cases(source, WHOLE)]
        return [*_one_file_each(source.read_text().splitlines(), outdir)]
    if nci and source is None:
        return [*_one_file_each(nci_smiles(nci), outdir)]
    raise click.UsageError("give either GUESTS or --nci")


@click.command(help=f"{__doc__}\n\nGUESTS is a SMILES file, or a folder like the authors' PathsGeneration.")
@click.argument("guests", type=click.Path(exists=True, path_type=Path), required=False)
@click.option("--nci", type=click.IntRange(1), metavar="N", help="Or the first N of RDKit's NCI list.")
@click.option("-o", "--outdir", type=Path, required=True, help="Gets a result file for each model.")
@click.option("--jobs", default=1, help="Guests to build at once.")
@click.option("--bind", is_flag=True, help="Score binding, and take each guest's first cage by it.")
@click.option("--quick", is_flag=True, help="One set, at quick effort.")
@choices_option("model", ("paper", "physical"), "A model to run.")
def main(
    *,
    guests: Path | None,
    nci: int | None,
    outdir: Path,
    jobs: int,
    bind: bool,
    quick: bool,
    models: list[str],
) -> None:
    files, columns = _guest_files(guests, nci, outdir), COLUMNS + BOUND_COLUMNS * bind
    options = ["--effort=quick", "--sets=1"] * quick
    compile_kernels(cagecore.Settings())
    for model in models:
        work = partial(best_cage, model=model, options=options, bind=bind, outdir=outdir)
        with ProcessPoolExecutor(jobs) as pool:
            rows = [row for row in pool.map(work, files) if row]
        cagecore.merge([outdir / model / f"{file.stem}.h5" for file in files], outdir / f"{model}.h5").close()
        names = ("substrate", *columns)
        print_table(f"The {model} model", names, ([row[name] for name in names] for row in rows))
        print_table(f"The {model} model in all", ("measure", "value"), summary(rows, len(files), columns))


if __name__ == "__main__":
    main()
