"""Philips Sierra XML, from PageWriter carts and HeartStart monitors."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.markup import root_of


def matches(opened: Opened) -> bool:
    """Whether it is XML with that root."""
    return root_of(opened) == "restingecgdata"


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, philips

    return assembly.contents(opened, hints, "a Philips Sierra file", philips.ecgs)
