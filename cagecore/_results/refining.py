"""Relaxing the cages of a result file, and storing what is left of their design."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan
from pathlib import Path

import numpy as np

from cagecore._cages.refine import refine
from cagecore._core.errors import CagecoreError
from cagecore._core.progress import progress_bar
from cagecore._core.records import Cage, Measures, Outcome, with_measures
from cagecore._results.order import ranked
from cagecore._results.origin import settings_of
from cagecore._results.reader import read_origin, stream_outcomes
from cagecore._results.source import Source
from cagecore._results.writer import write_with_origin


def refine_results(
    path: str | Path,
    output: str | Path | None = None,
    *,
    top: int | None = None,
    xtb: bool = False,
    progress: bool = False,
) -> int:
    """Refine the first `top` cages of each substrate, or all, and say how many were newly relaxed.

    The result replaces `output`, or else `path`. After Ctrl-C it still does, with the work done so far.
    """
    if top is not None and top < 1:
        raise CagecoreError(f"top: {top} is less than 1")
    with Source(path) as source:
        origin = read_origin(source)
        xtb = xtb or settings_of(origin).xtb
        total = _count_due(source, top, xtb)
        if not total and output is None:
            return 0
        relaxed, interrupted = 0, False

        def outcomes() -> Iterator[Outcome]:
            nonlocal relaxed, interrupted
            for outcome in stream_outcomes(source):
                done = {}
                try:
                    for cage, refinement in () if interrupted else _refinements(outcome, top, xtb):
                        done[cage] = refinement
                        relaxed += "relaxed" in refinement.coordinates
                        bar.update()
                except KeyboardInterrupt:
                    interrupted = True
                yield _with(outcome, done)

        with progress_bar("Refining", "cages", total, show=progress) as bar:
            write_with_origin(output or path, outcomes(), origin)
    if interrupted:
        raise KeyboardInterrupt
    return relaxed


def _refinements(outcome: Outcome, top: int | None, xtb: bool) -> Iterator[tuple[Cage, Measures]]:
    guest = outcome.substrate.guest
    for _, cage in ranked(outcome)[:top]:
        old = cage.measures
        if guest and (
            "relaxed" not in old.coordinates or (xtb and isnan(old.value("xtb_interaction_energy")))
        ):
            yield cage, refine(cage, guest, xtb=xtb)


def _with(outcome: Outcome, refinements: dict[Cage, Measures]) -> Outcome:
    def updated(cage: Cage) -> Cage:
        return with_measures(cage, "refine", refinements[cage]) if cage in refinements else cage

    return replace(outcome, sets=tuple(replace(s, cages=tuple(map(updated, s.cages))) for s in outcome.sets))


def _count_due(source: Source, top: int | None, xtb: bool) -> int:
    due = ~source.column("cages/refined")
    if xtb:
        due |= np.isnan(source.column("cages/xtb_interaction_energy"))
    return int((due & (source.column("cages/rank") <= (top or np.inf))).sum())
