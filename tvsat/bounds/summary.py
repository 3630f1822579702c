"""Totals, sharp cases and mean counts over many checks, in memory that grows only with the sizes and levels met."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from tvsat.bounds.theorems import THEOREMS

Row = dict[str, Any]


def summarise(checks: Iterable[Row]) -> Iterator[Row]:
    """For each level, a row for each size, and then their total, whose `tetrahedra` is None.

    A check is a `BoundsReport` as a dictionary, or has only its `r` if it did not finish.
    """
    totals: defaultdict[int, _Group] = defaultdict(_Group)
    by_size: defaultdict[int, defaultdict[int, _Group]] = defaultdict(lambda: defaultdict(_Group))
    unfinished: Counter[int] = Counter()
    for check in checks:
        if "count" in check:
            totals[check["r"]].add(check)
            by_size[check["r"]][check["tetrahedra"]].add(check)
        else:
            unfinished[check["r"]] += 1
    for r in sorted({*totals, *unfinished}):
        for size in sorted(by_size[r]):
            yield {"r": r, "tetrahedra": size, **by_size[r][size].row()}
        yield {"r": r, "tetrahedra": None, **totals[r].row(), "unfinished": unfinished[r]}


@dataclass
class _Group:
    triangulations: int = 0
    colourings: int = 0
    checked: Counter[str] = field(default_factory=Counter)
    sharp: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)

    def add(self, check: Row) -> None:
        self.triangulations += 1
        self.colourings += check["count"]
        for bound in check["bounds"]:
            self.checked[bound["name"]] += 1
            self.sharp[bound["name"]] += bound["sharp"]
            self.failed[bound["name"]] += not bound["holds"]

    def row(self) -> Row:
        return {
            "triangulations": self.triangulations,
            "total_count": self.colourings,
            "mean_count": self._mean() if self.triangulations else None,
            "bounds": [
                {"name": name, "checked": self.checked[name], "sharp": self.sharp[name], "failed": self.failed[name]}
                for name in THEOREMS
                if self.checked[name]
            ],
        }

    def _mean(self) -> str:
        """To two places, halves up. A count can be too large for a float, and too long for str()."""
        whole, part = divmod((200 * self.colourings + self.triangulations) // (2 * self.triangulations), 100)
        return f"{Decimal(whole)}.{part:02}"
