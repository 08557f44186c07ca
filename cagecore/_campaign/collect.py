"""The merge at the end of a run: from the journals to the result file, a substrate at a time."""

from dataclasses import replace

from cagecore._campaign.ledger import Account, accounts
from cagecore._campaign.run import RESULTS, Run
from cagecore._campaign.stages import with_refinements
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Outcome
from cagecore._results.writer import write_results


def collect(run: Run) -> None:
    write_results(run.outdir / RESULTS, (_outcome(run, account) for account in accounts(run)), run.settings)


def _outcome(run: Run, account: Account) -> Outcome:
    listed = account.listed
    if account.placed is None or not account.is_done:
        raise CagecoreError(
            f"results for {listed.name} are gone from the store: delete {run.folder} and rerun"
        )
    placement = account.placed.load()[account.conformer]
    results = [
        with_refinements(one.searched.load(), one.refined.load()) if one.refined else one.searched.load()
        for one in account.sets
        if one.searched
    ]
    # The record may have moved since it was placed.
    substrate = replace(placement.substrate, source=listed.source, record=listed.record)
    return replace(placement, substrate=substrate).outcome(results)
