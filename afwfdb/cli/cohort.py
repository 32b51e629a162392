"""afreport's way from its inputs to its output. Only a short row is held for each recording."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any

from afwfdb.cli.arguments import Arguments
from afwfdb.cli.reading import Named
from afwfdb.cli.shell import Shell
from afwfdb.core.errors import UsageError
from afwfdb.core.failures import survived
from afwfdb.formats.files import remove_drafts
from afwfdb.inputs.names import record_of
from afwfdb.reports.assembly import Reported
from afwfdb.reports.entries import Entry, Form
from afwfdb.reports.inputs import Inputs
from afwfdb.reports.overview import FAILED, Glance

_HTML = ("html", "htm")


def _entries(form: Form, name: str, reports: Iterable[Reported]) -> Iterator[Entry]:
    with survived(name):
        for report, reference in reports:
            with survived(name, report.record):
                yield form.entry(report, reference)


def _entries_of(inputs: Inputs, on_path: bool, form: Form, name: str) -> list[Entry]:
    return list(_entries(form, name, inputs.named(name, on_path)))


def _restored(result: Any) -> Entry:
    return Entry(Glance(**result["glance"]), result["body"], result["as_given"])


@dataclass
class Cohort:
    """The inputs that are `named`, and the file `target` for their output, or ``-``."""

    named: Named
    form: Form
    target: str
    args: Arguments
    shell: Shell
    _failures_seen: int = 0

    def of_reports(self, reports: Iterable[Reported]) -> Iterator[Entry]:
        """The entries of a stream that has been opened."""
        name = self.named.names[0]
        return self._finished(_entries(self.form, name, reports))

    def of_inputs(self, inputs: Inputs) -> Iterator[Entry]:
        """The entry of each recording, and of each failure, in the order of the inputs."""
        names, on_path = self.named.names, self.named.on_path
        work = partial(_entries_of, inputs, on_path, self.form)
        if self.args["--resume"]:
            yield from self._resumed(work)
        elif self.named.is_batch or (len(names) > 1 and "-" not in names):
            for outcome in self.shell.outcomes(work, names, self.args):
                yield from self._finished(outcome.value or ())
        else:
            for name in names:
                yield from self._finished(_entries(self.form, name, inputs.named(name, on_path)))

    def _resumed(self, work: partial[list[Entry]]) -> Iterator[Entry]:
        from afwfdb.batch.journal import Finished, beside
        from afwfdb.cli.resuming import Resumption

        resumption = Resumption(beside(self.target), self.named, self.args, self.shell)
        for done in resumption.each(work):
            if isinstance(done, Finished):
                yield from map(_restored, done.results)
                continue
            entries = list(self._finished(done.value or ()))
            pages = [self._beside(entry.glance.page) for entry in entries if entry.glance.page]
            resumption.keep(done, pages, list(map(asdict, entries)))
            yield from entries

    def _finished(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """Those of one input, with their pages written if they need an index; then its failures."""
        entries = iter(entries)
        first = list(islice(entries, 2))
        is_paged = self.form.kind == "html" and max(len(first), len(self.named.names)) > 1
        taken: set[str] = set()
        for entry in chain(first, entries):
            yield self._paged(entry, taken) if is_paged else entry
        for failure in self.shell.failed[self._failures_seen :]:
            yield self.form.failed(failure, record_of(failure.name, self.named.on_path))
        self._failures_seen = len(self.shell.failed)

    def _beside(self, page: str) -> str:
        return os.path.join(os.path.dirname(self.target), page)

    def _paged(self, entry: Entry, taken: set[str]) -> Entry:
        from afwfdb.reports.html.index import page_name

        self._check_index()
        page = page_name(self.target, entry.glance, taken)
        self.shell.deliver(entry.body.encode(), self._beside(page), _HTML, [])
        return Entry(replace(entry.glance, page=page))

    def _check_index(self) -> None:
        target = self.target
        if target == "-" or (os.path.exists(target) and not target.lower().endswith(_HTML)):
            raise UsageError(
                "several recordings need a page each; give --html a name for their index"
            )

    def write(self, entries: Iterator[Entry]) -> None:
        """Write the output as the entries come. One input that gives no report has none."""
        names, form, kind = self.named.names, self.form, self.form.kind
        if kind == "html" and len(names) > 1:
            self._check_index()
        first = list(islice(entries, 2 if len(names) == 1 else 1))
        reports = [entry for entry in first if entry.glance.finding != FAILED]
        if len(names) == 1 and not reports and not self._is_listed:
            return
        entries, read = (
            chain(first, entries),
            [*names, *map(self.args.get, ("--records", "--review"))],
        )
        if kind == "html":
            self._write_pages(entries, reports, read)
            return
        if kind == "txt" and len(reports) > 1 and not self.args["--annotator"]:
            form = replace(form, rows=not reports[0].as_given)
        self.shell.deliver(form.written(entries), self.target, (kind,), read)
        if self.args["--resume"]:
            remove_drafts([self.target])

    @property
    def _is_listed(self) -> bool:
        """Whether the inputs came from a list or a folder, which may hold just one."""
        return self.named.is_batch and not self.args["--record"]

    def _write_pages(self, entries: Iterable[Entry], first: list[Entry], read: list[Any]) -> None:
        from afwfdb.reports.html.index import index

        if first and first[0].body:
            self.shell.deliver(first[0].body.encode(), self.target, _HTML, read)
            return
        glances = [entry.glance for entry in entries]
        self.shell.deliver(index(glances), self.target, _HTML, read)
        if self.args["--resume"]:
            remove_drafts([self.target, *(self._beside(one.page) for one in glances if one.page)])
