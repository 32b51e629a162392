"""HL7 annotated ECG, the XML of drug trials and of many carts."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.markup import root_of


def matches(opened: Opened) -> bool:
    """Whether it is XML with that root."""
    return root_of(opened) == "AnnotatedECG"


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import aecg, assembly

    return assembly.contents(opened, hints, "an HL7 aECG file", aecg.ecgs)
