"""The topologies, and random frames of hubs for each."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from cagecore._core.arrays import Floats, Ints
from cagecore._generators.assemblies.closure import Frames, Shapes
from cagecore._generators.assemblies.conformers import across
from cagecore._geometry.points import units


class Topology(NamedTuple):
    name: str
    sites: tuple[int, ...]  # how many a hub may have
    hubs: int
    linkers: bool  # False where two kinds of hub react with each other

    @property
    def large(self) -> bool:
        """It closes only by a reversible reaction, in one pot."""
        return self.hubs > 2


TOPOLOGIES = (
    Topology("[1+1]", (2,), 1, True),
    Topology("[2+2]", (2,), 2, True),
    Topology("[1+1] capsule", (3, 4), 2, False),
    Topology("[2+3]", (3,), 2, True),
    Topology("[2+4]", (4,), 2, True),
    Topology("[4+4]", (3,), 8, False),
    Topology("[4+6]", (3,), 4, True),
)

_SLACK = 0.6  # Å; the mean by which a cage is wider than the guest that its hubs were docked on
_TWIST = {2: 0.25, 3: 0.35, 4: 0.15}  # radians, the spread of the half turn's axis, by sites
_RADII = (2.5, 13.0)  # Å from the centre of a tetrahedron to its hubs
# The identity and the three half turns of a tetrahedron. Turns a and b in a row make turn a ^ b.
_HALF_TURNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], float)


def scattered(shapes: Ints, sites: int, reach: float, rng: np.random.Generator) -> Frames:
    """A hub of each of `shapes`, facing the origin from at most `reach` Å."""
    count = len(shapes)
    axes = Rotation.random(count, rng).as_matrix()
    distance = rng.uniform(0.0, reach, count)
    lean = rng.uniform(-2.0, 2.0, count) * (sites == 2)
    origins = -distance[:, None] * (np.cos(lean)[:, None] * axes[:, 2] + np.sin(lean)[:, None] * axes[:, 0])
    poses = np.concatenate([axes, origins[:, None]], axis=1)[:, None]
    return Frames(poses, shapes[:, None].copy(), np.zeros((count, 0, 4), np.int64))


def loops(docked: Frames) -> Frames:
    """Each docked hub, with an edge from one of its sites to the other."""
    return docked._replace(edges=np.tile([0, 0, 0, 1], (len(docked.poses), 1, 1)))


def pairs(
    docked: Frames, second: Ints, shapes: Shapes, centres: Floats, gap: float | None, rng: np.random.Generator
) -> Frames:
    """Each docked hub, and a hub of shape `second` half a turn from it, on the guest's far side.

    `centres` (shapes, 3) holds each shape's centroid in its own frame. If `gap` is given, the hubs' sites
    are at most so far apart, in Å, wherever that leaves the guest.
    """
    first, count, sites = docked.poses[:, 0].copy(), len(second), shapes.sites.shape[1]
    x, y, toward, origin = first.transpose(1, 0, 2)
    angle = rng.normal(0, _TWIST[sites], count)
    edges = np.tile([[0, site, 1, sites - 1 - site] for site in range(sites)], (count, 1, 1))
    if sites == 2:
        toward = across(-origin - np.einsum("fi,fij->fj", centres[docked.shapes[:, 0]], first[:, :3]), y)
        x, chair = np.cross(y, toward), rng.random(count) < 0.5
        angle += chair * np.pi / 2
        edges[chair, :, 3] = 0, 1
    origin -= toward * rng.exponential(_SLACK, (count, 1))
    beside = (origin * x).sum(axis=1, keepdims=True) * x * (sites > 2)
    pivot = beside + (origin * y).sum(axis=1, keepdims=True) * y + toward * rng.normal(0, _SLACK, (count, 1))
    if gap:
        pivot = origin + toward * rng.uniform(0, gap / 2, (count, 1))
    axis = np.cos(angle)[:, None] * x + np.sin(angle)[:, None] * y
    other = first.copy()
    other[:, 3] -= pivot
    other = 2 * (other @ axis[..., None]) * axis[:, None] - other
    other[:, 3] += pivot
    return Frames(np.stack([first, other], axis=1), np.column_stack([docked.shapes, second]), edges)


def tetrahedra(kinds: Ints, rng: np.random.Generator) -> Frames:
    """Frames with the symmetry of a tetrahedron, turned at random about the origin.

    `kinds` (frames, 1 or 2) has the shape of the hubs on its corners and, for [4+4], of those on its faces.
    """
    count, hubs = len(kinds), []
    radius = rng.uniform(*_RADII, (count, 1))
    for side in (1, -1)[: kinds.shape[1]]:
        # Site 1 lies along -x. Before the spin it points at the hub that is the first half turn away.
        z = -side * units(np.ones(3))
        x = across(np.array([1.0, 0, 0]), z) * (1 if side * kinds.shape[1] == 2 else -1)
        spin = Rotation.from_rotvec(z * rng.uniform(-1, 1, (count, 1)) * np.pi / 3).as_matrix()
        axes = np.array([x, np.cross(z, x), z]) @ spin
        pose = np.concatenate([axes, (-z * radius)[:, None]], axis=1)
        hubs += [pose * turn for turn in _HALF_TURNS]
        radius = radius * rng.uniform(0.6, 1.6, (count, 1))
    corner, face = (-1, 1, 0, 2), (-1, 1, 2, 0)  # the site that points along each half turn's axis
    if kinds.shape[1] == 1:
        edges = [(a, corner[a ^ b], b, corner[a ^ b]) for a in range(4) for b in range(a)]
    else:
        edges = [(a, corner[a ^ b], 4 + b, face[a ^ b]) for a in range(4) for b in range(4) if a != b]
    poses = np.stack(hubs, axis=1) @ Rotation.random(count, rng).as_matrix()[:, None]
    return Frames(poses, np.repeat(kinds, 4, axis=1), np.tile(edges, (count, 1, 1)))
