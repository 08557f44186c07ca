"""ChemDraw's CDXML, parsed by RDKit."""

import re
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates.entry import Record
from cagecore._substrates.formats.aliases import expand_aliases
from cagecore._substrates.structure import InputStructure, check_record_size

_LABEL_TYPES = ("Unspecified", "Nickname", "Fragment", "GenericNickname")
_REPEATS = ("SRU", "Monomer", "Mer", "Copolymer", "MultipleGroup")  # how the uses of brackets start
_FIRST_MARK = 1000  # of the isotope numbers by which labelled atoms are found again after RDKit
_CAPTION_GAP = 45.0  # points below a molecule: about three bonds in the ACS style


def split_cdxml(lines: Iterable[str]) -> Iterator[Record]:
    """One record for each molecule drawn, named by the caption below it."""
    text = re.sub(r"^\s*<\?xml.*?\?>", "", "\n".join(lines), flags=re.DOTALL).strip()
    if not text:
        return
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise CagecoreError(f"truncated or damaged CDXML: {error}") from None
    repeated = {
        name
        for group in root.iter("bracketedgroup")
        if group.get("BracketUsage", "").startswith(_REPEATS)
        for name in group.get("BracketedObjectIDs", "").split()
    }
    for page in root.iter("page"):
        captions = _outermost(page, "t")
        for fragment in _outermost(page, "fragment"):
            if fragment.find("n") is None:
                continue
            fragment.tail = None
            drawing = Element("CDXML", BondLength=root.get("BondLength", "30"))
            ElementTree.SubElement(drawing, "page").append(fragment)
            polymer = any(node.get("id") in repeated for node in fragment.iter("n"))
            reason = "a polymer: the drawing marks a repeating unit" * polymer
            yield Record(_caption(fragment, captions), ElementTree.tostring(drawing, "unicode"), reason)


def _outermost(page: Element, tag: str) -> list[Element]:
    """The elements that lie on the page or in its groups, and not within a molecule, in order."""
    found, waiting = [], list(page)[::-1]
    while waiting:
        element = waiting.pop()
        if element.tag == tag:
            found.append(element)
        elif element.tag == "group":
            waiting += list(element)[::-1]
    return found


def _text(element: Element) -> str:
    return "".join(part.text or "" for part in element.iterfind("s"))


def _points(element: Element, attribute: str) -> list[tuple[float, float]]:
    values = [float(value) for value in re.findall(r"-?\d+(?:\.\d+)?", element.get(attribute, ""))]
    return list(zip(values[::2], values[1::2], strict=False))


def _caption(fragment: Element, captions: list[Element]) -> str:
    atoms = [point for node in fragment.iterfind("n") for point in _points(node, "p")]
    if not atoms:
        return ""
    left, right, bottom = min(atoms)[0], max(atoms)[0], max(y for _, y in atoms)
    below = []
    for caption in captions:
        if corners := _points(caption, "BoundingBox") or _points(caption, "p"):
            gap = min(y for _, y in corners) - bottom
            if 0 < gap < _CAPTION_GAP and min(corners)[0] <= right and max(corners)[0] >= left:
                below.append((gap, _text(caption).strip().partition("\n")[0]))
    return min(below)[1] if below else ""


def read_cdxml(text: str) -> InputStructure:
    drawing = ElementTree.fromstring(text)
    check_record_size(len(list(drawing.iter("n"))))
    # RDKit reads a label that ChemDraw did not expand as a carbon or a wildcard.
    aliases = {}
    for mark, node in enumerate(drawing.iter("n"), _FIRST_MARK):
        if node.get("NodeType") in _LABEL_TYPES and node.find("fragment") is None:
            aliases[mark] = "".join(map(_text, node.iterfind("t")))
            node.attrib = {"id": node.get("id", ""), "p": node.get("p", "0 0"), "Isotope": str(mark)}
            node[:] = []
    parts = Chem.MolsFromCDXML(ElementTree.tostring(drawing, "unicode"), False, False)
    if len(parts) != 1 or not parts[0].GetNumAtoms():
        raise CagecoreError("a damaged drawing, or a query: an atom or a bond cannot be read")
    mol = Chem.RWMol(parts[0])
    if any(not 1 <= bond.GetBondTypeAsDouble() <= 3 or bond.HasQuery() for bond in mol.GetBonds()):
        raise CagecoreError("a query or a metal complex: a bond is not single, double, triple or aromatic")
    marked = {
        atom.GetIdx(): aliases[atom.GetIsotope()] for atom in mol.GetAtoms() if atom.GetIsotope() in aliases
    }
    for index in marked:
        mol.GetAtomWithIdx(index).SetIsotope(0)
    Chem.SetBondStereoFromDirections(mol)
    structure = InputStructure(mol, is_3d=False, has_orders=True)
    expand_aliases(structure, marked)
    return structure
