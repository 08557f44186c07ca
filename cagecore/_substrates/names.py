"""Names that tell the substrates of a campaign apart."""

import re
import unicodedata

from cagecore._core.settings import Settings
from cagecore._substrates.text import decode_stray_bytes

_LONGEST = 200


def guest_name(name: str, component: tuple[int, int], conformer: tuple[int, int]) -> str:
    """Such as `a_part2_conf1`. Each pair is a number from 1, and how many there are."""
    suffixes = (f"_{word}{n}" for word, (n, count) in (("part", component), ("conf", conformer)) if count > 1)
    return name + "".join(suffixes)


def clean_name(title: str) -> str:
    """One line of printable text; empty where the title is a placeholder."""
    text = unicodedata.normalize("NFC", decode_stray_bytes(title))  # macOS parts accents from their letters
    name = " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_LONGEST].strip()
    return name if name.strip("*") else ""


class Names:
    """Gives a name that was used before a number: `a`, `a_2`, `a_3`."""

    def __init__(self, settings: Settings) -> None:
        self._last_number: dict[str, int] = {}
        # Names that `guest_name` could make are kept free.
        self._suffixes = ["conf"] * (settings.conformers > 1) + ["part"] * (settings.component == "all")

    def distinct(self, wanted: str) -> str:
        name, number = wanted, self._last_number.get(wanted, 1)
        while name in self._last_number or any(re.search(rf"_{word}\d+$", name) for word in self._suffixes):
            number += 1
            name = f"{wanted}_{number}"
        self._last_number[name] = 1
        self._last_number[wanted] = number
        return name
