"""One signature with its suffixes: an angle structure, SnapPy's decoration, fillings. Also dehydration strings."""

import re

from tvsat.core.errors import InputError, TvsatError
from tvsat.formats.entry import quote
from tvsat.formats.lookalikes import lookalike
from tvsat.formats.objects import regina_gluings
from tvsat.topology.regina_bridge import import_regina
from tvsat.topology.signature import decode
from tvsat.topology.triangulation import Triangulation

_DECORATION = re.compile(r"[a-zA-Z0-9+-]*")
_STEM = re.compile(r"[a-zA-Z0-9+.-]{6,}+(?=$|_|\s*\()")


def from_signature(text: str, name: str = "") -> Triangulation:
    """The triangulation of a signature. Its name is the text itself unless one is given."""
    if "_" in text or "(" in text:
        return _from_suffixed(text, name or text)
    try:
        return _from_bare(text, name or text)
    except InputError:
        if _is_dehydration(text) and (found := _rehydrate(text, name or text)):
            return found
        raise


def is_signature(text: str) -> bool:
    """Whether the text, suffixes aside, decodes in full with no unglued face, or is a dehydration string."""
    if not (stem := _STEM.match(text)):
        return False
    try:
        return all(None not in row for row in decode(stem[0]))
    except TvsatError:
        return _is_dehydration(text)


def _from_bare(sig: str, name: str) -> Triangulation:
    try:
        gluings = decode(sig)
    except InputError as error:
        raise InputError(f"{quote(sig)} {lookalike(sig) or f'is not a valid signature: {error}'}") from None
    return Triangulation(gluings, name, sig)


def _from_suffixed(text: str, name: str) -> Triangulation:
    from tvsat.formats import fillings, snappea

    sig, _, decoration = text.partition("(")[0].rstrip().partition("_")
    unfilled = _from_bare(sig, name)
    stem, given = fillings.split_fillings(text)
    if not _DECORATION.fullmatch(decoration):
        raise InputError(f"{quote('_' + decoration)} is neither SnapPy's decoration nor an angle structure")
    if not fillings.fills_any(given):
        return unfilled
    from tvsat.formats.snappy_link import ask

    snappea.check_fillable(unfilled, given)
    subject = f"the filling {fillings.spell(given)}"
    if len(decoration) == unfilled.size and not decoration.strip("012"):
        raise InputError(f"{subject} has no meaning after an angle structure, which fixes no meridian and longitude")
    # The meaning of a filling depends on the labelling and the decoration, so SnapPy gets both untouched.
    data = snappea.parse_text(ask("open", stem + fillings.spell(given), subject))
    if data.fillings != given:
        raise InputError(f"SnapPy could not make {subject}")
    data.name = name
    return snappea.build(data)


def _is_dehydration(text: str) -> bool:
    # Mixed case is left out: that is a mistyped signature, which must not pass as another manifold.
    if not (text.isascii() and text.isalpha() and (text.islower() or text.isupper())):
        return False
    size = ord(text[0].lower()) - ord("a")
    flags = 2 * ((size + 3) // 4)
    if not size or len(text) != 1 + flags + 2 * (size + 1):
        return False
    new_tetrahedra = sum((ord(letter) - ord("a")).bit_count() for letter in text[1 : 1 + flags].lower())
    return new_tetrahedra == size - 1


def _rehydrate(text: str, name: str) -> Triangulation | None:
    try:
        regina = import_regina()
    except ImportError:
        raise InputError(f"{quote(text)} looks like a dehydration string, and reading one needs Regina") from None
    try:
        found = regina.Triangulation3.rehydrate(text)
    except (regina.InvalidArgument, RuntimeError, ValueError):
        return None
    return Triangulation(regina_gluings(found), name)
