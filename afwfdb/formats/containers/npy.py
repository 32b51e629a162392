"""NumPy's ``.npy``: one array, which may have named fields. Pickles are never loaded."""

from collections.abc import Iterator

import numpy as np

from afwfdb.formats.containers.arrays import as_table, columns_of
from afwfdb.formats.files import through_library
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened


def matches(opened: Opened) -> bool:
    """Whether it starts as such a file does."""
    return opened.head(6) == b"\x93NUMPY"


def read(opened: Opened, hints: Hints) -> Iterator[Opened]:
    """The array as a table."""
    path, _kept = opened.file_path()
    with through_library(f"{opened.name} is a damaged NumPy file, or holds Python objects"):
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    if names := array.dtype.names:
        columns = [columns_of(array[name], opened.name)[0] for name in names]
    else:
        columns = columns_of(array, opened.name)
    yield as_table([" ".join(name.split()) for name in names or ()], columns, opened)
