"""The sum over a model, lane by lane, computed as far as it is asked for."""

import logging
from itertools import pairwise
from math import ceil

from tvsat.contraction.execution import run_plan
from tvsat.contraction.layout import LANES_PER_VECTOR, MOST_VECTORS
from tvsat.contraction.plan import Load, Plan
from tvsat.contraction.planning import make_plan
from tvsat.contraction.primes import Lanes
from tvsat.contraction.tables import Block
from tvsat.contraction.worker import OutOfRoomError, Sums
from tvsat.core.errors import MemoryLimitError
from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.runtime.units import format_duration, format_size

_LONG_SECONDS = 1800


class Residues:
    """`values[i]` is `factor` times the model's sum without vertex weights, in lane i.

    At even r, a term with fixed parities has the same sum at -1/zeta as at zeta, up to a known sign, so only every
    second lane is computed.
    """

    def __init__(self, model: Model, lanes: Lanes, factor: int, counting: bool, expected: float, run: Run) -> None:
        """`expected` is a guess at the number of lanes that will be asked for."""
        self._model, self._lanes, self._factor, self._counting, self._run = model, lanes, factor, counting, run
        self._expected, self._caution = expected, 1.0
        self.values: list[int] = []
        self.plan = self._make_plan()

    def _make_plan(self) -> Plan:
        self._load = Load.of(self._expected, self._lanes)
        return make_plan(self._model, self._load, self._run, self._caution)

    def check(self) -> None:
        """Refuse work that does not fit, and warn of work that is long."""
        if self.plan.program is None:
            raise MemoryLimitError(
                f"this contraction would need about {format_size(self.plan.peak_bytes)} of memory, "
                f"and no slicing within the budget of {format_size(self._run.memory)} would finish in useful time"
            )
        if self.plan.seconds > _LONG_SECONDS:
            duration = format_duration(self.plan.seconds)
            logging.getLogger("tvsat").warning(f"the contraction at r = {self._model.r} will take about {duration}")

    def extend(self, count: int) -> None:
        """Have at least this many values."""
        if count <= len(self.values):
            return
        if count > 1.5 * self._expected + LANES_PER_VECTOR:
            self._expected = count
            self.plan = self._make_plan()
            self.check()
        while True:
            blocks = self._blocks(count)
            try:
                sums = run_plan(self.plan, blocks, self._run)
                break
            except OutOfRoomError:
                self._caution *= 3
                self.plan = self._make_plan()
                self.check()
        for block in blocks:
            self._append(block, sums)

    def _blocks(self, count: int) -> list[Block]:
        """Passes of nearly equal width, whose rows are at most a little wider than planned."""
        first = len(self.values)
        step = 2 if self._lanes.order % 4 == 0 and self.plan.split.pinned else 1
        vectors = ceil((count - first) / step / LANES_PER_VECTOR)
        widest = min(self._load.vectors + (self._load.vectors + 1) // 3, MOST_VECTORS)
        passes = ceil(vectors / widest)
        ends = [first + step * LANES_PER_VECTOR * (vectors * i // passes) for i in range(passes + 1)]
        return [Block(self._lanes, range(a, b, step), self._model.r, self._counting) for a, b in pairwise(ends)]

    def _append(self, block: Block, sums: Sums) -> None:
        lanes, divisor, zeros = self._lanes, self.plan.split.divisor, [0] * len(block.indices)
        same, opposite = (sums.get((block.indices.start, mirror), zeros) for mirror in (1, -1))
        for index, x, y in zip(block.indices, same, opposite):
            p = lanes.prime(index // lanes.degree)
            factor = self._factor if divisor == 1 else self._factor * pow(divisor, -1, p)
            self.values.append((x + y) * factor % p)
            if block.indices.step == 2:
                self.values.append((x - y) * factor % p)
