"""The engines by name. Each is imported when it first runs, as some take a second to load."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any, Literal

from tvsat.core.errors import InputError
from tvsat.core.value import Value
from tvsat.model import Model
from tvsat.runtime.run import Run

Task = Literal["value", "count", "list"]

_SOLVERS = ("sat", "cpsat", "backtrack", "ganak")
_ONLY_LEVEL = {"homology": 3, "kernel": 4, "gauss": 4}
_MODULES = {"contract": "tvsat.contraction.engine"} | {name: f"tvsat.algorithms.{name}" for name in _ONLY_LEVEL}
_UNABLE = {
    ("ganak", "value"): "only counts colourings, so use contract, sat or cpsat for values",
    ("ganak", "list"): "only counts colourings, so use sat, cpsat or backtrack to list them",
    ("contract", "list"): "does not list colourings, so use sat, cpsat or backtrack",
    ("gauss", "list"): "does not list colourings, so use kernel, sat, cpsat or backtrack",
}


def check_engine(engine: str, encoding: str | None, task: Task, r: int | None = None) -> None:
    """Raise `InputError` unless this engine exists, takes this encoding, and can do this task (at this level)."""
    family = engine.partition(":")[0] if isinstance(engine, str) else None
    if family in _SOLVERS:
        _module("tvsat.solvers.engines").check(engine, encoding)
    elif family is None or engine not in _MODULES:
        names = ", ".join(["contract", "sat:NAME", *_SOLVERS, *_ONLY_LEVEL])
        raise InputError(f"unknown engine {engine!r}: the engines are {names}")
    elif encoding is not None:
        raise InputError(f"the {engine} engine takes no encoding, but {encoding!r} was given")
    if (engine, task) in _UNABLE:
        raise InputError(f"the {engine} engine {_UNABLE[engine, task]}")
    if r is not None and _ONLY_LEVEL.get(engine, r) != r:
        raise InputError(f"the {engine} engine works at r = {_ONLY_LEVEL[engine]} only, not at r = {r}")


def state_sum(model: Model, q: int, engine: str, encoding: str | None, run: Run, prove: bool) -> Value:
    """The sum of the weights of exactly the model's colourings."""
    if engine == "contract":
        return _module(_MODULES[engine]).state_sum(model, q, run, prove=prove)
    return _call("state_sum", engine, encoding, run, model, q)


def count(model: Model, engine: str, encoding: str | None, run: Run) -> int:
    return _call("count", engine, encoding, run, model)


def colourings(model: Model, engine: str, encoding: str | None, run: Run) -> Iterator[tuple[int, ...]]:
    return _call("colourings", engine, encoding, run, model)


def _call(function: str, engine: str, encoding: str | None, run: Run, *arguments: Any) -> Any:
    if engine in _MODULES:
        return getattr(_module(_MODULES[engine]), function)(*arguments, run)
    return getattr(_module("tvsat.solvers.engines"), function)(*arguments, engine, encoding, run)


_module = cache(import_module)
