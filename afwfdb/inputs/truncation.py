"""Telling a cut or wrong download by its content, since a server need not state a length."""

import os
import re

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.files import read_bytes
from afwfdb.formats.wfdb import header

_PAGE = rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body%s)"


def cut_short(url: str) -> InputError:
    """The error for a download that ended early."""
    return InputError(f"cannot fetch {url}: the download was cut short; try again")


def require_whole(path: str, url: str, is_counted: bool = True, is_list: bool = False) -> None:
    """Refuse the copy of `url` at `path`. `is_counted`: the transfer itself showed its end."""
    kind = os.path.splitext(url)[1].lower()
    with open(path, "rb") as file:
        head = file.read(512)
    if re.match(_PAGE % (b"" if kind in (".sml", ".xml") else rb"|\?xml"), head):
        raise InputError(f"{url} is a web page, not the file; it may need a login")
    if not head:
        raise InputError(f"cannot fetch {url}: the server sent an empty file")
    if header.is_edf(url):
        _require_edf(path, url)
    elif not is_counted and (is_list or kind == ".hea"):
        data = read_bytes(path, limits.DOCUMENT_BYTES)
        if not data.endswith((b"\n", b"\r")) or not (is_list or header.parse(data, url).is_whole):
            raise cut_short(url)


def _require_edf(path: str, url: str) -> None:
    """A local EDF is read as far as it goes, so a cut one must not get into the cache."""
    from afwfdb.formats.devices.edfheader import read_header

    try:
        head = read_header(path, url)
    except InputError:
        raise InputError(f"{url} is no EDF file, or its download was cut short") from None
    if head.held < max(head.stated, 1) or (head.stated < 1 and head.spare):
        raise cut_short(url)
