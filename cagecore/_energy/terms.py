"""The energy and gradient of MMFF94 (Halgren, J. Comput. Chem. 1996, 17, 490), in kcal/mol and Å.

Coordinates and gradients are float32 arrays of shape (padded atoms, 4), whose last column is zero.
"""

import math
from typing import NamedTuple

from cagecore._core.arrays import Floats, Ints
from cagecore._energy.simd import (
    WIDTH,
    Lanes,
    broadcast,
    gather,
    if_less,
    load,
    scatter_add,
    sqrt,
    store,
    total,
)
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.vectors import add, along, cross, dot, scale, sub

_COULOMB = 332.0716  # kcal Å / mol e²
_TINY = 1e-10  # keeps coincident and collinear atoms from dividing by zero


class Terms(NamedTuple):
    """Bonded terms come in blocks of WIDTH: atoms (blocks, atoms, WIDTH), constants (blocks, k, WIDTH)."""

    bonds: Ints
    bond_constants: Floats  # stiffness, length, 1 for MMFF's quartic or 0 for a spring
    angles: Ints
    angle_constants: Floats  # stiffness, angle, two stretch-bends, two lengths, stiffness if linear
    bends: Ints  # out of plane: the centre, then its three neighbours
    bend_constants: Floats
    torsions: Ints
    torsion_constants: Floats  # V1, V2, V3
    pairs: Floats  # for each atom, for each block from its own on: 1 / R*, ε, and the charges' product
    columns: Floats  # scratch (blocks, 6, WIDTH): x, y, z and their gradients
    scratch: Floats  # (padded atoms, WIDTH): the distances, then the slopes, of one block's pairs


@inline
def _arccos(c: Lanes) -> Lanes:
    """Abramowitz and Stegun's 4.4.46, which is exact to single precision."""
    a = if_less(c, 0.0, 0.0 - c, c)
    series = ((-0.0012624911 * a + 0.0066700901) * a - 0.0170881256) * a + 0.0308918810
    series = (((series * a - 0.0501743046) * a + 0.0889789874) * a - 0.2145988016) * a + 1.5707963050
    angle = series * sqrt(1.0 - a)
    return if_less(c, 0.0, math.pi - angle, angle)


@inline
def _clipped(c: Lanes) -> Lanes:
    c = if_less(c, 0.9999999, c, 0.9999999)
    return if_less(c, -0.9999999, -0.9999999, c)


@inner
def _stretching(atoms: Ints, constants: Floats, x: Floats, gradient: Floats) -> float:
    energy = broadcast(0.0)
    for block in range(len(atoms)):
        arm = sub(gather(x, atoms, 2 * block), gather(x, atoms, 2 * block + 1))
        length = sqrt(dot(arm, arm) + _TINY)
        stretch = length - load(constants, 3 * block + 1)
        force = load(constants, 3 * block) * stretch
        quartic = load(constants, 3 * block + 2) * stretch
        energy += force * stretch * (1.0 + quartic * (7 / 3 * stretch - 2.0))
        slope = force * (2.0 + quartic * (28 / 3 * stretch - 6.0)) / length
        scatter_add(gradient, atoms, 2 * block, scale(arm, slope))
        scatter_add(gradient, atoms, 2 * block + 1, scale(arm, 0.0 - slope))
    return total(energy)


@inner
def _bending(atoms: Ints, constants: Floats, x: Floats, gradient: Floats) -> float:
    energy = broadcast(0.0)
    for block in range(len(atoms)):
        centre, at = gather(x, atoms, 3 * block + 1), 7 * block
        a, b = sub(gather(x, atoms, 3 * block), centre), sub(gather(x, atoms, 3 * block + 2), centre)
        length_a, length_b = sqrt(dot(a, a) + _TINY), sqrt(dot(b, b) + _TINY)
        over_a, over_b = 1.0 / length_a, 1.0 / length_b
        cosine = _clipped(dot(a, b) * over_a * over_b)
        bend = _arccos(cosine) - load(constants, at + 1)
        couple_a, couple_b, linear = load(constants, at + 2), load(constants, at + 3), load(constants, at + 6)
        stretch = couple_a * (length_a - load(constants, at + 4))
        stretch += couple_b * (length_b - load(constants, at + 5))
        force = load(constants, at) * bend
        energy += (force * (1.0 - 0.4 * bend) + stretch) * bend + linear * (1.0 + cosine)
        slope = linear - (force * (2.0 - 1.2 * bend) + stretch) / sqrt(1.0 - cosine * cosine)
        across, radial = slope * over_a * over_b, slope * cosine
        on_a = along(scale(b, across), a, (couple_a * bend - radial * over_a) * over_a)
        on_b = along(scale(a, across), b, (couple_b * bend - radial * over_b) * over_b)
        scatter_add(gradient, atoms, 3 * block, on_a)
        scatter_add(gradient, atoms, 3 * block + 2, on_b)
        scatter_add(gradient, atoms, 3 * block + 1, scale(add(on_a, on_b), -1.0))
    return total(energy)


