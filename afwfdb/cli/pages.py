"""afreport --html: one page, or a page for each recording and their index."""

import os
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from afwfdb.cli.shell import Shell
from afwfdb.core.errors import UsageError
from afwfdb.reports.figures import without_lists
from afwfdb.reports.words import Figures

Made = tuple[Figures, bytes]  # a report's figures, and its page if one is wanted

_HTML = ("html", "htm")


def write(made: Iterator[Made], target: str, names: Sequence[str], shell: Shell) -> None:
    """Write what was made of some names. Each page is written as it comes, and the index last."""
    first = list(islice(made, 2 if len(names) == 1 else 0))
    if len(names) == 1 and len(first) < 2:
        for _, page in first:
            shell.deliver(page, target, _HTML, list(names))
        return
    if target == "-" or (os.path.exists(target) and not target.lower().endswith(_HTML)):
        raise UsageError("several recordings need a page each; give --html a name for their index")
    from afwfdb.reports.html.index import index, page_name

    reports, pages, taken = [], [], set[str]()
    for figures, page in chain(first, made):
        pages.append(page_name(target, figures, taken))
        reports.append(without_lists(figures))
        shell.deliver(page, os.path.join(os.path.dirname(target), pages[-1]), _HTML, [])
    if reports:
        failed = list(dict.fromkeys(shell.failed))
        shell.deliver(index(reports, pages, failed), target, _HTML, list(names))
