"""Remote files, fetched once into a cache. Only a URL that the user names leads here."""

import glob
import hashlib
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import unquote

from afwfdb.core import limits
from afwfdb.core.errors import InputError, OutputError, reason
from afwfdb.core.notes import note
from afwfdb.formats.files import draft_of, read_bytes
from afwfdb.formats.wfdb import header
from afwfdb.inputs.download import ForbiddenError, UnreachableError, download
from afwfdb.inputs.truncation import require_whole

_RESPITE = 60.0  # seconds for which a silent server is not asked about cached records
_silent_until: dict[str, float] = {}


def cached_path(url: str) -> str:
    """Where the copy of a URL lies. Files of one remote folder share a local one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    cache = os.environ.get("AFWFDB_CACHE") or os.path.join(home, "afwfdb")
    folder, _, name = url.rpartition("/")
    return os.path.join(
        cache, hashlib.sha256(os.fsencode(folder)).hexdigest()[:24], unquote(name).replace("/", "_")
    )


def forget(url: str) -> None:
    """Drop a copy that proved unreadable, so that the next run fetches it again."""
    with suppress(OSError):
        os.unlink(cached_path(url))


def _cached(url: str) -> str | None:
    """The copy of a URL, if there is a sound one."""
    path = cached_path(url)
    if not os.path.isfile(path):
        return None
    try:
        require_whole(path, url)
    except InputError:
        forget(url)
        return None
    return path


def _holds_record(url: str) -> bool:
    """Whether the cache has more than the header of the record to which a file belongs."""
    folder, name = os.path.split(cached_path(url))
    stem = os.path.join(folder, name.rsplit(".", 1)[0])
    files = {stem, *glob.glob(f"{glob.escape(stem)}.*")} - {f"{stem}.hea"}
    with suppress(InputError):
        stated = header.parse(read_bytes(f"{stem}.hea", limits.DOCUMENT_BYTES), url)
        named = (*stated.signal_files, *(f"{segment}.hea" for segment in stated.segments))
        files.update(os.path.join(folder, file) for file in named)
    return any(map(os.path.isfile, files))


def _fetch(url: str, is_list: bool) -> str | None:
    """Ask the server for a file: its new copy, or None if there is no such file."""
    path = cached_path(url)
    try:
        with draft_of(path) as draft:
            is_counted = download(url, draft)
            if is_counted is None:
                return None
            require_whole(draft, url, is_counted, is_list)
            os.replace(draft, path)
    except OSError as error:
        raise OutputError(f"cannot cache {url} as {path}: {reason(error)}") from None
    return path


def copy_of(url: str, places: Sequence[str], strict: bool, is_list: bool) -> str | None:
    """The local copy of a URL, or None if the file is missing there.

    Unless `strict`, a forbidden file counts as missing. So does one on a silent server, if its
    record is cached from any of the `places` in which it is looked for. A list is fetched each time
    that the server answers, since nothing in it shows whether it lacks its last lines.
    """
    copy, server = _cached(url), "/".join(url.split("/")[:3])
    if copy and not is_list:
        return copy

    def is_spared() -> bool:
        return not strict and bool(copy or any(map(_holds_record, places)))

    if time.monotonic() >= _silent_until.get(server, 0) or not is_spared():
        try:
            return _fetch(url, is_list)
        except ForbiddenError:
            if strict:
                raise
            return None
        except UnreachableError:
            if not is_spared():
                raise
            _silent_until[server] = time.monotonic() + _RESPITE
        except (InputError, OutputError):
            if copy is None:
                raise
    note(f"{server} is not available; using the files in the cache")
    return copy
