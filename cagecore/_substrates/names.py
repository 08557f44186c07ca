"""Names that tell the substrates of a campaign apart."""

import re

from cagecore._core.settings import Settings
from cagecore._substrates.text import decode_stray_bytes

_LONGEST = 200
_CONFORMER = re.compile(r"_conf\d+$")


def conformer_name(name: str, number: int) -> str:
    return f"{name}_conf{number}"


def clean_name(title: str) -> str:
    """One line of printable text; empty where the title is a placeholder."""
    name = " ".join("".join(c if c.isprintable() else " " for c in decode_stray_bytes(title)).split())[
        :_LONGEST
    ].strip()
    return name if name.strip("*") else ""


class Names:
    """Gives a name that was used before a number: `a`, `a_2`, `a_3`."""

    def __init__(self, settings: Settings) -> None:
        self._last_number: dict[str, int] = {}
        self._reserve_conformers = settings.conformers > 1

    def distinct(self, wanted: str) -> str:
        name, number = wanted, self._last_number.get(wanted, 1)
        while name in self._last_number or (self._reserve_conformers and _CONFORMER.search(name)):
            number += 1
            name = f"{wanted}_{number}"
        self._last_number[name] = 1
        self._last_number[wanted] = number
        return name
