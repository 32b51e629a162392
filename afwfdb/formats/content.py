"""What the reader of any format gives."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from afwfdb.core.decisions import Decisions
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Feed, Signal

PULSE = {"sensor": "pulse"}  # what is said `about` intervals that come from no ECG


@dataclass(frozen=True)
class Content:
    """One recording in a file: intervals, or else ECG leads in order of preference, or their feed.

    `pieces` come as they are read, and must be used up before the file's next recording.
    `about` holds the fields of the RR stream's header, such as ``record`` and ``start``.
    """

    about: Mapping[str, str]
    pieces: Iterable[RRSeries | Decisions] = ()
    leads: Sequence[Signal] = ()
    feed: Feed | None = None

    def as_part(self, label: object) -> "Content":
        """This as one of several recordings in its file, named like ``FILE-LABEL``."""
        suffix = re.sub(r"[^\w-]", "_", str(label))
        about = {**self.about, "record": f"{self.about.get('record', 'record')}-{suffix}"}
        pieces = (replace(p, about=about) if isinstance(p, RRSeries) else p for p in self.pieces)
        return replace(self, about=about, pieces=pieces)
