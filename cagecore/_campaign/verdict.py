"""What the sets of a substrate say of it as a whole."""

from collections.abc import Sequence

from cagecore._core.records import Status

FAILED = "failed: "  # starts the reason of a task that met a fault, as against a set that has no cage


def verdict(sets: Sequence[tuple[int, str]]) -> tuple[Status, str]:
    """The status and reason, from each set's number of cages and reason."""
    if any(n_cages for n_cages, _ in sets):
        return "ok", ""
    for _, reason in sets:
        if reason.startswith(FAILED):
            return "failed", reason.removeprefix(FAILED)
    return "no_cage", sets[0][1]
