"""Binary files that are known by their first bytes or their name."""

from collections.abc import Sequence
from typing import NoReturn

from afwfdb.core.errors import InputError
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_EXPORT = "export the ECG as EDF or CSV, or the RR intervals as text"
_PICTURE = f"which holds a picture and no samples; {_EXPORT}"
_UNPACK = "unpack it first"
# The bytes, their place, and what the file is.
_MARKS = (
    (b"%PDF", 0, f"a PDF document, {_PICTURE}"),
    (b"\x89PNG", 0, f"a PNG file, {_PICTURE}"),
    (b"\xff\xd8\xff", 0, f"a JPEG file, {_PICTURE}"),
    (b"BZh91AY", 0, "compressed with bzip2; pipe it through bunzip2"),
    (b"\xfd7zXZ", 0, "compressed with xz; pipe it through unxz"),
    (b"\x28\xb5\x2f\xfd", 0, "compressed with zstd; pipe it through unzstd"),
    (b"7z\xbc\xaf", 0, f"a 7-Zip archive; {_UNPACK}"),
    (b"Rar!\x1a", 0, f"a RAR archive; {_UNPACK}"),
    (b"PAR1", 0, "a Parquet file; save it as CSV"),
    (b"SQLite for", 0, "an SQLite database; export the table of intervals as CSV"),
    (b"\x80\x04\x95", 0, "a Python pickle, which is not safe to load; save it as .npy or CSV"),
    (b"\x80\x05\x95", 0, "a Python pickle, which is not safe to load; save it as .npy or CSV"),
    (b"WAVE", 8, f"a sound file; {_EXPORT}"),
    (b"GDF ", 0, f"a GDF file; {_EXPORT}"),
    (b"XDF:", 0, f"an XDF file; {_EXPORT}"),
    (b"ustar", 257, f"a tar archive; {_UNPACK}"),
)
_EXTENSIONS = {
    ".acq": f"a BIOPAC AcqKnowledge file; {_EXPORT}",
    ".adicht": f"a LabChart file; {_EXPORT}",
    ".dat": "binary; if it is the signal file of a WFDB record, it needs its .hea beside it",
}
# Documents that are zip files, by a member.
_DOCUMENTS = {
    "content.xml": "an OpenDocument spreadsheet or text; save a spreadsheet as .xlsx or CSV",
    "xl/workbook.bin": "a binary spreadsheet; save it as .xlsx or CSV",
    "[Content_Types].xml": f"an Office document; {_EXPORT}",
}


def _known(opened: Opened) -> str | None:
    # A live pipe is not kept waiting for the marks that lie far in.
    head = opened.head(
        512 if opened.path or b"\0" in opened.head(12) or opened.name.endswith("gz") else 12
    )
    marked = (what for mark, place, what in _MARKS if head.startswith(mark, place))
    is_binary = b"\0\0" in head and not head.startswith((b"\xff\xfe", b"\0\0\xfe\xff"))
    return next(marked, None) or (_EXTENSIONS.get(opened.extension) if is_binary else None)


def matches(opened: Opened) -> bool:
    """Whether it is one of them."""
    return _known(opened) is not None


def read(opened: Opened, hints: Hints) -> NoReturn:
    """Say what it is."""
    raise InputError(f"{opened.name} is {_known(opened)}")


def refuse_document(members: Sequence[str], name: str) -> None:
    """Say what a zip file is that is no archive of recordings."""
    for member, what in _DOCUMENTS.items():
        if member in members:
            raise InputError(f"{name} is {what}")
    is_numpy = bool(members) and all(member.endswith(".npy") for member in members)
    if is_numpy and not name.lower().endswith(".zip"):
        raise InputError(f"{name} is a NumPy archive; save the one array with numpy.save")
