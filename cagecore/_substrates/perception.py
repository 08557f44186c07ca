"""Bond orders, charges and missing hydrogens, chosen together as the cheapest valid Lewis structure.

RDKit's `DetermineBonds` is not used, because it needs every hydrogen and the total charge, and looks at
neither bond lengths nor the orders that a file states. Crystal structures, PDB ligands and force-field
files often lack the first two, and then only the geometry can tell the molecule.
"""

from typing import NamedTuple

import numpy as np
from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates.elements import H, atomic_numbers, label
from cagecore._substrates.lewis_costs import LewisCosts, ValenceState
from cagecore._substrates.structure import UNKNOWN, InputStructure

_MOST_NODES = 500  # of branch and bound, so that the effort is bounded and the answer repeats
# For each unit by which a total is missed, on the scale of `lewis_costs` and checked on the same files.
_STATED_CHARGE = 10.0
_STATED_HYDROGENS = 3.0
_COUNTER_IONS = 2.8  # enough to leave an alkoxide bare, but not to protonate an amine
_NEUTRALITY = 1.0
_DRAWN_CHARGE = 0.7  # enough to make a nitro group's oxygen an anion, but no hydroxyl


class _Target(NamedTuple):
    """A total that the structure should reach, and the cost of each unit that it is off."""

    field: str  # of ValenceState
    total: int
    weight: float


class _Choices(NamedTuple):
    states: list[dict[ValenceState, float]]  # for each atom
    orders: dict[tuple[int, int], list[float]]  # for each bond that could be multiple
    targets: list[_Target]


_Solution = tuple[list[ValenceState], dict[tuple[int, int], int]]


def perceive(structure: InputStructure) -> None:
    """Set the orders, charges and hydrogen counts of `structure.mol`, and say what was assumed."""
    mol = structure.mol
    choices = _choices(structure)
    states, extra = _plain_solution(choices) or _solve(choices)
    unknown, changed = 0, []
    for bond in mol.GetBonds():
        order = Chem.BondType.values[1 + extra.get((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()), 0)]
        unknown += bond.GetBondType() == UNKNOWN
        if bond.GetBondType() not in (UNKNOWN, Chem.BondType.AROMATIC, order):
            changed.append(f"{label(bond.GetBeginAtom())}–{label(bond.GetEndAtom())}")
        bond.SetBondType(order)
        bond.SetIsAromatic(False)
    charged = []
    for atom, state in zip(mol.GetAtoms(), states, strict=True):
        if state.charge != atom.GetFormalCharge():
            charged.append(f"{label(atom)} {state.charge:+d}")
        atom.SetFormalCharge(state.charge)
        atom.SetNumExplicitHs(state.hydrogens)
        atom.SetNumRadicalElectrons(0)
        atom.SetNoImplicit(True)
        atom.SetIsAromatic(False)
    mol.UpdatePropertyCache(strict=False)
    if unknown:
        structure.warnings.append("worked out bond orders from the geometry")
    if changed:
        structure.warnings.append(f"changed the order of {', '.join(changed)} to fit valences and geometry")
    if charged:
        structure.warnings.append(f"worked out formal charges: {', '.join(charged)}")


def _choices(structure: InputStructure) -> _Choices:
    mol, costs = structure.mol, LewisCosts(structure)
    states = [costs.states(atom) for atom in mol.GetAtoms()]
    for atom, options in zip(mol.GetAtoms(), states, strict=True):
        if not options:
            raise CagecoreError(
                f"impossible valence: {label(atom)} has {atom.GetDegree()} neighbours; is it disordered?"
            )
    unsaturated = [any(state.pi for state in options) for options in states]
    orders = {
        (a, b): costs.orders(bond)
        for bond in mol.GetBonds()
        if unsaturated[a := bond.GetBeginAtomIdx()] and unsaturated[b := bond.GetEndAtomIdx()]
    }
    if structure.has_orders:
        targets = [_Target("charge", Chem.GetFormalCharge(mol), _DRAWN_CHARGE)]
    elif structure.charge is not None:
        targets = [_Target("charge", structure.charge, _STATED_CHARGE)]
    else:
        weight = _COUNTER_IONS if structure.balancing_charge else _NEUTRALITY
        targets = [_Target("charge", structure.balancing_charge, weight)]
    if structure.hydrogens is not None:
        missing = structure.hydrogens - atomic_numbers(mol).count(H)
        targets.append(_Target("hydrogens", missing, _STATED_HYDROGENS))
    return _Choices(states, orders, targets)


def _plain_solution(choices: _Choices) -> _Solution | None:
    """Every atom's and bond's own best choice, if they agree. This spares most guests the solver."""
    states = [min(options, key=options.__getitem__) for options in choices.states]
    pi = [0] * len(states)
    extra = {ends: int(np.argmin(costs)) for ends, costs in choices.orders.items()}
    for (a, b), count in extra.items():
        pi[a] += count
        pi[b] += count
    for atom, options in enumerate(choices.states):
        fitting = [s for s, cost in options.items() if s.pi == pi[atom] and cost == options[states[atom]]]
        if not fitting:
            return None
        states[atom] = fitting[0]
    reached = all(sum(getattr(s, t.field) for s in states) == t.total for t in choices.targets)
    return (states, extra) if reached else None


def _solve(choices: _Choices) -> _Solution:
    """An integer programme: one state per atom, one order per bond, and each atom's π bonds add up."""
    # Imported here because it is slow to load and often not needed.
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import dok_array

    n = len(choices.states)
    picks = [(atom, state) for atom, options in enumerate(choices.states) for state in options]
    raises = [(ends, extra) for ends in choices.orders for extra in (1, 2)]
    costs = [choices.states[atom][state] for atom, state in picks]
    costs += [choices.orders[ends][extra] - choices.orders[ends][0] for ends, extra in raises]
    n_binary = len(costs)
    costs += [target.weight for target in choices.targets for _ in ("over", "under")]

    # Rows: each atom's one state, each atom's π balance, the targets, each bond's one order.
    first_bond_row = 2 * n + len(choices.targets)
    matrix = dok_array((first_bond_row + len(choices.orders), len(costs)))
    for column, (atom, state) in enumerate(picks):
        matrix[atom, column] = 1
        matrix[n + atom, column] = state.pi
        for row, target in enumerate(choices.targets, 2 * n):
            matrix[row, column] = getattr(state, target.field)
    for place, ((a, b), extra) in enumerate(raises):
        matrix[n + a, len(picks) + place] = matrix[n + b, len(picks) + place] = -extra
        matrix[first_bond_row + place // 2, len(picks) + place] = 1
    for place in range(len(choices.targets)):
        matrix[2 * n + place, n_binary + 2 * place] = -1
        matrix[2 * n + place, n_binary + 2 * place + 1] = 1
    exact = [1] * n + [0] * n + [target.total for target in choices.targets]
    binary = np.arange(len(costs)) < n_binary
    result = milp(
        costs,
        integrality=binary,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
        constraints=LinearConstraint(
            matrix.tocsr(), exact + [0] * len(choices.orders), exact + [1] * len(choices.orders)
        ),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
    )
    if result.x is None:
        raise CagecoreError("no bond orders and charges fit the atoms and their bonds")
    chosen = result.x > 0.5
    return (
        [state for (_, state), taken in zip(picks, chosen, strict=False) if taken],
        dict(pair for pair, taken in zip(raises, chosen[len(picks) :], strict=False) if taken),
    )