@inner
def _out_of_plane(atoms: Ints, constants: Floats, x: Floats, gradient: Floats) -> float:
    """Wilson's angle of each of a centre's three bonds with the plane of the other two."""
    energy, zero = broadcast(0.0), broadcast(0.0)
    for block in range(len(atoms)):
        centre, stiffness = gather(x, atoms, 4 * block), load(constants, block)
        a = sub(gather(x, atoms, 4 * block + 1), centre)
        b = sub(gather(x, atoms, 4 * block + 2), centre)
        c = sub(gather(x, atoms, 4 * block + 3), centre)
        on_a = on_b = on_c = (zero, zero, zero)
        for _ in range(3):
            normal = cross(a, b)
            over_normal, over_c = 1.0 / (dot(normal, normal) + _TINY), 1.0 / (dot(c, c) + _TINY)
            over_both = sqrt(over_normal * over_c)
            sine = _clipped(dot(normal, c) * over_both)
            angle = math.pi / 2 - _arccos(sine)
            energy += stiffness * angle * angle
            slope = 2.0 * stiffness * angle / sqrt(1.0 - sine * sine)
            across, radial = slope * over_both, 0.0 - slope * sine
            on_normal = along(scale(c, across), normal, radial * over_normal)
            on_c = along(along(on_c, normal, across), c, radial * over_c)
            on_a, on_b, on_c = add(on_b, cross(on_normal, a)), on_c, add(on_a, cross(b, on_normal))
            a, b, c = b, c, a
        scatter_add(gradient, atoms, 4 * block + 1, on_a)
        scatter_add(gradient, atoms, 4 * block + 2, on_b)
        scatter_add(gradient, atoms, 4 * block + 3, on_c)
        scatter_add(gradient, atoms, 4 * block, scale(add(add(on_a, on_b), on_c), -1.0))
    return total(energy)


@inner
def _twisting(atoms: Ints, constants: Floats, x: Floats, gradient: Floats) -> float:
    energy = broadcast(0.0)
    for block in range(len(atoms)):
        second, third = gather(x, atoms, 4 * block + 1), gather(x, atoms, 4 * block + 2)
        a, b = sub(gather(x, atoms, 4 * block), second), sub(gather(x, atoms, 4 * block + 3), third)
        axis = sub(third, second)
        u, v = cross(a, axis), cross(b, axis)
        over_u, over_v = 1.0 / (dot(u, u) + _TINY), 1.0 / (dot(v, v) + _TINY)
        over_both = sqrt(over_u * over_v)
        c = dot(u, v) * over_both
        v1, v2, v3 = (
            load(constants, 3 * block),
            load(constants, 3 * block + 1),
            load(constants, 3 * block + 2),
        )
        energy += 0.5 * (v1 * (1.0 + c) + v3 * (1.0 + c * (4.0 * c * c - 3.0))) + v2 * (1.0 - c * c)
        slope = 0.5 * v1 - 2.0 * v2 * c + v3 * (6.0 * c * c - 1.5)
        across, radial = slope * over_both, 0.0 - slope * c
        on_u, on_v = along(scale(v, across), u, radial * over_u), along(scale(u, across), v, radial * over_v)
        on_a, on_b, on_axis = cross(axis, on_u), cross(axis, on_v), add(cross(on_u, a), cross(on_v, b))
        scatter_add(gradient, atoms, 4 * block, on_a)
        scatter_add(gradient, atoms, 4 * block + 1, scale(add(on_a, on_axis), -1.0))
        scatter_add(gradient, atoms, 4 * block + 2, sub(on_axis, on_b))
        scatter_add(gradient, atoms, 4 * block + 3, on_b)
    return total(energy)


@inline
def pair_energy(r: Lanes, over_size: Lanes, depth: Lanes, charges: Lanes) -> tuple[Lanes, Lanes]:
    """The buffered 14-7 and Coulomb energy at distance `r`, and its slope divided by `r`."""
    s = r * over_size
    cube = s * s * s
    sixth = cube * cube
    core, tail, buffered = s + 0.07, sixth * s + 0.12, r + 0.05
    # Two divisions serve for four.
    steric, electric = 1.0 / (core * tail), 1.0 / (buffered * r)
    over_core, over_tail, over_buffered = steric * tail, steric * core, electric * r
    squared = over_core * over_core
    wall = (depth * 1.07**7 * over_core) * squared * (squared * squared)
    well, coulomb = 1.12 * over_tail, charges * over_buffered
    slope = -7.0 * over_size * wall * ((well - 2.0) * over_core + sixth * well * over_tail)
    return wall * (well - 2.0) + coulomb, (slope * buffered - coulomb) * electric


