"""The index of several recordings, and the names of their pages."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from urllib.parse import quote

from afwfdb.core.notes import counted
from afwfdb.reports import overview, words
from afwfdb.reports.html import markup
from afwfdb.reports.overview import FAILED, Glance

_OPEN_ROWS = 500  # a browser takes seconds to lay out many more
_ORDER = (
    "Those that need a look come first: failed, unreadable, uncertain, and then those with AF. "
    "Each page says what made it."
)


def page_name(index: str, glance: Glance, taken: set[str]) -> str:
    """Where a page lies, from the folder of the index. The name is added to those `taken`.

    It is safe whatever the record is called, and stays the same when others are added.
    """
    record, folder = glance.record, os.path.splitext(os.path.basename(index))[0]
    stem = re.sub(r"[^A-Za-z0-9]+", "-", words.short_name(record))[-60:].strip("-") or "recording"
    key = ascii((glance.input, record, glance.start)).encode()
    while (name := f"{folder}-pages/{stem}-{sha256(key).hexdigest()[:6]}.html") in taken:
        key += b"+"
    taken.add(name)
    return name


def _need(glance: Glance) -> tuple[bool, ...]:
    finding = glance.finding
    return finding == FAILED, finding == "unreadable", glance.is_uncertain, finding == "af"


def _sentence(glances: Sequence[Glance]) -> str:
    counts = Counter(glance.finding for glance in glances)
    unsure = sum(glance.is_uncertain and glance.finding != "unreadable" for glance in glances)
    possible = sum(glance.is_uncertain and glance.finding == "af" for glance in glances)
    total = counted(len(glances) - counts[FAILED], "recording")
    said = [f"AF found in {counts['af'] - possible} of {total}"]
    for count, what in (
        (possible, "with possible AF"),
        (unsure - possible, "with none found, but uncertain"),
        (counts["unreadable"], "without enough readable signal"),
        (counts[FAILED], "more could not be read"),
    ):
        said += [f"{count} {what}"] * bool(count)
    kind = "af" if counts["af"] else "unreadable" if len(said) > 1 else "no_af"
    return f'<p class="finding {kind}">{"; ".join(said)}.</p>'


def _table(rows: Sequence[list[str]], glances: Sequence[Glance]) -> str:
    links = {row: quote(os.fsencode(one.page)) for row, one in enumerate(glances, 1) if one.page}
    marked = (row for row, glance in enumerate(glances, 1) if glance.finding == "af")
    return markup.table(rows, links, marked)


def index(glances: Sequence[Glance]) -> Iterator[bytes]:
    """A row for each recording, which leads to its page or says why it has none."""
    glances = [replace(glance, record=words.short_name(glance.record)) for glance in glances]
    glances.sort(key=_need, reverse=True)
    return markup.pieces("AF reports", _parts(glances), "index.js", "index")


def _parts(glances: Sequence[Glance]) -> Iterator[str]:
    heading, *rows = overview.rows(glances)
    yield _sentence(glances)
    yield markup.remark(_ORDER)
    yield '<p id="find" hidden><label>Find <input type="search"></label></p>'
    for first in range(0, len(rows), _OPEN_ROWS):
        part = slice(first, first + _OPEN_ROWS)
        table = _table([heading, *rows[part]], glances[part])
        title = f"Rows {first + 1} to {min(part.stop, len(rows))}"
        yield markup.folded(title, table) if first else table
