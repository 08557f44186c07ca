"""The state of a campaign whose result file is not written yet."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from cagecore._campaign.journal import finished
from cagecore._campaign.ledger import SubstrateState, substrate_states
from cagecore._campaign.outcome import overall_status
from cagecore._campaign.run import MERGED, RESULTS, Run


class StageProgress(NamedTuple):
    title: str
    done: int  # tasks
    planned: int


def stage_progress(run: Run) -> list[StageProgress]:
    """For each stage that the run has planned so far. What an earlier run had done is not counted."""
    progress = []
    for stage in run.stages:
        if (path := run.plan_file(stage.name)).exists():
            plan = json.loads(path.read_bytes())
            done = len(finished(run.store(stage.name))) - plan["stored"]
            progress.append(StageProgress(stage.title, min(max(done, 0), plan["tasks"]), plan["tasks"]))
    return progress


def unfinished_campaign(path: str | Path) -> list[dict[str, Any]] | None:
    """A row for each substrate of the campaign in a folder, named by the folder or by its result file.

    None if no run is under way there, or was left unfinished.
    """
    path = Path(path)
    run = Run.latest(path.parent if path.name == RESULTS else path)
    if run is None or (run.folder / MERGED).exists():
        return None
    return [_row(state) for state in substrate_states(run)]


def _row(state: SubstrateState) -> dict[str, Any]:
    placed, sets = state.placed, state.searched
    status: str
    if placed is None or state.waits_for:
        status, reason = "pending", ""
    elif sets:
        status, reason = overall_status([(one.n_cages, one.reason) for one in sets])
    else:
        status, reason = placed.status, placed.reason
    return {
        "substrate": (placed or state.listed).name,
        "status": status,
        "reason": reason,
        "n_cages": sum(one.n_cages for one in sets),
        "search_seconds": float(sum(one.search_seconds for one in sets)),
    }
