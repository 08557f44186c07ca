"""The Python view of a result file."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from cagecore._core.arrays import Floats, Ints
from cagecore._core.columns import COLUMNS
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._results.order import hold_score
from cagecore._results.origin import settings_of
from cagecore._results.query import DECOY, chosen_by_binding, decoy_column, missing, select
from cagecore._results.reader import as_decoys, read_origin
from cagecore._results.source import Arrays, Source, as_rows, runs
from cagecore._results.status import SubstrateStatus, status_of
from cagecore._results.text import write_csv

# pandas and RDKit are imported where they are used, since a query takes less time than their import.
if TYPE_CHECKING:
    import pandas as pd
    from rdkit import Chem

    from cagecore._results.structures import CageStructure

_BLOCK_ROWS = 20_000


class Cages:
    """The cages that `Results.best` chose, in order. Columns and structures are read when asked for.

    Attributes:
        columns: The names of the columns, which docs/format.md explains.
    """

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
        """One column as an array. A measure that was not taken is -1 or NaN.

        Args:
            column: One of `columns`, or `"decoy:NAME"` for that decoy's binding energy in each cage.
        """
        if isinstance(column, str) and column.startswith(DECOY):
            return decoy_column(self._source, column)[self._rows]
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

    def decoys(self) -> list[dict[str, float]]:
        """For each cage, its decoys' binding energies by name, in kcal/mol. NaN for one that left."""
        found: dict[int, Arrays] = {}
        for run in runs(np.sort(self._rows)) if self else ():
            found.update(zip(run.tolist(), self._source.children("decoys", run[0], run[-1] + 1), strict=True))
        return [as_decoys(found[row]) for row in self._rows.tolist()]

    def coordinates(
        self, *, with_guest: bool = False, relaxed: bool = False, bound: bool = False
    ) -> list[Floats]:
        """An (atoms, 3) array for each cage, in ångström.

        Args:
            with_guest: Add the guest's atoms after the cage's. A synthetic cage or a given host then comes
                as its bound complex.
            relaxed: The coordinates after `refine`, not those as built.
            bound: The coordinates of the lowest complex that `bind` found.

        Raises:
            CagecoreError: If a cage lacks the coordinates asked for.
        """
        return [structure.molecule.xyz for structure in self._structures(with_guest, relaxed, bound)]

    def to_pandas(self) -> "pd.DataFrame":
        """All the columns. A measure that was not taken is NA."""
        import pandas as pd

        columns = {name: self[name] for name in self.columns}
        table = pd.DataFrame(columns)
        for name, values in columns.items():
            if values.dtype.kind == "i" and (absent := missing(name, values)).any():
                table[name] = table[name].astype("Int32").mask(absent)
        return table

    def to_rdkit(
        self, *, with_guest: bool = False, relaxed: bool = False, bound: bool = False
    ) -> "list[Chem.Mol]":
        """Molecules with every hydrogen, a conformer, and the columns as properties.

        Args:
            with_guest, relaxed, bound: As for `coordinates`.
        """
        from cagecore._results.formats.mol import annotated_mol

        return [annotated_mol(structure) for structure in self._structures(with_guest, relaxed, bound)]

    def export(
        self,
        path: str | Path,
        *,
        with_guest: bool = False,
        relaxed: bool = False,
        bound: bool = False,
        format: str | None = None,
        progress: bool = False,
    ) -> None:
        """Write the cages to a file, which appears only when it is whole.

        Args:
            path: The file, or `"-"` for standard output. An ending of `.gz` compresses it.
            with_guest, relaxed, bound: As for `coordinates`.
            format: sdf, mol2, xyz, pdb, smi, csv, pml (PyMOL), or precursors (a shopping list, as CSV).
                By default, the extension of `path`.
            progress: Draw a bar in a terminal.
        """
        from cagecore._core.progress import progress_bar
        from cagecore._results.export import choose_format, open_output, structure_text
        from cagecore._results.formats.precursors import write_shopping_list

        format = choose_format(path, format)
        self._source.refuse_as_output(path)
        if not self:
            raise CagecoreError(f"{self._source.path}: there is no cage to export")
        if format == "precursors" and not any(self["precursors"]):
            raise CagecoreError(f"{self._source.path}: only cages of `--model synthetic` have precursors")
        # A picture of a cage means little without its guest.
        structures = self._structures(with_guest or format == "pml", relaxed, bound)
        with open_output(path) as out, progress_bar("Exporting", "cages", len(self), show=progress) as bar:
            if format == "csv":
                write_csv(out, self.columns, self)
            elif format == "precursors":
                write_shopping_list(out, self)
            else:
                for text in structure_text(format, structures):
                    out.write(text)
                    bar.update()

    def _structures(self, with_guest: bool, relaxed: bool, bound: bool) -> "Iterator[CageStructure]":
        from cagecore._results.structures import BUILT, read_structures

        if relaxed and bound:
            raise CagecoreError("ask for the relaxed coordinates or the bound ones, not both")
        shape = "relaxed" if relaxed else "bound" if bound else BUILT
        return read_structures(self._source, self._rows, self, with_guest=with_guest, shape=shape)


class Results:
    """A result file. It stays open until `close`, or the end of a `with` block.

    Args:
        path: A file such as `cages.h5`, written by this release or an earlier one.

    Raises:
        CagecoreError: If it is absent, damaged or not a result file.
    """

    def __init__(self, path: str | Path) -> None:
        self._source = Source(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def close(self) -> None:
        """Close the file. Cages chosen from it can no longer be read."""
        self._source.close()

    @property
    def path(self) -> Path:
        """Where the file is."""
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
        sort: str | None = None,
        overall: bool = False,
    ) -> Cages:
        """Choose cages: conditions apply first, then the order, then `top`.

        Args:
            substrate: Only the cages of the substrate of this name.
            top: How many of each substrate; all by default.
            where: A condition such as `"n_atoms<=100"` or `"decoy:urea>-10"`, or several.
            sort: `"rank"`, `"hold"`, `"binding"` or `"selectivity"`, which put the best first, or columns
                such as `"-n_patterns,nrmsd"`, where a minus sign puts the largest first. By default
                `"binding"` for synthetic cages and given hosts, and else `"rank"`.
            overall: Sort and count over the whole campaign, not within each substrate.
        """
        if sort is None:
            sort = "binding" if chosen_by_binding(self._source) else "rank"
        conditions = [where] if isinstance(where, str) else where
        return Cages(self._source, select(self._source, substrate, top, conditions, sort, overall))
