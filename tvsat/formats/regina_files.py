"""Regina's data files, in the XML of version 7 and of versions 3 to 6."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from tvsat.core.errors import InputError, LimitError, TvsatError
from tvsat.core.limits import MAX_NESTING, check_tetrahedra
from tvsat.formats import snappea
from tvsat.formats.entry import Entry, at_line, attempt, quote
from tvsat.formats.text import MAX_LINE
from tvsat.topology.tetrahedron import PERMUTATIONS, SIGN, Gluing
from tvsat.topology.triangulation import Triangulation

_MAX_TAG = 1 << 22  # the parser holds a tag or a comment whole, and scans it again for each chunk
_CODES = {
    # Lexicographic order, with neighbours swapped to put the even permutations at even positions.
    "index": {k & ~1 | (SIGN[p] < 0): p for k, p in enumerate(PERMUTATIONS)},
    "imagepack": {sum(p[v] << 2 * v for v in range(4)) - wrap: p for p in PERMUTATIONS for wrap in (0, 256)},
}


@dataclass
class _Packet:
    label: str
    line: int
    coding: str  # a key of _CODES, or "snappea"
    size: str = ""
    text: list[str] = field(default_factory=list)
    length: int = 0
    tetrahedra: int = 0


@dataclass
class _Slot:
    """A triangulation's place in document order, and where it is kept until the file has proved whole."""

    label: str
    offset: int = 0


@dataclass
class _Element:
    tag: str
    id: str | None
    first_slot: int
    packet: _Packet | None = None  # the triangulation that this element is, or is part of
    slot: _Slot | None = None
    wants_text: bool = False


class _Collector:
    """The parser's target. It keeps no tree, and moves each finished triangulation to `store`."""

    def __init__(self, store: IO[bytes]) -> None:
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)
        self.expat = self.parser.parser
        self.slots: list[list[_Slot]] = [[]]  # the visible ones, then those of each open <anon>
        self._store = store
        self._open: list[_Element] = []
        self._hidden: dict[str, list[_Slot]] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_NESTING:
            raise LimitError(f"the XML is nested past the limit of {MAX_NESTING:,} levels")
        if not self._open and tag not in ("regina", "reginadata"):
            raise InputError(f"the XML is not a Regina data file, as its root is {quote(tag)}")
        element = _Element(tag, attributes.get("id"), len(self.slots[-1]))
        if self._open:
            self._open[-1].wants_text = False
        if coding := _coding(tag, attributes):
            label = attributes.get("label", "")
            element.packet = _Packet(label, self.expat.CurrentLineNumber, coding, attributes.get("size", ""))
            element.slot, element.wants_text = _Slot(label), tag == "snappeadata"
            self.slots[-1].append(element.slot)
        elif tag in ("tetrahedra", "tet", "simplex", "snappea") and (packet := self._open[-1].packet):
            element.packet, element.wants_text = packet, tag != "tetrahedra"
            self._start_part(packet, tag, attributes)
        elif tag == "anon":
            self.slots.append([])
        elif tag == "anonref" and (revealed := self._hidden.pop(attributes.get("id", ""), None)):
            revealed[0].label = revealed[0].label or attributes.get("label", "")
            self.slots[-1] += revealed
        self._open.append(element)

    def _start_part(self, packet: _Packet, tag: str, attributes: dict[str, str]) -> None:
        if tag == "tetrahedra":
            packet.size = attributes.get("ntet", "")
        elif tag == "snappea":
            packet.line = self.expat.CurrentLineNumber
        else:
            packet.tetrahedra += 1
            check_tetrahedra(packet.tetrahedra)
            packet.text.append("\0")  # no XML text holds this separator

    def data(self, text: str) -> None:
        if self._open and self._open[-1].wants_text and (packet := self._open[-1].packet):
            packet.length += len(text)
            if packet.length > MAX_LINE:
                raise LimitError(f"a triangulation's text is past the limit of {MAX_LINE:,} characters")
            packet.text.append(text)

    def end(self, _tag: str) -> None:
        element = self._open.pop()
        if element.slot and (packet := element.packet):
            element.slot.offset = self._store.tell()
            self._store.write(
                json.dumps([packet.line, packet.coding, packet.size, "".join(packet.text)]).encode() + b"\n"
            )
        if element.tag == "anon":
            self.slots.pop()
        elif element.id and len(self.slots) > 1:
            self._hidden[element.id] = self.slots[-1][element.first_slot :]