@inline
def _arm(columns: Floats, block: int, x: Floats, atom: int) -> tuple[Lanes, Lanes, Lanes]:
    """From `atom` to each atom of `block`."""
    there = load(columns, 6 * block), load(columns, 6 * block + 1), load(columns, 6 * block + 2)
    return sub(there, (broadcast(x[atom, 0]), broadcast(x[atom, 1]), broadcast(x[atom, 2])))


@inner
def non_bonded(terms: Terms, x: Floats, gradient: Floats) -> float:
    """Returns the energy of the pairs, and sets `gradient` to theirs.

    Distances, energies and forces get a loop each. One loop would be a chain too long for the processor to
    overlap with the next, and take half as long again.
    """
    pairs, columns, scratch = terms.pairs, terms.columns, terms.scratch
    for atom in range(len(x)):
        for axis in range(3):
            columns[atom // WIDTH, axis, atom % WIDTH] = x[atom, axis]
            columns[atom // WIDTH, axis + 3, atom % WIDTH] = 0.0
    energy, at, zero = 0.0, 0, broadcast(0.0)
    for own in range(len(columns)):
        slot = 0
        for atom in range(own * WIDTH, (own + 1) * WIDTH):
            for block in range(own, len(columns)):
                arm = _arm(columns, block, x, atom)
                store(scratch, slot, sqrt(dot(arm, arm) + _TINY))
                slot += 1
        band = zero
        for k in range(slot):
            pair, slope = pair_energy(
                load(scratch, k), load(pairs, at), load(pairs, at + 1), load(pairs, at + 2)
            )
            band += pair
            store(scratch, k, slope)
            at += 3
        energy += total(band)
        slot = 0
        for atom in range(own * WIDTH, (own + 1) * WIDTH):
            pull = zero, zero, zero
            for block in range(own, len(columns)):
                push = scale(_arm(columns, block, x, atom), load(scratch, slot))
                pull = add(pull, push)
                store(columns, 6 * block + 3, load(columns, 6 * block + 3) + push[0])
                store(columns, 6 * block + 4, load(columns, 6 * block + 4) + push[1])
                store(columns, 6 * block + 5, load(columns, 6 * block + 5) + push[2])
                slot += 1
            gradient[atom, 0], gradient[atom, 1] = -total(pull[0]), -total(pull[1])
            gradient[atom, 2], gradient[atom, 3] = -total(pull[2]), 0.0
    for atom in range(len(x)):
        for axis in range(3):
            gradient[atom, axis] += columns[atom // WIDTH, axis + 3, atom % WIDTH]
    return energy


@inner
def add_bonded(terms: Terms, x: Floats, gradient: Floats) -> float:
    """Returns the energy of the bonded terms, and adds theirs to `gradient`."""
    energy = _stretching(terms.bonds, terms.bond_constants, x, gradient)
    energy += _bending(terms.angles, terms.angle_constants, x, gradient)
    energy += _out_of_plane(terms.bends, terms.bend_constants, x, gradient)
    return energy + _twisting(terms.torsions, terms.torsion_constants, x, gradient)


@kernel
def evaluate(terms: Terms, x: Floats, gradient: Floats) -> float:
    """Returns the energy, and fills `gradient`."""
    return non_bonded(terms, x, gradient) + add_bonded(terms, x, gradient)


@kernel
def fill_pairs(
    types: Ints, table: Floats, atoms: Floats, separation: Ints, first: int, pairs: Floats
) -> None:
    """Fill zeroed `pairs`: as in `Terms`, or else each atom from `first` > 0 on against all before `first`.

    `table` (types, types, 2) holds R* and ε, and `atoms` (n, 3) each atom's charge, its addition to R* and
    its factor on ε. `separation` (n, n) counts the bonds between two atoms, up to 4.
    """
    at, stop = 0, first if first else len(types)
    for i in range(first, len(types)):
        start = 0 if first else i // WIDTH
        for j in range(0 if first else i + 1, stop):
            if separation[i, j] > 2:
                block, lane = at + j // WIDTH - start, j % WIDTH
                pairs[block, 0, lane] = 1 / (table[types[i], types[j], 0] + atoms[i, 1] + atoms[j, 1])
                pairs[block, 1, lane] = table[types[i], types[j], 1] * atoms[i, 2] * atoms[j, 2]
                share = 0.75 if separation[i, j] == 3 else 1.0
                pairs[block, 2, lane] = _COULOMB * share * atoms[i, 0] * atoms[j, 0]
        at += (stop + WIDTH - 1) // WIDTH - start
