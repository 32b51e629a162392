"""Standard input for commands in which -r names either the input or what is piped in."""

import os
import stat

from afwfdb.core.notes import note
from afwfdb.formats.peekable import Opened


def piped(record: str) -> Opened | None:
    """Standard input, unless it is closed, empty, a terminal or another device."""
    try:
        if stat.S_ISCHR(os.fstat(0).st_mode):
            return None
    except OSError:
        return None
    opened = Opened.file("-")
    if opened.head(1):
        return opened
    note(f"standard input is empty; reading {record} itself")
    return None
