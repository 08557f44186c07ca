"""The sets of patterns round which frames are planned."""

from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._generators.protocol import Plan
from cagecore._generators.sets import plan_sets
from cagecore._models.physical import physical_model


def make_tasks(guest: Molecule, context: Context) -> Plan:
    settings = context.settings
    return plan_sets(guest, physical_model(settings.clearance, settings.fragments), settings)


def check_fragments(context: Context) -> list[str]:
    """Raises if one of the user's fragments cannot be used. There is nothing to warn of."""
    if context.settings.fragments:
        physical_model(context.settings.clearance, context.settings.fragments)
    return []
