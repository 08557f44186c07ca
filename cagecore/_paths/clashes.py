"""Whether paths that were built apart can stand together."""

from functools import lru_cache

from cagecore._core.design import LinkPath
from cagecore._geometry.jit import kernel
from cagecore._geometry.vectors import dot, row, sub
from cagecore._paths.scene import Atoms, Scene

_REMEMBERED = 20_000


@kernel
def _any_clash(mine: Atoms, ends: tuple[int, int], others: Atoms, exempt_bonds: int) -> bool:
    """`mine` are the atoms of a path between `ends`."""
    start, end = ends
    for i in range(len(mine.xyz)):
        for j in range(len(others.xyz)):
            gap = sub(row(mine.xyz, i), row(others.xyz, j))
            if dot(gap, gap) < (mine.radii[i] + others.radii[j]) ** 2:
                by_start = mine.bonds[start, i] + others.bonds[start, j]
                if min(by_start, mine.bonds[end, i] + others.bonds[end, j]) > exempt_bonds:
                    return True
    return False


class Clashes:
    """Remembers its answers, since the best trees share most of their paths."""

    def __init__(self, scene: Scene) -> None:
        self._exempt_bonds = scene.model.exempt_bonds
        self.atoms_of = lru_cache(_REMEMBERED)(scene.atoms_of)
        self.between = lru_cache(10 * _REMEMBERED)(self._between)

    def with_atoms(self, path: LinkPath, atoms: Atoms) -> bool:
        return _any_clash(self.atoms_of(path), (path.start, path.end), atoms, self._exempt_bonds)

    def _between(self, one: LinkPath, other: LinkPath) -> bool:
        return self.with_atoms(one, self.atoms_of(other))
