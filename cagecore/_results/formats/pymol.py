"""A PyMOL script that holds its structures and colours their parts."""

import re
from collections.abc import Iterable, Iterator

from cagecore._results.formats.mol import RESIDUES
from cagecore._results.formats.sdf import mol_block
from cagecore._results.structures import COLOURS, ROLES, CageStructure

_HEAD = f"""\
# Cages from cagecore. Open this file in PyMOL, and click a name in the object list to see that cage.
python
from pymol import cmd

def add_cage(name, block, roles, hydrogen_bonds):
    cmd.read_molstr(block, name)
    space = dict(roles=roles, residues={RESIDUES})
    cmd.alter(name, "resn, resi = residues[int(roles[rank])], str(int(roles[rank]) + 1)", space=space)
    cmd.sort(name)
    for pair in hydrogen_bonds:
        cmd.distance(name + "_hbonds", *("%s and rank %d" % (name, atom) for atom in pair))
    cmd.group(name + "_all", name + (" " + name + "_hbonds") * bool(hydrogen_bonds))
    if names:
        cmd.disable(name + "_all")
    names.append(name)

names = []
"""

_TAIL = f"""\
for part, residue, colour in zip({ROLES}, {RESIDUES}, {COLOURS}):
    cmd.select(part, "resn " + residue, enable=0)
    cmd.color(colour.replace("#", "0x"), "resn %s and elem C" % residue)
for name in names:
    cmd.show_as("sticks", name)
    cmd.show("spheres", name + " and guest")
    cmd.set("stick_radius", 0.15, name)
    cmd.set("sphere_scale", 0.28, name)
cmd.hide("sticks", "(patterns or paths or host) and elem H and neighbor elem C")
cmd.hide("labels")
cmd.set("dash_color", "magenta")
cmd.bg_color("white")
cmd.orient(names[0])
cmd.zoom(names[0], complete=1)
python end
"""


def pymol_script(structures: Iterable[CageStructure]) -> Iterator[str]:
    yield _HEAD
    for number, structure in enumerate(structures, 1):
        # PyMOL reads an object's name as a selection, so nothing but letters and digits may reach it.
        name = f"c{number}_{re.sub(r'[^A-Za-z0-9]+', '_', structure.title)[-60:]}"
        roles = "".join(map(str, structure.roles.tolist()))
        yield f"add_cage({name!r}, {mol_block(structure, name)!r}, {roles!r}, {structure.hydrogen_bonds()})\n"
    yield _TAIL
