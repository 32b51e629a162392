"""ISHNE 1.0, the exchange format of Holter systems."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened


def matches(opened: Opened) -> bool:
    """Whether it starts as its ECG or its annotations do. The usual ``.ecg`` tells nothing."""
    return opened.head(8) in (b"ISHNE1.0", b"ANN  1.0")


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, ishne

    return assembly.contents(opened, hints, "an ISHNE file", ishne.ecgs)
