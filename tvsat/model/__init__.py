"""Admissibility, stated once for every engine."""

from tvsat.model.admissibility import Model, is_admissible

__all__ = ["Model", "is_admissible"]
