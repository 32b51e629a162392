"""What a name stands for: a file of its own, a WFDB record, or a folder or archive of them."""

import os
import posixpath
from contextlib import suppress

from afwfdb.core import limits
from afwfdb.core.errors import InputError, UsageError
from afwfdb.formats.files import read_bytes, same_file
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import record_of_file
from afwfdb.formats.wfdb import header
from afwfdb.inputs import archives, path
from afwfdb.inputs.folders import is_annotation_file as is_annotation_file
from afwfdb.inputs.folders import is_device_file
from afwfdb.inputs.record import USUAL_ANNOTATORS, Record
from afwfdb.inputs.source import Source

_OF_A_RECORD = (".hea", *(f".{annotator}" for annotator in USUAL_ANNOTATORS))


def _is_here(name: str) -> bool:
    here = path.on_disk(name)
    return not path.is_url(name) and os.path.exists(here) and not os.path.isdir(here)


def _record_with(place: str, local: str) -> str | None:
    """If a file is part of a WFDB record, the name under which `Record` opens that."""
    stem, beside = os.path.splitext(place)[0], os.path.splitext(local)[0] + ".hea"
    if local == beside or is_annotation_file(local):
        return place
    with suppress(InputError):
        if os.path.isfile(local) and os.path.isfile(beside):
            named = header.parse(read_bytes(beside, limits.DOCUMENT_BYTES), beside).signal_files
            return stem if os.path.basename(local) in named else None
    return None


def _this_one(name: str, file: str) -> str:
    """A name for the record of a file that is here, whatever else the path has under its name."""
    found = path.locate(file)
    is_same = found is not None and same_file(found[1], path.on_disk(file))
    return name if is_same else os.path.abspath(path.from_here(name))


def _instead(name: str) -> str:
    """What a plain argument that is nothing may have meant."""
    from glob import escape, glob

    if name in (*USUAL_ANNOTATORS, "help"):
        return "; see -h" if name == "help" else f"; for an annotator, say -a {name}"
    entries = path.search_path()
    for entry in entries:
        for file in glob(f"{escape(path.from_here(entry))}/*/{escape(name)}.hea")[:1]:
            return f"; did you mean {os.path.relpath(file, path.from_here(entry))[:-4]}?"
    return f", and no such record on the WFDB path ({' '.join(entries)})"


def resolve(name: str, on_path: bool, annotated: bool = False) -> str | path.Found:
    """The name of a WFDB record, or else the place and the local copy of some other file.

    A plain argument is first sought here; a name that is `on_path`, only on the WFDB path. An EDF
    file is a record, which can have annotators, if it is on the path or `annotated`.
    """
    name = path.record_name(name)
    if fault := archives.fault_of(path.from_here(name)):
        raise InputError(fault)
    if posixpath.basename(name) == "RECORDS":
        raise UsageError(f"{name} is a list of records; name it with -R")
    is_record = header.is_edf(name) and (on_path or annotated)
    if not on_path and name == "-":
        return name, name
    if not on_path and _is_here(name):
        local = path.on_disk(name)
        record = name if is_record else _record_with(name, local)
        return (name, local) if record is None else _this_one(record, name)
    for file in (name + extension for extension in _OF_A_RECORD if not on_path):
        if _is_here(file):
            return _this_one(name, file)
    return name if is_record else _sought(name, on_path)


def _sought(name: str, on_path: bool) -> str | path.Found:
    """What a name stands for on the WFDB path, or on a server."""
    if name.endswith((*_OF_A_RECORD, ".dat")) or (on_path and not posixpath.splitext(name)[1]):
        return _marked_file(name) or name
    if path.locate(f"{name}.hea") is not None:
        return name
    if found := path.locate(name):
        record = _record_with(*found)
        if record is None:
            return found
        return name if record == found[0] else posixpath.splitext(name)[0]
    if not (on_path or path.is_url(name) or path.annotators(name) or Record(name).edf):
        for file in (name, f"{name}.hea"):
            path.locate(file, strict=True)  # a server that forbids it is reported as such
        raise InputError(f"cannot read {name}: no such file or directory{_instead(name)}")
    return name


