"""The rigid pieces that a cage is laid out from. They do not depend on the guest.

A hub is a block's core. An arm is what a hub's site adds to it: the reactive group, with the CH2 before it
if it starts with nitrogen. A bridge runs from one hub's site to another's: two arms and the linker between
them, or two arms that have reacted with each other.
"""

from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._blocks.block import Block
from cagecore._blocks.joining import End, join
from cagecore._blocks.reactions import Group, Reaction, Site
from cagecore._core.arrays import Floats, Ints
from cagecore._generators.assemblies.conformers import (
    across,
    beyond,
    distinct,
    is_chiral,
    sample_conformers,
    turn_about,
)
from cagecore._generators.assemblies.probes import DONOR, KIND, place_probes, price
from cagecore._geometry.points import units

START, LINKER, FINISH = range(3)  # the parts of a bridge
_STRAIN_SHARE = 0.45  # of a conformer's energy that counts: a cage cannot reach all of a free piece's folds
_ASYMMETRY_PRICE = 6.0  # kcal/mol for each Å by which a hub's sites differ; a lopsided hub seldom closes
_HUB_SHAPES = {2: 24, 3: 6, 4: 6}  # by the number of sites
_FLAT = 0.25  # a hub whose bonds leave its plane by less than this sine can face either way
# kcal/mol by which an arm prefers the plane of its hub's ring (negative) or its normal, by ortho groups.
_CONJUGATED_TWIST, _METHYLENE_TWIST, _FUSED_TWIST = (-2.5, -0.5, 3.0), (0.3, 1.0, 3.5), -12.0
_ETHYL = Chem.MolFromSmarts("a-[CH2]-[CH3]")


class Arm(NamedTuple):
    group: Group
    methylene: bool

    def cut(self, mol: Chem.Mol, site: Site) -> tuple[Site, Site]:
        """The hub's atoms that this arm is bonded to, and the arm's own."""
        if not self.methylene:
            return site[: self.group.anchors], site[self.group.anchors :]
        around = (atom.GetIdx() for atom in mol.GetAtomWithIdx(site[0]).GetNeighbors())
        return tuple(atom for atom in around if atom not in site), site


class Hub(NamedTuple):
    """Each shape has its sites round the z axis, in order, and faces the guest along +z."""

    block: Block
    arm: Arm
    owners: Ints  # (atoms,) the block's atom that each is, or that each hydrogen is on
    heavy: int  # so many of the atoms come before the hydrogens
    xyz: Floats  # (shapes, atoms, 3)
    probes: Floats  # (shapes, probes, 6)
    costs: Floats  # (shapes,)
    order: Ints  # (shapes, sites) which of the block's sites each is
    # (shapes, sites, 11): the arm's first atom, the direction back to the hub, a direction across that bond
    # in the hub's ring, and the twist of a conjugated arm and of a methylene.
    sites: Floats


class Bridge(NamedTuple):
    """Each conformer runs along the x axis, with its middle at the origin."""

    linker: Block | None
    owners: Ints  # (atoms, 2) the part, and the linker's atom or the place in the arm; hydrogens as in `Hub`
    heavy: int
    xyz: Floats  # (conformers, atoms, 3)
    probes: Floats  # (conformers, probes, 6)
    costs: Floats  # (conformers,)
    ends: Floats  # (conformers, 2, 9) as the first columns of `Hub.sites`
    methylene: tuple[bool, ...]  # whether each end starts with an sp3 carbon
    chiral: bool


def arm_of(block: Block, group: Group) -> Arm:
    sites, mol = block.sites(group), block.mol
    carbons = [mol.GetAtomWithIdx(site[0]) for site in sites]
    methylene = (
        group.anchors == 1
        and mol.GetAtomWithIdx(sites[0][1]).GetSymbol() == "N"
        and all(c.GetTotalNumHs() == 2 and c.GetDegree() == 2 for c in carbons)
        and not any(mol.GetBondBetweenAtoms(a[0], b[0]) for a in sites for b in sites if a != b)
        and len({site[0] for site in sites}) == len(sites)
    )
    return Arm(group, methylene)


