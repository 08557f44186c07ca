"""The Python view of a result file."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from numpy.typing import NDArray

from cagecore._core.arrays import Floats, Ints
from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._results.order import hold_score
from cagecore._results.origin import settings_of
from cagecore._results.query import missing, select
from cagecore._results.reader import read_origin
from cagecore._results.source import Source, as_rows
from cagecore._results.status import SubstrateStatus, status_of
from cagecore._results.text import write_csv

# pandas and RDKit are imported where they are used, since a query takes less time than their import.
if TYPE_CHECKING:
    import pandas as pd
    from rdkit import Chem

    from cagecore._results.structures import Structure

_BLOCK_ROWS = 20_000


class Cages:
    """The cages that `Results.best` chose, in order. Columns and structures are read when asked for."""

    columns: tuple[str, ...] = tuple(COLUMNS)

    def __init__(self, source: Source, rows: Ints) -> None:
        self._source = source
        self._rows = rows
        self.columns = tuple(COLUMNS)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<{len(self)} cages of {self._source.path}>"

    def __getitem__(self, column: str) -> NDArray[Any]:
        """One column. A measure that was not taken is -1 or NaN."""
        if column not in self.columns:
            raise KeyError(column)
        if column == "hold":
            return hold_score(self.__getitem__)
        return self._source.take(f"cages/{column}", self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Each cage's values by column. A measure that was not taken is None."""
        for start in range(0, len(self), _BLOCK_ROWS):
            block = Cages(self._source, self._rows[start : start + _BLOCK_ROWS])
            columns = {}
            for name in self.columns:
                values = block[name]
                columns[name] = values.astype(object)
                columns[name][missing(name, values)] = None
            yield from as_rows(columns)

    def coordinates(self, *, with_guest: bool = False, relaxed: bool = False) -> list[Floats]:
        """An (atoms, 3) array for each cage, in ångström. The guest's atoms follow the cage's."""
        return [structure.molecule.xyz for structure in self._structures(with_guest, relaxed)]

    def to_pandas(self) -> "pd.DataFrame":
        """All the columns. A measure that was not taken is NA."""
        import pandas as pd

        columns = {name: self[name] for name in self.columns}
        table = pd.DataFrame(columns)
        for name, values in columns.items():
            if values.dtype.kind == "i" and (absent := missing(name, values)).any():
                table[name] = table[name].astype("Int32").mask(absent)
        return table

    def to_rdkit(self, *, with_guest: bool = False, relaxed: bool = False) -> "list[Chem.Mol]":
        """Molecules with every hydrogen, a conformer, and the columns as properties."""
        from cagecore._results.formats.mol import annotated_mol

        return [annotated_mol(structure) for structure in self._structures(with_guest, relaxed)]

    def export(
        self,
        path: str | Path,
        *,
        with_guest: bool = False,
        relaxed: bool = False,
        format: str | None = None,
        progress: bool = False,
    ) -> None:
        """Write sdf, mol2, xyz, pdb, smi, csv or pml (PyMOL): `format`, or else the extension of `path`."""
        from cagecore._core.progress import progress_bar
        from cagecore._results.export import choose_format, open_output, structure_text

        format = choose_format(path, format)
        self._source.refuse_as_output(path)
        if not self:
            raise CagecoreError(f"{self._source.path}: there is no cage to export")
        with open_output(path) as out, progress_bar("Exporting", "cages", len(self), show=progress) as bar:
            if format == "csv":
                write_csv(out, self.columns, self)
                return
            # A picture of a cage means little without its guest.
            for text in structure_text(format, self._structures(with_guest or format == "pml", relaxed)):
                out.write(text)
                bar.update()

    def _structures(self, with_guest: bool, relaxed: bool) -> "Iterator[Structure]":
        from cagecore._results.structures import read_structures

        return read_structures(self._source, self._rows, self, with_guest=with_guest, relaxed=relaxed)


class Results:
    """A result file. It stays open until `close`, or the end of a `with` block."""

    def __init__(self, path: str | Path) -> None:
        self._source = Source(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def close(self) -> None:
        self._source.close()

    @property
    def path(self) -> Path:
        return self._source.path

    @cached_property
    def settings(self) -> Settings:
        """The settings that made the file; of a merged file, those of its first input."""
        return settings_of(read_origin(self._source))

    def status(self) -> list[SubstrateStatus]:
        """What became of each substrate."""
        return status_of(self._source)

    def best(
        self,
        substrate: str | None = None,
        *,
        top: int | None = None,
        where: str | Sequence[str] = (),
        sort: str = "rank",
        overall: bool = False,
    ) -> Cages:
        """The `top` cages of each substrate, or of the campaign if `overall`; all of them by default.

        `where` holds conditions such as `"n_atoms<=100"`. `sort` is `"rank"`, `"hold"`, or columns
        such as `"-n_patterns,nrmsd"`, where a minus sign puts the largest first.
        """
        conditions = [where] if isinstance(where, str) else where
        return Cages(self._source, select(self._source, substrate, top, conditions, sort, overall))
