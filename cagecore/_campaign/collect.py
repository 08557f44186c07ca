"""The merge at the end of a run: from the journals to the result file, a substrate at a time."""

from dataclasses import replace

from cagecore._campaign.ledger import SubstrateState, substrate_states, wait_for_results
from cagecore._campaign.run import RESULTS, Run
from cagecore._core.records import Outcome
from cagecore._results.writer import write_results


def collect(run: Run) -> None:
    wait_for_results(run)
    write_results(run.outdir / RESULTS, map(_outcome, substrate_states(run)), run.settings)


def _outcome(state: SubstrateState) -> Outcome:
    assert state.stored and not state.waits_for
    placement = state.stored.load()
    # The record may have moved since it was placed.
    substrate = replace(placement.substrate, source=state.listed.source, record=state.listed.record)
    return replace(placement, substrate=substrate).outcome()
