"""Whether paths that were built apart can stand together."""

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.jit import kernel
from cagecore._geometry.vectors import dot, row, sub
from cagecore._paths.packed import PackedPath
from cagecore._paths.scene import Atoms, Scene

_REMEMBERED = 20_000


@kernel
def _any_clash(
    mine: tuple[Floats, Floats, Ints],
    start: int,
    end: int,
    others: tuple[Floats, Floats, Ints],
    exempt_bonds: int,
) -> bool:
    """`mine` are the atoms of a path from `start` to `end`. numba takes plain tuples faster than `Atoms`."""
    (xyz, radii, bonds), (other_xyz, other_radii, other_bonds) = mine, others
    for i in range(len(xyz)):
        for j in range(len(other_xyz)):
            gap = sub(row(xyz, i), row(other_xyz, j))
            if dot(gap, gap) < (radii[i] + other_radii[j]) ** 2:
                by_start = bonds[start, i] + other_bonds[start, j]
                if min(by_start, bonds[end, i] + other_bonds[end, j]) > exempt_bonds:
                    return True
    return False


class Clashes:
    """Remembers its answers, since the best trees share most of their paths."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._atoms: dict[PackedPath, Atoms] = {}
        self._between: dict[tuple[PackedPath, PackedPath], bool] = {}

    def atoms_of(self, path: PackedPath) -> Atoms:
        if (atoms := self._atoms.get(path)) is None:
            if len(self._atoms) == _REMEMBERED:
                self._atoms.clear()
                self._between.clear()
            atoms = self._atoms[path] = self._scene.atoms_of(path.unpacked())
        return atoms

    def with_atoms(self, path: PackedPath, atoms: Atoms) -> bool:
        mine = self.atoms_of(path)
        return _any_clash((*mine,), path.start, path.end, (*atoms,), self._scene.model.exempt_bonds)

    def between(self, one: PackedPath, other: PackedPath) -> bool:
        if (clash := self._between.get((one, other))) is None:
            clash = self._between[one, other] = self.with_atoms(one, self.atoms_of(other))
        return clash
