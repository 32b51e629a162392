"""A report as Python users get it: its figures, as tables, as a picture and as files."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError, OutputError, UsageError
from afwfdb.core.rhythm import Rhythm
from afwfdb.formats.files import same_file, write_atomic
from afwfdb.reports import ectopy, words
from afwfdb.reports.doubts import Certainty
from afwfdb.reports.entries import KINDS, Entry, Form, Kind
from afwfdb.reports.figures import Episode, Figures, Finding, as_json
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.overview import Glance
from afwfdb.reports.strips import WHOLE
from afwfdb.reports.summary import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUMBERS = ("onset_seconds", "duration_seconds", "mean_rate_bpm", "mean_score")
# The frame keeps the page's styles and script apart from the notebook's.
_FRAME = (
    '<iframe sandbox="allow-scripts allow-downloads" title="AF report" srcdoc="{}" '
    'style="width: 100%; height: 720px; border: 1px solid #ccc; resize: vertical"></iframe>'
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `afwfdb.report` gives: all that ``afreport`` says of one recording."""

    _report: Report
    _reference: Report | None = None

    @cached_property
    def figures(self) -> Figures:
        """Every figure, under the names that the JSON has."""
        return figures_of(self._report, self._reference)

    @property
    def finding(self) -> Finding:
        """``af``, ``no_af`` or ``unreadable``."""
        return self.figures.finding

    @property
    def certainty(self) -> Certainty | None:
        """``confident`` or ``uncertain``; None if the method has no calibrated score."""
        return self.figures.certainty

    @property
    def doubts(self) -> list[str] | None:
        """The code of each reason to be uncertain."""
        return None if self.figures.doubts is None else list(self.figures.doubts)

    @property
    def burden(self) -> float | None:
        """The percentage of the analysed time in AF; None if the recording is unreadable."""
        return self.figures.burden_percent

    @property
    def sentence(self) -> str:
        """The finding in words."""
        return self.figures.sentence

    @property
    def notes(self) -> list[str]:
        """The remarks that were made while the recording was read."""
        return list(self._report.notes)

    @property
    def rhythm(self) -> Rhythm:
        """The labels, after any review."""
        return self._report.rhythm

    @property
    def decisions(self) -> Decisions | None:
        """The method's own scores and verdicts, if one was run."""
        return self._report.decisions

    @property
    def episodes(self) -> Any:
        """A `pandas.DataFrame` with a row for each episode. Its columns are the JSON's keys."""
        import pandas as pd

        rows = [as_json(episode) for episode in self.figures.episodes]
        table = pd.DataFrame(rows, columns=[field.name for field in fields(Episode)])
        return table.astype(dict.fromkeys(_NUMBERS, float) | {"reviewed": bool})

    @property
    def beats(self) -> Any:
        """A `pandas.DataFrame` with a row for each beat. The first of a run has no interval."""
        import pandas as pd

        report, series = self._report, self._report.series
        times, types = ectopy.typed_beats(report, series)
        rr, score = np.full((2, len(times)), np.nan)
        rows = times.searchsorted(series.time)
        rr[rows] = series.seconds
        if report.decisions is not None:
            score[rows] = report.decisions.score
        columns = {"time_seconds": times / report.fs, "sample": times, "type": types}
        return pd.DataFrame(
            columns | {"rr_seconds": rr, "score": score, "rhythm": report.rhythm.at(times)}
        )

    def plot(self) -> Figure:
        """The intervals over the score, with the episodes; of a short ECG, its strip."""
        import matplotlib

        from afwfdb.reports import plots, stripplot, style

        report = self._report
        title = "" if report.record == "-" else words.short_name(report.record)
        is_strip = self.figures.recording_seconds <= WHOLE or not len(report.series)
        with matplotlib.rc_context(style.SETTINGS):
            if is_strip and (leads := report.leads()):
                start, stop = report.start / report.fs, report.stop / report.fs
                return stripplot.strip(report, leads, start, min(stop, start + WHOLE), title)
            if not len(report.series):
                raise InputError("this report has no beats and no ECG to draw")
            return plots.tachogram(report, self._reference, title)

    def _written(self, kind: Kind) -> bytes:
        form = Form(kind)
        body = form.body(self._report, self._reference, self.figures)
        if kind == "html":
            return body.encode()
        return b"".join(form.written([Entry(Glance.of(self.figures), body)]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.html``, ``.json``, ``.tsv`` or ``.txt`` file, as ``afreport -o`` does."""
        name = os.fspath(path)
        kind = KINDS.get(os.path.splitext(name)[1][1:].lower())
        if kind is None:
            raise UsageError(
                f"a report is saved as .html, .json, .tsv or .txt, not as {name!r}; "
                "plot().savefig writes a picture, and episodes.to_csv a table"
            )
        review = self.figures.review
        if any(
            same_file(name, one)
            for one in (self.figures.origin.input, review.table if review else "")
        ):
            raise OutputError(f"will not overwrite {name}, which is an input")
        write_atomic(name, self._written(kind))

    def __str__(self) -> str:
        return self._written("txt").decode()

    def __repr__(self) -> str:
        return f"<Report: {self.sentence}>"

    def _repr_html_(self) -> str:
        return _FRAME.format(escape(self._written("html").decode()))
