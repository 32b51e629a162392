"""What a name stands for: a file of its own, a WFDB record, or a folder of either."""

import os
import posixpath
import re
from contextlib import suppress

from afwfdb.core import limits
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import counted, note
from afwfdb.formats import registry
from afwfdb.formats.files import read_bytes, same_file
from afwfdb.formats.peekable import Opened, record_of_file
from afwfdb.formats.wfdb import header
from afwfdb.inputs import path
from afwfdb.inputs.record import USUAL_ANNOTATORS, Record

_OF_A_RECORD = (".hea", *(f".{annotator}" for annotator in USUAL_ANNOTATORS))
# What lies in a folder beside its recordings.
_PAPERWORK = re.compile(
    r"\..*|(readme|licen[cs]e|records|annotators|\w+sums|makefile|thumbs\.db|desktop\.ini)\b.*|"
    r".*\.(md|html?|pdf|png|jpe?g|svg|json|tmpl|py|r|m|sh|ipynb|docx?|log)",
    re.IGNORECASE,
)


def _is_here(name: str) -> bool:
    here = path.from_here(name)
    return not path.is_url(name) and os.path.exists(here) and not os.path.isdir(here)


def is_annotation_file(local: str) -> bool:
    """Whether a file is binary, in no other format, and ends or is named as annotations are."""
    with suppress(OSError, InputError):
        if os.path.isfile(local) and os.path.splitext(local)[1][1:]:
            with open(local, "rb") as file:
                head = file.read(4096)
                file.seek(-2, os.SEEK_END)
                is_ended = file.read() == b"\0\0"
            is_named = local.endswith(_OF_A_RECORD) and re.search(rb"[\1-\10]", head)
            is_text = head.startswith((b"\xff\xfe", b"\xfe\xff"))
            is_marked = is_text or registry.format_of(Opened([head], local), registry.MARKED)
            return bool(is_ended or is_named) and not is_marked
    return False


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
    is_same = found is not None and same_file(found[1], path.from_here(file))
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
    if posixpath.basename(name) == "RECORDS":
        raise UsageError(f"{name} is a list of records; name it with -R")
    is_record = header.is_edf(name) and (on_path or annotated)
    if not on_path and name == "-":
        return name, name
    if not on_path and _is_here(name):
        local = path.from_here(name)
        record = name if is_record else _record_with(name, local)
        return (name, local) if record is None else _this_one(record, name)
    for file in (name + extension for extension in _OF_A_RECORD if not on_path):
        if _is_here(file):
            return _this_one(name, file)
    may_be_file = not on_path or posixpath.splitext(name)[1]
    if is_record or not may_be_file or name.endswith((*_OF_A_RECORD, ".dat")):
        return name
    if path.locate(f"{name}.hea") is None:
        if found := path.locate(name):
            record = _record_with(*found)
            return (
                found
                if record is None
                else name
                if record == found[0]
                else posixpath.splitext(name)[0]
            )
        if not (on_path or path.is_url(name) or path.annotators(name) or Record(name).edf):
            raise InputError(f"cannot read {name}: no such file or directory{_instead(name)}")
    return name


def record_of(name: str, on_path: bool, annotated: bool = False) -> str:
    """What the recording under a name will be called, as far as can be known without reading."""
    with suppress(InputError):
        if posixpath.splitext(name)[1]:
            found = resolve(name, on_path, annotated)
            return Record(found).name if isinstance(found, str) else record_of_file(found[0])
    return name


def _files_in(folder: str) -> list[str]:
    """What a folder holds; nothing if it has a list of its records."""
    with suppress(OSError):
        files = sorted(os.listdir(path.from_here(folder)))
        return [] if "RECORDS" in files else files
    return []


def _loose_files(folder: str, files: list[str]) -> list[str]:
    """Those of a folder's files that may each be a recording."""
    names = [posixpath.join(folder, file) for file in files if not _PAPERWORK.fullmatch(file)]
    here = ((name, path.from_here(name)) for name in names)
    return [name for name, local in here if os.path.isfile(local) and not is_annotation_file(local)]


def _note_strays(folder: str, files: list[str], headers: list[str]) -> None:
    """Say which files that may be recordings are passed over for a folder's WFDB records."""
    from afwfdb.inputs.folders import named_by

    own = {file.removesuffix(".hea") for file in headers}
    own.update(named_by(path.from_here(folder), headers))
    others = [f for f in files if not (own & {f, f.rpartition(".")[0]} or header.is_edf(f))]
    if strays := _loose_files(folder, others):
        note(
            f"{folder} holds WFDB records, so only those are read; left out "
            f"{counted(len(strays), 'other file')}, such as {posixpath.basename(strays[0])}"
        )


def _is_record_here(name: str) -> bool:
    """Whether a name is that of a record with local files."""
    return not os.path.splitext(name)[1] and bool(path.annotators(name))


def listed(name: str) -> list[str]:
    """The names in a list of records, or those of the recordings in a folder."""
    held = _files_in(name)
    if headers := [file for file in held if file.endswith(".hea")]:
        _note_strays(name, held, headers)
    if headers or not (loose := _loose_files(name, held)):
        try:
            return path.record_list(name)
        except InputError:
            if not path.is_url(name) and _is_record_here(name):
                raise UsageError(f"{name} is one record, not a list; name it with -r") from None
            raise
    from afwfdb.inputs.folders import records_in

    taken = {stem for file in loose for stem in (posixpath.basename(file), record_of_file(file))}
    others = (record for record in records_in(path.from_here(name)) if "/" not in record)
    files = [file if header.is_edf(file) else _this_one(file, file) for file in loose]
    return sorted([*files, *(posixpath.join(name, r) for r in others if r not in taken)])


def in_folder(name: str) -> list[str] | None:
    """The names of the recordings in a plain argument; None if that is no folder."""
    if name == "-" or _is_here(name) or _is_here(f"{name}.hea"):
        return None
    here = path.from_here(name)
    if os.path.isdir(here):
        whole = os.path.abspath(here)
        names = listed(whole)
        return [
            n
            if path.is_url(n)
            else posixpath.normpath(posixpath.join(name, os.path.relpath(n, whole)))
            for n in names
        ]
    if posixpath.splitext(name)[1][1:].isalpha() or path.locate(f"{path.record_name(name)}.hea"):
        return None
    return (
        path.record_list(name)
        if path.locate(posixpath.join(name, "RECORDS"), is_list=True)
        else None
    )
