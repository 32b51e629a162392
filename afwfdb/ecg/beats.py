"""The beats of an ECG and the intervals between them, by the finder that the user chose."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats, Ints, repeated
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import counted, note, progress
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import NONE, without
from afwfdb.ecg import FINDERS, rate
from afwfdb.ecg.finder import CHUNK_SECONDS, Found, scan
from afwfdb.ecg.typer import typed
from afwfdb.formats.native.finder import FinderModel, read_finder, shipped_finder
from afwfdb.formats.wfdb.times import elapsed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LOWEST_FS, _MOST_LEADS = 50, 32


def _by_xqrs(signal: Signal, name: str) -> Iterator[Found]:
    from afwfdb.ecg.xqrs import detect

    beats = detect(signal, name)
    if not len(beats):
        raise InputError(f"{name}: found no beats in signal {signal.name}; try --signal")
    size = int(CHUNK_SECONDS * signal.fs)
    for start in range(0, signal.length, size):
        stop = min(start + size, signal.length)
        part = beats[beats.searchsorted(start) : beats.searchsorted(stop)]
        yield Found(start, stop, part, np.zeros_like(part), np.full(len(part), np.nan), NONE)


def _time_taken(stretches: Ints, signal: Signal, what: str) -> list[str]:
    """A remark on some stretches, if there are any."""
    if not len(stretches):
        return []
    fs, first = signal.fs, elapsed(int(stretches[0, 0]), signal.fs)
    seconds = max(np.diff(stretches).sum() / fs, 0.1)
    return [f"{seconds:.1f} s of {signal.length / fs:.1f} s {what}, the first at {first}"]


def _noted(pieces: Iterable[Found], leads: Sequence[Signal], name: str) -> Iterator[Found]:
    """The pieces, with their progress, and at the end what was lost and what other leads gave."""
    fs, length = leads[0].fs, leads[0].length
    lost, fast, served = [NONE], [NONE], np.zeros(len(leads), np.int64)
    for piece in pieces:
        lost.append(without(piece.unreadable, piece.fast))
        fast.append(piece.fast)
        served += np.bincount(piece.lead, minlength=len(leads))
        progress(name, piece.stop / fs, length / fs)
        yield piece
    remarks = _time_taken(np.vstack(fast), leads[0], "have fast, wide activity to be looked at")
    if shows_something := bool(remarks or served.any()):
        remarks += _time_taken(np.vstack(lost), leads[0], "unreadable and left out")
    if others := [lead.name for lead, n in zip(leads[1:], served[1:], strict=True) if n]:
        count, names = counted(int(served[1:].sum()), "beat"), ", ".join(others)
        remarks.append(f"{count} from {names}, where {leads[0].name} is unreadable or noisy")
    if not shows_something:
        names = ", ".join(lead.name for lead in leads)
        remarks.append(f"no beats in signal {names}; all {length / fs:.1f} s are unreadable")
    if remarks:
        note(f"{name}: {'; '.join(remarks)}")


def _rate_checked(pieces: Iterable[Found], signal: Signal, name: str) -> Iterator[Found]:
    """The pieces, and at the end a note if even the fullest of them suggests a wrong rate."""
    fullest = None
    for piece in pieces:
        if fullest is None or len(piece.beats) > len(fullest.beats):
            fullest = piece
        yield piece
    if fullest is not None and (said := rate.doubt(signal, fullest)):
        note(f"{name}: {said}")


def check_rate(signal: Signal, name: str) -> None:
    """Refuse a signal that is sampled too slowly, or absurdly fast."""
    if not _LOWEST_FS <= signal.fs <= limits.FREQUENCY[1]:
        advice = rate.advice_for(signal)
        raise InputError(f"{name}: signal {signal.name} at {signal.fs:g} Hz is no ECG{advice}")


def model_of(finder: str | None) -> FinderModel:
    """The weights of the learned finder: those shipped, or those in a file."""
    if finder is None or finder in FINDERS:
        return shipped_finder()
    if os.path.exists(finder):
        return read_finder(finder)
    raise UsageError(f"there is no finder {finder!r}; choose {', '.join(FINDERS)} or a file")


def find(leads: Sequence[Signal], name: str, finder: str | None = None) -> Iterator[Found]:
    """The beats, their leads and the unreadable stretches, piece by piece.

    `leads` are in order of preference. `finder` is one of `FINDERS`, or a model file.
    """
    signal = leads[0]
    check_rate(signal, name)
    if finder == "xqrs":
        return _rate_checked(_by_xqrs(signal, name), signal, name)
    return _rate_checked(_noted(scan(leads, model_of(finder)), leads, name), signal, name)


def series_of(pieces: Iterable[Found], fs: float) -> Iterator[RRSeries]:
    """The intervals of each piece, or one empty series. None spans an unreadable stretch."""
    last: Ints = np.zeros(0, np.int64)  # the beat that the next interval starts at, if any
    last_type, is_empty = repeated("N", 0), True
    for piece in pieces:
        beats = np.append(last, piece.beats)
        own = repeated("N", len(piece.beats)) if piece.types is None else piece.types
        types = np.append(last_type, own)
        passed = piece.unreadable[:, 0].searchsorted(beats)
        last = beats[-1:][passed[-1:] == len(piece.unreadable)]
        last_type, is_empty = types[len(types) - len(last) :], False
        whole, kept = RRSeries.from_beats(beats, fs, types), np.flatnonzero(np.diff(passed) == 0)
        columns = whole.time[kept], whole.rr[kept], whole.beat[kept], whole.rhythm[: len(kept)]
        yield RRSeries(*columns, whole.fs, str(types[kept[0]]) if len(kept) else "N")
    if is_empty:
        yield RRSeries.from_beats([], fs)


def intervals(leads: Sequence[Signal], name: str, finder: str | None = None) -> Iterator[RRSeries]:
    """The intervals at the first lead's frequency, in at least one piece, with their types."""
    return series_of(typed(find(leads, name, finder), leads, shaped=False), leads[0].fs)


