"""From a layout to a whole molecule, whose atoms stand where its pieces were put."""

import numpy as np
from rdkit import Chem

from cagecore._blocks.block import Block
from cagecore._blocks.joining import End, Link, Origin, join
from cagecore._core.arrays import Floats
from cagecore._core.chem import from_rdkit
from cagecore._core.molecule import Molecule
from cagecore._generators.assemblies.layouts import Layout, Target, place_bridges
from cagecore._generators.assemblies.pieces import FINISH, LINKER, START
from cagecore._generators.assemblies.recipe import Recipe
from cagecore._generators.assemblies.scaffolds import Scaffold


def build(scaffold: Scaffold, target: Target, layout: Layout) -> tuple[Recipe, Molecule]:
    """The cage in the target's frame, not yet relaxed, with its atoms in canonical order."""
    poses, shapes, edges = (column[0] for column in layout.frame)
    hubs = [scaffold.hub_of(shape) for shape in shapes.tolist()]
    points: dict[Origin, list[Floats]] = {}  # each heavy atom, then its hydrogens

    def put(owners: list[Origin], xyz: Floats, pose: Floats) -> dict[Origin, list[Floats]]:
        placed: dict[Origin, list[Floats]] = {}
        for owner, point in zip(owners, xyz @ pose[:3] + pose[3], strict=True):
            placed.setdefault(owner, []).append(point)
        return placed

    cores: dict[Origin, list[Floats]] = {}
    for part, ((hub, shape), pose) in enumerate(zip(hubs, poses, strict=True)):
        cores |= put([(part, atom) for atom in hub.owners.tolist()], hub.xyz[shape], pose)
    linkers: list[Block] = []
    links: list[Link] = []
    for edge, (index, conformer, backwards, pose) in zip(
        edges, place_bridges(scaffold, target, layout), strict=True
    ):
        bridge, ends, origins = scaffold.bridges.members[index], [], dict[Origin, Origin]()
        for side, (part, place) in zip(
            (START, FINISH), edge.reshape(2, 2)[:: 1 - 2 * backwards].tolist(), strict=True
        ):
            hub, shape = hubs[part]
            site = hub.block.sites(hub.arm.group)[hub.order[shape, place]]
            ends.append(End(part, hub.arm.group, site))
            origins |= {(side, n): (part, atom) for n, atom in enumerate(hub.arm.cut(hub.block.mol, site)[1])}
        if bridge.linker:
            part, group = len(hubs) + len(linkers), scaffold.reaction.partner(ends[0].group)
            linkers.append(bridge.linker)
            links += zip(ends, (End(part, group, site) for site in bridge.linker.sites(group)), strict=True)
            origins |= {(LINKER, atom): (part, atom) for atom in range(bridge.linker.mol.GetNumAtoms())}
        else:
            links.append((ends[0], ends[1]))
        points |= put(
            [origins[side, atom] for side, atom in bridge.owners.tolist()], bridge.xyz[conformer], pose
        )
        for part, group, site in ends:
            if group.anchors > 1:  # a catechol's bridge may have been laid either way up
                points |= {(part, atom): cores[part, atom] for atom in site[group.anchors :]}

    recipe = Recipe(
        scaffold.topology,
        scaffold.reaction,
        tuple(hub.block for hub, _ in hubs),
        tuple(linkers),
        tuple(links),
    )
    return recipe, _molecule(recipe, cores | points)


def _molecule(recipe: Recipe, points: dict[Origin, list[Floats]]) -> Molecule:
    skeleton, origins = join([block.mol for block in recipe.blocks], recipe.links, recipe.reaction)
    order = np.argsort(Chem.CanonicalRankAtoms(skeleton)).tolist()
    skeleton = Chem.RenumberAtoms(skeleton, order)
    placed = [points[origins[atom]] for atom in order]
    hydrogens = [
        p[1 + n]
        for p, atom in zip(placed, skeleton.GetAtoms(), strict=True)
        for n in range(atom.GetTotalNumHs())
    ]
    mol = Chem.AddHs(skeleton)
    conformer = Chem.Conformer(mol.GetNumAtoms())
    conformer.SetPositions(np.array([p[0] for p in placed] + hydrogens, np.float64))
    mol.AddConformer(conformer)
    return from_rdkit(mol)
