"""The limits on compressed data, which are the same for gzip, zip and HDF5."""

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.files import too_large


def refuse_bomb(name: str, packed: int, size: int) -> None:
    """Refuse `packed` bytes that expand to a `size` far beyond that of any real recording."""
    if size > max(limits.DOCUMENT_BYTES, limits.EXPANSION * packed):
        raise InputError(f"{name} expands to over the limit of {limits.EXPANSION} times its size")


def check_expansion(name: str, packed: int, size: int) -> None:
    """Refuse a bomb, and whatever is too large to be kept in temporary files."""
    refuse_bomb(name, packed, size)
    if size > limits.EXPANDED_BYTES:
        raise too_large(f"{name}, once expanded,", limits.EXPANDED_BYTES)
