"""A zip archive as a folder: ``data.zip/db/100.hea`` names a file inside ``data.zip``.

An archive is unpacked when it is first named, into a temporary folder that lasts as long as the
process. So each worker of a batch, here or on a cluster, finds a file by its name alone.
"""

import os
import re
from dataclasses import dataclass
from functools import cache

from afwfdb.core.errors import AfwfdbError
from afwfdb.formats.unusable.paperwork import is_paperwork

_END_OF_NAME = re.compile(r"\.zip(?=[/\\]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class _Unpacked:
    """Where an archive's files lie, and the message for each that could not be unpacked."""

    folder: str
    faults: dict[str, str]


@cache
def _unpack(path: str, _version: tuple[int, ...]) -> _Unpacked | None:
    """None for a workbook, or for a file that is refused as a whole: reading it will say why."""
    import shutil
    import tempfile
    from multiprocessing.util import Finalize

    from afwfdb.formats.containers import archive
    from afwfdb.formats.peekable import Opened

    folder = tempfile.mkdtemp(prefix="afwfdb-")
    # Unlike atexit, this runs in a forked worker too, and only in the process that asked for it.
    remove = Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)
    try:
        if archive.matches(Opened.file(path)):
            faults = archive.unpack(path, os.path.basename(path), folder)
            return _Unpacked(folder, {file: fault for file, fault in faults.items() if fault})
    except AfwfdbError:
        pass
    remove()
    return None


def split(path: str) -> tuple[str, str] | None:
    """The file named ``.zip`` that a path is or leads into, and the rest of the path."""
    for match in _END_OF_NAME.finditer(path):
        if os.path.isfile(path[: match.end()]):
            return path[: match.end()], path[match.end() :].lstrip("/\\")
    return None


def _inside(path: str) -> tuple[_Unpacked, str] | None:
    if (parts := split(path)) is None:
        return None
    status = os.stat(parts[0])
    version = status.st_ino, status.st_size, status.st_mtime_ns
    unpacked = _unpack(os.path.abspath(parts[0]), version)
    return None if unpacked is None else (unpacked, parts[1])


def on_disk(path: str) -> str:
    """Where a file or folder lies. A path that leads into no archive stays as it is."""
    inside = _inside(path)
    return path if inside is None else os.path.join(inside[0].folder, inside[1])


def fault_of(path: str) -> str | None:
    """What kept a file from being unpacked, or a file of the record that `path` names."""
    if (inside := _inside(path)) is None:
        return None
    unpacked, wanted = inside
    for file, fault in unpacked.faults.items():
        stem, extension = os.path.splitext(file)
        is_part = extension.lower() != ".zip" and not is_paperwork(os.path.basename(file))
        if file == wanted or (is_part and stem == wanted.removesuffix(".hea")):
            return os.path.join(os.path.dirname(path[: len(path) - len(wanted)].rstrip("/")), fault)
    return None


def as_unpacked(path: str, name: str) -> str:
    """A `name` for a `path`, with the folder ``data`` in place of an archive ``data.zip``."""
    if (parts := split(path)) is None or not parts[1] or not name.endswith(parts[1]):
        return name
    outer = name.removesuffix(parts[1]).rstrip("/")
    return f"{outer[:-4]}/{parts[1]}" if _END_OF_NAME.fullmatch(outer[-4:]) else name
