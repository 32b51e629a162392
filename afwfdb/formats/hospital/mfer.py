"""MFER (ISO 22077), from Japanese carts, Holter systems and monitors."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened


def matches(opened: Opened) -> bool:
    """Whether it has the preamble, which is optional, or is named like such a file."""
    head = opened.head(6)
    has_preamble = head[:1] == b"@" and head[2:] in (b"MFR ", b"MFER")
    return has_preamble or opened.extension in (".mwf", ".mfer")


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, mfer

    return assembly.contents(opened, hints, "an MFER file", mfer.ecgs)