def make_hub(block: Block, group: Group, starts: int) -> Hub | None:
    """From conformers of the block with a methyl for each arm; None if it has none."""
    arm = arm_of(block, group)
    cuts = [arm.cut(block.mol, site) for site in block.sites(group)]
    roots = [_roots(block.mol, *cut) for cut in cuts]
    first_atoms = {atom for root in roots for atom in root}
    dropped = {atom for _, atoms in cuts for atom in atoms} - first_atoms
    kept = [atom for atom in range(block.mol.GetNumAtoms()) if atom not in dropped]
    model = Chem.RWMol(block.mol)
    for atom in first_atoms:
        model.ReplaceAtom(atom, Chem.Atom(6))
    for atom in sorted(dropped, reverse=True):
        model.RemoveAtom(atom)
    Chem.SanitizeMol(model)
    mol = Chem.AddHs(model)
    found = sample_conformers(mol, starts, [kept.index(root[0]) for root in roots])
    if found is None:
        return None
    owners = np.array(kept)[_heavy_atom_of(mol)]
    bonds = [
        ([*map(kept.index, cut[0])], [*map(kept.index, root)]) for cut, root in zip(cuts, roots, strict=True)
    ]

    ends = _ends(mol, found.xyz, bonds, in_hub=True)
    points = np.concatenate([ends[..., :3], ends[..., :3] + 1.5 * ends[..., 3:6]], axis=1)
    spans = np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
    by_site = np.sort(spans, axis=2).reshape(len(spans), 2, len(bonds), -1)
    lopsided = by_site.std(axis=2).mean(axis=(1, 2)) * (len(bonds) > 2)
    costs = _STRAIN_SHARE * found.energies
    ranked = np.argsort(costs + _ASYMMETRY_PRICE * lopsided, kind="stable")
    features = np.column_stack([np.sort(spans.reshape(len(spans), -1), axis=1) / 0.4, found.energies])
    chosen = ranked[distinct(features[ranked], _HUB_SHAPES[len(bonds)])]

    mirrors = (1,) if is_chiral(model) else (1, -1)
    shapes = [
        (xyz, costs[i])
        for i in chosen
        for mirror in mirrors
        for xyz in _facing_up(mirror * found.xyz[i], mirror * ends[i])
    ]
    xyz = np.array([shape for shape, _ in shapes])
    counted = ~np.isin(owners, list(first_atoms))
    for ring, carbon, tip in mol.GetSubstructMatches(_ETHYL):
        if counted[tip] and len(bonds) > 2:  # out of the cavity
            inward = xyz[:, tip, 2] > xyz[:, carbon, 2]
            turn_about(xyz, (ring, carbon), beyond(mol, (ring, carbon)), np.pi * inward)
    twists = np.broadcast_to([_twists(mol, anchors) for anchors, _ in bonds], (len(xyz), len(bonds), 2))
    sites = np.concatenate([_ends(mol, xyz, bonds, in_hub=True), twists], axis=2)
    order = np.argsort(np.arctan2(sites[..., 1], sites[..., 0]) % (2 * np.pi), axis=1)
    return Hub(
        block,
        arm,
        owners,
        len(kept),
        xyz,
        place_probes(mol, xyz, found.charges, counted),
        np.array([cost for _, cost in shapes]) + price(mol, counted),
        order,
        np.take_along_axis(sites, order[..., None], axis=1),
    )


def make_bridge(
    reaction: Reaction, arms: tuple[Arm, Arm], linker: Block | None, starts: int
) -> Bridge | None:
    """From conformers of the bridge with a small model for each hub; None if it has none."""
    caps = [Chem.MolFromSmiles("C" * arm.methylene + arm.group.model) for arm in arms]
    sites = [arm.group.find(cap)[0] for arm, cap in zip(arms, caps, strict=True)]
    first, last = End(START, arms[0].group, sites[0]), End(FINISH, arms[1].group, sites[1])
    links = [(first, last)]
    if linker:
        group = reaction.partner(arms[0].group)
        near, far = (End(LINKER, group, site) for site in linker.sites(group))
        links = [(first, near), (far, last)]
    model, origins = join([caps[0], linker.mol if linker else Chem.Mol(), caps[1]], links, reaction)
    mol = Chem.AddHs(model)
    places = {origin: origin for origin in origins if origin[0] == LINKER}
    bonds = []
    for part, arm, cap, site in zip((START, FINISH), arms, caps, sites, strict=True):
        anchors, atoms = arm.cut(cap, site)
        places |= {(part, atom): (part, place) for place, atom in enumerate(atoms)}
        bonds.append(
            [[origins.index((part, a)) for a in side] for side in (anchors, _roots(cap, anchors, atoms))]
        )
    found = sample_conformers(mol, starts, [roots[0] for _, roots in bonds])
    if found is None:
        return None
    owners = np.array([places.get(origin, (-1, -1)) for origin in origins])[_heavy_atom_of(mol)]
    counted = owners[:, 0] >= 0

    ends = _ends(mol, found.xyz, bonds, in_hub=False)
    x = units(ends[:, 1, :3] - ends[:, 0, :3])
    y = across(ends[:, 0, 3:6] + [1e-3, 2e-3, 3e-3], x)
    axes = np.stack([x, y, np.cross(x, y)], axis=2)
    xyz = (found.xyz - ends[:, None, :, :3].mean(axis=2)) @ axes
    ends = _ends(mol, xyz, bonds, in_hub=False)
    probes = place_probes(mol, xyz, found.charges, counted)
    polar = probes[:, probes[0, :, KIND] >= DONOR, :3]
    centre = xyz[:, counted].mean(axis=1)
    features = np.column_stack(
        [
            ends[:, 0, 0] / 0.15,
            np.abs(ends[:, :, 3:6].reshape(len(xyz), -1)) / 0.2,
            np.linalg.norm(polar - centre[:, None], axis=2) / 0.5,
            np.linalg.norm(centre, axis=1) / 0.4,
            found.energies,
        ]
    )
    chosen = distinct(features, starts)
    return Bridge(
        linker,
        owners[counted],
        int(counted[: len(origins)].sum()),
        xyz[chosen][:, counted].astype(np.float32),
        probes[chosen],
        _STRAIN_SHARE * found.energies[chosen] + price(mol, counted),
        ends[chosen],
        tuple(mol.GetAtomWithIdx(root[0]).GetDegree() == 4 for _, root in bonds),
        is_chiral(model),
    )


