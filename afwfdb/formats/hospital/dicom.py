"""DICOM waveforms: resting, ambulatory and hemodynamic."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened


def matches(opened: Opened) -> bool:
    """Whether it has the mark after its preamble, or is a bare data set that is named so."""
    head, is_named = opened.head(12), opened.extension in (".dcm", ".dicom")
    if not (opened.path or is_named or b"\0" in head):  # a live pipe is not kept waiting
        return False
    return opened.head(132)[128:] == b"DICM" or (is_named and head[:2] in (b"\2\0", b"\x08\0"))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, dicom

    return assembly.contents(opened, hints, "a DICOM file", dicom.ecgs)
