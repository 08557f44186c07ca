"""A whole campaign in one process, or in one MPI job, without Snakemake."""

import sys
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from cagecore._campaign.ranks import Ranks
from cagecore._campaign.spread import PLACE, REFINE, SEARCH
from cagecore._campaign.stages import Placement, RefineTask, place_as_given, with_refinements
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Outcome
from cagecore._core.settings import Settings
from cagecore._results.writer import write_results
from cagecore._search.run import compile_kernels
from cagecore._substrates.reading import scan

# Bounds the results in memory, and is large enough that ranks seldom wait at the end of a block.
_SUBSTRATES_PER_RANK = 16


def build(
    inputs: Sequence[str | Path],
    output: Path,
    settings: Settings,
    ranks: Ranks,
    patterns: str | Path | None = None,
) -> Counter[tuple[str, str]]:
    """Rank 0 writes `output`. Returns how many substrates have each status and reason."""
    if output.exists() and any(Path(name).exists() and output.samefile(name) for name in inputs):
        raise CagecoreError(f"{output}: the output would overwrite an input")
    blocks: Iterable[list[Placement]]
    if patterns is None:
        blocks = _place_in_blocks(inputs, settings, ranks)
    elif len(inputs) == 1:
        blocks = [[place_as_given(inputs[0], patterns, settings)]]
    else:
        raise CagecoreError(f"--patterns fits one substrate file, not {len(inputs)}")

    tally: Counter[tuple[str, str]] = Counter()

    def outcomes() -> Iterator[Outcome]:
        compiled = False
        for block in blocks:
            if not compiled and any(placement.layouts for placement in block):
                compile_kernels(settings)
                ranks.barrier()  # or the wait for a slow start would count as search time
                compiled = True
            for outcome in _search_block(block, settings, ranks):
                tally[outcome.status, outcome.reason] += 1
                yield outcome

    if ranks.rank:
        deque(outcomes(), maxlen=0)
    else:
        write_results(output, outcomes(), settings)
    return tally


def _place_in_blocks(
    inputs: Sequence[str | Path], settings: Settings, ranks: Ranks
) -> Iterator[list[Placement]]:
    size = 1 if ranks.size == 1 else _SUBSTRATES_PER_RANK * ranks.size
    entries = iter(scan(inputs, settings))
    if ranks.rank == 0 and sys.stderr.isatty():
        from tqdm import tqdm

        total = sum(1 for _ in scan(inputs, settings))
        entries = iter(tqdm(entries, total=total, unit=" substrates", leave=False))
    while block := list(islice(entries, size)):
        yield list(chain.from_iterable(PLACE.run_all(block, settings, ranks)))


def _search_block(block: list[Placement], settings: Settings, ranks: Ranks) -> list[Outcome]:
    tasks = [task for placement in block for task in placement.tasks]
    results = SEARCH.run_all(tasks, settings, ranks)
    if settings.model == "physical":
        built = [RefineTask(task.guest, result) for task, result in zip(tasks, results, strict=True)]
        results = list(map(with_refinements, results, REFINE.run_all(built, settings, ranks)))
    left = iter(results)
    return [placement.outcome(list(islice(left, len(placement.layouts)))) for placement in block]
