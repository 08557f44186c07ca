"""What the kernels of the paper's search share.

The CH2 groups of a tree's paths lie on one stack, path after path. A level is a place on that stack.
"""

import math
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.settings import Settings
from cagecore._geometry.astar import Front, make_front
from cagecore._geometry.grid import Grid, block_spheres, make_grid
from cagecore._geometry.intervals import empty_arcs
from cagecore._geometry.lanes import LANES, empty_blocks
from cagecore._geometry.space import Space
from cagecore._models.paper import COLLISION, WEAK_BOND
from cagecore._paths.connectors import rules_of
from cagecore._paths.scene import Scene

RADIUS = COLLISION / 2  # of every atom of a path
_DEFAULT_MAX_LENGTH = 15

# The entries of `Stack.cursor`.
PATH, LEVEL, DEEPEST_PATH, GUIDED_PATH, PARTIAL_PATHS, PATHS = range(6)
NO_PATH = -1


class Options(NamedTuple):
    branching: int
    samples: int
    spacing: float  # radians
    outward: tuple[bool, bool]  # whether angles go outward: by Euclidean distance, and on the grid
    grid_in_sight: bool  # whether the grid is used when the target is in sight
    grid_out_of_sight: bool
    min_length_cut: bool
    projected_cut: bool
    tolerances: tuple[float, float]


class ObstacleStack(NamedTuple):
    fixed: Space  # the guest and the patterns
    replaced: Ints  # by fixed atom: negative for the hydrogens that the tree's paths replace
    # The tree's endpoints, start and end by turns, then C, H, H for each level, all in one cell.
    placed: Space
    roles: Ints  # (paths, placed atoms) 0 for the path's start, 1 for its end, else 2
    ages: Ints  # by placed atom: minus its number, which lets `Exempt` hide the top of the stack


class GridGuide(NamedTuple):
    grid: Grid
    bare: Bools  # the voxels that are free before any path is built
    front: Front
    multi_target: bool


class Stack(NamedTuple):
    cursor: Ints
    anchors: Floats  # (endpoints of the tree, 3)
    # By path.
    base: Ints  # the level of its start; one more entry holds the top of a finished cage
    longest: Ints  # the most carbons that it may still have
    nrmsd: Floats
    # By level: the positions kept for the next carbon, best last, and how many are left to try.
    positions: Floats
    left: Ints


class Scratch(NamedTuple):
    arcs: Floats
    pieces: Ints
    angles: Floats
    candidates: Floats
    distances: Floats


class SearchState(NamedTuple):
    options: Options
    obstacles: ObstacleStack
    guide: GridGuide
    stack: Stack
    scratch: Scratch


def max_length(settings: Settings) -> int:
    return settings.max_length or _DEFAULT_MAX_LENGTH


def make_state(scene: Scene, n_paths: int, settings: Settings) -> SearchState:
    levels = n_paths * (max_length(settings) + 2)
    stack = Stack(
        np.zeros(6, int),
        np.empty((2 * n_paths, 3)),
        np.zeros(n_paths + 1, int),
        np.empty(n_paths, int),
        np.empty(n_paths),
        np.empty((levels, settings.branching, 3)),
        np.zeros(levels, int),
    )
    n = settings.samples
    scratch = Scratch(empty_arcs(), np.empty(n + 1, int), np.empty(n), np.empty((n, 3)), np.empty(n))
    obstacles = _obstacles(scene, n_paths, levels)
    return SearchState(_options(scene, settings), obstacles, _guide(scene, settings), stack, scratch)


def _options(scene: Scene, settings: Settings) -> Options:
    return Options(
        branching=settings.branching,
        samples=settings.samples,
        spacing=math.radians(settings.spacing),
        outward=(settings.angles != "subdivide", settings.angles == "outward"),
        grid_in_sight=settings.distance in ("astar", "ssmta"),
        grid_out_of_sight=settings.distance != "euclidean",
        min_length_cut=settings.cut != "none",
        projected_cut=settings.cut == "projected",
        tolerances=rules_of(scene.model).tolerances,
    )


def _obstacles(scene: Scene, n_paths: int, levels: int) -> ObstacleStack:
    blocks = empty_blocks((2 * n_paths + 3 * levels) // LANES + 1)
    atoms = np.arange(len(blocks) * LANES)
    placed = scene.space._replace(
        xyz=np.zeros((len(atoms), 3)),
        radii=np.full(len(atoms), RADIUS),
        reach=0.0,
        shape=(0, 0, 0),
        first=np.zeros(2, int),
        blocks=blocks,
        atoms=atoms,
        found=np.empty_like(atoms),
    )
    roles = np.where(atoms // 2 == np.arange(n_paths)[:, None], atoms % 2, 2)
    return ObstacleStack(scene.space, np.zeros(len(scene.obstacles.xyz), int), placed, roles, -atoms)


def _guide(scene: Scene, settings: Settings) -> GridGuide:
    fixed = scene.obstacles
    margin = max(WEAK_BOND, settings.clearance)
    grid = make_grid(np.concatenate([fixed.xyz, scene.carbons]), margin, settings.grid_step)
    solid = fixed.bonds.min(axis=0) >= 0  # endpoints stay open, so that a search can start from one
    block_spheres(grid, fixed.xyz[solid], fixed.radii[solid] + RADIUS)
    return GridGuide(grid, grid.free.copy(), make_front(grid, settings.samples), settings.distance != "astar")
