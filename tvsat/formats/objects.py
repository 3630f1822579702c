"""Regina's and SnapPy's objects as sources. Whoever has one has imported its library, so nothing is imported here."""

import re
import sys
from typing import Any

from tvsat.core.errors import InputError, TvsatError
from tvsat.core.limits import check_tetrahedra
from tvsat.topology.regina_bridge import gluing_of
from tvsat.topology.signature import PartialGluings
from tvsat.topology.triangulation import Triangulation


def from_object(source: Any) -> Triangulation:
    if _is_instance(source, "regina", "Triangulation3"):
        label = source.label() if hasattr(source, "label") else ""
        if _is_instance(source, "regina", "SnapPeaTriangulation") and not source.isNull():
            return _from_snappea(source.snapPea(), label)
        return Triangulation(regina_gluings(source), label)
    if _is_instance(source, "snappy", "Triangulation") or _is_instance(source, "snappy", "TriangulationHP"):
        check_tetrahedra(source.num_tetrahedra())
        if not source.num_tetrahedra():
            raise InputError("the triangulation has no tetrahedra")
        return _from_snappea(source._to_string(), "")
    raise InputError(
        "a source is a path, a signature, a name, or a 3-dimensional triangulation of tvsat, Regina or SnapPy, "
        f"not an object of type {type(source).__name__}"
    )


def regina_gluings(triangulation: Any) -> PartialGluings:
    check_tetrahedra(triangulation.size())
    return [
        [None if t.adjacentSimplex(face) is None else gluing_of(t, face) for face in range(4)]
        for t in triangulation.tetrahedra()
    ]


def _is_instance(source: Any, module: str, name: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _from_snappea(text: str, label: str) -> Triangulation:
    from tvsat.formats import snappea

    try:
        data = snappea.parse_text(text)
        data.name = label or data.name
        return snappea.build(data)
    except TvsatError as error:  # the caller has never seen the text
        raise type(error)(re.sub(r"^line \d+: ", "", str(error))) from None
