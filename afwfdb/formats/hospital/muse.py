"""GE MUSE XML, the export of a resting ECG."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.markup import root_of


def matches(opened: Opened) -> bool:
    """Whether it is XML with that root."""
    return root_of(opened) == "RestingECG"


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, muse

    return assembly.contents(opened, hints, "a GE MUSE file", muse.ecgs)
