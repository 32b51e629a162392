"""The intervals in a FIT file, from Garmin and others, read by fitdecode."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import repeated
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.rhythm import UNLABELLED
from afwfdb.core.series import TEXT_FS, RRSeries
from afwfdb.formats.content import PULSE, Content
from afwfdb.formats.files import through_library
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_EPOCH = datetime(1989, 12, 31)  # FIT counts seconds from here, in UTC
_DATED = 0x10000000  # smaller stamps count from when the device was switched on
_DROPOUT = 5000  # milliseconds by which the intervals may lag behind the device's clock
_SHORTEST = 20  # milliseconds
_LENGTH, _GOOD, _GAP = (1 << 14) - 1, 1 << 14, 1 << 15  # the bits of a raw_bbi value
# The messages that log intervals, the most exact first, and where each comes from.
_LOGS = {"hrv": "strap", "beat_intervals": "wrist", "raw_bbi": "wrist"}
_NEARLY_ALL = 0.9  # of the fullest log's time, with which a more exact one is still taken


def matches(opened: Opened) -> bool:
    """Whether its header has the mark."""
    return opened.head(12)[8:] == b".FIT"


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The intervals of the log that covers the recording."""
    hints.refuse_layout(opened.name, "a FIT file")
    hints.refuse_signal(opened.name)
    logs = {kind: _Log() for kind in _LOGS}
    first = now = None
    for kind, fields in _messages(opened):
        if isinstance(stamp := fields.get("timestamp"), int) and kind in ("record", "event", *logs):
            first, now = first or stamp, stamp
        if kind in logs:
            logs[kind].add(_values(kind, fields), 1000 * (now - first) if now and first else 0)
    log = _fullest({kind: log for kind, log in logs.items() if log.rr}, opened.name)
    if log is None:
        raise InputError(
            f"{opened.name} is a FIT file with no RR intervals, and its heart rates cannot show "
            "AF; switch on Log HRV on the device, and record with a chest strap"
        )
    if log.breaks:
        note(f"{opened.name}: {counted(log.breaks, 'break')} at dropouts or unreliable intervals")
    start = (
        Clock(_EPOCH + timedelta(seconds=first), True) if first and _DATED < first < 2**32 else None
    )
    about = opened.about(start) | ({} if log is logs["hrv"] else PULSE)
    time, count = np.array(log.time) - log.offset(), len(log.rr)
    beat, rhythm = repeated("N", count), repeated(UNLABELLED, count)
    yield Content(about, [RRSeries(time, np.array(log.rr), beat, rhythm, TEXT_FS, about=about)])


class _Log:
    """Intervals in milliseconds. They have no stamps of their own, but stand between some."""

    def __init__(self) -> None:
        self.time: list[int] = []
        self.rr: list[int] = []
        self.end = self.breaks = 0
        self._clocks: list[int] = []  # at the first message and at the last

    def add(self, values: list[tuple[int, bool]], clock: int) -> None:
        """The lengths in one message, each with whether it is reliable."""
        total = sum(length for length, _ in values)
        if total and clock - (self.end + total) > _DROPOUT:
            self.end, self.breaks = clock - total, self.breaks + bool(self.rr)
        self._clocks[1:] = [clock]
        for length, is_good in values:
            self.end += length
            if is_good and length >= _SHORTEST:
                self.time.append(self.end)
                self.rr.append(length)
            else:
                self.breaks += 1

    def offset(self) -> int:
        """Some devices store all intervals after the last stamp; they then start with the first."""
        return self.time[0] - self.rr[0] if self._clocks[0] == self._clocks[-1] else 0


def _fullest(logs: dict[str, _Log], name: str) -> _Log | None:
    """The most exact log of those that cover the most. If there is a choice, a note says which."""
    seconds = {kind: sum(log.rr) / 1000 for kind, log in logs.items()}
    if len(logs) < 2:
        return next(iter(logs.values()), None)
    chosen = next(kind for kind in logs if seconds[kind] >= _NEARLY_ALL * max(seconds.values()))
    said = {kind: f"the {_LOGS[kind]} log ({kind}, {seconds[kind]:.0f} s)" for kind in logs}
    note(f"{name}: using {said.pop(chosen)}, not {' or '.join(said.values())}")
    return logs[chosen]


def _values(kind: str, fields: dict[str, Any]) -> list[tuple[int, bool]]:
    raw = fields.get("data" if kind == "raw_bbi" else "time")
    values = [
        v
        for v in (raw if isinstance(raw, tuple) else [raw])
        if isinstance(v, int) and 0 < v < 0xFFFF
    ]
    if kind == "raw_bbi":
        return [(value & _LENGTH, value & (_GOOD | _GAP) == _GOOD) for value in values]
    return [(value, True) for value in values]


def _messages(opened: Opened) -> list[tuple[str, dict[str, Any]]]:
    """The kind of each message, with the raw values of the fields that are of use."""
    import fitdecode

    data, found = opened.data(limits.PACKED_BYTES), []
    with through_library(f"{opened.name} is a damaged FIT file"):
        try:
            for frame in fitdecode.FitReader(
                data, processor=None, check_crc=fitdecode.CrcCheck.RAISE
            ):
                if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                    wanted = (f for f in frame.fields if f.name in ("timestamp", "time", "data"))
                    found.append((frame.name, {field.name: field.raw_value for field in wanted}))
        except fitdecode.FitEOFError:
            note(f"{opened.name} is cut short; read as far as it goes")
    return found
