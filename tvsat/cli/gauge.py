"""The text of the progress line: the share done, and the time left at the pace so far."""

import time

from tvsat.runtime.units import format_duration

_BAR = 20
_STALE_SECONDS = 30


class _Pace:
    """Timed from the first report, so that imports and compiling do not count. Going back starts it again."""

    def __init__(self) -> None:
        self.share = 1.0
        self.updated = float("-inf")
        self._origin = 0.0, 0.0

    def update(self, share: float) -> None:
        self.updated = time.monotonic()
        if share < self.share:
            self._origin = self.updated, share
        self.share = share

    def __str__(self) -> str:
        since, first = self._origin
        text = f"[{'#' * int(_BAR * self.share):-<{_BAR}}] {int(100 * self.share)}%"
        if first < self.share < 1 and self.updated - since > 0.3:
            left = (self.updated - since) * (1 - self.share) / (self.share - first) - (time.monotonic() - self.updated)
            if left > 0:
                return f"{text}, about {format_duration(max(1, round(left)))} left"
        return text


class Gauge:
    """Follows the rows of a command, and the computation of the present row."""

    def __init__(self) -> None:
        self._rows, self._computation = _Pace(), _Pace()
        self._count: tuple[int, int | None, str] = 0, None, ""

    def report(self, done: float, total: float) -> None:
        if total > 0:
            self._computation.update(max(0.0, min(1.0, done / total)))

    def count_rows(self, done: int, total: int | None, label: str) -> None:
        if done != self._count[0]:
            self._computation = _Pace()
        if total and (done, total, label) != self._count:
            self._rows.update(min(1.0, done / total))
        self._count = done, total, label

    def line(self, seconds: float) -> str:
        done, total, label = self._count
        parts = [format_duration(int(seconds)), label]
        is_computing = self._computation.share < 1 and time.monotonic() - self._computation.updated < _STALE_SECONDS
        if total is None:
            parts.append(f"{done:,} rows" if done else "")
        elif total > 1:
            parts.append(f"{done:,} of {total:,} rows")
        if total and total > 1 and (total > _BAR or not is_computing):
            parts.append(str(self._rows))
        elif is_computing:
            parts.append(("this row " if total and total > 1 else "") + str(self._computation))
        return "  ".join(filter(None, parts))
