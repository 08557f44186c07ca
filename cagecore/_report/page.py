"""The report: one HTML file that needs no network."""

import base64
import gzip
import json
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from math import isfinite
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from cagecore._core.arrays import Ints
from cagecore._core.atomic import atomic_path
from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._report.content import choose_cages, closest_decoys, orders, standings, table_columns
from cagecore._report.drawings import Formulas
from cagecore._report.scenes import cage_scene
from cagecore._report.viewer import viewer_script
from cagecore._results.reader import read_origin
from cagecore._results.results import Cages
from cagecore._results.source import Source
from cagecore._results.status import count_reasons, status_of
from cagecore._results.structures import COLOURS, GUEST, ROLES
from cagecore._results.text import cell_text

# These keep a page well under the 25 MB that mail takes, and let it open within 3 s.
_MOST_ROWS = 1000  # of each table
_MOST_SCENE_BYTES = 10_000_000
_MOST_DECOYS = 30
_SCENES_A_TASK = 40

# As the built-in `map`, for a function and tasks that can be pickled.
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def write_report(path: str | Path, output: str | Path, *, top: int | None = None, spread: Map = map) -> None:
    """Write the report of the result file `path`, with at most `top` cages of each substrate.

    `spread` may share the drawing among processes. The page is the same either way.
    """
    if top is not None and top < 1:
        raise CagecoreError(f"top: {top} is less than 1")
    with Source(path) as source:
        source.refuse_as_output(output)
        origin, statuses = read_origin(source), status_of(source)
        about = {"model": source.attribute("model"), "merged": source.count("origins") > 1}
        cages = _cage_content(source, top, spread)
    listed = sorted(statuses, key=lambda status: status.status == "ok")[:_MOST_ROWS]
    templates = Environment(
        loader=PackageLoader("cagecore._report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["cell"] = cell_text
    page = templates.get_template("page.html").render(
        **about,
        **cages,
        name=str(Path(*Path(path).resolve().parts[-2:])),
        settings=json.loads(origin.settings),
        version=origin.package_version,
        statuses=statuses,
        reasons=count_reasons(statuses),
        listed=listed,
        filled={
            key for status in listed for key, value in vars(status).items() if value not in (None, "", ())
        },
        viewer=_packed(viewer_script()) if cages["scenes"] else "",
    )
    with atomic_path(output) as draft:
        draft.write_text(page, encoding="utf-8", errors="backslashreplace")


def _cage_content(source: Source, top: int | None, spread: Map) -> dict[str, Any]:
    """The template's variables for the cages. Each scene is packed apart, and unpacked only when shown."""
    places = {name: standings(source, sort) for name, sort in orders(source).items()}
    rows = choose_cages(source, next(iter(places.values())), top, _MOST_ROWS)
    tasks = [(start, rows[start : start + _SCENES_A_TASK]) for start in range(0, len(rows), _SCENES_A_TASK)]
    scenes, room = [], _MOST_SCENE_BYTES
    for scene in chain.from_iterable(spread(partial(_packed_scenes, source.path), tasks)):
        if (room := room - len(scene)) < 0:
            break
        scenes.append(scene)
    rows = rows[: len(scenes)]
    cages = Cages(source, rows)
    table, decoys = list(cages), cages.decoys()
    columns = {name: COLUMNS[name] for name in table_columns(table)}
    shown_decoys = closest_decoys(decoys, _MOST_DECOYS)
    summary = {
        "roles": ROLES,
        "colours": COLOURS,
        "guestRole": GUEST,
        "columns": {name: column._asdict() for name, column in columns.items()},
        "decoys": shown_decoys,
        "cages": [
            {
                "values": {name: _finite(values[name]) for name in columns},
                "places": {name: int(standing[row]) for name, standing in places.items()},
                # null where a decoy left the cage, and false where it was not tried
                "decoys": [_finite(energies.get(name, False)) for name in shown_decoys],
            }
            for row, values, energies in zip(rows, table, decoys, strict=True)
        ],
    }
    return {
        "orders": list(places),
        "columns": columns,
        "solvents": sorted({values["solvent"] for values in table} - {""}),
        "n_decoys": len(set().union(*decoys)),
        "n_shown_decoys": len(shown_decoys),
        "summary": _packed(_json(summary)),
        "scenes": scenes,
    }


def _packed_scenes(path: Path, task: tuple[int, Ints]) -> list[str]:
    """`task` is the place in the report of the first of some cages, and their rows."""
    start, rows = task
    formulas = Formulas(first=start == 0)
    with Source(path) as source:
        cages = zip(rows.tolist(), Cages(source, rows), strict=True)
        return [_packed(_json(cage_scene(source, row, values, formulas))) for row, values in cages]


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not isfinite(value) else value


def _json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"))


def _packed(text: str) -> str:
    """A third of the size, and with no character that could end an HTML element."""
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
