"""The report: one HTML file that needs no network."""

import base64
import gzip
import json
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from cagecore._core.atomic import atomic_path
from cagecore._report.content import cage_scenes, choose_cages
from cagecore._report.viewer import viewer_script
from cagecore._results.reader import read_origin
from cagecore._results.source import Source
from cagecore._results.status import count_reasons, status_of
from cagecore._results.structures import COLOURS, ROLES
from cagecore._results.text import cell_text

_MOST_ROWS = 1000  # of each table; a page this long still opens at once and can be sent by mail


def write_report(path: str | Path, output: str | Path, *, top: int | None = None) -> None:
    """Write the report of a result file, with at most `top` cages of each substrate."""
    with Source(path) as source:
        source.refuse_as_output(output)
        origin, statuses = read_origin(source), status_of(source)
        refined = bool(source.column("cages/refined").any())
        scenes = cage_scenes(source, choose_cages(source, "hold" if refined else "rank", top, _MOST_ROWS))
        merged = source.count("origins") > 1
    templates = Environment(
        loader=PackageLoader("cagecore._report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["cell"] = cell_text
    page = templates.get_template("page.html").render(
        name=str(Path(*Path(path).resolve().parts[-2:])),
        settings=json.loads(origin.settings),
        version=origin.package_version,
        merged=merged,
        refined=refined,
        statuses=statuses,
        reasons=count_reasons(statuses),
        listed=sorted(statuses, key=lambda status: status.status == "ok")[:_MOST_ROWS],
        cages=[scene["values"] for scene in scenes],
        legend=list(zip(ROLES, COLOURS, strict=True))[:3],
        scenes=_packed(json.dumps({"colours": COLOURS[:3], "scenes": scenes}, separators=(",", ":"))),
        viewer=_packed(viewer_script()) if scenes else "",
    )
    with atomic_path(output) as partial:
        partial.write_text(page, encoding="utf-8", errors="backslashreplace")


def _packed(text: str) -> str:
    """A third of the size, and with no character that could end an HTML element."""
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
