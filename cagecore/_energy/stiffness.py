"""A sparse model of a molecule's Hessian, which preconditions the minimiser.

Each bond, angle and dihedral adds its stiffness along its own gradient, so the matrix is positive definite at
any shape. It is factorised as L D Lᵀ in blocks of 3 × 3, one for each pair of atoms that share a term.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._energy.parameters import Table
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._geometry.vectors import Vector, add, along, cross, dot, norm, put, row, scale, sub

# In kcal/mol/rad². Tuned on the gradients that shaken cages of 110 to 180 atoms take to relax.
_FLAT_CENTRE = 20.0  # beyond its out-of-plane term, for the torsions that keep it flat too
_FREE_ROTOR = 0.1
_TORSION_WEIGHTS = (0.3, 1.6, 3.0)  # on V1, V2 and V3: about two thirds of the curvature at a minimum
_FROZEN = 1e5  # kcal/mol/Å²
_TINY = 1e-4  # keeps collinear atoms from dividing by zero
_unsigned: Any = np.uint32  # such an index spares the test for a negative one


class Pattern(NamedTuple):
    """What the model needs of a molecule, whatever its shape."""

    terms: Ints  # (terms, 4) two, three or four atoms, then -1
    constants: Floats  # (terms,)
    order: Ints  # (atoms,) in which they are eliminated
    counts: Ints  # (atoms,) the blocks below the diagonal in the column of each of `order`
    rows: Ints  # (blocks,) the atom of each of those, column by column

    def beside(self, other: "Pattern") -> "Pattern":
        """The pattern of both molecules, the atoms of this one first."""
        n = len(self.order)
        terms = np.where(other.terms < 0, other.terms, other.terms + n)
        shifted = terms, other.constants, other.order + n, other.counts, other.rows + n
        return Pattern._make(map(np.concatenate, zip(self, shifted, strict=True)))


class Factor(NamedTuple):
    """Room for the factors. Block k < atoms is on atom k's diagonal, and the rest follow `Pattern.rows`."""

    places: Ints  # (atoms, atoms) the block of a row and a column, or -1
    blocks: Floats  # (atoms + blocks, 3, 3)
    vectors: Floats  # (atoms + 4, 3) scratch


def find_pattern(tables: tuple[Table, ...], n: int) -> Pattern:
    """From the bonds, angles, out-of-plane bends and torsions of `n` atoms."""
    bonds, angles, bends, torsions = tables
    # One torsion stands for all those about its bond. That between the most bonded atoms fills in least.
    degrees = np.bincount(bonds.atoms.ravel(), minlength=n)
    ranked = np.argsort(-degrees[torsions.atoms[:, ::3]].sum(axis=1), kind="stable")
    axes = torsions.atoms[ranked, 1] * n + torsions.atoms[ranked, 2]
    _, first, axis = np.unique(axes, return_index=True, return_inverse=True)
    twists = np.bincount(axis, np.abs(torsions.constants[ranked]) @ _TORSION_WEIGHTS, len(first))
    kinds = (
        (bonds.atoms, 2 * bonds.constants[:, 0]),
        (angles.atoms, 2 * angles.constants[:, 0] + angles.constants[:, 6]),
        (bends.atoms, 6 * np.maximum(bends.constants[:, 0], 0) + _FLAT_CENTRE),
        (torsions.atoms[ranked[first]], twists + _FREE_ROTOR),
    )
    terms = np.concatenate([np.hstack([a, np.full((len(a), 4 - a.shape[1]), -1)]) for a, _ in kinds])
    order, columns = _eliminate(terms, n)
    counts, rows = [len(column) for column in columns], [atom for column in columns for atom in column]
    constants = np.concatenate([constants for _, constants in kinds])
    return Pattern(terms.astype(np.int32), constants, *(np.array(a, np.int32) for a in (order, counts, rows)))


def _eliminate(terms: Ints, n: int) -> tuple[list[int], list[list[int]]]:
    """The atoms by the rule of least degree, and the later ones that each is then coupled to."""
    coupled = np.zeros((n + 1, n + 1), bool)
    coupled[terms[:, :, None], terms[:, None]] = True
    np.fill_diagonal(coupled, False)
    around = {atom: set(np.flatnonzero(coupled[atom, :n]).tolist()) for atom in range(n)}
    queue, order, columns = sorted((len(others), atom) for atom, others in around.items()), [], []
    while around:
        degree, atom = heapq.heappop(queue)
        if atom in around and degree == len(around[atom]):
            order.append(atom)
            columns.append(sorted(others := around.pop(atom)))
            for other in others:
                around[other] = (around[other] | others) - {atom, other}
                heapq.heappush(queue, (len(around[other]), other))
    return order, columns


def make_factor(pattern: Pattern) -> Factor:
    n, count = len(pattern.order), len(pattern.order) + len(pattern.rows)
    places = np.full((n, n), -1, np.int32)
    np.fill_diagonal(places, np.arange(n))
    places[pattern.rows, np.repeat(pattern.order, pattern.counts)] = np.arange(n, count)
    return Factor(places, np.empty((count, 3, 3)), np.empty((n + 4, 3)))


@inline
def _point(x: Floats, atom: int) -> Vector:
    return np.float64(x[atom, 0]), np.float64(x[atom, 1]), np.float64(x[atom, 2])


@inline
def _times(block: Floats, v: Vector) -> Vector:
    return dot(row(block, 0), v), dot(row(block, 1), v), dot(row(block, 2), v)


