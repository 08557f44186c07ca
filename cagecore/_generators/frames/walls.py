"""Lay two walls on opposite sides of the guest, and choose the endpoints that strands are to join."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Floats
from cagecore._core.design import Fragment, Layout, Link, Pattern
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import units
from cagecore._models.bondi import BONDI
from cagecore._models.library import FragmentLibrary
from cagecore._paths.scene import Scene

# Rules of thumb, checked on the guests of benchmarks/physical.py. Lengths are in Å.
_AXES = 200  # random directions, of which one where the guest is thin is taken
_WIDTH_NOISE = 0.15
_SAME_WALLS = 0.7  # the share of frames whose walls are alike
_SHIFT = 0.4  # of the walls from the guest's centroid
_TWIST = 0.3  # radians, of one wall against the other in half the frames
_CONTACT = 0.97  # of the Bondi radii
_OVERHANG = 1.5  # the guest is best this much wider than the circle of a wall's endpoints
_SIZE_TOLERANCE = 1.3
_ROOM_A_STRAND = 4.5  # along that circle
_OWN_WALLS = 0.5  # the share of draws that go to the user's walls


class Walls:
    """Draws pairs of walls for a frame of `strands` strands, mostly of a size that suits the guest."""

    def __init__(self, guest: Molecule, library: FragmentLibrary, strands: int) -> None:
        self._strands, self._radii = strands, BONDI[guest.numbers]
        self._centre = guest.xyz.mean(axis=0)
        self._arms = guest.xyz - self._centre
        axes = np.linalg.svd(self._arms)[2]
        self._normal = axes[2]
        self._walls = [_laid_flat(wall) for wall in library.walls if len(wall.endpoints) >= strands]
        # A long guest sticks out between the strands, so its second axis is the one to cover.
        half_width = np.ptp(self._arms @ axes[1]) / 2 + BONDI[1]
        wanted = max(half_width - _OVERHANG, strands * _ROOM_A_STRAND / (2 * np.pi))
        sizes = np.array([_radius(wall) for wall in self._walls])
        misfits = ((sizes - min(wanted, sizes.max())) / _SIZE_TOLERANCE) ** 2 / 2
        chances = np.exp(misfits.min() - misfits)
        own = np.array([wall.name in library.own for wall in self._walls])
        self._chances = chances / chances.sum()
        if own.any():
            self._chances = (1 - _OWN_WALLS) * self._chances + _OWN_WALLS * own / own.sum()

    def draw(self, rng: np.random.Generator) -> Layout:
        """Two walls that touch the guest from opposite sides."""
        directions = np.vstack([units(rng.normal(size=(_AXES, 3))), self._normal])
        heights, radii = self._arms @ directions.T, self._radii[:, None]
        widths = (heights + radii).max(axis=0) - (heights - radii).min(axis=0)
        up = directions[(widths + rng.gumbel(0, _WIDTH_NOISE, len(widths))).argmin()]
        across = units(np.cross(up, rng.normal(size=3)))
        axes = np.array([across, np.cross(up, across), up])
        first, second = rng.choice(len(self._walls), 2, p=self._chances)
        roof, floor = self._walls[first], self._walls[first if rng.random() < _SAME_WALLS else second]
        shift = rng.normal(0, _SHIFT, 3) * [1, 1, 0]
        # Turning a wall over about its first endpoint keeps like endpoints above each other.
        over = Rotation.from_euler("xz", [np.pi, rng.normal(0, _TWIST) * rng.integers(2)])
        return Layout(
            (
                self._rested(roof, (roof.molecule.xyz + shift) @ axes, up),
                self._rested(floor, (over.apply(floor.molecule.xyz) + shift) @ axes, -up),
            )
        )

    def _rested(self, wall: Fragment, xyz: Floats, up: Floats) -> Pattern:
        """The wall, moved from `xyz` about the guest's centroid along `up` until it is just clear."""
        offsets = xyz[:, None] - self._arms
        heights = offsets @ up
        contact = _CONTACT * (BONDI[wall.molecule.numbers][:, None] + self._radii)
        squares = contact**2 - (offsets**2).sum(axis=2) + heights**2
        # A wall may fit through a hollow guest without touching it.
        lift = np.where(squares > 0, np.sqrt(np.abs(squares)) - heights, contact.max() * 0.5).max()
        molecule = replace(wall.molecule, xyz=xyz + self._centre + lift * up)
        return Pattern(replace(wall, molecule=molecule))

    def links(self, scene: Scene, rng: np.random.Generator) -> list[Link]:
        """For each strand, an endpoint of the first wall and the nearest of the second, evenly round."""
        on_roof = scene.parts == 0
        arms = scene.carbons - scene.carbons[on_roof].mean(axis=0)
        plane = np.linalg.svd(arms[on_roof])[2]
        places = arms @ (plane[0] + 1j * plane[1])
        free, links = np.ones(len(places), dtype=bool), []
        for bearing in np.exp(2j * np.pi * (rng.random() + np.arange(self._strands) / self._strands)):
            upper = int(np.where(free & on_roof, (places / bearing).real, -np.inf).argmax())
            lower = int(np.where(free & ~on_roof, np.abs(places - places[upper]), np.inf).argmin())
            free[[upper, lower]] = False
            links.append((upper, lower))
        return links


def _laid_flat(wall: Fragment) -> Fragment:
    """With its endpoints round the origin in the xy plane, the first on the x axis, and its body above."""
    xyz = wall.molecule.xyz - wall.molecule.xyz[wall.endpoints].mean(axis=0)
    up = np.linalg.svd(xyz[wall.endpoints])[2][2]
    up *= 1 if xyz[wall.anchors].mean(axis=0) @ up >= 0 else -1
    sideways = units(np.cross(up, xyz[wall.endpoints[0]]))
    axes = np.array([np.cross(sideways, up), sideways, up])
    return replace(wall, molecule=replace(wall.molecule, xyz=xyz @ axes.T))


def _radius(wall: Fragment) -> float:
    """Of the outer endpoints of a wall that is laid flat."""
    return float(np.percentile(np.linalg.norm(wall.molecule.xyz[wall.endpoints], axis=1), 75))


def nearby_endpoints(scene: Scene, endpoint: int, taken: Sequence[int]) -> list[int]:
    """The free endpoints of the same wall that are at most two bonds from `endpoint`, itself included."""
    return [other for other in np.flatnonzero(scene.apart[endpoint] <= 2).tolist() if other not in taken]
