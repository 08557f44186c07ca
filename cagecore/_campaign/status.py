"""The state of a campaign whose result file is not written yet."""

from pathlib import Path
from typing import Any

from cagecore._campaign.ledger import Account, SearchNote, accounts
from cagecore._campaign.run import MERGED, RESULTS, Run
from cagecore._campaign.verdict import verdict


def unfinished_campaign(path: str | Path) -> list[dict[str, Any]] | None:
    """A row for each substrate of the campaign in a folder, named by the folder or by its result file.

    None if no run is under way there, or was left unfinished.
    """
    path = Path(path)
    run = Run.latest(path.parent if path.name == RESULTS else path)
    if run is None or (run.folder / MERGED).exists():
        return None
    return [_row(account) for account in accounts(run)]


def _row(account: Account) -> dict[str, Any]:
    note = account.note
    sets = [SearchNote(*one.searched.note) for one in account.sets if one.searched]
    status: str
    if note is None or not account.is_done:
        status, reason = "pending", ""
    elif sets:
        status, reason = verdict([(one.n_cages, one.reason) for one in sets])
    else:
        status, reason = note.status, note.reason
    return {
        "substrate": (note or account.listed).name,
        "status": status,
        "reason": reason,
        "n_cages": sum(one.n_cages for one in sets),
        "search_seconds": float(sum(one.search_seconds for one in sets)),
    }
