"""The funnel: many hosts searched a little, then fewer searched more."""

import logging
from collections.abc import Callable, Mapping, Sequence
from math import ceil, inf
from statistics import fmean
from typing import NamedTuple, TypeVar

from cagecore._binding.species import BindingError
from cagecore._core.context import Context
from cagecore._generators.assemblies.candidates import (
    Candidate,
    Guest,
    relax,
    score_once,
    search_decoys,
    search_own,
)
from cagecore._generators.assemblies.effort import Effort, Round
from cagecore._generators.assemblies.proposals import Proposal, change_one_block
from cagecore._generators.assemblies.scaffolds import Scaffold
from cagecore._generators.assemblies.variety import varied

# Tuned on the guests of benchmarks/synthetic.py.
_FIRST_BATCH = 6  # hosts of a round with decoys; each batch shows the next which decoys to try first
_CONTENDERS = 5  # one in so many of a round's hosts sets the merit that the rest must reach
_REUSE_PRICE, _LEADER_REUSE_PRICE = 0.1, 1.5  # in units of merit
_log = logging.getLogger(__name__)


class Entry(NamedTuple):
    proposal: Proposal
    candidate: Candidate


T = TypeVar("T", Proposal, Entry)


def narrow(
    proposals: Sequence[Proposal],
    scaffolds: Sequence[Scaffold],
    guest: Guest,
    decoys: Mapping[str, Guest],
    effort: Effort,
    context: Context,
) -> list[Entry]:
    """What is left of the proposals and of changes to their leaders, best first."""

    def sift(proposals: Sequence[Proposal], share: float) -> list[Entry]:
        entries = _attempt("built", lambda p: relax(p, guest, context.settings.seed), proposals, context)
        entries = best(entries, ceil(share * effort.scored), _REUSE_PRICE)
        entries = _attempt("scored", lambda e: score_once(e.candidate, guest, context), entries, context)
        for work in effort.rounds:
            entries = best(entries, ceil(share * work.hosts), _REUSE_PRICE)
            entries = _round(entries, guest, decoys, work, context)
        return entries

    entries = sift(proposals, 1.0)
    leaders = [entry.proposal for entry in best(entries, effort.leaders, _LEADER_REUSE_PRICE)]
    changed = change_one_block(leaders, scaffolds, proposals, effort, context)
    entries += sift(changed, 1.5 * len(changed) / effort.built)
    if work := effort.last_round:
        count = max(work.hosts, context.settings.keep or 0)
        entries = _round(best(entries, count, _LEADER_REUSE_PRICE / 3), guest, decoys, work, context)
    return best(entries, len(entries), 0.0)


def best(entries: Sequence[Entry], count: int, price: float) -> list[Entry]:
    """Distinct cages of good merit, which pay `price` for each earlier use of their blocks."""
    ranked = sorted(entries, key=lambda entry: entry.candidate.merit)
    distinct = list({entry.candidate.smiles: entry for entry in reversed(ranked)}.values())[::-1]
    merits, blocks = [e.candidate.merit for e in distinct], [e.proposal.blocks for e in distinct]
    return [distinct[place] for place in varied(merits, blocks, count, price)]


def _round(
    entries: Sequence[Entry], guest: Guest, decoys: Mapping[str, Guest], work: Round, context: Context
) -> list[Entry]:
    done: list[Entry] = []
    order, bar = dict(decoys), inf

    def search(entry: Entry) -> Candidate:
        proposal, candidate = entry
        if work.pose_moves:
            candidate = search_own(candidate, proposal, guest, work, context)
        return search_decoys(candidate, order, work, bar, context) if order else candidate

    first, last = 0, _FIRST_BATCH if order else len(entries)
    while first < len(entries):
        done += _attempt(work, search, entries[first:last], context)
        first, last = last, 2 * last
        whole = [entry.candidate for entry in done if len(entry.candidate.margins) == len(order)]
        if order and whole:
            order = dict(sorted(order.items(), key=lambda decoy: fmean(c.margins[decoy[0]] for c in whole)))
            merits = sorted(entry.candidate.merit for entry in done)
            bar = merits[min(len(entries) // _CONTENDERS, len(merits) // 2)]
    return done


def _attempt(
    stage: object, step: Callable[[T], Candidate | None], hosts: Sequence[T], context: Context
) -> list[Entry]:
    """The hosts that survive `step`. Each is logged, which is how a benchmark sees what the search met."""

    def attempt(host: T) -> Candidate | None:
        try:
            return step(host)
        except BindingError:
            return None

    entries = []
    for host, candidate in zip(hosts, context.pool.map(attempt, hosts), strict=True):
        if candidate:
            entries.append(Entry(host.proposal if isinstance(host, Entry) else host, candidate))
            _log.debug("%s: %s", stage, candidate.smiles, extra={"entry": entries[-1]})
    return entries
