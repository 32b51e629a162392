"""The part of a page in which the reader marks episodes. ``data/review.js`` runs it."""

import base64
import json
from collections.abc import Iterator, Sequence
from hashlib import sha256

import numpy as np

from afwfdb.core.rhythm import Rhythm, is_af, is_unknown
from afwfdb.formats.files import shipped_text
from afwfdb.reports import doubts, tables, words
from afwfdb.reports.figures import Figures, Stretch
from afwfdb.reports.html import markup
from afwfdb.reports.html.evidence import Evidence, least_certain_first
from afwfdb.reports.summary import Report

_MORE_STRIPS = 600_000  # bytes, beyond the strips of the episodes that are shown in detail
_MOST_BEATS = 2_000_000
_LONGEST = 0xFFFF  # milliseconds in one step of the packed beats


def _packed_beats(report: Report) -> str:
    """The milliseconds from beat to beat, in two bytes each. A longer wait takes several steps."""
    times = np.rint(1000 * report.series.beats()[0] / report.fs).astype(np.int64)
    steps = np.diff(times, prepend=round(1000 * report.start / report.fs)).clip(0)
    counts = steps // _LONGEST + 1
    if counts.sum() > _MOST_BEATS:
        return ""
    packed = np.full(counts.sum(), _LONGEST, "<u2")
    packed[counts.cumsum() - 1] = steps % _LONGEST
    return base64.b64encode(packed.tobytes()).decode()


def _pieces(rhythm: Rhythm, end: int, labels: list[str]) -> list[tuple[int, int, str]]:
    times = np.append(rhythm.time, max(end, rhythm.end)).tolist()
    pieces = zip(times, times[1:], labels, strict=False)
    return [(start, stop, label) for start, stop, label in pieces if start < stop and label != "?"]


def _rhythm(report: Report) -> list[tuple[int, int, str]]:
    own = report.rhythm.label
    labels = np.select([is_af(own), is_unknown(own)], ["AFIB", "UNK"], "N")
    return _pieces(report.rhythm, report.end, labels.tolist())


def _stretches(figures: Figures) -> Iterator[tuple[str, Stretch, str, bool]]:
    """What there is to step through: a key, the stretch, its title, and whether it is AF now."""
    looks = [
        (f"look-{number}", look, f"Second look: {doubts.named((look.doubt,))}", False)
        for number, look in enumerate(figures.second_looks or (), 1)
    ]
    for number in least_certain_first(figures.episodes, figures.origin.af_is):
        episode = figures.episodes[number - 1]
        facts = [f"Episode {number}", tables.sureness(episode).strip("-")]
        facts.append(doubts.named(episode.doubts or ()))
        if not episode.doubts:
            yield from looks
            looks = []
        yield f"episode-{number}", episode, ", ".join(filter(None, facts)), True
    yield from looks


def _strips(stretches: Sequence[tuple[str, Stretch]], evidence: Evidence) -> Iterator[str]:
    """One from the middle of each stretch that has none elsewhere on the page, while room lasts."""
    shown, room = {f"episode-{number}" for number in evidence.shown}, _MORE_STRIPS
    for key, stretch in stretches if evidence.leads and not evidence.is_whole else ():
        if room > 0 and key not in shown:
            strip = evidence.middle(stretch)
            room -= len(strip)
            yield f'<template id="strip-{key}">{strip}</template>'


def panel(report: Report, figures: Figures, evidence: Evidence) -> str:
    """Its markup, which stays hidden where scripts do not run."""
    stretches, fs = list(_stretches(figures)), report.fs
    earlier = report.review.marks if report.review else None
    data = {
        "record": "" if report.record == "-" else words.short_name(report.record),
        "fingerprint": str(report.fingerprint),
        "fs": fs,
        "start": report.start,
        "stop": report.stop,
        "rhythm": _rhythm(report),
        "earlier": [] if earlier is None else _pieces(earlier, 0, earlier.label.tolist()),
        "items": [
            [key, round(one.onset_seconds * fs), round(one.end_seconds * fs), title, is_episode]
            for key, one, title, is_episode in stretches
        ],
        "beats": _packed_beats(report),
    }
    data["key"] = sha256(json.dumps(data).encode()).hexdigest()[:16]
    strips = _strips([(key, one) for key, one, _, _ in stretches], evidence)
    packed = markup.text(json.dumps(data, separators=(",", ":")))
    controls = shipped_text("review.html")
    return (
        f'<section id="review" hidden data-review="{packed}">{controls}{"".join(strips)}</section>'
    )
