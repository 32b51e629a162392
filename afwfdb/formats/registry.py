"""The table of formats, which the commands and the library share.

A format is a module with two functions. ``matches(opened)`` looks at the first bytes, the first
lines or the name. ``read(opened, hints)`` yields the `Content` of each recording, or else another
`Opened` that the file holds. The first format that matches reads the file.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

# A module is imported only when a file gets as far as its line. These are told by their bytes:
MARKED = (
    "containers.gzip",
    "containers.workbook",
    "containers.archive",
    "containers.npy",
    "containers.hdf5",
    "containers.matlab",
    "devices.edffile",
    "devices.atc",
    "devices.fit",
    "hospital.dicom",
    "hospital.ishne",
    "hospital.mfer",
    "hospital.scp",
    "unusable.binary",
    "devices.suunto",
    "hospital.muse",
    "hospital.philips",
    "hospital.aecg",
    "unusable.markup",
)
# And these by their lines:
TEXT = (
    "native.rrfile",
    "devices.polar",
    "devices.opensignals",
    "devices.withings",
    "devices.apple",
    "devices.shimmer",
    "devices.labchart",
    "devices.biopac",
    "devices.hexoskin",
    "devices.bard",
    "devices.rdsamp",
    "episodes.table",
    "tables.reading",
)


def format_of(opened: Opened, among: tuple[str, ...] = MARKED + TEXT) -> Any:
    """The module of the first format that matches, or None."""
    modules = (import_module(f"afwfdb.formats.{name}") for name in among)
    return next((module for module in modules if module.matches(opened)), None)


def contents(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Each recording in a file."""
    for found in format_of(opened).read(opened, hints):
        yield from contents(found, hints) if isinstance(found, Opened) else [found]


def unwrapped(opened: Opened) -> Opened:
    """The file inside a compressed one, or else the same file."""
    wrapper = format_of(opened, MARKED[:1])
    return opened if wrapper is None else next(wrapper.read(opened, Hints()))
