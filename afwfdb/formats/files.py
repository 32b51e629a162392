"""Reading a file within a size limit, and writing one so that it is whole or absent."""

import os
import stat
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

from afwfdb.core import system
from afwfdb.core.errors import AfwfdbError, InputError, OutputError, reason


def too_large(name: str, limit: int) -> InputError:
    """The error for a file beyond a limit."""
    return InputError(f"{name} is larger than the limit of {limit >> 20} MiB for such a file")


def read_bytes(path: str, limit: int) -> bytes:
    """The whole of a file of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_size > limit:
                raise too_large(path, limit)
            data = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {reason(error)}") from None
    if len(data) > limit:
        raise too_large(path, limit)
    return data


@contextmanager
def through_library(fault: str) -> Iterator[None]:
    """Another project's reader raises whatever its code runs into on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except AfwfdbError:
        raise
    except BaseException as error:
        # A panic in compiled Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{fault}: {str(error)[:200] or type(error).__name__}") from None


def significant_lines(data: bytes) -> list[str]:
    """The lines of a small text file, trimmed, without empty ones and ``#`` comments."""
    is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    return [line for line in map(str.strip, text.splitlines()) if line[:1] not in ("", "#")]


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None


@contextmanager
def draft_of(path: str) -> Iterator[str]:
    """A hidden name beside `path`. Whatever still has that name afterwards is removed."""
    folder, name = os.path.split(path)
    os.makedirs(folder or ".", exist_ok=True)
    draft = os.path.join(folder, f".{name[:100]}.{os.urandom(6).hex()}.part")
    try:
        yield draft
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def remove_drafts(paths: Iterable[str]) -> None:
    """Remove the drafts of some files that a killed process has left."""
    by_folder: dict[str, set[str]] = {}
    for folder, name in map(os.path.split, paths):
        by_folder.setdefault(folder or ".", set()).add(f".{name[:100]}")
    for folder, names in by_folder.items():
        with suppress(OSError):
            for name in os.listdir(folder):
                if name.endswith(".part") and name.rsplit(".", 2)[0] in names:
                    os.unlink(os.path.join(folder, name))


def _put(path: str, data: bytes | Iterable[bytes]) -> None:
    with open(path, "wb") as file:
        file.writelines([data] if isinstance(data, bytes) else data)


def write_atomic(path: str, data: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step, creating its folder. A device or pipe is written in place."""
    with _writing(path):
        if os.path.exists(path) and not os.path.isfile(path):
            _put(path, data)
            return
        with draft_of(path) as draft:
            _put(draft, data)
            os.replace(draft, path)


def append_report(path: str, heading: bytes, report: bytes) -> None:
    """Append `report` in one piece, after `heading` if the file is new. Safe in parallel."""
    with _writing(path):
        if not os.path.lexists(path):
            with draft_of(path) as draft:
                _put(draft, heading + report)
                # Of several writers, one creates the link. The others, and all of them on a file
                # system without links, go on to append.
                with suppress(OSError):
                    os.link(draft, path)
                    return
        is_new = not os.path.exists(path)
        with open(path, "ab", buffering=0) as file:
            system.lock(file)
            size = os.fstat(file.fileno()).st_size
            data = heading + report if is_new and not size else report
            try:
                while data:
                    data = data[file.write(data) :]
            except BaseException:
                with suppress(OSError):
                    file.truncate(size)
                raise


def same_file(one: str, other: str) -> bool:
    """Whether both names exist and lead to one file."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


def shipped(name: str) -> str:
    """The path of a file that comes with the package."""
    return os.path.join(os.path.dirname(os.path.dirname(__file__)), "data", name)


@cache
def shipped_text(name: str) -> str:
    """The text of such a file."""
    with open(shipped(name), encoding="utf-8") as file:
        return file.read()
