"""From the words of a command line to its arguments, or to what is wrong with them."""

import re
from typing import Any

from docopt import DocoptExit, docopt

from afwfdb.cli.abbreviations import spelt_out
from afwfdb.core.errors import UsageError

Arguments = dict[str, Any]


class MisuseError(UsageError):
    """Options that fit no form of a command. Its `usage` is printed under the message."""

    def __init__(self, message: str, usage: str = "") -> None:
        super().__init__(message)
        self.usage = usage


def parse(doc: str, arguments: list[str]) -> Arguments:
    """The arguments, by the usage in a command's help text."""
    try:
        return dict(docopt(doc, arguments, default_help=False))
    except DocoptExit as error:
        first = str(error).partition("\n")[0]
    heads = " ".join(re.findall(r"^  (-.*?)  ", doc, re.MULTILINE))
    known = re.findall(r"(?<![\w-])--?[A-Za-z][\w-]*", heads)
    if (spelt := spelt_out(doc.partition(":")[0], arguments, known)) != arguments:
        return parse(doc, spelt)
    from afwfdb.cli import slips

    for argument in arguments:
        if fault := slips.about_option(argument, known):
            raise UsageError(fault)
    is_specific = "argument" in first and "unmatched" not in first
    if is_specific:
        raise UsageError(f"{first}; see -h")
    raise MisuseError(
        slips.about_usage(doc), "Usage:" + doc.partition("Usage:")[2].partition("\n\n")[0]
    )
