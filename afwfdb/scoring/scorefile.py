"""afscore's JSON: writing it, and merging many files into the results of one run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.native import documents
from afwfdb.formats.native.documents import require
from afwfdb.formats.peekable import Opened
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.tally import Counts, Tally

VERSION = 2  # only the scores against a table of labels need more than 1
_FOUR = ("tp", "fn", "fp", "tn")


@dataclass(frozen=True)
class Basis:
    """What a run scored against: its protocol, reference, and the meaning of a table's labels."""

    protocol: Protocol
    reference: str
    labels: dict[str, list[str]] | None = None


def dumps(basis: Basis, summaries: Sequence[dict[str, Any]]) -> bytes:
    """The JSON of one run."""
    body: dict[str, Any] = {"protocol": asdict(basis.protocol), "reference": basis.reference}
    if basis.labels:
        body["labels"] = basis.labels
    version = VERSION if basis.labels else 1
    return documents.dumps("scores", version, body | {"tests": summaries}, indent=1)


def _counts(entry: dict[str, Any], keys: Iterable[str]) -> Counts:
    counts = {key: entry[key] for key in keys}
    require(
        all(type(n) in (int, float) and 0 <= n < math.inf for n in counts.values()), "bad count"
    )
    return counts


def _tally(entry: dict[str, Any], basis: Basis) -> Tally:
    protocol, grouped = basis.protocol, (*_FOUR, "undecided") if basis.labels else _FOUR
    keys = [*_FOUR, "left_out", "undecided"]
    if protocol.by == "episode":
        keys = ["tp", "fn", "tpp", "fp"]
    elif protocol.by == "duration" and protocol.shortest != "0":
        keys.append("tpp")
    seconds = _counts(entry["seconds"], ("scored", "reference_af", "test_af"))
    rhythms, rates = (
        {name: _counts(counts, grouped) for name, counts in entry[group].items()}
        for group in ("rhythms", "rates")
    )
    return Tally(_counts(entry, keys), seconds, rhythms, rates)


def merge(paths: Sequence[str]) -> tuple[Basis, dict[str, dict[str, Tally]]]:
    """The basis and the tallies in some files of one protocol."""
    results: dict[str, dict[str, Tally]] = {}
    bases, references = [], set()
    for path in paths:
        data = Opened.file(path).data(limits.DOCUMENT_BYTES)
        with documents.loading(data, "scores", VERSION, path) as document:
            basis = Basis(Protocol(**document["protocol"]), "", document.get("labels"))
            bases.append(basis)
            references.update(document["reference"].split(","))
            if basis != bases[0]:
                raise InputError(f"{path} has another protocol than {paths[0]}")
            require(document["tests"], "it has no results")
            for summary in document["tests"]:
                require(summary["records"], "it has no records")
                tallies = results.setdefault(str(summary["test"]), {})
                for entry in summary["records"]:
                    if entry["record"] in tallies:
                        raise InputError(f"{path}: record {entry['record']} would count twice")
                    tallies[str(entry["record"])] = _tally(entry, basis)
    everyone = {record for tallies in results.values() for record in tallies}
    for test, tallies in results.items():
        if missing := sorted(everyone - set(tallies)):
            raise InputError(f"no file has test annotator {test} for record {missing[0]}")
    return replace(bases[0], reference=",".join(sorted(references))), results
