"""Polar's HRM files: sections in brackets, with the intervals under ``[HRData]``."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain, islice

from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables.reading import read_table
from afwfdb.formats.text import Block
from afwfdb.formats.wfdb.times import Clock, elapsed_seconds

_OPENING = 24  # lines
_RR_MODE = "238"
_SECTION = re.compile(r"^[ \t]*\[[A-Za-z]", re.MULTILINE)


def matches(opened: Opened) -> bool:
    """Whether the text opens with a ``[Params]`` section."""
    return any(line.strip().lower() == "[params]" for line in islice(opened.lines(), _OPENING))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The intervals, which are in milliseconds."""
    start, blocks = _unwrap(opened.blocks(), opened.name)
    yield read_table(blocks, opened, replace(hints, unit=hints.unit or "ms"), start)


def _unwrap(blocks: Iterator[Block], name: str) -> tuple[Clock | None, Iterator[Block]]:
    """The start of the recording, and the lines of its intervals."""
    settings: dict[str, str] = {}
    for block in blocks:
        lines = block.lines()
        for index, line in enumerate(lines):
            key, _, value = (part.strip() for part in line.lower().partition("="))
            if key in ("interval", "date", "starttime"):
                settings.setdefault(key, value)
            elif key == "[hrdata]":
                if settings.get("interval") != _RR_MODE:
                    raise InputError(
                        f"{name} holds heart rates, not RR intervals (Interval is "
                        f"{settings.get('interval', 'missing')[:20]}, not {_RR_MODE}); they are "
                        "averaged and cannot show AF. Record in R-R mode"
                    )
                rest = Block(block.line + index + 1, "\n".join([*lines[index + 1 :], ""]))
                return _start(settings), _section(chain([rest], blocks))
    raise InputError(f"{name} has no [HRData] section")


def _section(blocks: Iterator[Block]) -> Iterator[Block]:
    for block in blocks:
        following = _SECTION.search(block.text)
        yield Block(block.line, block.text[: following.start()]) if following else block
        if following:
            return


def _start(settings: dict[str, str]) -> Clock | None:
    seconds = elapsed_seconds(settings.get("starttime", ""))
    try:
        day = datetime.strptime(settings.get("date", ""), "%Y%m%d")
        return None if seconds is None else Clock(day + timedelta(seconds=seconds), dated=True)
    except (ValueError, OverflowError):
        return None
