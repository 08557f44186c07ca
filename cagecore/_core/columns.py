"""The columns of the cage table, declared once.

The file, queries, exports, the report and the table in docs/format.md all follow from `COLUMNS`. A new
column is one more entry at its end: programs read the CSV by position, and files keep the names for ever.
"""

from typing import Any, Literal, NamedTuple

ColumnType = Literal["text", "word", "bool", "int32", "float64"]  # a word is one of a few ASCII words

# The groups of columns, by what fills them.
STRUCTURE = "structure"  # the fields of the `Cage` record, and its place in the file
REFINE = "refine"
BIND = "bind"
RECIPE = "recipe"
FRAME = "frame"

_MISSING = {"text": "", "word": "", "bool": False, "int32": -1, "float64": float("nan")}
_ENERGY = "kcal/mol"


class Column(NamedTuple):
    """One value of each cage."""

    type: ColumnType
    group: str
    meaning: str
    unit: str = ""
    # "always" is for the columns of the first release alone: a file that lacks one of those is damaged.
    stored: Literal["always", "if filled", "never"] = "if filled"

    @property
    def missing(self) -> Any:
        """What stands for no value."""
        return _MISSING[self.type]

    def is_missing(self, value: Any) -> Any:
        """For one value, or for each value of an array."""
        return value != value if self.type == "float64" else value == self.missing


def _always(type: ColumnType, group: str, meaning: str, unit: str = "") -> Column:
    return Column(type, group, meaning, unit, "always")


COLUMNS: dict[str, Column] = {
    "substrate": _always("text", STRUCTURE, "The guest's name"),
    "set": _always("int32", STRUCTURE, "The search that found the cage: a set of patterns, say, or a host"),
    "rank": _always("int32", STRUCTURE, "Its place within the substrate, by atom count and then NRMSD"),
    "n_patterns": _always("int32", STRUCTURE, "Hydrogen-bond patterns and stacks"),
    "n_atoms": _always("int32", STRUCTURE, "Atoms of the cage, with its hydrogens"),
    "path_atoms": _always("int32", STRUCTURE, "Atoms that the paths add to the patterns: the paper's MNoA"),
    "nrmsd": _always("float64", STRUCTURE, "How far the paths' closing bonds and angles are from ideal"),
    "smiles": _always("text", STRUCTURE, "The cage alone"),
    "n_hydrogen_patterns": _always("int32", STRUCTURE, "Patterns that make hydrogen bonds"),
    "n_stacks": _always("int32", STRUCTURE, "Patterns that stack on an aromatic ring"),
    "macrocycles": _always("int32", STRUCTURE, "Large rings"),
    "lower_bound": _always("int32", STRUCTURE, "A bound on its set's path atoms, from heuristic lengths"),
    "stop": _always("word", STRUCTURE, "How its search ended: exhausted, or at the limit named"),
    "refined": _always("bool", REFINE, "The cage has been relaxed with MMFF94"),
    "refine_reason": _always("text", REFINE, "Why it could not be relaxed"),
    "hbonds_built": _always("int32", REFINE, "Hydrogen bonds to the guest as built"),
    "hbonds_kept": _always("int32", REFINE, "Those of them that are left after relaxation"),
    "rmsd": _always("float64", REFINE, "How far the complex moved on relaxation", "Å"),
    "empty_rmsd": _always("float64", REFINE, "How far the cage moved when its guest was taken out", "Å"),
    "strain": _always("float64", REFINE, "The cage as built, above the relaxed empty cage", _ENERGY),
    "interaction_energy": _always(
        "float64", REFINE, "Between relaxed cage and guest, by MMFF94 in vacuum; no binding energy", _ENERGY
    ),
    "xtb_interaction_energy": _always("float64", REFINE, "The interaction energy by GFN2-xTB", _ENERGY),
    "enclosure": _always("float64", REFINE, "The share of rays from the guest that meet the relaxed cage"),
    "cavity_volume": _always("float64", REFINE, "The room inside the relaxed cage", "Å³"),
    "packing_coefficient": _always("float64", REFINE, "The guest's volume over the cavity's"),
    "rotatable_bonds": _always("int32", REFINE, "Bonds of the cage that can turn, in large rings too"),
    "hold": Column("float64", REFINE, "Higher for a cage that keeps its guest as it relaxes", stored="never"),
    "binding_energy": Column(
        "float64", BIND, "A score: lowest complex less lowest empty host and guest; negative binds", _ENERGY
    ),
    "binding_spread": Column("float64", BIND, "How far independent searches disagree on the score", _ENERGY),
    "opening_energy": Column(
        "float64", BIND, "The host relaxed alone from its bound shape, above its lowest conformer", _ENERGY
    ),
    "selectivity": Column(
        "float64", BIND, "The best decoy's binding energy less the guest's; positive is good", _ENERGY
    ),
    "best_decoy": Column("text", BIND, "The decoy that binds most strongly"),
    "bound_hbonds": Column("int32", BIND, "Hydrogen bonds between host and guest in the lowest complex"),
    "bound_enclosure": Column("float64", BIND, "The share of rays from the bound guest that meet the host"),
    "xtb_binding_energy": Column("float64", BIND, "The binding energy by GFN2-xTB", _ENERGY),
    "solvent": Column("text", BIND, "The solvent in which binding was scored"),
    "binding_reason": Column("text", BIND, "Why binding could not be scored"),
    "binding_warning": Column("text", BIND, "Why this score deserves less trust than others"),
    "binding_settings": Column("text", BIND, "The settings of the score, which tell whether it is current"),
    "precursors": Column("text", RECIPE, "One SMILES with dots, each molecule as often as the cage uses it"),
    "reaction": Column("text", RECIPE, "The reaction that joins the precursors"),
    "topology": Column("text", RECIPE, "How many precursors of each kind are joined, such as [2+3]"),
    "steps": Column("int32", RECIPE, "Synthetic steps from the precursors to the cage"),
    "host": Column("text", RECIPE, "The name of a host that was given, not designed"),
    "frame_score": Column("float64", FRAME, "A physical cage's quick score; lower is better", _ENERGY),
}

# The other shapes that a cage may have, with the group that fills each. "relaxed" and "bound" hold the
# cage's atoms and then the guest's, and "empty" the cage's alone.
COORDINATES = {"relaxed": REFINE, "bound": BIND, "empty": BIND}
