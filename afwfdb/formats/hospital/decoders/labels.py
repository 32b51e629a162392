"""The names of leads, and the time at which a recording starts."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from afwfdb.formats.wfdb.times import Clock

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
TWELVE_LEADS = (*LIMB_LEADS, "V1", "V2", "V3", "V4", "V5", "V6")


def numbered(first: int, names: str) -> dict[int, str]:
    """Codes that count up from `first`, each with one of the words in `names`."""
    return dict(enumerate(names.split(), first))


# SCP-ECG's codes, which DICOM and MFER took over,
LEAD_CODES = {
    **numbered(1, "I II V1 V2 V3 V4 V5 V6 V7 V2R V3R V4R V5R V6R V7R X Y Z CC5 CM5"),
    **numbered(61, "III aVR aVL aVF -aVR V8 V9 V8R V9R D A J"),
    **numbered(75, "A1 A2 A3 A4"),
    **numbered(86, "C V VR VL VF MCL MCL1 MCL2 MCL3 MCL4 MCL5 MCL6"),
    **numbered(131, "ES AS AI"),
}
# and the names that only MFER has a code for, or no format.
_OTHER_LEADS = (
    "NASA",
    "CB4",
    "CB5",
    "CB6",
    "ECG1",
    "ECG2",
    "ECG3",
    "ECG4",
    "MLII",
    "VX",
    "VY",
    "VZ",
)
_BY_CAPITALS = {name.upper(): name for name in (*LEAD_CODES.values(), *_OTHER_LEADS)}
_AROUND_A_NAME = re.compile(r"\(.*|,.*|MDC|ECG(?!\d)|LEAD|[_\s]")
_TIMESTAMP = r"(\d{4})-?(\d\d)-?(\d\d)[T ]?(\d\d):?(\d\d)(?::?(\d\d)(\.\d{1,9})?)?"


def known_lead(label: str) -> str:
    """``aVR`` for ``AVR``, ``Lead aVR`` or ``MDC_ECG_LEAD_AVR``; nothing for what is no lead."""
    return _BY_CAPITALS.get(_AROUND_A_NAME.sub("", label[:100].upper()), "")


def lead_names(labels: Iterable[str]) -> list[str]:
    """A name for each label. One that is unknown or repeated is called by its place."""
    names, taken = [], {""}
    for place, name in enumerate(map(known_lead, labels), 1):
        names.append(f"channel {place}" if name in taken else name)
        taken.add(name)
    return names


def quoted(term: str) -> str:
    """A file's word for its version or coding, if it is no more than a word."""
    return term if re.fullmatch(r"[A-Za-z0-9._-]{1,16}", term) else "(unnamed)"


def clock_of(date: Iterable[int], time: Iterable[int], seconds: float = 0) -> Clock | None:
    """From year, month and day, and hour, minute and second. An impossible date is left out."""
    try:
        hour, minute, second = time
        start = datetime(1900, 1, 1, hour, minute, second) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
    try:
        year, month, day = date
        return Clock(start.replace(year, month, day), dated=True)
    except (ValueError, OverflowError):
        is_blank = (hour, minute, second) == (0, 0, 0)
        return None if is_blank else Clock(start, dated=False)


def timestamp(text: str) -> Clock | None:
    """The local time in ``20021122091000.000+0100`` or ``2002-11-22 09:10:00``."""
    match = re.match(_TIMESTAMP, text.strip(), re.ASCII)
    if match is None:
        return None
    parts = [int(part or 0) for part in match.groups()[:6]]
    return clock_of(parts[:3], parts[3:], float(match[7] or 0))


def later(clock: Clock | None, seconds: float) -> Clock | None:
    """The clock so many seconds on."""
    try:
        return clock and Clock(clock.start + timedelta(seconds=seconds), clock.dated)
    except (ValueError, OverflowError):
        return None