def _roots(mol: Chem.Mol, anchors: Site, atoms: Site) -> list[int]:
    """The atoms of an arm that are bonded to its hub."""
    return [atom for atom in atoms if any(mol.GetBondBetweenAtoms(anchor, atom) for anchor in anchors)]


def _heavy_atom_of(mol: Chem.Mol) -> list[int]:
    return [(a.GetNeighbors()[0] if a.GetAtomicNum() == 1 else a).GetIdx() for a in mol.GetAtoms()]


def _ends(mol: Chem.Mol, xyz: Floats, bonds: list, *, in_hub: bool) -> Floats:
    """For each conformer and each (anchors, roots): the root, the way back, and a direction across."""
    ends = []
    for anchors, roots in bonds:
        root = xyz[:, roots].mean(axis=1)
        back = units(xyz[:, anchors].mean(axis=1) - root)
        side = anchors
        if len(anchors) == 1:
            pivot, other = (anchors[0], roots[0]) if in_hub else (roots[0], anchors[0])
            around = [atom.GetIdx() for atom in mol.GetAtomWithIdx(pivot).GetNeighbors()]
            side = [pivot, min(atom for atom in around if atom != other)]  # hydrogens come last
        ends.append(np.hstack([root, back, across(xyz[:, side[1]] - xyz[:, side[0]], back)]))
    return np.stack(ends, axis=1)


def _twists(mol: Chem.Mol, anchors: list[int]) -> tuple[float, float]:
    anchor = mol.GetAtomWithIdx(anchors[0])
    if len(anchors) > 1:
        return _FUSED_TWIST, _FUSED_TWIST
    if not anchor.GetIsAromatic():
        return 0.0, 0.0
    ring = [atom for atom in anchor.GetNeighbors() if atom.GetIsAromatic()]
    ortho = sum(sum(other.GetAtomicNum() > 1 for other in atom.GetNeighbors()) > 2 for atom in ring)
    return _CONJUGATED_TWIST[min(ortho, 2)], _METHYLENE_TWIST[min(ortho, 2)]


def _facing_up(xyz: Floats, ends: Floats) -> list[Floats]:
    """A hub's conformer in its own frame, once for each face that it can turn to a guest.

    The x axis halves the widest gap between sites, so that a half turn about it reverses their order.
    """
    middle = ends[:, :3].mean(axis=0)
    spokes, leaving = ends[:, :3] - middle, -ends[:, 3:6].mean(axis=0)
    if len(ends) == 2:
        y = units(spokes[0])
        z = across(leaving + _FLAT * np.cross(y, ends[0, 6:9]), y)
        return [(xyz - middle) @ np.column_stack([np.cross(y, z), y, z])]
    normal = np.linalg.svd(spokes)[2][2]
    faces = []
    for z in (normal, -normal):
        if leaving @ z > -_FLAT:
            x = across(spokes[0], z)
            angles = np.sort(np.arctan2(spokes @ np.cross(z, x), spokes @ x))
            gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
            angle = (angles + gaps / 2)[gaps.argmax()]
            x = np.cos(angle) * x + np.sin(angle) * np.cross(z, x)
            faces.append((xyz - middle) @ np.column_stack([x, np.cross(z, x), z]))
    return faces
