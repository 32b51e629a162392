"""The WFDB records in a folder that has no list of them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from afwfdb.core import limits
from afwfdb.core.errors import InputError, reason
from afwfdb.formats import registry
from afwfdb.formats.files import read_bytes
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb import convert, header, mit

_USUAL = (".hea", ".atr", ".qrs", ".ecg")  # how the files of a record are mostly named


def is_annotation_file(local: str) -> bool:
    """Whether a file is binary, in no other format, and ends or is named as annotations are."""
    with suppress(OSError, InputError):
        if os.path.isfile(local) and os.path.splitext(local)[1][1:]:
            with open(local, "rb") as file:
                head = file.read(4096)
                file.seek(-2, os.SEEK_END)
                is_ended = file.read() == b"\0\0"
            is_named = local.endswith(_USUAL) and re.search(rb"[\1-\10]", head)
            is_text = head.startswith((b"\xff\xfe", b"\xfe\xff"))
            if (is_ended or is_named) and not is_text:
                return registry.format_of(Opened([head], local), registry.MARKED) is None
    return False


def is_device_file(local: str) -> bool:
    """Whether the first bytes of a file show the format of a device or a hospital."""
    with suppress(OSError, InputError), open(local, "rb") as file:
        found = registry.format_of(Opened([file.read(4096)], local), registry.MARKED)
        return found is not None and found.__package__.endswith((".hospital", ".devices"))
    return False


def named_by(folder: str, headers: list[str]) -> Iterator[str]:
    """The files that headers name: signals, and the headers of segments."""
    for file in headers:
        with suppress(InputError):  # whoever opens that record will say why
            found = header.parse(read_bytes(f"{folder}/{file}", limits.DOCUMENT_BYTES), file)
            yield from found.signal_files
            yield from (f"{segment}.hea" for segment in found.segments)


def _annotations(path: str) -> mit.Annotations | None:
    with suppress(InputError, OSError), open(path, "rb") as file:
        file.seek(-2, os.SEEK_END)
        if file.read() == b"\0\0":
            return mit.decode(read_bytes(path, limits.ANNOTATION_BYTES), path)
    return None


def own_records(folder: str) -> set[str]:
    """The records of a folder, by their headers, EDF files or annotation files."""
    files = [entry.name for entry in _visible(folder) if entry.is_file()]
    headers = [file for file in files if file.endswith(".hea")]
    parts = set(named_by(folder, headers))
    known = {file.removesuffix(".hea") for file in headers}
    records = {name for name in known if f"{name}.hea" not in parts}
    edfs = [file for file in files if header.is_edf(file)]
    records.update(file for file in edfs if file not in parts and file[:-4] not in known)
    known.update(edfs, (file[:-4] for file in edfs))
    annotated, beaten = set(), set()
    for file in set(files) - parts:
        name = file.rpartition(".")[0]
        if name and name not in known and (found := _annotations(f"{folder}/{file}")):
            annotated.add(name)
            beaten.update([name] * convert.has_beats(found))
    # Beside other records, a file with only rhythm labels is the output for some RR text.
    return records | beaten or annotated


def _visible(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as listing:
            return [entry for entry in listing if not entry.name.startswith(".")]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {reason(error)}") from None


def records_in(folder: str) -> set[str]:
    """Its `own_records`; with none, those of the folders inside."""
    return own_records(folder) or {
        f"{entry.name}/{name}"
        for entry in _visible(folder)
        if entry.is_dir(follow_symlinks=False)
        for name in records_in(entry.path)
    }
