"""afroc: the receiver operating characteristic of a detector's scores

Usage:
  afroc [options] [FILE...]

Input is the output of afdetect --scores on labelled intervals, from FILE or
standard input. All files together make one curve.

Or it is another program's table, with the columns time (s) and score:
  -r RECORD, --record RECORD   its record, unless a column record names them
  -a REF, --annotator REF      the reference, unless a column label holds it
  --below                      AF is a low score

Protocol:
  --by UNIT                    beat or window [default: beat]
  --flutter RULE               flutter is other, af or ignore [default: other]
  -w N, --window N             intervals in a window (64)
  --pure                       keep only windows that are all AF or all not
  --max-gap TIME               windows start afresh after a longer gap (10 s)
  --controls PATTERN           take non-AF only from records named like this
  --exclude NAMES              leave out these records, separated by commas

Output is a summary in # lines, then the table:
  --at PERCENTS                report specificity at these sensitivities
                               [default: 90,95,99]
  --points N                   thin the table to about N rows; 0 keeps all
                               [default: 0]
  --summary                    leave out the table
  --per-record                 instead, a row for each record
  --tsv                        tab-separated values
  --json                       everything, as JSON

  -h, --help                   print this text
  --version                    print the version
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from afwfdb.cli import options
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core import limits
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import UsageError
from afwfdb.formats.native import documents, printing
from afwfdb.formats.native.printing import Row, number
from afwfdb.formats.peekable import Opened
from afwfdb.formats.registry import unwrapped
from afwfdb.formats.text import display_name
from afwfdb.inputs import names
from afwfdb.inputs.reader import is_stream, scores_in
from afwfdb.inputs.scoretable import ScoreTable
from afwfdb.scoring import roctext
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.roc import Sample

VERSION = 1
Point = dict[str, Any]


def _scores(name: str, args: Arguments) -> Iterator[Decisions]:
    found = names.resolve(name, on_path=False)
    if isinstance(found, str):
        raise UsageError(
            f"{name} is a record, and afroc reads scores; try: afdetect -r {name} --rhythm atr "
            "--scores | afroc"
        )
    opened = unwrapped(Opened.file(found[1], None if name == "-" else found[0]))
    if is_stream(opened):
        options.refuse(args, ("--record", "--annotator", "--below"), "is for a plain table")
        return scores_in(opened)
    return ScoreTable(args["--record"], args["--annotator"], args["--below"]).records(opened)


def _sample(args: Arguments) -> Sample:
    if args["--by"] not in ("beat", "window"):
        raise UsageError(f"--by takes beat or window, not {args['--by']!r}")
    if args["--by"] == "beat":
        options.refuse(args, ("--window", "--pure", "--max-gap"), "needs --by window")
    window = options.whole(args, "--window", 1, limits.WINDOW) or Protocol.window
    protocol = Protocol(
        args["--by"], args["--flutter"], window, args["--pure"], options.max_gap(args)
    )
    files, excluded = options.text_files(args), options.Exclusions(args)

    def records() -> Iterator[Decisions]:
        for file in files:
            yield from (r for r in _scores(file, args) if not excluded.has(r.series.record))
        excluded.check()

    name = ", ".join(map(display_name, files))
    return Sample.gather(records(), protocol, args["--controls"] or "*", name)


def _score(value: float | None, otherwise: str = "-inf") -> str:
    return otherwise if value is None else f"{value:.7g}"


def _summary(result: dict[str, Any]) -> str:
    def at(point: Point) -> str:
        return f"threshold {_score(point['threshold'])} Se {point['se']:.2f} Sp {point['sp']:.2f}"

    lines = [
        f"method {printing.plain(result['method'])}: {result['af']} AF, {result['other']} other",
        f"AUC {result['auc']:.4f}",
        f"best {at(result['best'])}",
        *(f"at {point['wanted']:g}: {at(point)}" for point in result["at"]),
    ]
    return "".join(f"# {line}\n" for line in lines)


def _rows(records: list[dict[str, Any]]) -> list[Row]:
    return [["Record", "AF", "Other", "AUC", "TopAF", "TopOther"]] + [
        [r["record"], str(r["af"]), str(r["other"]), number(r["auc"], 4)]
        + [_score(r[key], "-") for key in ("top_af", "top_other")]
        for r in records
    ]


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    wanted = [options.to_real(text, "--at", 0, 100) for text in args["--at"].split(",")]
    points = options.whole(args, "--points") or 0
    if args["--json"]:
        options.refuse(args, ("--tsv",), "and --json are two formats; choose one")
    sample = _sample(args)
    roc = sample.roc()
    best, *reached = roctext.points(roc, np.array([roc.best, *map(roc.reaching, wanted)]))
    result: dict[str, Any] = {
        "method": sample.method,
        "af": int(roc.tp[-1]),
        "other": int(roc.fp[-1]),
        "auc": roc.auc,
        "best": best,
        "at": [{"wanted": se, **point} for se, point in zip(wanted, reached, strict=True)],
    }
    if args["--per-record"]:
        result["records"] = [
            {"record": r.record, "af": len(r.af), "other": len(r.other), "auc": auc}
            | {"top_af": sample.extreme(r.af), "top_other": sample.extreme(r.other)}
            for r, auc in zip(sample.records, sample.record_aucs(), strict=True)
        ]
    has_table = not (args["--per-record"] or args["--summary"])
    rows = roc.thinned(points)
    parts: Iterable[str | bytes]
    if args["--json"]:
        document = documents.dumps("roc", VERSION, result, indent=1)
        parts = roctext.json_with_points(document, roc, rows) if has_table else [document]
    else:
        shell.write(_summary(result))
        parts = roctext.table(roc, rows, args["--tsv"]) if has_table else []
        if args["--per-record"]:
            parts = [
                (printing.tsv if args["--tsv"] else printing.aligned)(_rows(result["records"]))
            ]
    for part in parts:
        shell.write(part)
