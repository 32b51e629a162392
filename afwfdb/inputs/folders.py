"""The records in a folder that has no list of them."""

import os
from collections.abc import Iterator
from contextlib import suppress

from afwfdb.core import limits
from afwfdb.core.errors import InputError, reason
from afwfdb.formats.files import read_bytes
from afwfdb.formats.wfdb import convert, header, mit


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


def _own_records(folder: str, files: list[str]) -> set[str]:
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


def records_in(folder: str) -> set[str]:
    """By their headers, EDF files or annotation files; with none, those of the folders inside."""
    try:
        with os.scandir(folder) as listing:
            visible = [entry for entry in listing if not entry.name.startswith(".")]
        files = [entry.name for entry in visible if entry.is_file()]
        inner = [entry for entry in visible if entry.is_dir(follow_symlinks=False)]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {reason(error)}") from None
    return _own_records(folder, files) or {
        f"{entry.name}/{name}" for entry in inner for name in records_in(entry.path)
    }
