"""SCP-ECG (EN 1064), the binary format of many European carts."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened


def matches(opened: Opened) -> bool:
    """Whether it opens with section 0, which old versions do not mark."""
    if opened.head(10)[8:] != b"\0\0":  # the number of the first section
        return False
    head = opened.head(32)
    points_at_itself = head[22:24] == b"\0\0" and head[24:] == head[10:14] + b"\7\0\0\0"
    return head[16:22] == b"SCPECG" or points_at_itself or opened.extension == ".scp"


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG leads."""
    from afwfdb.formats.hospital.decoders import assembly, scp

    return assembly.contents(opened, hints, "an SCP-ECG file", scp.ecgs)
