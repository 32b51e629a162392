"""Converts the options that mean the same in every command."""

import math
import os

from afwfdb.cli.arguments import Arguments
from afwfdb.core import limits
from afwfdb.core.errors import UsageError
from afwfdb.core.series import MAX_GAP
from afwfdb.formats.wfdb.times import Time, spoken_seconds
from afwfdb.inputs.names import listed
from afwfdb.inputs.span import Span


def real(
    args: Arguments, option: str, least: float = -math.inf, most: float = math.inf
) -> float | None:
    """An option's number, or None if it was not given."""
    return None if args[option] is None else to_real(args[option], option, least, most)


def to_real(text: str, option: str, least: float = -math.inf, most: float = math.inf) -> float:
    """A finite number within bounds."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and least <= value <= most):
        bounds = f" from {least:.12g} to {most:.12g}" if math.isfinite(most) else ""
        raise UsageError(f"{option} takes a number{bounds}, not {text!r}")
    return value


def whole(args: Arguments, option: str, least: int = 0, most: int = 2**32 - 1) -> int | None:
    """An option's whole number, or None if it was not given."""
    value = real(args, option, least, most)
    if value is not None and value % 1:
        raise UsageError(f"{option} takes a whole number, not {args[option]!r}")
    return None if value is None else int(value)


def duration(args: Arguments, option: str, default: float) -> float:
    """An option's length of time in seconds, written like ``30``, ``5:0`` or ``5min``."""
    seconds = default if args[option] is None else spoken_seconds(args[option])
    if seconds is None:
        raise UsageError(f"{option} takes a time such as 30, 5:0 or 5min, not {args[option]!r}")
    return seconds


def max_gap(args: Arguments) -> float:
    """--max-gap."""
    seconds = duration(args, "--max-gap", MAX_GAP)
    if not 0 < seconds <= 3600:
        raise UsageError("--max-gap must be over 0 and at most an hour")
    return seconds


def frequency(args: Arguments) -> float | None:
    """-F."""
    return real(args, "--frequency", *limits.FREQUENCY)


def span(args: Arguments) -> Span:
    """-f and -t."""
    start, stop = Time.parse(args.get("--from") or "0"), Time.parse(args.get("--to") or "e")
    for first, last in ((start.seconds, stop.seconds), (start.sample, stop.sample)):
        if first and last and first >= last:
            raise UsageError("the time of -f must come before that of -t")
    return Span(start, stop)


def refuse(args: Arguments, options: tuple[str, ...], why: str) -> None:
    """Refuse any of some options: an option without effect would mislead."""
    for option in options:
        if args.get(option) not in (None, False, []):
            raise UsageError(f"{option} {why}")


def records(args: Arguments) -> list[str]:
    """The records of -r or -R; none if the input is text."""
    if args.get("--records"):
        return listed(args["--records"], any(map(args.get, ("--annotator", "--rhythm", "TEST"))))
    return [args["--record"]] if args.get("--record") else []


def text_files(args: Arguments) -> list[str]:
    """The file arguments, or standard input unless that is a terminal."""
    files = [args["FILE"]] if isinstance(args["FILE"], str) else args["FILE"]
    if not files and os.isatty(0):
        raise UsageError("name the input, or pipe it in; see -h")
    return files or ["-"]


class Exclusions:
    """The records of --exclude, named with or without their folder."""

    def __init__(self, args: Arguments) -> None:
        self.names = {name.strip() for name in (args["--exclude"] or "").split(",")} - {""}
        self.unseen = set(self.names)

    def has(self, record: str) -> bool:
        """Whether a record is excluded."""
        matches = {name for name in self.names if f"/{record}".endswith(f"/{name}")}
        self.unseen -= matches
        return bool(matches)

    def check(self) -> None:
        """Refuse a name that matched no record: it is likely misspelt."""
        if self.unseen:
            raise UsageError(f"--exclude names {min(self.unseen)}, which is not among the records")

    def without(self, records: list[str]) -> list[str]:
        """The records that remain."""
        kept = [record for record in records if not self.has(record)]
        self.check()
        if not kept:
            raise UsageError("--exclude leaves no records")
        return kept