def _coding(tag: str, attributes: dict[str, str]) -> str | None:
    if tag == "tri" and attributes.get("dim", "").strip() == "3":
        return attributes.get("perm") or "index"
    if tag == "packet":
        return {"3": "imagepack", "16": "snappea"}.get(attributes.get("typeid", "").strip())
    return "snappea" if tag == "snappeadata" else None


def read_regina(chunks: Iterable[str], label: str, lines_before: int) -> Iterator[Entry]:
    """Nothing is yielded before the end of the file is seen, since a file that is cut short is refused whole."""
    with SpooledTemporaryFile(1 << 24) as store:
        collector = _Collector(store)
        _parse(collector, chunks, lines_before)
        if not collector.slots[0]:
            raise InputError("there is no 3-dimensional triangulation in this Regina file")
        for slot in collector.slots[0]:
            store.seek(slot.offset)
            line, coding, size, text = json.loads(store.readline())
            line += lines_before
            build = partial(_from_snappea, line) if coding == "snappea" else partial(_from_simplices, coding, size)
            fallback = f"{label}:{line}"
            entry = attempt(slot.label or fallback, line, partial(build, text, slot.label, fallback))
            if (error := entry.error) and slot.label:
                entry = entry._replace(error=type(error)(f"{error} (in the packet {quote(slot.label)})"))
            yield entry


def _parse(collector: _Collector, chunks: Iterable[str], lines_before: int) -> None:
    position, waiting = 0, 0
    try:
        for chunk in chunks:
            collector.parser.feed(chunk)
            waiting = waiting + len(chunk) if collector.expat.CurrentByteIndex == position else 0
            position = collector.expat.CurrentByteIndex
            if waiting > _MAX_TAG:
                raise LimitError(f"an XML tag or comment is past the limit of {_MAX_TAG:,} characters")
    except ParseError as error:
        fault: TvsatError = InputError(f"the XML is damaged: {ErrorString(error.code)}")
    except DefusedXmlException:
        fault = InputError("the XML declares a document type or entities, which Regina never writes")
    except TvsatError as error:
        fault = error
    else:
        try:
            collector.parser.close()
            return
        except ParseError:
            fault = InputError("the XML ends too early, so the file is truncated")
    raise at_line(collector.expat.CurrentLineNumber + lines_before, fault)


def _from_snappea(line: int, text: str, label: str, fallback: str) -> Triangulation:
    data = snappea.parse_text(text, line)
    data.name = label or data.name
    return snappea.build(data, fallback)


def _from_simplices(coding: str, size: str, text: str, label: str, fallback: str) -> Triangulation:
    rows = text.split("\0")[1:]
    if coding not in _CODES:
        raise InputError(f"the permutation code {quote(coding)} is unknown")
    if not (size.strip().isdecimal() and len(size) < 100):
        raise InputError(f"the triangulation's size, {quote(size)}, is not a number")
    check_tetrahedra(int(size))
    if int(size) != len(rows):
        raise InputError(f"the triangulation declares {int(size):,} tetrahedra and lists {len(rows):,}")
    return Triangulation([_gluings(t, row, coding) for t, row in enumerate(rows)], label or fallback)


def _gluings(t: int, text: str, coding: str) -> list[Gluing | None]:
    try:
        numbers = [int(word) for word in text.split(None, 8)]
        if len(numbers) == 8:
            return [None if u == -1 else (u, _CODES[coding][code]) for u, code in zip(numbers[::2], numbers[1::2])]
    except (ValueError, KeyError):
        pass
    raise InputError(f"tetrahedron {t} needs four pairs of a neighbour and a permutation code")
