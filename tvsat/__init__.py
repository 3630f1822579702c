"""Exact Turaev-Viro invariants of 3-manifold triangulations.

The names in `__all__` are the public interface. Each is imported on first use, as solvers are slow to load.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "TvsatError": "core.errors",
    "InputError": "core.errors",
    "LimitError": "core.errors",
    "TimeLimitError": "core.errors",
    "MemoryLimitError": "core.errors",
    "DisagreementError": "core.errors",
    "Value": "core.value",
    "Triangulation": "topology.triangulation",
    "read": "formats.sources",
    "load": "formats.sources",
    "turaev_viro": "api.invariants",
    "invariants": "api.invariants",
    "invariants_by_class": "api.invariants",
    "info": "api.description",
    "colourings": "api.listing",
    "count_colourings": "api.counting",
    "search_tree_size": "api.counting",
    "export_model": "api.export",
    "bench": "api.bench",
    "check_bounds": "api.bounds",
    "embedded_surfaces": "api.surfaces",
    "BalancedLoop": "surfaces.braids",
    "TetrahedronLoops": "surfaces.loops",
    "Surface": "surfaces.embedded",
    "BoundsReport": "bounds.report",
    "compare": "census.comparison",
    "sweep": "census.sweeping",
    "growth": "census.growth_rates",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tvsat' has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"tvsat.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
