"""A task for each host."""

from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import SetResult
from cagecore._generators.protocol import Plan, Task


def make_tasks(guest: Molecule, context: Context) -> Plan:
    """A task's subject is its host's place in `context.hosts`."""
    return Plan([Task(index, SetResult(index)) for index in range(len(context.hosts))], len(context.hosts))
