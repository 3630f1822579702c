"""The numbers in Maria and Spreer's paper, their known errors, and a way to print ours beside them."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import common


@dataclass(frozen=True, eq=False)
class Table:
    """Each line of `text` is a row: its label, then a cell for each column after the first."""

    title: str
    columns: Sequence[str]
    text: str

    def rows(self) -> dict[str, list[str]]:
        return {label: cells for label, *cells in map(str.split, self.text.strip().splitlines())}


SHARP_SIZE_BOUND = Table(
    "Table 1: one vertex and beta_1 = 1, at r = 4",
    ["n", "triangulations", "r4-size sharp"],
    """
    1 1 1
    2 4 1
    3 24 4
    4 160 4
    5 1492 14
    6 16731 22
    """,
)
LEVEL_FOUR = Table(
    "Table 2: beta_1 > 0, at r = 4 (means)",
    ["n,beta_1", "triangulations", "r4-kernel sharp", "naive", "tree", "r4-size", "r4-kernel", "count"],
    """
    1,1 1 1 9 12.0 4 4 4
    2,1 5 5 37.8 33.0 10.4 6.0 6.0
    2,2 1 1 27.0 39.0 16.0 10.0 10.0
    3,1 27 14 99.0 46.4 14.7 7.7 6.3
    3,2 3 1 81.0 69.0 28.0 14.7 11.3
    4,1 205 67 378.1 75.2 42.9 13.1 8.7
    4,2 19 4 268.6 110.1 61.5 21.8 15.3
    5,1 1858 261 1131.6 93.1 85.5 20.4 9.3
    5,2 184 10 887.5 159.2 138.7 35.8 18.6
    6,1 21459 1574 3644.8 120.4 195.3 34.6 10.7
    6,2 2516 47 2781.6 214.5 297.5 58.0 22.0
    6,3 34 0 2187.0 413.2 456.0 94.5 41.4
    """,
)
Z2_SPHERES = Table(
    "Table 3: one-vertex Z2 homology spheres (means)",
    ["n", "triangulations", "all sharp", *(f"{what} {r}" for r in (5, 6, 7) for what in ("naive", "sphere", "count"))],
    """
    1 2 1 16 3 2.50 25 4 3.00 36 4 4.00
    2 7 3 64 5 4.00 125 10 6.86 216 10 8.86
    3 36 5 256 9 5.61 625 28 12.22 1296 28 17.28
    4 255 14 1024 17 8.31 3125 82 23.46 7776 82 35.30
    5 2305 30 4096 33 12.02 15625 244 43.00 46656 244 70.44
    6 24597 89 16384 65 17.71 78125 730 80.15 279936 730 142.23
    """,
)
CENSUS_TOTALS = Table(
    "Totals in the text",
    ["bound", "triangulations", "sharp"],
    """
    r4-kernel 26312 1985
    r4-size 26312 46
    sphere 27202 142
    """,
)
SPHERES_TOLD_APART = Table(
    "Table 4: homology spheres that TV(r, 1) tells from the 3-sphere",
    ["n", "manifolds", *(f"r = {r}" for r in range(3, 10)), "5 or 7"],
    """
    5 1 0 0 1 0 1 1 1 1
    7 1 0 0 1 0 1 0 1 1
    8 3 0 0 1 0 3 3 3 3
    9 4 0 0 3 0 3 1 3 4
    10 8 0 0 5 0 7 3 6 8
    11 19 0 0 11 0 16 13 16 18
    """,
)
SPHERE_TOTALS = Table(
    "Totals in the text", ["n", "manifolds", "r = 5", "r = 7", "r = 9", "5 or 7", "5, 7 or 9"], "all 36 22 31 30 35 36"
)
SEARCH_TREES = Table(
    "Search trees at r = 5: nodes of the naive search over those of the integer-only search",
    ["census", "triangulations", "most tetrahedra", "least ratio", "greatest ratio", "fewest tetrahedra"],
    """
    minimal 50814 11 2 117 1
    hodgson-weeks 500 15 5.6 215 10
    """,
)

# (table, row, column): the right cell, where the paper's is wrong
CORRECTIONS = {
    (Z2_SPHERES.title, "4", "count 6"): "23.45",
    (Z2_SPHERES.title, "6", "count 7"): "142.22",
    (SEARCH_TREES.title, "hodgson-weeks", "fewest tetrahedra"): "9",
    (SEARCH_TREES.title, "hodgson-weeks", "most tetrahedra"): "20",
}


def homology_spheres() -> list[dict[str, str]]:
    """The `sig` and `name` of each, and its row of Table 5 as `paper`."""
    lines = (Path(__file__).parent / "data" / "homology_spheres.tsv").read_text("utf-8").splitlines()
    return list(csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t"))


def rounded(number: int | Fraction, places: int) -> str:
    """Exact rounding of a number that is not negative, halves up."""
    whole, part = divmod(int(number * 10**places + Fraction(1, 2)), 10**places)
    return f"{whole}.{part:0{places}}" if places else str(whole)


def show(table: Table, ours: dict[str, Sequence[int | Fraction]], labels: Sequence[str] | None = None) -> int:
    """Print our rows beside the paper's (or those of them in `labels`), and count the unexplained differences."""
    theirs = {label: cells for label, cells in table.rows().items() if labels is None or label in labels}
    lines, differences = [], 0
    for label in {**theirs, **ours}:
        if label not in ours or label not in theirs:
            lines.append(
                [label, *["MISSING " + ("here" if label in theirs else "in the paper")] * len(table.columns[1:])]
            )
            differences += 1
            continue
        cells = [
            _beside(number, printed, CORRECTIONS.get((table.title, label, column)))
            for column, number, printed in zip(table.columns[1:], ours[label], theirs[label], strict=True)
        ]
        differences += sum(differs for _, differs in cells)
        lines.append([label, *(text for text, _ in cells)])
    print(f"{table.title}. The paper's number is in brackets.\n")
    common.print_table(table.columns, lines)
    return differences


def _beside(number: Any, printed: str, correction: str | None) -> tuple[str, bool]:
    text = rounded(number, len(printed.partition(".")[2]))
    differs = text != (correction or printed)
    return f"{text} ({printed}){' DIFFERS' if differs else ' corrected' if correction else ''}", differs


def verdict(differences: int) -> int:
    """The exit status."""
    print(f"Differences from the paper that are not known corrections: {differences}")
    return 1 if differences else 0
