"""HDF5, which MATLAB's ``.mat`` of version 7.3 is too. It is read a stretch at a time, by h5py."""

from collections.abc import Iterator

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_MARK = b"\x89HDF\r\n\x1a\n"
_PLACES = (512, 1024, 2048, 4096)  # of the mark, after a block of the writer's own


def matches(opened: Opened) -> bool:
    """Whether it has the mark, or MATLAB's. A live pipe is not kept waiting for one far in."""
    if opened.head(10).startswith((_MARK, b"MATLAB 7.3")):
        return True
    head = opened.head(_PLACES[-1] + len(_MARK)) if opened.path else b""
    return any(head.startswith(_MARK, place) for place in _PLACES)


def read(opened: Opened, hints: Hints) -> Iterator[Content | Opened]:
    """What OpenSignals recorded; in any other file, the ECG or the intervals, by their names."""
    from afwfdb.formats.containers import chosen, datasets, plux

    found = datasets.variables(opened)
    if channels := plux.channels(found):
        yield plux.read(channels, found, opened, hints)
    else:
        yield from chosen.recordings(found, opened, hints, prefers_ecg=True)
