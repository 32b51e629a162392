"""What lies in a folder or an archive beside its recordings, known by its name."""

import re
from collections.abc import Collection

_PAPERWORK = re.compile(
    r"\..*|(readme|licen[cs]e|records|annotators|\w+sums|makefile|thumbs\.db|desktop\.ini)\b.*|"
    r".*\.(md|html?|pdf|png|jpe?g|svg|json|tmpl|py|r|m|sh|ipynb|docx?|log)",
    re.IGNORECASE,
)
_HEALTH_FOLDERS = ("workout-routes", "clinical-records")


def is_paperwork(file: str) -> bool:
    """Whether a file is named like a document, a picture, a script or a list."""
    return bool(_PAPERWORK.fullmatch(file))


def is_summary_of_health(entry: str, entries: Collection[str]) -> bool:
    """Whether one of a folder's `entries` is a part of an Apple Health export that has no ECG.

    The XML files are named in the phone's language, and can be gigabytes long.
    """
    if not (entry.endswith(".xml") or entry in _HEALTH_FOLDERS):
        return False
    has_export = "export.xml" in entries or "Export.xml" in entries
    return "export_cda.xml" in entries or (has_export and "electrocardiograms" in entries)
