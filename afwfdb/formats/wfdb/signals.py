"""A signal of a WFDB record in millivolts, across its segments."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats.leads import millivolts
from afwfdb.formats.wfdb.checksum import Checksum
from afwfdb.formats.wfdb.header import Header
from afwfdb.formats.wfdb.samples import open_stored

Reader = Callable[[int, int], Floats]


class TruncatedError(InputError):
    """A signal file holds less than its header says."""


class Channel:
    """Signal `index` of the `header` called `name`, from the local file at `path`.

    It has so many `frames`, or with None all that the file holds.
    """

    def __init__(self, path: str, header: Header, index: int, frames: int | None, name: str):
        self._line = line = header.signal_lines[index]
        self._stored = open_stored(path, header.signal_lines, index, name)
        self._frames = frames or self._stored.frames
        if self._stored.frames < max(self._frames, 1):
            raise TruncatedError(
                f"cannot read the signals of {name}: {line.file} is truncated; it has "
                f"{self._stored.frames} of {frames or 'its'} frames"
            )
        self.length, self._scale = self._frames * line.per_frame, millivolts(line.unit) or 1
        # The C library takes skew to the nearest frame.
        self._skew = min(int(line.skew / line.per_frame + 0.5), self._frames)
        self._checksum = None
        if line.checksum and self._frames == header.length:  # many writers put 0 for "unknown"
            warning = (
                f"{name}: signal {line.name or index} does not match its checksum; "
                f"{line.file} may be damaged, so check the ECG before you trust the result"
            )
            self._checksum = Checksum(line.checksum, self.length, warning)

    def read(self, start: int, stop: int) -> Floats:
        """Some samples, in millivolts if they are voltages, with NaN for missing ones."""
        line, count = self._line, max(min(stop, self.length) - start, 0)
        start += self._skew * line.per_frame
        first, last = start // line.per_frame, -(-(start + count) // line.per_frame)
        if first == self._skew:
            first = 0  # the frames before sample 0 count in the checksum
        if not count or start >= self.length:
            return np.full(count, np.nan)
        digital = np.ascontiguousarray(self._stored.read(first, min(last, self._frames)))
        if self._checksum:
            self._checksum.add(first * line.per_frame, digital)
        digital = digital[start - first * line.per_frame :][:count]
        samples: Floats = np.subtract(digital, line.baseline, dtype=np.float64)
        samples /= line.gain
        if self._scale != 1:
            samples *= self._scale
        if self._stored.missing is not None:
            samples[digital == self._stored.missing] = np.nan
        lacking = count - len(samples)  # at the end of a skewed signal
        return np.append(samples, np.full(lacking, np.nan)) if lacking else samples


class Part(NamedTuple):
    """A channel that begins at sample `start` of its record."""

    start: int
    channel: Channel


def joined(parts: Sequence[Part], length: int) -> Reader:
    """The reader of a signal of `length` samples, with NaN outside its `parts`."""
    if len(parts) == 1 and parts[0].channel.length == length:
        return parts[0].channel.read
    ends = [part.start + part.channel.length for part in parts]

    def read(start: int, stop: int) -> Floats:
        samples = np.full(max(min(stop, length) - start, 0), np.nan)
        for begins, channel in parts[bisect_right(ends, start) :]:
            if begins >= stop:
                break
            first = max(start, begins)
            found = channel.read(first - begins, stop - begins)
            samples[first - start :][: len(found)] = found
        return samples

    return read
