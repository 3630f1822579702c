"""The kernels that Python calls, compiled once and then loaded from numba's cache."""

import hashlib
import logging
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event

from tvsat.contraction import layout
from tvsat.contraction.kernels import annealing, magnitudes, sampling, slices, weights
from tvsat.contraction.kernels.native import OPTIONS, address_of, clear, inlined, words_at
from tvsat.contraction.kernels.tensors import Machine
from tvsat.contraction.kernels.walk import make_walker, walker_words
from tvsat.contraction.layout import NODE, PAGE_BYTES, VECTOR_BYTES

tape_words = inlined(layout.tape_words)

_WALKER = "i8, i8[::1], i8[::1], i8[::1]"  # r, graph, domains, scratch


def _definitions(version: int) -> dict[str, tuple[Callable[..., Any], str]]:
    """Each kernel with its signature.

    Numba's cache sees edits to this file only, but its key does include closures. So each function refers to
    `version`, which is a hash of all the kernels' source.
    """

    def fill_weights(table: Any, r: int, counting: bool) -> int:
        weights.fill_blocks((address_of(table), 8 * table.shape[1]), r, counting)
        return version

    def contract(
        r: int, graph: Any, domains: Any, scratch: Any, nodes: Any, axes: Any, tetrahedra: Any,
        table: Any, memo: Any, rows: Any, arena: Any, control: Any, counting: bool, prefix: Any, current: int,
    ) -> int:  # fmt: skip
        w = make_walker(r, graph, domains, scratch)
        count, lanes = nodes.size // NODE, (address_of(table), 8 * table.shape[1])
        tape, gap = address_of(scratch) + 8 * walker_words(w.edges, graph.size // 3), 8 * tape_words(r)
        held = tape + 4 * gap
        strides = held + 32 * count
        tops = words_at(strides + 8 * axes.size)
        start, end = -(-address_of(arena) & -VECTOR_BYTES), (address_of(arena) + 8 * arena.size) & -VECTOR_BYTES
        tops[2], tops[3] = start + max(lanes[1], PAGE_BYTES), end
        clear(start, tops[2] - start)
        known = weights.Weights(r, lanes, address_of(memo), memo.size // 2 - 1, address_of(rows), rows.shape[0] - 1)
        machine = Machine(
            w, known, words_at(address_of(nodes)), words_at(address_of(axes)), words_at(address_of(tetrahedra)),
            start, tops, words_at(held), words_at(strides), (tape, tape + gap, tape + 2 * gap, tape + 3 * gap),
            words_at(address_of(control)), counting,
        )  # fmt: skip
        return slices.run_slices(machine, count, 8 * arena.size, prefix, current) + 0 * version

    def find_largest(
        r: int, graph: Any, domains: Any, scratch: Any, edges: Any, tables: Any, results: Any, error: float,
        seen: Any, control: Any,
    ) -> int:  # fmt: skip
        w = make_walker(r, graph, domains, scratch)
        magnitudes.find_largest(w, edges, tables, results, error, seen, words_at(address_of(control)))
        return version

    def estimate_count(
        r: int, graph: Any, domains: Any, scratch: Any, edges: Any, held: int, colour: int, samples: int
    ) -> float:
        w = make_walker(r, graph, domains, scratch)
        return sampling.estimate_count(w, edges, held, colour, samples) + 0 * version

    def anneal(tree: Any, sets: Any, costs: Any, sizes: Any, row_cost: float, schedule: Any, seed: int) -> float:
        return annealing.anneal(tree, sets, costs, sizes, row_cost, schedule, seed) + 0 * version

    words, rows = "i8[::1]", "f8[:, ::1]"
    signatures: dict[Any, str] = {
        fill_weights: f"{rows}, i8, b1",
        contract: f"{_WALKER}, {words}, {words}, {words}, {rows}, {words}, {rows}, f8[::1], {words}, b1, {words}, i8",
        find_largest: f"{_WALKER}, {words}, f8[:, :, ::1], f8[:, :, ::1], f8, {words}, {words}",
        estimate_count: f"{_WALKER}, {words}, i8, i8, i8",
        anneal: f"i8[:, ::1], i8[:, :, ::1], f8[::1], {rows}, f8, Tuple((i8, f8, f8)), i8",
    }
    return {function.__name__: (function, f"({arguments})") for function, arguments in signatures.items()}


def _source_hash() -> int:
    files = [Path(layout.__file__), *sorted(Path(__file__).parent.glob("*.py"))]
    return int.from_bytes(hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()[:7])


class _Announcer(event.Listener):
    """Numba sends this event only when its cache has no answer."""

    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("tvsat").warning("compiling the contraction kernels, once: this takes up to a minute")

    def on_end(self, _: Any) -> None:
        pass


_lock = threading.Lock()


@cache
def _load() -> dict[str, Any]:
    kernels = {}
    with event.install_listener("numba:compile", _Announcer()):
        for name, (function, signature) in _definitions(_source_hash()).items():
            try:
                kernels[name] = njit(signature, cache=True, nogil=True, **OPTIONS)(function)
            except (RuntimeError, OSError):  # nowhere to keep the cache
                kernels[name] = njit(signature, nogil=True, **OPTIONS)(function)
    return kernels


def compiled(name: str) -> Any:
    with _lock:
        return _load()[name]
