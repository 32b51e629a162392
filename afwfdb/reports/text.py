"""One recording's report as plain text."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from afwfdb.formats.native.printing import aligned, number, plain
from afwfdb.reports import tables, words
from afwfdb.reports.figures import Burden, Figures

_WIDTH = 80


def _paragraph(said: str) -> str:
    return textwrap.fill(plain(said), _WIDTH) + "\n"


def _burden(burden: Burden) -> Iterator[str]:
    yield aligned(tables.summary_rows(burden), left=2)
    if burden.episodes:
        yield aligned(tables.episode_rows(burden.episodes), left=0)


def _beats(figures: Figures) -> Iterator[str]:
    if figures.heart_rate is None:
        yield _paragraph(words.NO_BEATS)
    elif figures.mean_bpm is not None:
        trend = figures.heart_rate.trend
        values = " ".join(number(rate, 0) for rate in trend.mean_bpm)
        line = f"Mean of each {words.lasting(trend.step_seconds)}: {values}\n"
        yield aligned(tables.rate_rows(figures, figures.heart_rate)) + line
    if figures.pauses:
        yield aligned(tables.pause_rows(figures), left=0)
    if figures.fast_wide:
        yield aligned(tables.fast_wide_rows(figures), left=0)


def _ectopy(figures: Figures) -> Iterator[str]:
    if tables.has_types(figures):
        yield aligned(tables.ectopy_rows(figures)) + _paragraph(tables.ectopy_remark(figures))
        for unit, periods in tables.periods_of(figures):
            yield aligned(tables.period_ectopy_rows(unit, periods))
    elif figures.beat_count:
        yield words.NO_TYPES + "\n"


def _certainty(figures: Figures) -> Iterator[str]:
    if figures.certainty:
        yield aligned(tables.certainty_rows(figures), left=2)
    if figures.second_looks:
        yield aligned(tables.look_rows(figures.second_looks), left=0)
    if review := figures.review:
        changes = aligned(tables.change_rows(review), left=0) if review.changes else ""
        yield _paragraph(tables.review_remark(review)) + changes


def _parts(figures: Figures) -> Iterator[str]:
    yield from _burden(figures)
    heading = []
    if reference := figures.reference:
        yield from _burden(replace(reference, record=f"{figures.record} (reference)"))
        heading = [["Details of", f"{figures.record}, not its reference"]]
    yield aligned(heading + tables.quality_rows(figures), left=2)
    yield from _certainty(figures)
    yield from _beats(figures)
    if figures.episode_count:
        yield aligned(tables.length_rows(figures))
    for unit, periods in tables.periods_of(figures):
        yield aligned(tables.period_rows(unit, periods))
    yield from _ectopy(figures)
    yield aligned(tables.origin_rows(figures), left=2)


def _summarised(figures: Figures) -> Figures:
    reference = figures.reference and replace(figures.reference, episodes=())
    review = figures.review and replace(figures.review, changes=())
    bare = replace(figures, episodes=(), pauses=(), hours=(), days=(), fast_wide=())
    return replace(bare, second_looks=(), reference=reference, review=review)


def text(figures: Figures, lists: bool = True) -> str:
    """The sentence on a line of its own, and then the tables; without `lists`, the short ones."""
    figures = figures if lists else _summarised(figures)
    return plain(figures.sentence) + "\n" + "\n".join(_parts(figures))
