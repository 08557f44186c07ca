import gzip

import numpy as np
import pytest

from cagecore._core.errors import CagecoreError
from cagecore._patterns.imported import read_layout
from cagecore._trees.count import count_trees

LAYOUT = """@<TRIPOS>MOLECULE
*****
 8 6 0 0 0
SMALL
GASTEIGER

@<TRIPOS>ATOM
 1 P  1.30  0.75  0.00 P
 2 U  0.00  0.00  0.00 U
 3 U  0.00  0.00  6.00 U
 4 P -1.30  0.75  0.00 P
 5 H  0.00 -1.12  6.00 H
 6 P  1.40  0.00  6.00 P
 7 C -0.70  0.70  7.10 C
 8 P -0.70  0.70  4.90 P

@<TRIPOS>BOND
 1 1 2 1
 2 2 4 1
 3 3 5 1
 4 3 6 1
 5 3 7 1
 6 3 8 1
"""


def test_pseudo_elements_become_real_and_endpoints_become_hydrogens(tmp_path):
    (tmp_path / "a.mol2").write_text(LAYOUT)
    layout = read_layout(tmp_path / "a.mol2")
    whole = layout.whole
    assert layout.imported
    assert layout.part_sizes == [2, 2]
    assert whole.molecule.numbers.tolist() == [1, 8, 1, 7, 1, 1, 6, 1]
    assert whole.molecule.charges.tolist() == [0, 0, 0, 1, 0, 0, 0, 0]
    bonds = whole.molecule.xyz[whole.endpoints] - whole.molecule.xyz[whole.anchors]
    np.testing.assert_allclose(np.linalg.norm(bonds, axis=1), 1.125)
    carbons = whole.molecule.xyz[whole.anchors] + bonds / 1.125 * (whole.half_bonds + 0.75)[:, None]
    np.testing.assert_allclose(carbons, [[1.3, 0.75, 0], [-1.3, 0.75, 0], [1.4, 0, 6], [-0.7, 0.7, 4.9]])


def test_a_compressed_windows_file_reads_the_same(tmp_path):
    (tmp_path / "a.mol2.gz").write_bytes(gzip.compress(LAYOUT.replace("\n", "\r\n").encode("utf-16")))
    assert read_layout(tmp_path / "a.mol2.gz").part_sizes == [2, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "No such file"),
        ("", "not a mol2 file"),
        (LAYOUT * 2, "several mol2 records"),
        (LAYOUT[:200], "truncated"),
        (LAYOUT.replace("7.10 C", "7.10 C.3"), "atom 7 has type 'C.3'"),
        (LAYOUT.replace("7.10", "nan"), "NaN"),
        (LAYOUT.replace("5 3 7", "5 6 7"), r"atom 6 \(P\) has 2 bonds"),
        (LAYOUT.replace("1.40", "4.40"), "endpoint 6 is 4.40 Å"),
        (LAYOUT.replace("0.00 P", "0.00 C"), "holds atom 1 has no endpoint"),
        (
            LAYOUT.replace(" 8 6 ", " 8 7 ").replace("-1.30  0.75  0.00 P", "0 0 3 C") + "7 4 7 1",
            "nothing to join",
        ),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_layout_is_refused_with_its_file_and_cause(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "bad.mol2").write_text(text)
    with pytest.raises(CagecoreError, match=f"bad.mol2: .*{cause}"):
        read_layout(tmp_path / "bad.mol2")


def test_the_authors_layouts_have_their_published_counts(authors):
    for case in authors.values():
        layout = read_layout(case.layout)
        found = layout.n_hydrogen_bonds, layout.n_stacks, count_trees(layout.part_sizes)
        assert found == tuple(int(case.known[key]) for key in ("hydrogen_patterns", "stacks", "trees"))
