"""XML, HTML and JSON, known by their first elements."""

import re
from typing import NoReturn

from afwfdb.core.errors import InputError
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

_EXPORT = "export the ECG as EDF or CSV, or the RR intervals as text"
_HOSPITAL = "export the ECG as DICOM, HL7 aECG, SCP-ECG or MUSE XML"
_PROLOG = 1 << 16  # bytes of comments and declarations that may come before the root
_RATES = "whose heart rates are averaged and cannot show AF; export the original FIT file"
_KINDS = (
    (
        r"<HealthData|<!DOCTYPE HealthData|<ClinicalDocument",
        "a health app's summary export, which has no ECG and only brief runs of beats; for Apple "
        "Health, read the folder electrocardiograms beside it",
    ),
    (r"<TrainingCenterDatabase", f"a TCX workout, {_RATES}"),
    (r"<gpx", f"a GPX track, {_RATES}"),
    (r"<CardiologyXML", f"GE CardioSoft XML, which is not read; {_HOSPITAL}"),
    (r"<sapphire", f"GE Sapphire XML, which is not read; {_HOSPITAL}"),
    (r"<SchillerEDI", f"Schiller XML, which is not read; {_HOSPITAL}"),
    (r"<ECG\s[^>]*ACQUISITION_TIME", f"Mortara XML, which is not read; {_HOSPITAL}"),
    (
        r"<(!doctype )?html|<head",
        "a web page, not a recording; its download may have needed a login",
    ),
    (r'^\{\s*"format":\s*"afwfdb-', "JSON that afwfdb wrote, not a recording"),
    (r"^[\[{]", f"JSON, which has no one layout; {_EXPORT}"),
    (r"", f"XML of a kind that is not read; {_EXPORT}"),
)


def _start(opened: Opened, size: int) -> str:
    """The first text. It is taken from the bytes, since all of it may stand on one line."""
    return opened.head(size).translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1").lstrip()


def root_of(opened: Opened) -> str:
    """The name of an XML file's root, without its namespace; nothing for any other file."""
    if not _start(opened, 12).startswith("<"):
        return ""
    found = re.finditer(r"(?s)<!--.*?(?:-->|$)|<(?:\w+:)?(\w+)", _start(opened, _PROLOG))
    return next((match[1] for match in found if match[1]), "")


def start_of_markup(opened: Opened) -> str:
    """The first text of a file that is XML, HTML or JSON; else nothing."""
    if not _start(opened, 12).startswith(("<", "{", "[")):
        return ""
    text = _start(opened, 4096)
    is_binary = re.search(r"[\1-\10]", text)  # as annotations are, which can start with any bytes
    return text if re.match(r'<[?!A-Za-z]|(\[\s*)?\{\s*("|$)', text) and not is_binary else ""


def matches(opened: Opened) -> bool:
    """Whether it is any of these."""
    return bool(start_of_markup(opened))


def read(opened: Opened, hints: Hints) -> NoReturn:
    """Say what it is."""
    text = start_of_markup(opened)
    what = next(what for pattern, what in _KINDS if re.search(pattern, text, re.IGNORECASE))
    raise InputError(f"{opened.name} is {what}")
