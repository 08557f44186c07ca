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


def _listed(inputs: Inputs) -> list[str | Path]:
    """A path stays one, so that it is never taken for a SMILES."""
    names = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    return [name if isinstance(name, str) else Path(name) for name in names]


def _as_text(inputs: Inputs) -> list[str]:
    return list(map(str, _listed(inputs)))


def inspect(inputs: Inputs, settings: Settings | None = None) -> Iterator[Substrate]:
    """Each record of the inputs as it would be read, or with the reason why it cannot be.

    Args:
        inputs: A file, a folder, a glob, a SMILES or an InChI, or a list of them.
        settings: Those that count are the ones on reading, such as `charge` and `component`.
    """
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
    """Design cages in this process, and open the result file. Under mpiexec, all ranks must make the call.

    Args:
        inputs: The guests, as for `inspect`.
        output: The HDF5 file to write.
        settings: If unset, the defaults.
        patterns: One of the authors' layouts, in place of placing patterns round the one guest.
        progress: Whether to draw a bar in a terminal.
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

    Args:
        inputs: The guests, as for `inspect`.
        outdir: The folder for the results, the report, the logs and the work in progress.
        settings: If unset, the defaults.
        cores: Cores of this machine to use; if unset, all.
        profile: "slurm", or a Snakemake profile of your own.
        progress: Whether to show how far each stage has got.
        **workflow_keys: The other keys of the config, such as `ranks` and `slurm_account`.
    """
    from cagecore._campaign.config import Config
    from cagecore._campaign.screen import screen

    values = vars(settings or Settings()) | workflow_keys
    config = Config.from_values(values | {"substrates": _as_text(inputs), "outdir": os.fspath(outdir)})
    return Results(screen(config, cores, profile, progress))


def refine(
    path: str | Path,
    output: str | Path | None = None,
    *,
    top: int | None = None,
    xtb: bool = False,
    cores: int | None = None,
    progress: bool = False,
) -> Results:
    """Relax the cages of a result file with MMFF94, and open the result. Refined cages are passed over.

    Args:
        path: The result file.
        output: Where to write; if unset, `path` is replaced.
        top: How many cages of each substrate, by rank; if unset, all.
        xtb: Whether to add GFN2-xTB interaction energies, which needs tblite.
        cores: Cores of this machine to use; if unset, all.
        progress: Whether to draw a bar in a terminal.
    """
    from cagecore._campaign.file_commands import refine_file

    refine_file(path, output, top=top, xtb=xtb, cores=cores, progress=progress)
    return Results(output or path)


def bind(
    path: str | Path,
    output: str | Path | None = None,
    *,
    top: int | None = None,
    solvent: str | None = None,
    decoys: Inputs = (),
    effort: str | None = None,
    seed: int | None = None,
    xtb: bool = False,
    cores: int | None = None,
    progress: bool = False,
) -> Results:
    """Score how the cages of a result file bind, and open the result. Current scores are passed over.

    Args:
        path: The result file.
        output: Where to write; if unset, `path` is replaced.
        top: How many cages of each substrate, the most promising first. If unset, the file's `bind_top`,
            and all that have a score.
        solvent: Such as "chloroform" or "water"; if unset, the file's setting.
        decoys: Guests that the cages should not bind, given as for `inspect`.
        effort: "quick", "standard" or "thorough"; if unset, the file's setting.
        seed: Seed of the searches; if unset, the file's setting.
        xtb: Whether to add GFN2-xTB binding energies, which needs tblite.
        cores: Cores of this machine to use; if unset, all.
        progress: Whether to draw a bar in a terminal.
    """
    from cagecore._campaign.file_commands import bind_file

    given = {"solvent": solvent, "decoys": _listed(decoys), "effort": effort, "seed": seed, "xtb": xtb}
    bind_file(path, output, given, top=top, cores=cores, progress=progress)
    return Results(output or path)


def merge(paths: Sequence[str | Path], output: str | Path, *, progress: bool = False) -> Results:
    """Join result files of one model, and open the result.

    Args:
        paths: The result files.
        output: The HDF5 file to write.
        progress: Whether to draw a bar in a terminal.
    """
    from cagecore._results.merge import merge

    merge(_as_text(paths), output, progress=progress)
    return Results(output)


def report(path: str | Path, output: str | Path, *, top: int | None = None) -> None:
    """Write the report of a result file.

    Args:
        path: The result file.
        output: The HTML file to write, which needs no other file and no network.
        top: The most cages of each substrate to show.
    """
    from cagecore._report.page import write_report

    write_report(path, output, top=top)
