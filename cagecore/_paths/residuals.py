"""What is wrong with a chain, as residuals with their derivatives by its torsions.

A torsion moves a later atom along axis × arm. So each residual is a force on a point or a torque,
and its derivative is the work that these do about each bond.
"""

import math
from typing import NamedTuple

from cagecore._core.arrays import Floats
from cagecore._geometry.frames import frame_at
from cagecore._geometry.integers import as_variable
from cagecore._geometry.jit import inline
from cagecore._geometry.lanes import put_lane, touching_slots
from cagecore._geometry.rows import add_rows, fill
from cagecore._geometry.space import Space, is_exempt, near
from cagecore._geometry.vectors import (
    Vector,
    add,
    along,
    angle_between,
    cross,
    dot,
    norm,
    row,
    scale,
    sub,
    unit,
)
from cagecore._paths.chain import Chain, LinkEnds, Size, carbon_on, exempt_at
from cagecore._paths.closure import closing_errors

MOST_RESIDUALS = 56  # under 64: a set of them is held as bits
_NONE = (0.0, 0.0, 0.0)
# Penalties start a little inside each limit, so that their minimum is on the allowed side of it.
_OVERLAP_MARGIN = 0.005
_SAFE_ERROR = 0.995
_LEVER = 2.0  # Å of a rigid closure's miss that weigh as much as a radian


class Residuals(NamedTuple):
    values: Floats
    jacobian: Floats  # (residuals, torsions)


@inline
def _begin(residuals: Residuals, index: int, value: float, size: Size) -> None:
    residuals.values[index] = value
    fill(residuals.jacobian[index], 0.0, size.torsions)


@inline
def _push(derivatives: Floats, chain: Chain, bonds: int, point: Vector, force: Vector, twist: Vector) -> None:
    """A force at a point, and a pure torque, on what the first `bonds` torsions move."""
    add_rows(derivatives, chain.screws, add(cross(point, force), twist) + force, bonds)


@inline
def _push_atom(derivatives: Floats, chain: Chain, ends: Floats, size: Size, atom: int, force: Vector) -> None:
    k, point = chain.places[atom, 0], row(chain.xyz, atom)
    if k <= size.rigid:
        _push(derivatives, chain, min(k + 1, size.torsions), point, force, _NONE)
    if k >= size.rigid:
        # A closing CH2 also spins about its first bond, to keep facing the other one.
        mine, other = frame_at(chain.frames, size.rigid), frame_at(ends, 1)
        if k > size.rigid:
            mine, other = other, mine
        sideways = cross(mine.x, sub(carbon_on(other), carbon_on(mine)))
        spin = dot(force, cross(mine.x, sub(point, mine.origin))) / max(dot(sideways, sideways), 1e-6)
        spin = spin if k > size.rigid else -spin
        _push(derivatives, chain, size.torsions, carbon_on(other), scale(sideways, spin), _NONE)


@inline
def bent_closure(
    residuals: Residuals, chain: Chain, link: LinkEnds, size: Size, wall: float
) -> tuple[int, Vector]:
    """The paper's three closing terms, and a `wall` at their tolerances. Returns the count and the errors."""
    mine, end = frame_at(chain.frames, size.rigid), frame_at(link.frames, 1)
    last, (bond_tolerance, angle_tolerance) = carbon_on(mine), link.rules.tolerances
    errors = closing_errors(last, mine.x, carbon_on(end), end.x, link.rules.tolerances)
    bond = sub(carbon_on(end), last)
    way, length, count = unit(bond), max(norm(bond), 1e-6), as_variable(3)
    for term in range(3):
        force, twist = scale(way, -1 / bond_tolerance), _NONE
        if term > 0:
            axis = mine.x if term == 1 else scale(end.x, -1.0)
            across = unit(along(axis, way, -dot(axis, way)))
            force = scale(across, 1 / (length * angle_tolerance))
            twist = scale(cross(way, across), (term == 1) / angle_tolerance)
        _begin(residuals, term, errors[term], size)
        derivatives = residuals.jacobian[term]
        _push(derivatives, chain, size.torsions, last, force, twist)
        if wall > 0 and abs(errors[term]) > _SAFE_ERROR / 2:
            _begin(residuals, count, wall * (abs(errors[term]) - _SAFE_ERROR), size)
            slope = math.copysign(wall, errors[term])
            add_rows(residuals.jacobian[count], derivatives, (slope,), size.torsions)
            count += 1
    return count, errors


