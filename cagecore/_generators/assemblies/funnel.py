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
_FIRST_BATCH = 4  # hosts of a round with decoys; each batch shows the next which decoys to try first
_CONTENDERS = 5  # one in so many of a round's hosts sets the merit that the rest must reach
_CHANGES_FAVOUR = 1.3  # so many times as large a share of the changed recipes goes on as of the first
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

    searched: dict[Round, list[Entry]] = {work: [] for work in effort.rounds}

    def build(proposal: Proposal) -> Candidate | None:
        return relax(proposal, guest, context.settings.seed, selective=effort.selective)

    def sift(proposals: Sequence[Proposal], share: float) -> list[Entry]:
        entries = _attempt("built", build, proposals, context)
        entries = best(entries, ceil(share * effort.scored), _REUSE_PRICE)
        entries = _attempt("scored", lambda e: score_once(e.candidate, guest, context), entries, context)
        for work in effort.rounds:
            entries = best(entries, ceil(share * work.hosts), _REUSE_PRICE)
            entries = _round(entries, searched[work], guest, decoys, work, context)
            searched[work] += entries
        return entries

    entries, tried = sift(proposals, 1.0), list(proposals)
    for count in effort.leaders:
        leaders = [entry.proposal for entry in best(entries, count, _LEADER_REUSE_PRICE)]
        changed = change_one_block(leaders, scaffolds, tried, effort, context)
        entries += sift(changed, _CHANGES_FAVOUR * len(changed) / effort.built)
        tried += changed
    if work := effort.last_round:
        count = max(work.hosts, context.settings.keep or 0)
        entries = _round(best(entries, count, _LEADER_REUSE_PRICE / 3), [], guest, decoys, work, context)
    return best(entries, len(entries), 0.0)


def best(entries: Sequence[Entry], count: int, price: float) -> list[Entry]:
    """Distinct cages of good merit, which pay `price` for each earlier use of their blocks."""
    ranked = sorted(entries, key=lambda entry: entry.candidate.merit)
    distinct = list({entry.candidate.smiles: entry for entry in reversed(ranked)}.values())[::-1]
    merits, blocks = [e.candidate.merit for e in distinct], [e.proposal.blocks for e in distinct]
    return [distinct[place] for place in varied(merits, blocks, count, price)]


def _round(
    entries: Sequence[Entry],
    earlier: Sequence[Entry],
    guest: Guest,
    decoys: Mapping[str, Guest],
    work: Round,
    context: Context,
) -> list[Entry]:
    """The entries after `work`. They compete with the `earlier` ones, which have had it."""
    done: list[Entry] = []
    order, bar = dict(decoys), inf

    def with_guest(entry: Entry) -> Candidate:
        return search_own(entry.candidate, entry.proposal, guest, work, context)

    def with_decoys(entry: Entry) -> Candidate:
        return search_decoys(entry.candidate, order, work, bar, context)

    if work.pose_moves:
        # Those that turn out to fold up come last, when their first decoy is enough to end them.
        entries = best(_attempt("searched", with_guest, entries, context), len(entries), 0.0)
    if not order:
        return list(entries)
    first, last = 0, _FIRST_BATCH
    while first < len(entries):
        known = [entry.candidate for entry in (*earlier, *done)]
        whole = [candidate for candidate in known if len(candidate.margins) == len(order)]
        if whole:
            order = dict(sorted(order.items(), key=lambda decoy: fmean(c.margins[decoy[0]] for c in whole)))
            merits = sorted(candidate.merit for candidate in known)
            bar = merits[min((len(earlier) + len(entries)) // _CONTENDERS, len(merits) // 2)]
        done += _attempt(work, with_decoys, entries[first:last], context)
        first, last = last, 2 * last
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
