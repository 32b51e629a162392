"""From the leads that a reader found to a recording: their times, their order and their end."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.hospital.decoders.labels import later
from afwfdb.formats.hospital.decoders.samples import Unreadable, damaged
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

MOST_LEADS = 256
_RHYTHM_LEAD = "II"  # the usual one for a rhythm strip, as it shows P waves best
_CLOSING = 1.5  # seconds at the end in which a cart puts its calibration pulse
_LEVEL = 0.04  # seconds without a change in any lead: no heart, but the cart
_EDGES = 0.04  # seconds that the edges of the pulse may take in all


@dataclass(frozen=True)
class Stretch:
    """A lead, or a part of one, that begins so many `seconds` after the recording's start."""

    signal: Signal
    seconds: float = 0


@dataclass(frozen=True)
class Ecg:
    """One recording. It has only ECG leads, and no median beats."""

    stretches: Sequence[Stretch]
    start: Clock | None


def contents(
    opened: Opened, hints: Hints, kind: str, reader: Callable[[Opened], Sequence[Ecg]]
) -> Iterator[Content]:
    """The recordings that `reader` finds in a file. `kind` is what messages call the file."""
    hints.refuse_layout(opened.name, kind)
    try:
        ecgs = [ecg for ecg in reader(opened) if any(s.signal.length for s in ecg.stretches)]
        if not ecgs:
            raise Unreadable(
                "with no ECG rhythm in it; median beats and other signals are not read"
            )
        found = [_content(ecg, opened, hints) for ecg in ecgs]
    except Unreadable as why:
        raise InputError(f"{opened.name} is {kind} {why}") from None
    for number, content in enumerate(found, 1):
        yield content.as_part(number) if len(found) > 1 else content


def _content(ecg: Ecg, opened: Opened, hints: Hints) -> Content:
    name, whole = opened.name, _whole_leads(ecg.stretches, opened.name)
    if hints.signal is None:
        first = max(whole, key=_preference)
    else:
        names = [lead.signal.name for lead in whole]
        whole = [whole[i] for i in leads.choose(names, [None] * len(names), hints.signal, name)]
        first = whole[0]
    hints.rate(first.signal.fs, name)
    others = [lead for lead in whole if lead is not first]
    if apart := [lead.signal.name for lead in others if lead.seconds != first.seconds]:
        note(f"{name}: left out {', '.join(apart)}, not recorded together with {first.signal.name}")
    signals = [lead.signal for lead in (first, *others) if lead.seconds == first.seconds]
    return Content(opened.about(later(ecg.start, first.seconds)), leads=_before_pulse(signals))


def _preference(lead: Stretch) -> tuple[int, bool]:
    """The longest lead goes first, and of several the rhythm lead."""
    return round(lead.signal.length / lead.signal.fs), lead.signal.name == _RHYTHM_LEAD


def _whole_leads(stretches: Sequence[Stretch], name: str) -> list[Stretch]:
    """One stretch for each lead, in the file's order."""
    parts: dict[tuple[str, float], list[Stretch]] = {}
    for stretch in stretches:
        signal = stretch.signal
        if not limits.FREQUENCY[0] <= signal.fs <= limits.FREQUENCY[1]:
            raise damaged("its sampling frequency is impossible")
        if signal.length:
            parts.setdefault((signal.name, signal.fs), []).append(stretch)
    if len(parts) > MOST_LEADS:
        raise damaged(f"it has over {MOST_LEADS} leads")
    return [_joined(own, name) for own in parts.values()]


def _joined(parts: list[Stretch], name: str) -> Stretch:
    """The parts of one lead at their times, with NaN between them."""
    first, *rest = sorted(parts, key=lambda part: (part.seconds, -part.signal.length))
    signals, opens, closes = [first.signal], [0], [first.signal.length]
    for part in rest:
        at = round((part.seconds - first.seconds) * first.signal.fs)
        if at >= closes[-1] - 1:
            signals.append(part.signal)
            opens.append(closes[-1] if at <= closes[-1] + 1 else at)  # times are rounded
            closes.append(opens[-1] + part.signal.length)
    if len(signals) < len(parts):
        note(f"{name} has lead {first.signal.name} twice for the same time; the longer is read")
    if closes[-1] / first.signal.fs > limits.SIGNAL_SECONDS:
        raise Unreadable(f"whose times span over the limit of {limits.SIGNAL_DAYS} days")

    def read(start: int, stop: int) -> Floats:
        values = np.full(stop - start, np.nan)
        for i in range(bisect_right(closes, start), bisect_right(opens, stop - 1)):
            low, high = max(start, opens[i]), min(stop, closes[i])
            values[low - start : high - start] = signals[i].read(low - opens[i], high - opens[i])
        return values

    if len(signals) == 1:
        return first
    return Stretch(replace(first.signal, length=closes[-1], read=read), first.seconds)


def _before_pulse(signals: list[Signal]) -> list[Signal]:
    """The leads without the level line and pulse of 1 mV that a Philips cart ends them with.

    These survive conversion, so every format is looked at.
    """
    fs, length = signals[0].fs, signals[0].length
    start = max(length - int(_CLOSING * fs), 0)
    alike = [signal for signal in signals if (signal.fs, signal.length) == (fs, length)]
    tail = np.array([signal.read(start, length) for signal in alike])
    changes = np.flatnonzero(np.diff(np.nan_to_num(tail)).any(axis=0)) + 1
    is_level = np.diff(changes, append=length - start) >= max(_LEVEL * fs, 2)
    late = np.arange(len(changes)) >= len(changes) - max(_EDGES * fs, 3)
    levels = changes[is_level & late]
    if len(levels) < 2 or not np.isclose(np.ptp(tail[0, levels]), 1, atol=0.05):
        return signals
    end = start + int(levels[0])
    return [_shortened(signal, end) if signal in alike else signal for signal in signals]


def _shortened(signal: Signal, length: int) -> Signal:
    return replace(signal, length=length, read=lambda a, b: signal.read(a, min(b, length)))