def checked_signal(samples: ArrayLike, fs: float | None) -> Signal:
    """The signal of what a caller of the library hands over."""
    if not isinstance(fs, Real) or not _LOWEST_FS <= fs <= limits.FREQUENCY[1]:
        raise UsageError(f"fs must be from {_LOWEST_FS} to {limits.FREQUENCY[1]:g} Hz, not {fs!r}")
    try:
        held = np.asarray(samples)
    except ValueError:
        raise InputError("samples must be one row of real numbers") from None
    if held.ndim == 2 and 1 in held.shape:
        held = held.reshape(-1)
    if held.ndim != 1 or held.dtype.kind not in "iuf":
        shape = f"{held.dtype} of shape {held.shape}"
        raise InputError(f"samples must be one row of real numbers, from one lead, not {shape}")
    if isinstance(samples, np.ndarray) and np.any(mask := getattr(samples, "mask", False)):
        held = np.where(np.ravel(mask), np.nan, held)
    return Signal.of(held, float(fs))


def rows_of(samples: Floats) -> Floats:
    """Leads × samples, from one lead or a matrix whose longer axis is time."""
    if samples.ndim == 1:
        return samples[None]
    if samples.ndim != 2 or not 0 < min(samples.shape) <= _MOST_LEADS:
        raise InputError(
            f"samples of shape {samples.shape} are not one lead, or up to {_MOST_LEADS} leads"
        )
    return samples.T if len(samples) > samples.shape[1] else samples


def checked_leads(samples: ArrayLike, fs: float) -> list[Signal]:
    """The same as `checked_signal` for one lead or a matrix of leads."""
    held = samples if isinstance(samples, np.ndarray) else None
    with suppress(ValueError):  # rows of different lengths, which `checked_signal` refuses
        held = np.asarray(samples) if held is None else held
    if held is None or held.ndim != 2 or min(held.shape) < 2:
        return [checked_signal(samples, fs)]
    return [replace(checked_signal(row, fs), name=str(n)) for n, row in enumerate(rows_of(held))]


def find_beats(samples: ArrayLike, fs: float, finder: str | None = None) -> Ints:
    """Find the heartbeats in one lead of an ECG.

    Parameters
    ----------
    samples
        The lead, in any unit and either polarity, with NaN where there is no signal.
    fs
        Samples per second, at least 50.
    finder
        ``learned`` (the default), ``xqrs`` (which needs millivolts), or a file from `aftrain`.

    Returns
    -------
    The sample number of each beat, increasing. Unreadable stretches have none, so the time between
    two beats need not be an RR interval; a note says how much was unreadable.
    """
    pieces = find([checked_signal(samples, fs)], "the ECG", finder)
    return np.concatenate([np.zeros(0, np.int64), *(piece.beats for piece in pieces)])
