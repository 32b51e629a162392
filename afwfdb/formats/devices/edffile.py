"""An EDF or BDF file as one of the formats."""

import re
from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_EDF, _BDF = b"0       ", b"\xffBIOSEMI"


def matches(opened: Opened) -> bool:
    """Whether it starts, or is named, like EDF or BDF. A text can start with a 0, but has lines."""
    head = opened.head(8)
    is_edf = head == _EDF and not re.search(rb"[\r\n]", opened.head(256))
    return is_edf or head == _BDF or opened.extension in (".edf", ".bdf")


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The ECG leads."""
    from afwfdb.formats.devices.edf import Edf

    hints.refuse_layout(opened.name, "EDF")
    path, kept = opened.file_path()
    edf = Edf.open(path, opened.name, kept)
    found = edf.leads(hints.signal, opened.name)
    hints.rate(found[0].fs, opened.name)
    yield Content(opened.about(edf.clock), leads=found)
