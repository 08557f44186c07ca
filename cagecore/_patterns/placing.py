"""Try every binder in every pose at every site."""

import numpy as np

from cagecore._core.arrays import Floats
from cagecore._core.molecule import Molecule
from cagecore._geometry.points import distances
from cagecore._models.binders import PlacingModel
from cagecore._models.contacts import least_distances
from cagecore._patterns.candidates import Candidates, Rows
from cagecore._patterns.poses import poses_of, site_frames
from cagecore._patterns.room import SAFETY, Obstacles, gaps, guest_obstacles, path_carbons, probes, room
from cagecore._patterns.sites import Site

_ABSENT = -1e3  # a radius that touches nothing
_FEW = 3  # endpoints: a pattern with more that have room keeps no place for them
_AMPLE = 0.4  # Å of room beyond the least
_LEAD = 1.0  # Å beyond an endpoint's carbon: where its path is heading
# A pose's score, set by trial so that these rank in order: two usable endpoints, the preferred shift,
# and ample room (up to 2 points).
_PER_ENDPOINT, _PER_SHIFT = 4, 3


def find_candidates(guest: Molecule, sites: list[Site], model: PlacingModel) -> Candidates | None:
    """The poses that clear the guest and leave room for paths, or None if there are none."""
    if not sites:
        return None
    blocks = []
    frames = site_frames(sites, guest.xyz)
    for number, binder in enumerate(model.binders):
        if suited := [i for i, site in enumerate(sites) if site.kind in binder.sites]:
            placer = _Placer(number, guest, model)
            blocks += [rows for i in suited if (rows := placer.rows_at(i, sites[i], frames[i]))]
    if not blocks:
        return None
    return Candidates(model, Rows(*map(np.concatenate, zip(*blocks, strict=True))))


class _Placer:
    """One binder against one guest."""

    def __init__(self, number: int, guest: Molecule, model: PlacingModel) -> None:
        binders = model.binders
        fragment = binders[number].fragment
        self.number, self.model = number, model
        self.poses = poses_of(binders[number], model)
        self.guest = guest_obstacles(guest, model)
        self.limits = least_distances(fragment.molecule, guest, model, model.comfort) + SAFETY
        self.probes = probes(fragment, model)
        self.atoms = fragment.molecule.xyz
        self.reach = np.linalg.norm(self.probes, axis=2).max() + model.stack + self.limits.max() + _AMPLE + 3

        carbons, directions = path_carbons(fragment, model)
        width = max(len(b.fragment.molecule) + len(b.fragment.endpoints) for b in binders)
        radii = model.comfort * model.radii[[*fragment.molecule.numbers, *[6] * len(carbons)]] + SAFETY
        self.spheres = _padded(np.concatenate([self.atoms, carbons]), width, 0.0)
        self.radii = _padded(radii, width, _ABSENT)
        self.leads = _padded(
            carbons + _LEAD * directions, max(len(b.fragment.endpoints) for b in binders), 0.0
        )

    def rows_at(self, index: int, site: Site, frame: Floats) -> Rows | None:
        near = np.linalg.norm(self.guest.xyz - site.origin, axis=1) < self.reach
        guest = Obstacles(self.guest.xyz[near], self.guest.radii[near])
        rotations = self.poses.rotations @ frame
        centres = site.origin + self.poses.centres @ frame
        apart = distances(self.atoms @ rotations + centres[:, None], guest.xyz)
        poses = np.flatnonzero((apart >= self.limits[:, near]).all(axis=(1, 2)))
        if not len(poses):
            return None
        points = self.probes.reshape(-1, 3) @ rotations[poses] + centres[poses, None]
        spare = room(gaps(points, guest).min(axis=2).reshape(len(poses), *self.probes.shape[:2]), self.model)
        usable = (spare >= 0).any(axis=1)
        if not usable.any():
            return None
        poses, spare = poses[usable], spare[usable]
        rotations, centres, n = rotations[poses], centres[poses], len(poses)

        live = np.zeros((n, len(self.leads)), dtype=bool)
        live[:, : spare.shape[1]] = spare >= 0
        radii = np.tile(self.radii, (n, 1))
        count = live.sum(axis=1)
        # A stack with endpoints to spare keeps no place for them.
        unclaimed = (spare < 0) | (count > _FEW)[:, None]
        radii[:, len(self.atoms) :][:, : spare.shape[1]][unclaimed] = _ABSENT
        score = (
            _PER_ENDPOINT * np.minimum(count, 2) + (count + (spare >= _AMPLE).sum(axis=1)) / spare.shape[1]
        )
        return Rows(
            choice=np.full(n, index * len(self.model.binders) + self.number),
            site=np.full(n, index),
            group=np.full(n, site.group),
            binder=np.full(n, self.number),
            is_stack=np.full(n, site.kind == "ring"),
            score=score - _PER_SHIFT * self.poses.shift_rank[poses],
            rotation=rotations,
            centre=centres,
            foot=site.origin + self.poses.feet[poses] @ frame,
            xyz=self.spheres @ rotations + centres[:, None],
            radii=radii,
            leads=self.leads @ rotations + centres[:, None],
            live=live,
        )


def _padded(values: Floats, length: int, filler: float) -> Floats:
    return np.concatenate([values, np.full((length - len(values), *values.shape[1:]), filler)])
