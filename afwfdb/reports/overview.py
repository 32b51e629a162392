"""Several recordings at a glance: a row for each, in text and in the index of their pages."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from afwfdb.formats.native.printing import Row, aligned, number, plain
from afwfdb.reports import doubts, tables
from afwfdb.reports.figures import Figures
from afwfdb.reports.words import lasting, moment, share

HEADING = (
    *("Record", "Finding", "Burden", "Episodes", "Longest", "Length", "Unreadable", "Rate (/min)"),
    *("Pauses", "Start", "V beats", "S beats", "Fast, wide", "Certainty", "Reason"),
)
FAILED = "failed"
_FINDINGS = {"af": "AF", "no_af": "no AF", "unreadable": "unreadable"}


@dataclass(frozen=True, slots=True)
class Glance:
    """One recording's row.

    Attributes
    ----------
    finding
        That of its report, or `FAILED`.
    cells
        Those after its name, with tabs between them: a cohort holds thousands.
    page
        Where its page lies, from the folder of the index.
    """

    record: str
    input: str
    finding: str
    is_uncertain: bool
    cells: str
    start: str | None = None
    page: str | None = None

    @classmethod
    def of(cls, figures: Figures) -> Glance:
        """The row of a report."""
        is_judged, rate = figures.finding != "unreadable", figures.mean_bpm
        times = figures.longest_seconds, figures.recording_seconds, figures.unreadable_seconds
        cells = [
            _FINDINGS[figures.finding],
            share(figures.burden_percent),
            number(figures.episode_count if is_judged else None),
            *map(lasting, times),
            number(rate, 0),
            number(figures.pause_count if rate else None),
            moment(figures, 0) if figures.start else "-",
            *(number(counts.beat_count) for _, counts, _ in figures.ectopy),
            lasting(figures.fast_wide_seconds or None),
            figures.certainty or "-",
            doubts.named(figures.doubts or ()) or "-" if is_judged else figures.sentence,
        ]
        names, is_uncertain = (figures.record, figures.origin.input), bool(figures.doubts)
        return cls(*names, figures.finding, is_uncertain, _joined(cells), figures.start)

    @classmethod
    def failed(cls, record: str, name: str, cause: str) -> Glance:
        """The row of an input that gave no report."""
        cells = [FAILED, *["-"] * (len(HEADING) - 3), cause]
        return cls(record, name, FAILED, False, _joined(cells))


def _joined(cells: Row) -> str:
    return "\t".join(map(plain, cells))


def rows(glances: Sequence[Glance]) -> list[Row]:
    """A heading and the rows. Recordings that share a name are told apart by their input."""
    uses, found = Counter(glance.record for glance in glances), [list(HEADING)]
    for glance in glances:
        name = glance.record if uses[glance.record] == 1 else glance.input
        cells = map(sys.intern, glance.cells.split("\t"))
        found.append(["standard input" if name == "-" else name, *cells])
    return tables.known(found)


def text(glances: Sequence[Glance]) -> str:
    """The rows in aligned columns."""
    return aligned(rows(glances), left=2)
