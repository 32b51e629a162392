"""A cohort's output. Each recording gives an `Entry`, and the entries are written as they come."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Literal, get_args

from afwfdb.core.failures import Failure
from afwfdb.formats.native import documents, printing
from afwfdb.reports import overview, text, tsv
from afwfdb.reports.figures import VERSION, Figures, as_json
from afwfdb.reports.measuring import figures_of
from afwfdb.reports.overview import FAILED, Glance
from afwfdb.reports.summary import Report

Kind = Literal["txt", "tsv", "json", "html"]
KINDS: dict[str, Kind] = {"htm": "html", **{kind: kind for kind in get_args(Kind)}}  # by extension
_RECORDS = b'"records": []'


@dataclass(frozen=True)
class Entry:
    """A recording's row, and its part of the output: text, rows of TSV, JSON or a page."""

    glance: Glance
    body: str = ""
    as_given: bool = False


@dataclass(frozen=True)
class Form:
    """The kind of output. Without `lists`, it is a summary. With `rows`, text is an overview."""

    kind: Kind
    lists: bool = True
    rows: bool = False

    def entry(self, report: Report, reference: Report | None) -> Entry:
        """That of a report."""
        figures = figures_of(report, reference)
        body = self.body(report, reference, figures)
        return Entry(Glance.of(figures), body, figures.origin.as_given)

    def body(self, report: Report, reference: Report | None, figures: Figures) -> str:
        """A report's part of the output."""
        if self.kind == "html":
            from afwfdb.reports.html.page import page

            return page(report, reference, figures).decode()
        if self.kind == "tsv":
            return printing.tsv(list(tsv.rows(figures, self.lists)))
        if self.kind == "json":
            return _indented(as_json(figures, self.lists))
        return "" if self.rows else text.text(figures, self.lists)

    def failed(self, failure: Failure, record: str) -> Entry:
        """That of an input which gave no report."""
        name, cause, body = failure.name, str(failure.error), ""
        if self.kind == "tsv":
            body = printing.tsv([tsv.failed_row(record, name, cause, self.lists)])
        elif self.kind == "json":
            body = _indented({"record": record, "input": name, "status": FAILED, "cause": cause})
        return Entry(Glance.failed(record, name, cause), body)

    def written(self, entries: Iterable[Entry]) -> Iterator[bytes]:
        """The whole output but for pages, piece by piece."""
        if self.kind == "json":
            return _document(entries)
        if self.kind == "tsv":
            heading = printing.tsv([tsv.heading(self.lists)])
            return map(str.encode, chain([heading], (entry.body for entry in entries)))
        if self.rows:
            return iter([overview.text([entry.glance for entry in entries]).encode()])
        bodies = enumerate(entry.body for entry in entries if entry.body)
        return (("\n" * bool(place) + body).encode() for place, body in bodies)


def _indented(value: object) -> str:
    return textwrap.indent(json.dumps(value, indent=1, allow_nan=False), "  ")


def _document(entries: Iterable[Entry]) -> Iterator[bytes]:
    """What failed comes apart, since programs expect each of `records` to have every key."""
    empty = documents.dumps("report", VERSION, {"records": []}, indent=1)
    opening, _, closing = empty.partition(_RECORDS)
    yield opening + _RECORDS[:-1]
    failed, joint = [], "\n"
    for entry in entries:
        if entry.glance.finding == FAILED:
            failed.append(entry.body)
        else:
            yield (joint + entry.body).encode()
            joint = ",\n"
    rest = ',\n "failed": [\n' + ",\n".join(failed) + "\n ]" if failed else ""
    yield f"\n ]{rest}".encode() + closing
