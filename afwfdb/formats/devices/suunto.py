"""Suunto's SML and older XML logs, which list the intervals in milliseconds."""

import re
from collections.abc import Iterator
from dataclasses import replace

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.markup import start_of_markup
from afwfdb.formats.wfdb.times import Clock

_INTERVALS = (("R-R", "Data"), ("IBI",))  # the innermost elements around them
_START = ("Header", "DateTime")


def matches(opened: Opened) -> bool:
    """Whether it is XML with such a root."""
    return bool(re.search(r"<(sml|DeviceLog)\b", start_of_markup(opened)))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The intervals of its log."""
    from afwfdb.formats.tables.reading import read_table

    hints.refuse_signal(opened.name)
    listed, start = _texts(opened)
    if not listed.strip():
        raise InputError(
            f"{opened.name} is a Suunto log with no R-R data; record with a chest strap, and "
            "export the original log"
        )
    table = Opened.of_text([re.sub(r"[\s,]+", "\n", listed.strip())], opened.name, opened.record)
    known = replace(hints, unit=hints.unit or "ms", times=False)
    yield read_table(table.blocks(), table, known, Clock.parse(start.strip()[:19]))


def _texts(opened: Opened) -> tuple[str, str]:
    """The text of the intervals, and that of the start."""
    from xml.parsers import expat

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{opened.name} declares XML entities, which could expand without limit")

    def enter(element: str, _: object) -> None:
        inside.append(element.rpartition(":")[2])
        keep(" ")

    def keep(text: str) -> None:
        if any(tuple(inside[-len(place) :]) == place for place in _INTERVALS):
            listed.append(text)
        elif tuple(inside[-2:]) == _START:
            start.append(text)

    inside, listed, start = list[str](), list[str](), list[str]()
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: inside.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = keep, refuse_entity
    try:
        parser.Parse(opened.data(limits.PACKED_BYTES), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            f"{opened.name} is a Suunto log that is damaged or cut short: {error}"
        ) from None
    return "".join(listed), "".join(start)
