"""A guest's independent searches for a frame."""

from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import SetResult
from cagecore._generators.protocol import Plan, Task
from cagecore._patterns.sites import NO_SITES, find_sites


def make_tasks(guest: Molecule, context: Context) -> Plan:
    """Each task draws its own walls and strands, so its index is all that tells it apart."""
    if not find_sites(guest):
        return Plan(status="too_few_patterns", reason=f"{NO_SITES}; --model synthetic needs no patterns")
    count = context.settings.sets
    return Plan([Task(None, SetResult(index)) for index in range(count)], float(count))
