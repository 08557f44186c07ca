"""The mol2 reader has moved to `formats`."""

from cagecore._substrates.formats.mol2 import parse_mol2 as parse_mol2
from cagecore._substrates.formats.mol2 import split_mol2 as split_mol2
