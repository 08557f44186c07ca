"""What the wrappers of one Snakemake process remember from call to call, in a folder."""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_VARIABLE = "CAGECORE_SLURM_SESSION"


@dataclass(frozen=True)
class Session:
    """Each record is a file of lines, which only grows."""

    folder: Path

    @classmethod
    def begin(cls, parent: Path) -> "Session":
        """Start a session that ends with this process, and pass it on to its children."""
        shutil.rmtree(parent, ignore_errors=True)
        folder = parent / str(os.getpid())
        folder.mkdir(parents=True)
        os.environ[_VARIABLE] = str(folder)
        return cls(folder)

    @classmethod
    def current(cls) -> "Session":
        return cls(Path(os.environ[_VARIABLE]))

    def is_over(self) -> bool:
        """Whether Snakemake was interrupted or killed."""
        try:
            os.kill(int(self.folder.name), 0)
        except OSError:
            return True
        return bool(self.read("interrupted"))

    def read(self, record: str) -> list[str]:
        try:
            return (self.folder / record).read_text(encoding="utf-8").split("\n")[:-1]
        except FileNotFoundError:
            return []

    def append(self, record: str, line: str) -> None:
        with (self.folder / record).open("a", encoding="utf-8") as file:
            file.write(line + "\n")

    def tell(self, message: str) -> None:
        """Say something to the user, once. The plugin would swallow a wrapper's own output."""
        if message not in self.read("messages"):
            with suppress(OSError):
                self.append("messages", message)
