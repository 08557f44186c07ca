"""What a generator is: from a guest it makes tasks, and from a task, cages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cagecore._core.records import SetResult, Status
from cagecore._core.settings import Settings
from cagecore._core.step import Step

# Starts the reason of a task whose cages were all dropped because none binds.
NO_BINDING = "nothing binds: "


class Task(NamedTuple):
    """One search that needs no other: a set of patterns, say, or a host."""

    subject: Any  # whatever the generator needs to run it; it is pickled
    blank: SetResult  # its index, from 0, and what is known of it beforehand; stored if the task fails


class Plan(NamedTuple):
    """A guest's tasks, or why it has none."""

    tasks: Sequence[Task] = ()
    n_sets: float = 0.0  # how many tasks could have been made
    status: Status = "no_cage"  # of a guest without tasks
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Generator:
    """Its steps are pure functions, which give the same result on any number of ranks."""

    # (guest: Molecule, context: Context) -> Plan
    make_tasks: Step
    # (guest: Molecule, task: Task, context: Context) -> SetResult: `task.blank` with cages or a reason
    make_cages: Step
    # (settings) -> None: load or compile the kernels that `make_cages` calls
    compile: Step | None = None
    # (context) -> warnings. Called once, before any guest is read; it raises where no guest could succeed.
    check: Step | None = None
    # (path) -> Plan, from one of the authors' layouts of patterns
    read_layout: Step | None = None
    seconds: Callable[[Settings], float]  # the core-seconds that a task is expected to take
    refined: bool = False  # a campaign relaxes its cages
    scored: bool = False  # its cages come with their binding measures
