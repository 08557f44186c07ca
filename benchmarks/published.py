"""The figures printed in Demange, Strozecki and Vial (SEA 2026), by instance and setting.

None is the paper's N/A, and TIMEOUT its TO: 120 s. Its times are from an AMD Ryzen 7 PRO 250.
"""

from typing import Any, NamedTuple

TIMEOUT = "TO"


class Table(NamedTuple):
    title: str
    varied: tuple[str, ...]  # the settings that follow the instance in each row
    columns: tuple[str, ...]  # the figures that follow those
    rows: list[tuple[Any, ...]]
    fixed: tuple[tuple[str, Any], ...] = ()


_SWEEP = ("Length", "Shortest paths", "NRMSD", "Time (ms)")
_NONE = (None, None, None)

SEARCHES = {
    "cuts": Table(
        "Cuts",
        ("cut",),
        ("Length", "Paths", "Partial paths", "Time (ms)"),
        [
            ("ABABELa", "none", None, 45, 30_839, 145),
            ("ABABELa", "min-length", None, 10, 7009, 35),
            ("ABABELa", "projected", 10, 10, 6225, 22),
            ("BAHSUYa", "none", None, 5, 138, 1.8),
            ("BAHSUYa", "min-length", None, 5, 120, 1.8),
            ("BAHSUYa", "projected", 5, 5, 120, 1.8),
            ("YILLAGc", "none", None, 41, 5662, 47),
            ("YILLAGc", "min-length", None, 10, 1276, 12),
            ("YILLAGc", "projected", 8, 10, 1134, 8),
        ],
    ),
    "branching": Table(
        "Branching factor",
        ("branching",),
        _SWEEP,
        [
            ("ABABELa", 1, *_NONE, 2.5),
            ("ABABELa", 2, 10, 1, 0.87, 6.3),
            ("ABABELa", 3, 10, 10, 0.53, 22),
            ("ABABELa", 4, 10, 67, 0.33, 99),
            ("BAHSUYa", 1, *_NONE, 2.3),
            ("BAHSUYa", 2, *_NONE, 1.7),
            ("BAHSUYa", 3, 5, 2, 0.82, 1.8),
            ("BAHSUYa", 4, 5, 3, 0.82, 10),
            ("YILLAGc", 1, *_NONE, 1.8),
            ("YILLAGc", 2, *_NONE, 2.1),
            ("YILLAGc", 3, 8, 5, 0.76, 6.9),
            ("YILLAGc", 4, 7, 32, 0.56, 15),
        ],
    ),
    "samples": Table(
        "Angular samples",
        ("samples",),
        _SWEEP,
        [
            ("ABABELa", 24, 10, 3, 0.92, 25),
            ("ABABELa", 12, 10, 10, 0.53, 24),
            ("ABABELa", 8, 9, 2, 1.21, 17),
            ("ABABELa", 6, 11, 6, 0.41, 44),
            ("BAHSUYa", 24, 5, 1, 0.82, 2.6),
            ("BAHSUYa", 12, 5, 2, 0.82, 2.1),
            ("BAHSUYa", 8, 6, 1, 0.80, 3.0),
            ("BAHSUYa", 6, 7, 6, 0.74, 5.1),
            ("YILLAGc", 24, 8, 5, 0.24, 5.8),
            ("YILLAGc", 12, 8, 5, 0.76, 8.2),
            ("YILLAGc", 8, 7, 6, 0.45, 4.9),
            ("YILLAGc", 6, 7, 1, 1.16, 5.2),
        ],
    ),
    "spacing": Table(
        "Angular spacing",
        ("spacing",),
        _SWEEP,
        [
            ("ABABELa", 5, *_NONE, 2.4),
            ("ABABELa", 10, 10, 12, 0.44, 26),
            ("ABABELa", 15, 10, 10, 0.53, 22),
            ("ABABELa", 20, 10, 9, 0.34, 21),
            ("BAHSUYa", 5, 6, 4, 0.51, 2.1),
            ("BAHSUYa", 10, 6, 5, 0.51, 1.6),
            ("BAHSUYa", 15, 5, 2, 0.81, 1.4),
            ("BAHSUYa", 20, 5, 1, 1.29, 1.7),
            ("YILLAGc", 5, 8, 2, 0.43, 3.2),
            ("YILLAGc", 10, 7, 3, 0.76, 2.6),
            ("YILLAGc", 15, 8, 5, 0.76, 8.0),
            ("YILLAGc", 20, 7, 1, 1.03, 4.9),
        ],
    ),
    "distances": Table(
        "Distances",
        ("distance",),
        ("Paths", *_SWEEP),
        [
            ("ABABELa", "astar", 8, 10, 6, 0.68, 100),
            ("ABABELa", "ssmta", 8, 10, 6, 0.68, 107),
            ("ABABELa", "euclidean", 12, 10, 12, 0.64, 11),
            ("ABABELa", "hybrid", 10, 10, 10, 0.53, 23),
            ("BAHSUYa", "astar", 7, 5, 2, 0.90, 10),
            ("BAHSUYa", "ssmta", 7, 5, 2, 0.90, 9),
            ("BAHSUYa", "euclidean", 2, 5, 2, 0.79, 0.32),
            ("BAHSUYa", "hybrid", 5, 5, 2, 0.82, 1.9),
            ("YARZUN03a", "astar", 107, 11, 29, 0.39, 78),
            ("YARZUN03a", "ssmta", 107, 11, 29, 0.39, 76),
            ("YARZUN03a", "euclidean", 0, *_NONE, 0.24),
            ("YARZUN03a", "hybrid", 93, 11, 26, 0.15, 29),
            ("YILLAGc", "astar", 8, 7, 2, 0.89, 13),
            ("YILLAGc", "ssmta", 8, 7, 2, 0.89, 14),
            ("YILLAGc", "euclidean", 1, 5, 1, 0.93, 0.18),
            ("YILLAGc", "hybrid", 10, 8, 5, 0.76, 8.3),
        ],
    ),
    "edge-removal": Table(
        "Early edge removal, up to the tenth cage",
        ("trees", "edge_removal"),
        ("Cages", "Trees", "Least NRMSD", "`path_atoms`", "Time (s)"),
        [
            ("ABCLUA10", "on-the-fly", False, 10, 1, 0.87, 203, 0.04),
            ("ABCLUA10", "on-the-fly", True, 10, 1, 0.87, 203, 0.04),
            ("ABCLUA10", "ordered", False, 10, 1, 0.95, 101, 11.6),
            ("ABCLUA10", "ordered", True, 10, 1, 0.95, 101, 11.5),
            ("ABINOS", "on-the-fly", False, 10, 166, 0.63, 151, 15),
            ("ABINOS", "on-the-fly", True, 10, 14, 0.59, 133, 18),
            ("ABINOS", "ordered", False, 10, 4, 0.99, 91, 5.9),
            ("ABINOS", "ordered", True, 10, 3, 0.99, 91, 5.8),
            ("ACANIL01", "on-the-fly", False, 0, 33, None, None, TIMEOUT),
            ("ACANIL01", "on-the-fly", True, 10, 11, 0.87, 99, 5.4),
            ("ACANIL01", "ordered", False, 10, 500, 0.70, 87, 14),
            ("ACANIL01", "ordered", True, 10, 14, 0.70, 87, 3),
        ],
        fixed=(("max_cages", 10),),
    ),
    "modes": Table(
        "Generation modes",
        ("trees",),
        ("Trees", "Cages", "Least NRMSD", "`path_atoms`", "Time (s)"),
        [
            ("ABCLUA10", "on-the-fly", 1, 17_424, 0.67, 191, TIMEOUT),
            ("ABCLUA10", "ordered", 34, 15_964, 0.74, 95, TIMEOUT),
            ("ABINOS", "on-the-fly", 66, 8219, 0.43, 85, TIMEOUT),
            ("ABINOS", "ordered", 174, 6834, 0.61, 61, TIMEOUT),
            ("ACANIL01", "on-the-fly", 50, 564, 0.57, 90, TIMEOUT),
            ("ACANIL01", "ordered", 264, 2253, 0.52, 69, TIMEOUT),
            ("ALFUCO", "on-the-fly", 26, 280, 0.64, 100, TIMEOUT),
            ("ALFUCO", "ordered", 63, 2528, 0.43, 61, TIMEOUT),
            ("BAHSUY", "on-the-fly", 6, 156, 0.17, 19, 0.06),
            ("BAHSUY", "ordered", 6, 156, 0.17, 19, 0.05),
        ],
    ),
}

ENUMERATION = Table(
    "Tree enumeration",
    (),
    ("Trees", "Time (ms)", "Delay (ns)", "Sorting overhead (%)", "Storage overhead (%)"),
    [
        ((3, 3), 162, 0.006, 36, 116, 66),
        ((3, 6), 3240, 0.07, 22, 294, 190),
        ((5, 3), 174_960, 5.8, 34, 255, 164),
        ((5, 6), 107_308_800, 2685, 25, 402, 188),
        ((7, 3), 525_404_880, 16_742, 32, None, None),
        ((7, 6), 4_119_428_086, TIMEOUT, 29, None, None),
    ],
)
