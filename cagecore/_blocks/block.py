"""A precursor, and the reactions that it can take part in."""

from dataclasses import dataclass, field
from functools import cache

from rdkit import Chem

from cagecore._blocks.reactions import Group, Reaction, Site, groups, reactions

SITES = range(2, 5)  # the numbers of like groups that some topology has a place for


@dataclass(frozen=True, order=True)
class Block:
    """Blocks with the same canonical SMILES are equal. Atoms are numbered as in that SMILES."""

    smiles: str
    name: str = field(default="", compare=False)
    role: str = field(default="", compare=False)  # its heading in `library.yaml`; empty for the user's

    @classmethod
    def from_smiles(cls, smiles: str, name: str = "", role: str = "") -> "Block":
        """Without isotope labels, and with no hydrogen as an atom of its own, not even that of a C=NH."""
        mol = Chem.RemoveAllHs(Chem.MolFromSmiles(smiles))
        for atom in mol.GetAtoms():
            atom.SetIsotope(0)
        return cls(Chem.CanonSmiles(Chem.MolToSmiles(mol)), name, role)

    @property
    def mol(self) -> Chem.Mol:
        """With implicit hydrogens. It is shared, so copy it before a change."""
        return _parsed(self.smiles)

    def sites(self, group: Group) -> tuple[Site, ...]:
        return _sites(self.smiles)[group.name]

    def group_in(self, reaction: Reaction) -> Group | None:
        """The group through which this block closes a cage by `reaction`, if it can."""
        return next((group for group in reaction.groups if not self._obstacle(reaction, group)), None)

    def fault(self) -> str:
        """Why no reaction can use this block, or an empty string if one can."""
        if any(self.group_in(reaction) for reaction in reactions().values()):
            return ""
        uses = [(reaction, group) for reaction in reactions().values() for group in reaction.groups]
        reaction, group = max(uses, key=lambda use: len(self.sites(use[1])))
        if self.sites(group):
            return self._obstacle(reaction, group)
        return f"it has no reactive group ({', '.join(dict.fromkeys(group.name for _, group in uses))})"

    def core(self) -> Chem.Mol:
        """The block with a dummy atom on each anchor in place of its reactive groups."""
        group = next(filter(None, map(self.group_in, reactions().values())))
        mol = Chem.RWMol(self.mol)
        mol.BeginBatchEdit()
        for site in self.sites(group):
            for atom in site[group.anchors :]:
                if any(mol.GetBondBetweenAtoms(anchor, atom) for anchor in site[: group.anchors]):
                    mol.ReplaceAtom(atom, Chem.Atom(0))
                else:
                    mol.RemoveAtom(atom)
        mol.CommitBatchEdit()
        Chem.SanitizeMol(mol)
        return mol.GetMol()

    def _obstacle(self, reaction: Reaction, group: Group) -> str:
        sites = self.sites(group)
        if len(sites) not in SITES:
            plural = "" if len(sites) == 1 else "s"
            return f"it has {len(sites)} {group.name} group{plural}, and a block needs 2, 3 or 4 alike"
        reacting = [atom for site in sites for atom in site[group.anchors :]]
        if len(set(reacting)) < len(reacting):
            return f"its {group.name} groups overlap"
        for other in (reaction.partner(group).name, *reaction.interfering):
            if _sites(self.smiles)[other]:
                return f"its {other} group would interfere with its {group.name} groups"
        return ""


@cache
def _parsed(smiles: str) -> Chem.Mol:
    return Chem.MolFromSmiles(smiles)


@cache
def _sites(smiles: str) -> dict[str, tuple[Site, ...]]:
    return {name: group.find(_parsed(smiles)) for name, group in groups().items()}
