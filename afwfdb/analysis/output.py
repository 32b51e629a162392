"""Writing a record's annotation file without harm to any of its other files."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from afwfdb.core import limits
from afwfdb.core.errors import InputError, OutputError, UsageError
from afwfdb.formats.files import read_bytes, same_file, write_atomic
from afwfdb.formats.wfdb import convert, header, mit
from afwfdb.formats.wfdb.codes import IS_BEAT, RHYTHM
from afwfdb.inputs.path import from_here, output_name

_RESERVED = {
    "atr": "the reference",
    "hea": "the header",
    "dat": "the signals",
    "edf": "the signals",
}


def check_annotator(annotator: str, inputs: Iterable[str | None] = ()) -> None:
    """Refuse a name that is malformed, reserved, or that of an input annotator."""
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,49}", annotator):
        raise UsageError(
            f"-o takes an annotator's name, such as af, not {annotator!r}; -d names its "
            "folder, and > saves the text"
        )
    taken = dict.fromkeys((name.lower() for name in inputs if name), "the input") | _RESERVED
    if what := taken.get(annotator.lower()):
        raise UsageError(f"-o {annotator} could overwrite {what}; choose another name")


def annotation_path(folder: str, record: str, annotator: str) -> str:
    """Where an output annotation file goes."""
    return os.path.normpath(os.path.join(from_here(folder), f"{output_name(record)}.{annotator}"))


def record_at(path: str, folder: str) -> str:
    """The `output_name` of the record that has this `annotation_path`."""
    return os.path.splitext(os.path.relpath(path, folder))[0].replace(os.sep, "/")


def write_annotations(
    annotations: mit.Annotations,
    folder: str,
    annotator: str,
    about: Mapping[str, str],
    inputs: Iterable[str] = (),
) -> None:
    """Write ``FOLDER/RECORD.ANNOTATOR``. See `check_replaceable`."""
    check_annotator(annotator, (about.get("annotator"), about.get("rhythm")))
    target = annotation_path(folder, about["record"], annotator)
    if os.path.isfile(target):
        if any(same_file(target, other) for other in inputs):
            raise UsageError(f"-o {annotator} would overwrite the input {target}")
        _keep_signals(target)
        check_replaceable(target)
    write_atomic(target, mit.encode(annotations))


def _keep_signals(target: str) -> None:
    with suppress(InputError):
        beside = os.path.splitext(target)[0] + ".hea"
        named = header.parse(read_bytes(beside, limits.DOCUMENT_BYTES), beside).signal_files
        if os.path.basename(target) in named:
            raise OutputError(f"will not overwrite {target}, which is no annotation file")


def check_replaceable(target: str) -> None:
    """Refuse to lose a file, unless it holds only rhythm labels or is our output with beats."""
    if not os.path.isfile(target):
        return
    try:
        found = mit.decode(read_bytes(target, limits.ANNOTATION_BYTES) or b"\0\0", target)
    except InputError:
        raise OutputError(f"will not overwrite {target}, which is no annotation file") from None
    if np.any(found.code != RHYTHM) and not _is_ours(found):
        what = "beats" if convert.has_beats(found) else "marks"
        raise OutputError(
            f"will not overwrite {target}, which holds {what} that afdetect did not write; "
            "choose another name, or remove it"
        )


def _is_ours(found: mit.Annotations) -> bool:
    """Whether it has the form of ``--beats``: bare beats, our labels, and a closing ``(UNK``."""
    is_label, beats = found.code == RHYTHM, found.time[IS_BEAT.take(found.code)]
    labels = [found.aux(row) for row in np.flatnonzero(is_label).tolist()]
    return bool(
        found.resolution
        and len(beats) + len(labels) == len(found)
        and not any(
            c.any() for c in (found.sub, found.chan, found.num, found.aux_length[~is_label])
        )
        and set(labels) <= {b"(N", b"(AFIB", b"(UNK"}
        and is_label[0]
        and found.aux(len(found) - 1) == b"(UNK"
        and found.time[-1] == beats[-1] + 1
    )