@inner
def _term_gradient(x: Floats, atoms: Ints, out: Floats) -> int:
    """Fill `out` with the gradient of a length, an angle or a dihedral. Returns its number of atoms."""
    a = sub(_point(x, atoms[0]), _point(x, atoms[1]))
    if atoms[2] < 0:
        put(out, 0, scale(a, 1 / (norm(a) + _TINY)))
        put(out, 1, scale(row(out, 0), -1.0))
        return 2
    axis = sub(_point(x, atoms[2]), _point(x, atoms[1]))
    u, squared = cross(a, axis), dot(axis, axis) + _TINY
    if atoms[3] < 0:
        normal = scale(u, 1 / (norm(u) + _TINY))
        put(out, 0, scale(cross(a, normal), 1 / (dot(a, a) + _TINY)))
        put(out, 2, scale(cross(normal, axis), 1 / squared))
        put(out, 1, scale(add(row(out, 0), row(out, 2)), -1.0))
        return 3
    b, length = sub(_point(x, atoms[3]), _point(x, atoms[2])), norm(axis)
    v = cross(b, axis)
    # Near a straight angle a dihedral's gradient has no bound, and its barrier no meaning.
    first, last = scale(u, length / max(dot(u, u), 1.0)), scale(v, -length / max(dot(v, v), 1.0))
    lever = along(scale(first, dot(a, axis) / squared), last, dot(b, axis) / squared)
    put(out, 0, first)
    put(out, 1, sub(lever, first))
    put(out, 2, scale(add(lever, last), -1.0))
    put(out, 3, last)
    return 4


@inner
def _assemble(pattern: Pattern, factor: Factor, x: Floats, mobile: Floats, tether: float) -> None:
    places, blocks, slopes = factor
    for k in range(len(blocks)):
        diagonal = 0.0 if k >= len(places) else tether if mobile[k, 0] else _FROZEN
        put(blocks[k], 0, (diagonal, 0.0, 0.0))
        put(blocks[k], 1, (0.0, diagonal, 0.0))
        put(blocks[k], 2, (0.0, 0.0, diagonal))
    for term in range(len(pattern.terms)):
        atoms = pattern.terms[term]
        for one in range(_term_gradient(x, atoms, slopes)):
            for other in range(one + 1):
                i, j = (one, other) if places[atoms[one], atoms[other]] >= 0 else (other, one)
                block = blocks[_unsigned(places[atoms[i], atoms[j]])]
                left, right = scale(row(slopes, i), pattern.constants[term]), row(slopes, j)
                for axis in range(3):
                    put(block, axis, along(row(block, axis), right, left[axis]))


@inner
def factorise(pattern: Pattern, factor: Factor, x: Floats, mobile: Floats, tether: float) -> None:
    """The model at `x`, with `tether` kcal/mol/Å² added for each atom. It stores D's inverse."""
    _assemble(pattern, factor, x, mobile, tether)
    places, blocks, n, first = factor.places, factor.blocks, len(factor.places), 0
    for column in range(n):
        pivot, last = blocks[pattern.order[column]], first + pattern.counts[column]
        a, b, c = row(pivot, 0), row(pivot, 1), row(pivot, 2)
        over = 1 / dot(a, cross(b, c))
        put(pivot, 0, scale(cross(b, c), over))
        put(pivot, 1, scale(cross(c, a), over))
        put(pivot, 2, scale(cross(a, b), over))
        for k in range(first, last):
            own = blocks[n + k]
            lower = _times(pivot, row(own, 0)), _times(pivot, row(own, 1)), _times(pivot, row(own, 2))
            for m in range(k, last):
                other, place = blocks[n + m], places[pattern.rows[k], pattern.rows[m]]
                update = _times(other, lower[0]), _times(other, lower[1]), _times(other, lower[2])
                if place < 0:
                    place, (a, b, c) = places[pattern.rows[m], pattern.rows[k]], update
                    update = (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])
                block = blocks[_unsigned(place)]
                put(block, 0, sub(row(block, 0), update[0]))
                put(block, 1, sub(row(block, 1), update[1]))
                put(block, 2, sub(row(block, 2), update[2]))
            put(own, 0, lower[0])
            put(own, 1, lower[1])
            put(own, 2, lower[2])
        first = last


@inner
def compliance(pattern: Pattern, factor: Factor, force: Floats) -> float:
    """force · model⁻¹ · force. It leaves the first half of `solve` in the scratch."""
    places, blocks, work = factor
    n, k, total = len(places), 0, 0.0
    for atom in range(n):
        put(work, atom, _point(force, atom))
    for column in range(n):
        own = _unsigned(pattern.order[column])
        v = row(work, own)
        for _ in range(pattern.counts[column]):
            later = _unsigned(pattern.rows[_unsigned(k)])
            put(work, later, sub(row(work, later), _times(blocks[_unsigned(n + k)], v)))
            k += 1
        put(work, own, _times(blocks[own], v))
        total += dot(v, row(work, own))
    return total


@inner
def solve(pattern: Pattern, factor: Factor, force: Floats) -> None:
    """Replace `force` by the step that would balance it in the model."""
    compliance(pattern, factor, force)
    places, blocks, work = factor
    n, k = len(places), len(pattern.rows)
    for column in range(n - 1, -1, -1):
        own = _unsigned(pattern.order[column])
        v = row(work, own)
        for _ in range(pattern.counts[column]):
            k -= 1
            block, w = blocks[_unsigned(n + k)], row(work, _unsigned(pattern.rows[_unsigned(k)]))
            v = sub(v, along(along(scale(row(block, 0), w[0]), row(block, 1), w[1]), row(block, 2), w[2]))
        put(work, own, v)
        put(force, own, v)


@kernel
def balance(
    pattern: Pattern, factor: Factor, x: Floats, mobile: Floats, tether: float, force: Floats
) -> None:
    """`factorise`, then `solve`."""
    factorise(pattern, factor, x, mobile, tether)
    solve(pattern, factor, force)
