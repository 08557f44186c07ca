"""The public functions, which do what the commands of the same names do."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from cagecore._core.errors import CagecoreError as CagecoreError
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings
from cagecore._results.results import Cages as Cages
from cagecore._results.results import Results
from cagecore._results.status import SubstrateStatus as SubstrateStatus

# Each function imports its own stage, so that reading results never loads numba, MPI or Snakemake.

Inputs = str | Path | Sequence[str | Path]


def _listed(inputs: Inputs) -> list[str]:
    return [os.fspath(name) for name in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]


def inspect(inputs: Inputs, settings: Settings | None = None) -> Iterator[Substrate]:
    """Each record of the files, folders or globs as it would be read, or with the reason why it cannot be."""
    from cagecore._substrates.reading import read_substrates

    return read_substrates(_listed(inputs), settings or Settings())


def build(
    inputs: Inputs,
    output: str | Path,
    settings: Settings | None = None,
    *,
    patterns: str | Path | None = None,
    progress: bool = False,
) -> Results:
    """Design cages in this process, and open the result file `output`.

    `patterns` is one of the authors' layouts. Under mpiexec, all ranks must make the same call.
    """
    from cagecore._campaign.build import build
    from cagecore._campaign.ranks import join_ranks

    with join_ranks() as ranks:
        build(_listed(inputs), Path(output), settings or Settings(), ranks, patterns, progress)
    return Results(output)


def screen(
    inputs: Inputs,
    outdir: str | Path,
    settings: Settings | None = None,
    *,
    cores: int | None = None,
    profile: str | Path | None = None,
    progress: bool = False,
    **workflow_keys: str | float | None,
) -> Results:
    """Run or resume a campaign through Snakemake, and open its result file.

    `workflow_keys` are the other keys of the config, such as `ranks` and `slurm_account`.
    """
    from cagecore._campaign.config import Config
    from cagecore._campaign.screen import screen

    values = vars(settings or Settings()) | workflow_keys
    config = Config.from_values(values | {"substrates": _listed(inputs), "outdir": os.fspath(outdir)})
    return Results(screen(config, cores, profile, progress))


def refine(
    path: str | Path,
    output: str | Path | None = None,
    *,
    top: int | None = None,
    xtb: bool = False,
    progress: bool = False,
) -> Results:
    """Relax the first `top` cages of each substrate, or all, into `output` or else in place."""
    from cagecore._results.refining import refine_results

    refine_results(path, output, top=top, xtb=xtb, progress=progress)
    return Results(output or path)


def merge(paths: Sequence[str | Path], output: str | Path, *, progress: bool = False) -> Results:
    """Join result files of one model."""
    from cagecore._results.merge import merge

    merge(_listed(paths), output, progress=progress)
    return Results(output)


def report(path: str | Path, output: str | Path, *, top: int | None = None) -> None:
    """Write a result file's report as one HTML file, with at most `top` cages of each substrate."""
    from cagecore._report.page import write_report

    write_report(path, output, top=top)