@inline
def rigid_closure(residuals: Residuals, chain: Chain, link: LinkEnds, size: Size, weight: float) -> int:
    """Six terms that lay the chain's last frame on the end's."""
    mine, end = frame_at(chain.frames, size.rigid), frame_at(link.frames, 1)
    shift = sub(mine.origin, end.origin)
    turn = scale(add(add(cross(mine.x, end.x), cross(end.y, mine.y)), cross(mine.z, end.z)), 0.5)
    # Past a right angle the sine falls again, so use the angle itself.
    cosine = (dot(mine.y, end.y) - dot(mine.x, end.x) - dot(mine.z, end.z) - 1) / 2
    turn = scale(unit(turn), math.atan2(norm(turn), cosine))
    for axis in range(3):
        along_axis = (weight * (axis == 0), weight * (axis == 1), weight * (axis == 2))
        _begin(residuals, axis, weight * shift[axis], size)
        derivatives = residuals.jacobian[axis]
        _push(derivatives, chain, size.torsions, mine.origin, along_axis, _NONE)
        _begin(residuals, 3 + axis, _LEVER * weight * turn[axis], size)
        derivatives = residuals.jacobian[3 + axis]
        _push(derivatives, chain, size.torsions, _NONE, _NONE, scale(along_axis, _LEVER))
    return 6


@inline
def rigid_errors(chain: Chain, link: LinkEnds, size: Size, half_bond: float) -> Vector:
    """As `closing_errors`, for a bond that should run straight between two rigid groups."""
    mine, end = frame_at(chain.frames, size.rigid), frame_at(link.frames, 1)
    bond = sub(link.end_anchor, along(mine.origin, mine.x, -half_bond))
    return (
        (norm(bond) - half_bond - norm(sub(end.origin, link.end_anchor))) / link.rules.tolerances[0],
        angle_between(mine.x, unit(bond)) / link.rules.tolerances[1],
        angle_between(end.x, scale(unit(bond), -1.0)) / link.rules.tolerances[1],
    )


@inline
def overlaps(
    residuals: Residuals,
    count: int,
    chain: Chain,
    link: LinkEnds,
    space: Space,
    size: Size,
    care: tuple[float, float],
) -> tuple[int, bool]:
    """Add a residual for each pair that is too close, or within foresight of that.

    `care` is their weight and that foresight. Returns the count, and whether no pair collides.
    """
    weight, foresight = care
    atoms, comfort, clear = chain.first[size.connectors], link.rules.comfort, True
    for atom in range(atoms):
        put_lane(chain.blocks, atom, sub(row(chain.xyz, atom), space.corner), chain.radii[atom])
    for atom in range(atoms):
        point, radius = row(chain.xyz, atom), chain.radii[atom]
        k, from_start, from_end = chain.places[atom, 0], chain.places[atom, 1], chain.places[atom, 2]
        reach = comfort * radius + link.rules.reach_margin + _OVERLAP_MARGIN + foresight
        # The paper's endpoints stay where the layout put them, whatever is near.
        fixed = link.rules.bent_closure and min(from_start, from_end) == 1
        obstacles = 0 if fixed else near(space, point, reach)
        own = touching_slots(
            chain.blocks, as_variable(0), chain.first[k], sub(point, space.corner), reach, chain.slots
        )
        for hit in range(obstacles + own):
            if hit < obstacles:
                other = space.found[hit]
                if is_exempt(exempt_at(link, from_start, from_end), other):
                    continue
                gap, limit = sub(point, row(space.xyz, other)), radius + space.radii[other]
            else:
                other = chain.slots[hit - obstacles]
                bonds = from_start + chain.places[other, 2] - size.bonds
                if bonds <= link.rules.exempt_bonds:
                    continue
                gap, limit = sub(point, row(chain.xyz, other)), radius + chain.radii[other]
            depth = comfort * limit + _OVERLAP_MARGIN - norm(gap)
            if depth <= -foresight:
                continue
            if count == MOST_RESIDUALS:
                return count, False
            clear = clear and norm(gap) >= limit
            _begin(residuals, count, weight * depth, size)
            derivatives = residuals.jacobian[count]
            _push_atom(derivatives, chain, link.frames, size, atom, scale(unit(gap), -weight))
            if hit >= obstacles:
                _push_atom(derivatives, chain, link.frames, size, other, scale(unit(gap), weight))
            count += 1
    return count, clear
