"""Lists of CSD refcodes, which select entries from the other inputs."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cagecore._core.errors import CagecoreError
from cagecore._substrates.names import clean_name
from cagecore._substrates.text import read_lines


def _key(title: str) -> str:
    """Exports may follow the refcode with more, as in `ACANIL01|Pbca`."""
    return re.split(r"[\s|,;:]", title.strip().strip('"'), maxsplit=1)[0].upper()


class RefcodeSelection:
    """With no list, everything is selected."""

    def __init__(self, lists: Sequence[Path]) -> None:
        self._wanted: dict[str, tuple[Path, int]] = {}
        self._found: set[str] = set()
        for path in lists:
            try:
                codes = [key for line in read_lines(path) if (key := _key(line)) and key[0] != "#"]
            except CagecoreError as error:
                raise CagecoreError(f"{path}: {error}") from None
            if not codes:
                raise CagecoreError(f"{path}: the list holds no refcodes")
            for number, code in enumerate(codes, 1):
                self._wanted.setdefault(code, (path, number))

    def takes(self, title: str, stem: str) -> bool:
        if not self._wanted:
            return True
        key = _key(clean_name(title) or stem)
        if key in self._wanted:
            self._found.add(key)
        return key in self._wanted

    def missing(self) -> Iterator[tuple[Path, int, str]]:
        """The list, the place in it and the refcode, of each that no record has matched."""
        return ((*place, code) for code, place in self._wanted.items() if code not in self._found)
