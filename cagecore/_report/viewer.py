"""The 3D viewer, taken from the installed chemiscope package so that the page needs no network."""

from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from cagecore._core.errors import CagecoreError


def viewer_script() -> str:
    """chemiscope's browser bundle, with the licence notices of its parts. It defines `$3Dmol`."""
    try:
        # Importing the package would load its Jupyter widgets for nothing.
        folder = Path(str(distribution("chemiscope").locate_file("chemiscope")))
        files = [*sorted(folder.glob("static/*.LICENSE.txt")), folder / "sphinx/static/chemiscope.min.js"]
        return "\n".join(file.read_text(encoding="utf-8") for file in files)
    except (PackageNotFoundError, FileNotFoundError) as error:
        raise CagecoreError(
            "the report needs the viewer of the chemiscope package: reinstall that"
        ) from error
