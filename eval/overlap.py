"""``python -m eval.overlap``: fails if a training record shares a recording with a test set.

The databases must be on the WFDB path. Those that come with signals only are checked if they
are there too, on their reference beats or else on the beats that we find.
"""

import sys

from afwfdb.core.series import RRSeries
from afwfdb.inputs.path import locate, record_list
from afwfdb.inputs.source import Source
from afwfdb.training.net.corpus import physionet_tapes
from afwfdb.training.overlap import SHORTEST, overlaps

# The list of records, and the annotator of their beats.
TESTS = {"afdb/RECORDS": "qrs", "mitdb/RECORDS": "atr", "nsrdb/RECORDS": "atr"}
SIGNAL_TESTS = {"cinc2017/RECORDS-test": None, "ludb/RECORDS": None}
SIGNALS = {
    "cinc2014/RECORDS": "atr",
    "aftdb/RECORDS": None,
    "cinc2017/RECORDS-train": None,
    "ptbxl/RECORDS": None,
}


def _read(listing: str, annotator: str | None) -> list[RRSeries]:
    source = Source(annotator, qrs=annotator is None)
    return [source.read(name) for name in record_list(listing)]


def main() -> None:
    """Print what was checked, and each shared recording."""
    lists = TESTS | {name: annotator for name, annotator in SIGNAL_TESTS.items() if locate(name)}
    tests = [series for pair in lists.items() for series in _read(*pair)]
    sets = {"net": [tape.series for tape in physionet_tapes() if tape.group != "ltafdb qrs"]}
    sets |= {name: _read(name, annotator) for name, annotator in SIGNALS.items() if locate(name)}
    shared = []
    for name, records in sets.items():
        found, short = list(overlaps(records, tests)), sum(len(s) < SHORTEST for s in records)
        print(f"{name}: {len(records)} records, {short} too short to check, {len(found)} shared")
        shared += found
    if shared:
        sys.exit("\n".join(map(str, shared)))


if __name__ == "__main__":
    main()
