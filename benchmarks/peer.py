"""cagecore against the authors' C programs, one core each."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click

from benchmarks.cases import CLEARANCE, ONE_PATH, WHOLE, Case, all_cases, find_case
from benchmarks.options import choices_option, existing_folder, folder_argument
from benchmarks.paper_tables import enumerate_trees
from benchmarks.peer_runs import RECORDED_SECONDS, Peer, Score
from benchmarks.tables import print_table
from benchmarks.timing import median_run
from cagecore._core.context import Context
from cagecore._core.records import Outcome, Status
from cagecore._core.settings import Settings
from cagecore._generators.sets import plan_layout
from cagecore._generators.table import generator_for
from cagecore._generators.trees.effort import EFFORTS
from cagecore._results.results import Results
from cagecore._results.writer import write_results

_NRMSD_SLACK = 0.05  # allowed over the best known, at equal size
# The share of the peer's time limit that an effort aims to stay within.
_SHARES = {"quick": 1 / 100, "standard": 1 / 12}
_SHARE_WHERE_PEER_FAILS = 1 / 40
_TREES = [6] * 5

_binary = click.Path(exists=True, dir_okay=False, executable=True, resolve_path=True, path_type=Path)


class Run(NamedTuple):
    score: Score | None
    seconds: float
    outcome: Outcome


@dataclass(frozen=True)
class Contest:
    peer: Peer
    sdf: Path | None

    def label(self, binary: Path | None) -> str:
        return "Peer" if binary else "Peer (recorded)"

    def ours(self, case: Case, label: str, **given: Any) -> Run:
        """Warm search time. Only cages that pass verification are scored."""
        settings = Settings(clearance=CLEARANCE, **given)
        if compile_kernels := generator_for(settings).compile:
            compile_kernels(settings)
        outcome, seconds = median_run(partial(search_case, case, settings))
        if not outcome.sets[0].cages:
            return Run(None, seconds, outcome)
        if self.sdf:
            export_cages(outcome, settings, self.sdf / f"{case.name}_{label}.sdf")
        best = min(outcome.sets[0].cages, key=lambda cage: (cage.path_atoms, cage.nrmsd))
        size = len(best.paths[0]) - 2 if case.folder.parent.name == ONE_PATH else best.path_atoms
        return Run(Score(size, round(best.nrmsd, 2)), seconds, outcome)


def search_case(case: Case, settings: Settings) -> tuple[Outcome, float]:
    substrate, [task] = case.substrate(), plan_layout(case.files[1]).tasks
    result = generator_for(settings).make_cages(substrate.guest, task, Context(settings))
    status: Status = "ok" if result.cages else "no_cage"
    return Outcome(substrate, status, result.reason, 1.0, (result,)), result.search_seconds


def export_cages(outcome: Outcome, settings: Settings, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        write_results(Path(folder, "cages.h5"), [outcome], settings)
        with Results(Path(folder, "cages.h5")) as results:
            results.best().export(path, with_guest=True)


def _shown(score: Score | None) -> str:
    return f"{score.size} ({score.nrmsd:.2f})" if score else "none"


def as_good(ours: Score | None, other: Score | None, slack: float = 0.0) -> bool:
    """Smaller, or as small and with an NRMSD that is at most `slack` higher."""
    return ours is not None and (other is None or ours <= (other.size, other.nrmsd + slack + 1e-9))


def _layouts(contest: Contest, cases: Sequence[Case], efforts: Sequence[str]) -> None:
    peer = contest.peer

    def rows() -> Iterator[list[object]]:
        for case in cases:
            (theirs, their_seconds), known = peer.whole(case), peer.best_known("cages.tsv", case)
            for effort in efforts:
                score, seconds, outcome = contest.ours(case, effort, effort=effort)
                share = _SHARE_WHERE_PEER_FAILS if effort == "quick" and not theirs else _SHARES.get(effort)
                progress = outcome.sets[0].progress
                yield [
                    *(case.name, _shown(theirs), their_seconds or None, known and _shown(known)),
                    *(effort, _shown(score), progress.lower_bound, progress.stop, f"{seconds:.3f}"),
                    *(as_good(score, theirs), known and as_good(score, known, _NRMSD_SLACK)),
                    share and seconds <= share * peer.seconds,
                ]

    header = [
        "Layout",
        contest.label(peer.chemins),
        "Peer's s",
        "Best known",
        "Effort",
        "Ours",
        "Lower bound",
    ]
    header += ["Stop", "Our s", "As good as peer", "Reaches best known", "In time"]
    print_table(f"Whole layouts: `path_atoms` (NRMSD); the peer has {peer.seconds:g} s", header, rows())
    click.echo(
        "In time: quick within 1/100 of the peer's limit, or 1/40 where the peer has no cage;"
        f" standard within 1/12. The best known NRMSD may be exceeded by {_NRMSD_SLACK}.\n"
    )


def _one_path(contest: Contest, cases: Sequence[Case], setting: str, value: str) -> None:
    ratios, peer = [], contest.peer

    def rows() -> Iterator[list[object]]:
        for case in cases:
            (theirs, their_seconds), known = peer.one_path(case), peer.best_known("paths.tsv", case)
            score, seconds, _ = contest.ours(case, value, **{setting: value})
            ratios.append(their_seconds / seconds)
            row = [case.name, _shown(theirs), 1e3 * their_seconds, _shown(score), 1e3 * seconds, ratios[-1]]
            if setting == "effort":
                reached = known and score is not None and score.size <= known.size
                row += [as_good(score, theirs), known and _shown(known), reached]
            yield row

    header = ["Case", contest.label(peer.chemins), "Peer's ms", "Ours", "Our ms", "Times faster"]
    if setting == "effort":
        header += ["As good as peer", "Best known", "Reaches its length"]
    print_table(f"One path, `--{setting} {value}`: length (NRMSD)", header, rows())
    click.echo(f"Geometric mean: {statistics.geometric_mean(ratios):.1f} times as fast as the peer.\n")


def _trees(contest: Contest) -> None:
    theirs = contest.peer.seconds_per_tree(_TREES)
    enumerate_trees([2, 2])
    count, seconds = median_run(partial(enumerate_trees, _TREES))
    ours = seconds / count
    header = ["Parts", "Trees", f"{contest.label(contest.peer.gen_ict)}, ns a tree", "Ours", "Times faster"]
    row = ["(5,6)", count, theirs and 1e9 * theirs, 1e9 * ours, theirs and theirs / ours]
    print_table("Tree enumeration", header, [row])


@click.command(help=f"{__doc__}\n\nFOLDER is laid out as the authors' PathsGeneration.")
@folder_argument
@click.option(
    "--chemins", type=_binary, help="Their chemins.exe; without it, the recorded figures are shown."
)
@click.option("--gen-ict", type=_binary, help="Their Gen_ICT, built without -DWEIGHTED; likewise.")
@click.option(
    "--recorded",
    type=existing_folder,
    help="The folder of paths.tsv and cages.tsv.  [default: the one above FOLDER]",
)
@choices_option("part", ("layouts", "paths", "paper", "trees"), "A part to run; all if none is named.")
@choices_option("effort", EFFORTS, "An effort for layouts and paths; all if none is named.")
@click.option("--case", "names", multiple=True, help="A case to run; all if none is named.")
@click.option(
    "--peer-seconds",
    type=click.FloatRange(0, min_open=True),
    default=RECORDED_SECONDS,
    show_default=True,
    help="CPU time of chemins.exe, for each mode.",
)
@click.option(
    "--sdf", type=click.Path(file_okay=False, path_type=Path), help="A folder for our cages, as SDF."
)
def main(
    folder: Path, parts: Sequence[str], efforts: Sequence[str], names: Sequence[str], **given: Any
) -> None:
    seconds = given["peer_seconds"] if given["chemins"] else RECORDED_SECONDS
    peer = Peer(given["chemins"], given["gen_ict"], given["recorded"] or folder.resolve().parent, seconds)
    contest = Contest(peer, given["sdf"])
    named = [find_case(folder, name) for name in names]

    def cases(group: str) -> list[Case]:
        return (
            [case for case in named if case.folder.parent.name == group]
            if named
            else all_cases(folder, group)
        )

    if "layouts" in parts and cases(WHOLE):
        _layouts(contest, cases(WHOLE), efforts)
    if "paths" in parts and cases(ONE_PATH):
        for effort in efforts:
            _one_path(contest, cases(ONE_PATH), "effort", effort)
    if "paper" in parts and cases(ONE_PATH):
        _one_path(contest, cases(ONE_PATH), "strategy", "paper")
    if "trees" in parts:
        _trees(contest)


if __name__ == "__main__":
    main()
