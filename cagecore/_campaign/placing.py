"""The work of the `place` stage: prepare a record's guest, and have the generator plan its tasks."""

from pathlib import Path

from cagecore._campaign.outcome import Placement
from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings, model_name
from cagecore._generators.protocol import Plan
from cagecore._generators.table import generator_for
from cagecore._substrates.entry import Entry
from cagecore._substrates.reading import prepare, read_as_given


def place(entry: Entry, context: Context) -> list[Placement]:
    """A placement for each conformer of the record."""
    make_tasks = generator_for(context.settings).make_tasks
    return [
        Placement(substrate, make_tasks(substrate.guest, context)) if substrate.guest else _unread(substrate)
        for substrate in prepare(entry, context.settings)
    ]


def place_as_given(substrate_file: str | Path, layout_file: str | Path, settings: Settings) -> Placement:
    """The one guest of a file as it stands, with one of the authors' layouts as its only set."""
    read_layout = generator_for(settings).read_layout
    if read_layout is None:
        raise CagecoreError(
            f"{layout_file}: a layout of patterns is for the paper model, not '{model_name(settings)}'"
        )
    plan = read_layout(layout_file)
    substrate = read_as_given(substrate_file, settings)
    return Placement(substrate, plan) if substrate.guest else _unread(substrate)


def _unread(substrate: Substrate) -> Placement:
    return Placement(substrate, Plan(status="unreadable", reason=substrate.reason))
