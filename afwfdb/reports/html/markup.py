"""What every page has: a head with its styles, and tables. It loads nothing."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from html import escape
from itertools import chain

from afwfdb.formats.files import shipped_text
from afwfdb.formats.native.printing import PROSE, Row, plain
from afwfdb.reports.words import DISCLAIMER

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{}';
 base-uri 'none'; form-action 'none'">
"""
_RUNNING = 120  # letters of the title at the top of each printed page
_NARROW = 4  # columns that fit a phone; a wider table's rows wrap there


def text(words: str) -> str:
    """Any text, so that it stays text in an element or in a quoted attribute."""
    return escape(plain(words))


def link(target: str | None, words: str) -> str:
    """Some text, which leads to a target if there is one."""
    return f'<a href="{text(target)}">{text(words)}</a>' if target else text(words)


def remark(words: str) -> str:
    """A paragraph of small print."""
    return f'<p class="remark">{text(words)}</p>'


def section(title: str, *parts: str) -> str:
    """A heading, and markup under it."""
    return "\n".join([f"<section><h2>{text(title)}</h2>", *parts, "</section>"])


def table(
    rows: Sequence[Row],
    links: Mapping[int, str] | None = None,
    marked: Iterable[int] = (),
    kind: str = "",
) -> str:
    """A heading and rows. By a row's number from 1, its first cell `links`, and it is `marked`."""
    links, marked = links or {}, set(marked)
    lines = ["<thead><tr>" + "".join(f"<th>{text(c)}</th>" for c in rows[0]) + "</tr></thead>"]
    for index, (first, *rest) in enumerate(rows[1:], 1):
        cells = "".join(
            f"<td>{cell}</td>" for cell in (link(links.get(index), first), *map(text, rest))
        )
        lines.append(('<tr class="af">' if index in marked else "<tr>") + cells + "</tr>")
    kind += " wide" * (len(rows[0]) > _NARROW) + " prose" * (rows[0][-1] in PROSE)
    return f'<div class="table {kind}"><table>\n' + "\n".join(lines) + "\n</table></div>"


def facts(rows: Sequence[Row], kind: str = "facts") -> str:
    """Names and their values."""
    pairs = (f"<div><dt>{text(name)}</dt><dd>{text(value)}</dd></div>" for name, value in rows)
    return f'<dl class="{kind}">{"".join(pairs)}</dl>'


def folded(summary: str, markup: str) -> str:
    """Markup that is shown only on request."""
    return f"<details><summary>{text(summary)}</summary>\n{markup}\n</details>"


def pieces(title: str, parts: Iterable[str], script: str, kind: str = "report") -> Iterator[bytes]:
    """A whole page, part by part. `script` names the one script that the browser may run."""
    code = shipped_text(script)
    digest = base64.b64encode(sha256(code.encode()).digest()).decode()
    # Escapes keep a name text in a style sheet, whatever signs it has.
    escaped = "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in plain(title)[:_RUNNING])
    running = f'@page {{ @top-left {{ content: "{escaped}"; font: 9px sans-serif }} }}\n'
    style = f"<style>\n{shipped_text('report.css')}{running}</style>"
    head = f"{_HEAD.format(digest)}<title>{text(title)}</title>\n{style}"
    opening = head, f'<body class="{kind}">', f"<h1>{text(title)}</h1>"
    closing = f"<footer>{DISCLAIMER}</footer>", f"<script>{code}</script>", "</body></html>"
    return (f"{part}\n".encode() for part in chain(opening, parts, closing))


def document(title: str, parts: Iterable[str], script: str) -> bytes:
    """The `pieces` of a report's page, as one."""
    return b"".join(pieces(title, parts, script))
