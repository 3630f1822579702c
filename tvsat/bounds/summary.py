"""Totals, sharp cases and mean counts over many reports, in memory that grows only with the sizes and levels met."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from tvsat.bounds.report import BoundsReport
from tvsat.bounds.theorems import THEOREMS


@dataclass
class _Group:
    triangulations: int = 0
    colourings: int = 0
    checked: Counter[str] = field(default_factory=Counter)
    sharp: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)

    def add(self, report: BoundsReport) -> None:
        self.triangulations += 1
        self.colourings += report.count
        self.checked.update(bound.name for bound in report.bounds)
        self.sharp.update(bound.name for bound in report.bounds if bound.sharp)
        self.failed.update(bound.name for bound in report.bounds if not bound.holds)

    def row(self, r: int, tetrahedra: int | None) -> dict[str, Any]:
        return {
            "r": r,
            "tetrahedra": tetrahedra,
            "triangulations": self.triangulations,
            "total_count": self.colourings,
            "mean_count": Fraction(self.colourings, self.triangulations),
            "bounds": [
                {"name": name, "checked": self.checked[name], "sharp": self.sharp[name], "failed": self.failed[name]}
                for name in THEOREMS
                if self.checked[name]
            ],
        }


class Summary:
    def __init__(self) -> None:
        self._by_size: defaultdict[int, defaultdict[int, _Group]] = defaultdict(lambda: defaultdict(_Group))
        self._totals: defaultdict[int, _Group] = defaultdict(_Group)

    def add(self, report: BoundsReport) -> None:
        self._by_size[report.r][report.tetrahedra].add(report)
        self._totals[report.r].add(report)

    def rows(self) -> Iterator[dict[str, Any]]:
        """For each level, a row for each size, and then their total, whose `tetrahedra` is None."""
        for r, groups in sorted(self._by_size.items()):
            for tetrahedra in sorted(groups):
                yield groups[tetrahedra].row(r, tetrahedra)
            yield self._totals[r].row(r, None)
