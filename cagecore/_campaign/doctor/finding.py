"""One line of the doctor's report."""

from typing import Literal, NamedTuple

Level = Literal["ok", "note", "FAIL"]


class Finding(NamedTuple):
    """A `note` needs no action. After a `FAIL`, a campaign would fail too."""

    level: Level
    text: str
