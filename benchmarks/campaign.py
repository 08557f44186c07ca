"""Screen the first molecules of RDKit's NCI list through the workflow, then plan and merge at scale."""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, cycle, islice
from pathlib import Path

import click

from benchmarks.cases import nci_smiles
from benchmarks.tables import print_table
from benchmarks.timing import run_cagecore
from cagecore._campaign.config import Config
from cagecore._campaign.journal import Journal, finished
from cagecore._campaign.ledger import substrate_states
from cagecore._campaign.run import RESULTS, Run
from cagecore._campaign.screen import screen, workflow_root
from cagecore._core.settings import Settings
from cagecore._generators.trees.cages import compile_kernels
from cagecore._generators.trees.effort import EFFORTS
from cagecore._results.status import count_reasons, read_status

EXTRAPOLATED = 100_000
SCALES = (1_000, 10_000)


def _config(smiles: list[str], folder: Path, effort: str) -> Config:
    folder.mkdir(parents=True)
    substrates = folder / "guests.smi"
    substrates.write_text("".join(f"{line}\n" for line in smiles))
    return Config.from_values({"substrates": str(substrates), "outdir": str(folder), "effort": effort})


def _bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _report_campaign(config: Config, cores: int) -> Run:
    start, cpu_before = time.perf_counter(), os.times()
    results = screen(config, cores, None, progress=True)
    wall, cpu_after = time.perf_counter() - start, os.times()
    run, statuses = Run.create(config), read_status(results)
    counts = Counter(status.status for status in statuses)
    searched = len(statuses) - counts["unreadable"] - counts["too_few_patterns"]
    stores = {stage.name: finished(run.store(stage.name)) for stage in run.stages}
    in_tasks = {name: sum(at.seconds for at in store.values()) for name, store in stores.items()}
    scale = EXTRAPOLATED / len(statuses)

    print(f"{len(statuses)} substrates on {cores} cores: {wall:.1f} s")
    print(f"with a cage: {counts['ok']} of the {searched} with two or more patterns", end=" ")
    print(f"({counts['ok'] / max(searched, 1):.1%})")
    for count, status, reason in count_reasons(statuses):
        print(f"{count:>7}  {status}: {reason}")
    print(
        "core-seconds in tasks:", ", ".join(f"{stage} {seconds:.0f}" for stage, seconds in in_tasks.items())
    )
    print(f"CPU seconds of the whole workflow: {sum(cpu_after[2:4]) - sum(cpu_before[2:4]):.0f}")
    overhead = 1 - sum(in_tasks.values()) / (wall * cores)
    print(f"overhead (all core time outside tasks: starts, idling, merge, report): {overhead:.1%}")
    print(
        f"extrapolated to {EXTRAPOLATED:,} substrates: {wall * cores * scale / 3600:.0f} core-hours, "
        f"{results.stat().st_size * scale / 1e9:.1f} GB of results, "
        f"{_bytes(run.folder.parent) * scale / 1e9:.1f} GB more in work/\n"
    )
    return run


def _scale_rows(real: Run, smiles: list[str], folder: Path) -> Iterator[list[object]]:
    """The real results stand in for a larger campaign, whose list repeats the same molecules."""
    placed = {state.listed.digest: state.stored.placed for state in substrate_states(real)}
    run = Run.create(_config(smiles, folder, real.settings.effort))
    run.begin(cores=None, attempts=1)

    def step(label: str, *arguments: object) -> list[object]:
        usage = run_cagecore(["job", *arguments])
        return [len(smiles), label, usage.seconds, usage.megabytes]

    yield step("plan the placing", "plan", run.folder, "place")
    journal = Journal(run.store("place"), "copies")
    for state in list(substrate_states(run)):
        original = placed[state.listed.digest]
        [placement] = original.load()
        renamed = replace(placement, substrate=replace(placement.substrate, name=state.listed.name))
        journal.finish(state.listed.key, [renamed], original.note, 0.0)
    yield step("plan the searches", "plan", run.folder, "search")

    for job in run.folder.glob("place/*.tasks"):
        job.with_suffix(".done").touch()
    (run.folder / "compiled").touch()
    run.plan_file("search").touch()
    config = [f"substrates={run.config.substrates[0]}", f"outdir={folder}", f"effort={run.settings.effort}"]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", workflow_root() / "Snakefile", "--dry-run"]
    start = time.perf_counter()
    subprocess.run([*snakemake, "--config", *config], check=True, capture_output=True, cwd=folder)
    yield [len(smiles), "Snakemake's graph of them", time.perf_counter() - start, None]

    run.store("search").parent.mkdir()
    run.store("search").symlink_to(real.store("search"))
    yield step("merge", "merge", run.folder)
    (folder / RESULTS).unlink()


@click.command(help=__doc__)
@click.option("--count", default=1000, type=click.IntRange(1, 4999), show_default=True, help="Molecules.")
@click.option("--cores", default=2, type=click.IntRange(1), show_default=True)
@click.option("--effort", default="quick", type=click.Choice(list(EFFORTS)), show_default=True)
@click.option("--outdir", type=click.Path(path_type=Path), help="A new folder in which to keep the campaign.")
def main(count: int, cores: int, effort: str, outdir: Path | None) -> None:
    if outdir and outdir.exists():
        raise click.ClickException(f"{outdir} exists, and a resumed campaign would measure nothing")
    smiles = nci_smiles(count)
    compile_kernels(Settings())
    with tempfile.TemporaryDirectory() as scratch:
        real = _report_campaign(_config(smiles, outdir or Path(scratch, "real"), effort), cores)
        rows = chain.from_iterable(
            _scale_rows(real, list(islice(cycle(smiles), size)), Path(scratch, str(size))) for size in SCALES
        )
        print_table("At scale", ["Substrates", "Step", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    main()
