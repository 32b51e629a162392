"""The learned beat finder: a recording piece by piece, from the first lead that is readable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints, Strings
from afwfdb.core.shapes import Singles
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import NONE, common, either, inside, joined, without
from afwfdb.core.threads import one_thread
from afwfdb.ecg.cutting import Trace
from afwfdb.ecg.lead import Reading, Zones, read_lead
from afwfdb.ecg.peaks import REFRACTORY, apart
from afwfdb.formats.native.finder import FinderModel

CHUNK_SECONDS = 1800.0
_CHUNK_SAMPLES = 1 << 20  # bounds memory at high rates
_NEAR = 5.0  # seconds that are read on each side of a stretch
_BRIDGE = 90.0  # seconds; stretches as close as this on each side would share their margins anyway
_SEAM = 0.08  # seconds by which two leads may differ on the time of a beat
_SAME_BEAT = 0.8 * REFRACTORY  # seconds within which two leads' marks are of one beat


@dataclass(frozen=True, eq=False)
class Found:
    """The beats from `start` up to `stop`. All times are samples of the first lead.

    Attributes
    ----------
    beats
        Their times, increasing.
    lead
        For each beat, the index of the lead that it was found in.
    noisy
        For each beat, the logit that a reader would call that lead too noisy to classify. Only
        its mean over many seconds is trained.
    unreadable
        The start and stop of each stretch that no lead shows. One may go on in the next piece.
    slopes
        For each beat, the ECG around it, as in `Shapes`; None from XQRS.
    exact
        For each beat, its time, finer than a sample; None from XQRS.
    trace
        The first lead's ECG over the piece, which then need not be filtered again.
    every, types
        For each beat, the ECG in every lead, as in `Shapes`, and its type. `typer.typed` adds them.
    fast
        The parts of the unreadable stretches that have fast, wide activity.
    """

    start: int
    stop: int
    beats: Ints
    lead: Ints
    noisy: Floats
    unreadable: Ints
    slopes: Singles | None = None
    exact: Floats | None = None
    trace: Trace | None = None
    every: Singles | None = None
    types: Strings | None = None
    fast: Ints = field(default_factory=NONE.copy)


@dataclass(frozen=True, eq=False)
class _Offered:
    """The beats that some leads offer, with the columns of `Found`."""

    beats: Ints
    lead: Ints
    noisy: Floats
    slopes: Singles
    exact: Floats

    @classmethod
    def of(cls, reading: Reading, lead: int, ratio: float) -> _Offered:
        """Those of a lead that has `ratio` samples to each of the first."""
        exact = reading.beats / ratio
        beats = np.rint(exact).astype(np.int64)
        return cls(beats, np.full(len(beats), lead), reading.noisy, reading.slopes, exact)

    @classmethod
    def join(cls, parts: Sequence[_Offered]) -> _Offered:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __getitem__(self, rows: Bools | Ints) -> _Offered:
        return _Offered(*(getattr(self, column.name)[rows] for column in fields(self)))

    def near(self, stretches: Ints, seam: int) -> _Offered:
        """Those in some stretches, or `seam` samples from one."""
        is_near = [inside(self.beats + shift, stretches) for shift in (-seam, 0, seam)]
        return self[np.any(is_near, axis=0)]

    def once_each(self, fs: float) -> _Offered:
        """In order. A beat that two leads offer is taken from the earlier of them."""
        rows = self.beats.argsort(kind="stable")
        preference = -self.lead[rows].astype(np.float64)
        return self[rows[apart(self.beats[rows] / fs, preference, _SAME_BEAT)]]


def _readings(signal: Signal, model: FinderModel, wanted: Ints) -> Reading:
    """What a lead shows in and near some stretches. Beyond its end it is unreadable."""
    near, bridge = (np.array([-1, 1]) * int(seconds * signal.fs) for seconds in (_NEAR, _BRIDGE))
    spans = (joined(wanted + bridge) - bridge + near).clip(0)
    parts = [read_lead(signal, model, start, stop) for start, stop in spans.tolist()]
    zones = Zones(*map(np.vstack, zip(*(part.zones for part in parts), strict=True)))
    beyond = [[signal.length, max(spans[-1, 1], signal.length) + 1]]
    return Reading(
        np.concatenate([part.beats for part in parts]),
        np.concatenate([part.noisy for part in parts]),
        np.concatenate([part.slopes for part in parts]),
        zones._replace(unreadable=joined(np.vstack([zones.unreadable, beyond]))),
        parts[0].trace if len(parts) == 1 else None,
    )


@one_thread
def piece_of(leads: Sequence[Signal], model: FinderModel, start: int, stop: int) -> Found:
    """Each lead is asked for what those before it do not show. A doubtful one yields to a clear.

    Fast, wide activity in one gives way only to beats with rests between them in another. A
    pause in one stands unless another has beats there.
    """
    fs, seam = leads[0].fs, int(_SEAM * leads[0].fs)
    wanted = np.array([[start - int(fs), stop + int(fs)]]).clip(0, leads[0].length)
    parts: list[_Offered] = []
    traces, doubted, fast, still = [], NONE, NONE, NONE
    for index, signal in enumerate(leads):
        ratio = signal.fs / fs
        asked = either(wanted, doubted)
        reading = _readings(signal, model, np.rint(asked * ratio).astype(np.int64))
        own = Zones(*(np.rint(times / ratio).astype(np.int64) for times in reading.zones))
        taken = common(doubted, own.clear)
        parts = [part[~inside(part.beats, taken)] for part in parts]
        parts.append(_Offered.of(reading, index, ratio).near(either(wanted, taken), seam))
        traces.append(reading.trace)
        doubted = either(without(doubted, taken), common(wanted, own.doubtful))
        wanted = common(wanted, either(own.unreadable, common(fast, own.busy)))
        fast, still = either(fast, own.fast), either(still, own.still)
        if not len(wanted) and not len(doubted):
            break
    offered = _Offered.join(parts).once_each(fs)
    is_in_piece = (offered.beats >= start) & (offered.beats < stop)
    kept = offered[is_in_piece & ~inside(offered.beats, wanted)]
    unreadable = without(common(wanted, np.array([[start, stop]])), without(still, fast))
    return Found(
        start,
        stop,
        beats=kept.beats,
        lead=kept.lead,
        noisy=kept.noisy,
        unreadable=unreadable,
        slopes=kept.slopes,
        exact=kept.exact,
        trace=traces[0],
        fast=common(fast, unreadable),
    )


def scan(leads: Sequence[Signal], model: FinderModel) -> Iterator[Found]:
    """The pieces of a recording, in bounded memory. Where they start never shows in the result."""
    fs, length = leads[0].fs, leads[0].length
    longest = min(CHUNK_SECONDS, _CHUNK_SAMPLES / max(signal.fs for signal in leads)) * fs
    count = max(round(length / longest), 1)
    for index in range(count if length else 0):
        yield piece_of(leads, model, length * index // count, length * (index + 1) // count)
