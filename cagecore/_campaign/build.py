"""A whole campaign in one process, or in one MPI job, without Snakemake."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from cagecore._campaign.preflight import check_ready
from cagecore._campaign.ranks import Ranks
from cagecore._campaign.spread import PLACE, REFINE, SEARCH
from cagecore._campaign.stages import Placement, RefineTask, place_as_given, with_refinements
from cagecore._core.errors import CagecoreError
from cagecore._core.progress import progress_bar
from cagecore._core.records import Outcome
from cagecore._core.settings import Settings
from cagecore._results.writer import write_results
from cagecore._search.run import compile_kernels
from cagecore._substrates.entry import Entry
from cagecore._substrates.files import find_files
from cagecore._substrates.reading import scan

# Bounds the results in memory, and is large enough that ranks seldom wait at the end of a block.
_SUBSTRATES_PER_RANK = 16


def build(
    inputs: Sequence[str | Path],
    output: Path,
    settings: Settings,
    ranks: Ranks,
    patterns: str | Path | None = None,
    progress: bool = False,
) -> Counter[tuple[str, str]]:
    """Rank 0 writes `output`. Returns how many substrates have each status and reason."""
    check_ready(settings)
    files = list(find_files(inputs))
    if patterns is not None and settings.model != "paper":
        raise CagecoreError(
            f"{patterns}: a layout of patterns is for the paper model, not '{settings.model}'"
        )
    if patterns is not None and len(files) > 1:
        raise CagecoreError(f"{patterns}: a layout of patterns fits one substrate file, not {len(files)}")
    blocks: Iterable[list[Placement]]
    if patterns is None:
        blocks = _place_in_blocks(scan(inputs, settings), settings, ranks)
    else:
        blocks = [[place_as_given(files[0], patterns, settings)]]
        files.append(Path(patterns))
    if output.exists() and any(map(output.samefile, files)):
        raise CagecoreError(f"{output}: the output would overwrite an input")

    tally: Counter[tuple[str, str]] = Counter()

    def outcomes() -> Iterator[Outcome]:
        compiled = False
        for block in blocks:
            if not compiled and any(placement.layouts for placement in block):
                compile_kernels(settings)
                ranks.barrier()  # or the wait for a slow start would count as search time
                compiled = True
            for outcome in _search_block(block, settings, ranks, bar.set_postfix_str):
                tally[outcome.status, outcome.reason] += 1
                bar.update()
                yield outcome

    with progress_bar("Building", "substrates", show=progress and ranks.rank == 0) as bar:
        if not bar.disable and settings.conformers == 1:
            bar.reset(total=sum(1 for _ in scan(inputs, settings)))
        if ranks.rank:
            deque(outcomes(), maxlen=0)
        else:
            write_results(output, outcomes(), settings)
    return tally


def _place_in_blocks(entries: Iterator[Entry], settings: Settings, ranks: Ranks) -> Iterator[list[Placement]]:
    size = 1 if ranks.size == 1 else _SUBSTRATES_PER_RANK * ranks.size
    while block := list(islice(entries, size)):
        yield list(chain.from_iterable(PLACE.run_all(block, settings, ranks)))


def _search_block(
    block: list[Placement], settings: Settings, ranks: Ranks, tell: Callable[[str], None]
) -> list[Outcome]:
    tasks = [task for placement in block for task in placement.tasks]
    results = []
    for result in SEARCH.run_all(tasks, settings, ranks):
        results.append(result)
        tell(f"searched {len(results)} of {len(tasks)} sets")
    if settings.model == "physical":
        built = [RefineTask(task.guest, result) for task, result in zip(tasks, results, strict=True)]
        for number, refinements in enumerate(REFINE.run_all(built, settings, ranks)):
            results[number] = with_refinements(results[number], refinements)
            tell(f"refined {number + 1} of {len(tasks)} sets")
    left = iter(results)
    return [placement.outcome(list(islice(left, len(placement.layouts)))) for placement in block]
