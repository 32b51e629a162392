"""Records of one base name, whose output ``afdetect -o`` would put in one file."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product

from afwfdb.core.errors import InputError, UsageError
from afwfdb.inputs import path


def refuse_shared(records: Sequence[str], annotators: Iterable[str]) -> None:
    """Refuse a run in which one annotation file would stand for two records."""
    namesakes = defaultdict(list)
    for record in records:
        namesakes[path.stems(path.output_name(record))[-1]].append(record)
    owners: dict[str, str] = {}
    several = [record for group in namesakes.values() if len(group) > 1 for record in group]
    for annotator, record in product(set(annotators) - {"-"}, several):
        with suppress(InputError):  # reading that record will say why
            files = (f"{stem}.{annotator}" for stem in path.output_stems(record))
            if found := next(filter(None, map(path.locate, files)), None):
                other = owners.setdefault(os.path.realpath(found[1]), record)
                if other != record:
                    raise UsageError(
                        f"{found[0]} would stand for both {other} and {record}; put their "
                        "folder on the WFDB path, and name them relative to it"
                    )
