"""The WFDB search path, and record names."""

import os
import posixpath
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from afwfdb.core import limits, logins
from afwfdb.core.errors import InputError
from afwfdb.formats.files import read_bytes, significant_lines
from afwfdb.formats.wfdb.header import is_edf
from afwfdb.inputs import archives, search

Found = tuple[str, str]  # a file's place, and its local copy if that is a URL

_elsewhere: ContextVar[tuple[str, str] | None] = ContextVar("elsewhere", default=None)


@contextmanager
def working_as(folder: str, text: str, known: Mapping[str, str] | None = None) -> Iterator[None]:
    """In this thread, find files as a process with that folder, ``$WFDB`` and logins would."""
    token = _elsewhere.set((folder, text))
    try:
        with logins.using(known or {}):
            yield
    finally:
        _elsewhere.reset(token)


def from_here(name: str) -> str:
    """A file's name as this process must use it."""
    elsewhere = _elsewhere.get()
    return name if elsewhere is None else os.path.join(elsewhere[0], name)


def on_disk(name: str) -> str:
    """Where to read a file or folder, which may lie in a zip archive."""
    return archives.on_disk(from_here(name))


def is_url(name: str) -> bool:
    """Whether a name is that of a remote file."""
    return name.startswith(("http://", "https://"))


def search_path() -> list[str]:
    """The entries of ``$WFDB``."""
    elsewhere = _elsewhere.get()
    text = os.environ.get("WFDB", "") if elsewhere is None else elsewhere[1]
    return search.entries(text, from_here)


def _candidates(name: str) -> Iterator[str]:
    if is_url(name) or os.path.isabs(name):
        yield logins.hide(name)
        return
    for entry in search_path():
        if is_url(entry):
            from urllib.parse import quote

            if not name.startswith(("./", "../")):
                for folder in search.expanded(entry, name, quote):
                    yield posixpath.join(folder, quote(os.fsencode(name)))
        else:
            for folder in search.expanded(entry, name):
                yield name if folder == "." else os.path.join(folder, name)
    if name.startswith(("./", "../")):
        yield name


def locate(name: str, *, strict: bool = False, is_list: bool = False) -> Found | None:
    """The first file of this name on the path. See `remote.copy_of` for the options."""
    places = list(_candidates(name))
    for place in places:
        if is_url(place):
            from afwfdb.inputs.remote import copy_of

            if copy := copy_of(place, list(filter(is_url, places)), strict, is_list):
                return place, copy
        elif os.path.exists(local := on_disk(place)) and not os.path.isdir(local):
            return place, local
    return None


def archive_at(name: str) -> str | None:
    """The file of an archive on the path. One on a server is fetched first."""
    for place in _candidates(name):
        if is_url(place) and (found := locate(place)):
            return found[1]
        if not is_url(place) and os.path.isfile(from_here(place)):
            return place
    return None


def not_found(name: str) -> str:
    """The start of the message for a file that is not on the path."""
    name = logins.hide(name)
    try:
        locate(name, strict=True)
    except InputError as error:
        return str(error)
    if is_url(name):
        return f"cannot find {name}: the server has no such file (404)"
    if os.path.isabs(name):
        return f"cannot find {name}"
    hint = "; add . to it for the current folder" if os.path.isfile(from_here(name)) else ""
    return f"cannot find {name} on the WFDB path ({' '.join(search_path())}){hint}"


@contextmanager
def dropping(*places: str) -> Iterator[None]:
    """If the block finds these files unreadable, drop their copies to be fetched anew."""
    try:
        yield
    except InputError:
        for url in filter(is_url, places):
            from afwfdb.inputs.remote import forget

            forget(url)
        raise


def list_file(name: str) -> Found | None:
    """A list or table of records: in the current folder, if it is not on the path."""
    here = on_disk(name)
    is_here = os.path.exists(here) and not os.path.isdir(here)
    return locate(name, is_list=True) or ((name, here) if is_here else None)


def annotators(record: str) -> list[str]:
    """The extensions of the local files of a record, other than its header and signals."""
    found: set[str] = set()
    for place in (place for stem in stems(record) for place in _candidates(f"{stem}.hea")):
        folder, start = os.path.split(on_disk(place).removesuffix("hea"))
        if not is_url(place) and os.path.isdir(folder or "."):
            files = [file for file in os.listdir(folder or ".") if file.startswith(start)]
            found.update(file.rpartition(".")[2] for file in files)
    return sorted(found - {"hea", "dat", "edf", "EDF", "bdf", "BDF", "mat", "xws", "hea-"})


def record_name(name: str) -> str:
    """A name without its login. As in the WFDB library, ``db/037/`` stands for ``db/037/037``."""
    name = logins.hide(name)
    return name + posixpath.basename(name[:-1]) if name.endswith("/") else name


def _listed(found: Found) -> list[str]:
    with dropping(found[0]):
        lines = significant_lines(read_bytes(found[1], limits.DOCUMENT_BYTES))
        if not lines:
            raise InputError(f"{found[0]} lists no records")
        if lines[0][0] in "<{" or not all(n.isprintable() and "\ufffd" not in n for n in lines):
            raise InputError(f"{found[0]} is no list of records: it needs one name on each line")
        names, seen = list(map(record_name, lines)), set()
        for name in names:
            if (plain := posixpath.normpath(name).removesuffix(".hea")) in seen:
                raise InputError(f"{found[0]} lists record {name} twice")
            seen.add(plain)
    return names


def _in_folder(name: str) -> list[str]:
    """The records under a folder's name in any entry of the path, or in the current folder."""
    from afwfdb.inputs.folders import records_in

    here = on_disk(name)
    places = [] if name.split("/")[0] in (".", "..") else _candidates(name)
    folders = [on_disk(place) for place in places if not is_url(place)]
    folders = list(filter(os.path.isdir, folders)) or [here] * os.path.isdir(here)
    if not folders:
        raise InputError(not_found(name))
    names = set().union(*map(records_in, folders))
    names -= {stem for record in names for stem in stems(record)[1:]}
    if not names:
        raise InputError(f"{name} has no RECORDS list, header, EDF file or annotation file")
    return sorted(names)


def record_list(name: str) -> list[str]:
    """The records of a list, or of a folder, named relative to the folder."""
    name = logins.hide(name)
    base, inside = posixpath.basename(name), posixpath.join(name, "RECORDS")
    # Asked for a folder, a server would send a web page. So what may be one is tried as one first.
    is_file = "RECORDS" in base or base.endswith((".txt", ".csv", ".list"))
    for file in (name, inside) if is_file else (inside, name)[: 1 + bool(base)]:
        if found := list_file(file):
            folder, names = posixpath.dirname(file), _listed(found)
            break
    else:
        folder, names = name, _in_folder(name)
    return [line if is_url(line) else posixpath.join(folder, line) for line in names]


def stems(record: str) -> list[str]:
    """What a record's annotation files may be named after: ``r01.edf``, else ``r01``."""
    return [record, record[:-4]] if is_edf(record) else [record]


def output_name(record: str) -> str:
    """Where a record's output lies under the output folder, which it never leaves."""
    if is_url(record) or os.path.isabs(record) or ".." in record.split("/"):
        record = posixpath.basename(record)
    return posixpath.normpath(archives.as_unpacked(from_here(record), record))


def output_stems(record: str) -> list[str]:
    """`stems`, and then the names under which ``afdetect -o`` puts a far record's output."""
    return list(dict.fromkeys(stems(record) + stems(output_name(record))))
