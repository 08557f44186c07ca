"""A substrate on its way through the stages, and the outcome that it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cagecore._core.records import Outcome, SetResult, Status, Substrate
from cagecore._generators.protocol import NO_BINDING, Plan

FAILED = "failed: "  # starts the reason of a task that met a fault, as against a set that has no cage


@dataclass(frozen=True)
class Placement:
    """One conformer of one record: the generator's plan for it, and the results so far."""

    substrate: Substrate
    plan: Plan = field(default_factory=Plan)
    results: tuple[SetResult, ...] = ()  # one for each task of the plan, once they are searched

    def outcome(self) -> Outcome:
        sets = [(len(result.cages), result.reason) for result in self.results]
        status, reason = overall_status(sets) if sets else (self.plan.status, self.plan.reason)
        return Outcome(self.substrate, status, reason, self.plan.n_sets, self.results)


def overall_status(sets: Sequence[tuple[int, str]]) -> tuple[Status, str]:
    """A substrate's status and reason, from each of its sets' number of cages and reason."""
    if any(n_cages for n_cages, _ in sets):
        return "ok", ""
    marks: dict[Status, str] = {"failed": FAILED, "no_binding": NO_BINDING}
    for status, mark in marks.items():
        for _, reason in sets:
            if reason.startswith(mark):
                return status, reason.removeprefix(mark)
    return "no_cage", sets[0][1]


def total_failure(outcomes: Sequence[tuple[str, str]]) -> str:
    """From each status and reason: the first fault, if every substrate met one, else "".

    That a guest has no cage is an answer, and no fault.
    """
    if outcomes and all(status == "unreadable" for status, _ in outcomes):
        return f"no substrate could be read; the first: {outcomes[0][1]}"
    tried = [pair for pair in outcomes if pair[0] not in ("unreadable", "too_few_patterns")]
    if tried and all(status == "failed" for status, _ in tried):
        return f"every substrate that could be tried failed; the first with: {tried[0][1]}"
    return ""
