"""A zip archive, unpacked into a folder.

One that is named ``.zip`` is read as that folder (`afwfdb.inputs.archives`). `read` serves the
others, such as one from a pipe, whose files have no names to be found by.
"""

from __future__ import annotations

import os
import posixpath
import stat
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

from afwfdb.core.errors import InputError, OutputError, reason
from afwfdb.formats.containers import zipped
from afwfdb.formats.files import through_library
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.unusable.binary import refuse_document
from afwfdb.formats.unusable.paperwork import is_paperwork, is_summary_of_health

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_HEALTH_EXPORT, _HEALTH_ECGS = "apple_health_export", "electrocardiograms"  # folders
_DEEPEST = 64  # folders inside one another


def matches(opened: Opened) -> bool:
    """Whether it is a zip file that holds no workbook."""
    return opened.head(4) in zipped.MARKS and not zipped.is_workbook(opened)


def read(opened: Opened, hints: Hints) -> Iterator[Opened]:
    """Each file in it but documents and pictures."""
    from tempfile import TemporaryDirectory

    if opened.is_expanded:
        raise InputError(f"{opened.name} is compressed twice; pipe it through gunzip")
    with TemporaryDirectory(prefix="afwfdb-") as folder:
        faults = unpack(opened.file_path()[0], opened.name, folder)
        files = sorted(file for file in faults if not is_paperwork(posixpath.basename(file)))
        if any(file.endswith(".hea") for file in files):
            raise InputError(f"{opened.name} holds WFDB records; give it as a file named .zip")
        for file in files:
            if faults[file]:
                raise InputError(faults[file])
            # With no path, a reader that needs the file for longer keeps its own copy.
            inner = Opened.file(os.path.join(folder, file), f"{opened.name}/{file}")
            yield Opened(inner.chunks(), inner.name, inner.record)


def unpack(path: str, name: str, folder: str) -> dict[str, str | None]:
    """Write its files under `folder`, and give each with what is wrong with it, if anything.

    A faulty file is left empty, so that it is listed and reported among the others.
    """
    with zipped.open_zip(path, name) as archive:
        refuse_document(archive.namelist(), name)
        members = _wanted(archive.infolist(), name)
        zipped.check_sizes(list(members.values()), path, name)
        return {
            file: _write(archive, member, os.path.join(folder, file), f"{name}/{file}")
            for file, member in members.items()
        }


def _parts(member: ZipInfo) -> list[str]:
    """The steps of a member's path, without any that could lead out of the folder."""
    steps = member.filename.replace("\\", "/").split("/")
    return [step for step in steps if step not in ("", ".", "..") and not step.endswith(":")]


def _is_plain(member: ZipInfo) -> bool:
    """Whether it is a file, and no folder, link or hidden file."""
    parts = _parts(member)
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in parts)
    is_folder = not parts or member.filename.endswith(("/", "\\"))
    return not (is_hidden or is_folder or stat.S_ISLNK(member.external_attr >> 16))


def _wanted(members: list[ZipInfo], name: str) -> dict[str, ZipInfo]:
    """Its files by their paths."""
    files: dict[str, ZipInfo] = {}
    for member in filter(_is_plain, members):
        if (file := "/".join(_parts(member))) in files:
            raise InputError(f"{name} holds two files named {file}")
        if file.count("/") > _DEEPEST:
            raise InputError(f"{name} has over the limit of {_DEEPEST} folders in one another")
        files[file] = member
    useless = _summaries_of_health(list(files))
    if useless and len(useless) == len(files):
        raise InputError(f"{name} is an Apple Health export with no ECG in it")
    if all(is_paperwork(posixpath.basename(file)) for file in files):
        raise InputError(f"{name} is a zip archive with no recording in it")
    return {file: member for file, member in files.items() if file not in useless}


def _summaries_of_health(files: list[str]) -> set[str]:
    """All of an Apple Health export but its ECGs, also if its folder has been renamed."""
    paths = [tuple(file.split("/")) for file in files]
    entries = defaultdict(set)
    for steps in paths:
        for depth, step in enumerate(steps):
            entries[steps[:depth]].add(step)
    return {
        "/".join(steps)
        for steps in paths
        if (_HEALTH_EXPORT in steps and _HEALTH_ECGS not in steps)
        or any(is_summary_of_health(step, entries[steps[:n]]) for n, step in enumerate(steps))
    }


def _copy(archive: ZipFile, member: ZipInfo, target: BinaryIO, name: str) -> None:
    if why := zipped.obstacle(member):
        raise InputError(f"{name} {why}")
    with through_library(f"{name} is damaged"), archive.open(member) as source:
        while piece := source.read(zipped.PIECE):
            with _storing(name):
                target.write(piece)
                target.flush()


@contextmanager
def _storing(name: str) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{name} shares its name with another file or folder") from None
    except OSError as error:
        raise OutputError(
            f"cannot keep {name} in a temporary file: {reason(error)}; see TMPDIR"
        ) from None


def _write(archive: ZipFile, member: ZipInfo, target: str, name: str) -> str | None:
    """Write one file, or else say why not."""
    with _storing(name):
        os.makedirs(os.path.dirname(target), exist_ok=True)
        with open(target, "xb") as file:
            try:
                _copy(archive, member, file, name)
                if matches(Opened.file(target, name)):
                    raise InputError(f"{name} is an archive in an archive; unpack the outer one")
            except InputError as error:
                file.truncate(0)
                return str(error)
    return None
