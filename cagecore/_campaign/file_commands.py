"""`refine` and `bind` on a result file: the settings that each runs with, and the cages that it takes."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cagecore._campaign.rework import Selection, rework
from cagecore._campaign.stage import ranked_cages
from cagecore._campaign.stages import BIND, REFINE
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Cage
from cagecore._core.settings import Settings
from cagecore._results.origin import settings_of
from cagecore._results.reader import read_origin, stream_outcomes
from cagecore._results.source import Source


def refine_file(
    path: str | Path,
    output: str | Path | None = None,
    *,
    top: int | None = None,
    xtb: bool = False,
    cores: int | None = None,
    progress: bool = False,
) -> int:
    """As `cagecore.refine`. Returns how many cages were newly relaxed."""
    _check_counts(top=top, cores=cores)
    settings = Settings(xtb=xtb or _stored_settings(path).xtb)
    return rework(REFINE, path, output, settings, lambda cages: cages[:top], cores, progress)


def bind_file(
    path: str | Path,
    output: str | Path | None,
    given: Mapping[str, Any],
    *,
    top: int | None = None,
    cores: int | None = None,
    progress: bool = False,
) -> int:
    """As `cagecore.bind`, whose settings are `given`. Returns how many cages were newly scored."""
    _check_counts(top=top, cores=cores)
    stored = _stored_settings(path)
    # The files that the stored settings name may be gone, and the cages are all that is needed of them.
    settings = replace(
        stored,
        **{name: value for name, value in given.items() if value is not None},
        bind_top=top or stored.bind_top,
        host=(),
        blocks=(),
        only_blocks=False,
        fragments=(),
    )

    def select(cages: list[Cage]) -> list[Cage]:
        chosen = BIND.chosen(cages, settings)
        # Without `top`, no score is left behind in another solvent.
        return chosen if top else [c for c in cages if c in chosen or c.measures.of_group(BIND.name).values]

    if not settings.decoys and (count := _losing_decoys(path, settings, select)):
        print(
            f"cagecore: warning: cages whose new score has no decoys, and so no selectivity: {count}; "
            "give the decoys again to keep it",
            file=sys.stderr,
        )
    return rework(BIND, path, output, settings, select, cores, progress)


def _losing_decoys(path: str | Path, settings: Settings, select: Selection) -> int:
    """How many of the cages that are to be scored again have decoys now. A file keeps only their energies."""
    assert BIND.is_current
    context = Context(settings)
    with Source(path) as source:
        outcomes = stream_outcomes(source) if source.count("decoys") else ()
        chosen = (cage for outcome in outcomes for cage in select(ranked_cages(outcome)))
        return sum(1 for cage in chosen if cage.measures.decoys and not BIND.is_current(cage, context))


def _stored_settings(path: str | Path) -> Settings:
    with Source(path) as source:
        return settings_of(read_origin(source))


def _check_counts(**counts: int | None) -> None:
    for name, count in counts.items():
        if count is not None and count < 1:
            raise CagecoreError(f"{name}: {count} is less than 1")