def _marked_file(name: str) -> path.Found | None:
    """A file on a disk of the path that is named like a record or its parts, but is a device's.

    ISHNE files are mostly ``.ecg``, which is an annotator too, and DICOM files have no extension.
    """
    for entry in path.search_path():
        place = posixpath.join(entry, name)
        if _is_here(place) and is_device_file(local := path.on_disk(place)):
            is_free = not _is_here(f"{place}.hea") and _record_with(place, local) is None
            return (posixpath.normpath(place), local) if is_free else None
    return None


def record_of(name: str, on_path: bool, annotated: bool = False) -> str:
    """What the recording under a name will be called, as far as can be known without reading."""
    with suppress(InputError):
        if posixpath.splitext(name)[1]:
            found = resolve(name, on_path, annotated)
            return Record(found).name if isinstance(found, str) else record_of_file(found[0])
    return name


def _is_record_here(name: str) -> bool:
    """Whether a name is that of a record with local files."""
    return not os.path.splitext(name)[1] and bool(path.annotators(name))


def _record_list(name: str) -> list[str]:
    try:
        return path.record_list(name)
    except InputError:
        if not path.is_url(name) and _is_record_here(name):
            raise UsageError(f"{name} is one record, not a list; name it with -r") from None
        raise


def _held(name: str, annotated: bool, hints: Hints) -> tuple[list[str], list[str]]:
    """The WFDB records and the other files that a list, a folder or an archive stands for."""
    from afwfdb.inputs.listing import Folder, beside_records, in_archive

    folder = Folder(name)
    if archives.split(path.from_here(name)) and os.path.isdir(path.on_disk(name)):
        return in_archive(name, annotated, hints)
    if folder.has_list or not folder.entries:
        return _record_list(name), []
    if folder.files and not folder.headers:
        return folder.records(), folder.files
    levels = (level for level in folder.walk(is_deep=False) if not level.has_list)
    files = [file for level in levels for file in level.files]
    try:
        records = _record_list(name)
    except InputError:
        if files and not folder.headers:
            return [], files
        raise
    others = sorted(set(files) - set(records))
    return records, beside_records(name, others, annotated, hints)


def listed(name: str, annotated: bool = False, hints: Hints | None = None) -> list[str]:
    """The names in a list of records, or those of the recordings in a folder or an archive.

    `annotated` says that annotators are wanted, and `hints` how files will be read.
    """
    here = _archive_here(name)
    if _is_archive_name(here) and _is_here(here):
        return [_this_one(here, here)]  # it was not unpacked, and reading it will say why
    found, files = _held(here, annotated, hints or Hints())
    for file in files:
        if _is_archive_name(file):
            found += listed(file, annotated, hints)
        else:
            found.append(file if header.is_edf(file) else _this_one(file, file))
    if not found:
        raise InputError(f"{name} has no recording in it")
    return sorted(found) if files else found


def _is_archive_name(name: str) -> bool:
    return name.lower().endswith(".zip")


def _archive_here(name: str) -> str:
    """For an archive on a server or on the WFDB path, its file here; else the same name."""
    if _is_archive_name(name) and not os.path.exists(path.on_disk(name)):
        with suppress(InputError):  # reading it will say why
            return path.archive_at(name) or name
    return name


def in_folder(name: str, source: Source | None = None) -> list[str] | None:
    """The names of the recordings in a plain argument; None if that is no folder or archive."""
    name, source = _archive_here(name), source or Source()
    if name == "-" or _is_here(name) or _is_here(f"{name}.hea"):
        return None
    if os.path.isdir(path.on_disk(name)):
        whole = os.path.abspath(path.from_here(name))
        return [
            n
            if path.is_url(n)
            else posixpath.normpath(posixpath.join(name, os.path.relpath(n, whole)))
            for n in listed(whole, source.is_annotated, source.hints)
        ]
    if posixpath.splitext(name)[1][1:].isalpha() or path.locate(f"{path.record_name(name)}.hea"):
        return None
    return (
        path.record_list(name)
        if path.locate(posixpath.join(name, "RECORDS"), is_list=True)
        else None
    )
