"""afscore: compare AF annotations with a reference

Usage:
  afscore (-r RECORD | -R LIST) -a REF TEST... [options]
  afscore (-r RECORD | -R LIST) --labels TABLE TEST... [options]
  afscore --sum [options] FILE...

TEST is an annotator, or - for the output of afdetect on standard input, with
or without scores. Several are scored side by side. REF and TEST may also be an
episode table, such as mine.csv, with the columns start, end and label.

Input:
  -r RECORD, --record RECORD   score this record, found on the WFDB path
  -R LIST, --records LIST      score each record of a RECORDS file or folder
  -a REF, --annotator REF      the reference annotator
  -b ANN, --beats-from ANN     the beats; else those of REF, TEST or qrs
  -F HZ, --frequency HZ        the sampling frequency, if no file states it
  --exclude NAMES              leave out these records, separated by commas
  --sum                        merge the JSON files of earlier runs
  -j N, --jobs N               records at a time; 0 for one on each core
  --scheduler ADDRESS          run the records on a Dask cluster

Strips, which have one label each:
  --labels TABLE               the reference is this table of records and labels
  --column NAME                its column of labels, by name or number from 1
  --label-af LABELS            those that mean AF (A, AF or AFIB), with commas
  --label-ignore LABELS        leave out the records with these

Protocol:
  --by UNIT                    beat (default), duration, episode, window, record
  --flutter RULE               reference flutter is other (default), af, ignore
  -w N, --window N             intervals in a window (64)
  --pure                       keep only windows that are all AF or all not
  --max-gap TIME               windows start afresh after a longer gap (10 s)
  -f TIME, --from TIME         start here (0; by duration or episode, 5:0)
  -t TIME, --to TIME           stop here; e is the end
  -i TIME                      do not count shorter episodes
  -I TIME                      nor let them match the other annotator's
  -x                           leave out reference flutter

Output is an aligned table, or:
  --tsv                        tab-separated values
  --json                       everything, as JSON
  --breakdown KIND             gross counts by rhythm, or by rate (mean RR)
  --bootstrap N                draws for the 95% intervals [default: 2000]
  --seed N                     their seed [default: 0]
  -A FILE                      append epicmp's AF report to FILE; - prints it
  -l                           that report as one line
  -L                           the same

  -h, --help                   print this text
  --version                    print the version
"""

import os
from collections.abc import Callable
from functools import partial

from afwfdb.analysis.streamed import scored_rhythms
from afwfdb.cli import options
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core import limits
from afwfdb.core.errors import InputError, OutputError, UsageError
from afwfdb.core.notes import note
from afwfdb.formats.files import append_report, read_bytes
from afwfdb.formats.native import printing
from afwfdb.formats.peekable import Opened
from afwfdb.inputs import path
from afwfdb.inputs.episodes import EpisodeTable
from afwfdb.inputs.namesakes import refuse_shared
from afwfdb.inputs.reader import is_stream
from afwfdb.scoring import epicmp, scorefile
from afwfdb.scoring import tables as score_tables
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.records import Scorer
from afwfdb.scoring.scorefile import Basis
from afwfdb.scoring.summary import Bootstrap, Results, summarise
from afwfdb.scoring.tally import Tally
from afwfdb.scoring.tested import STANDARD_INPUT, Piped

_WINDOW = ("--window", "--pure", "--max-gap")
_IN_TIME = (*_WINDOW, "--from", "--to", "-i", "-I", "--beats-from", "-A")
_PROTOCOL = ("--by", "--flutter", "-x", *_IN_TIME)
Scoring = Callable[[str], tuple[str, list[Tally]]]


def _protocol(args: Arguments) -> Protocol:
    by = "episode" if args["-A"] else args["--by"] or "beat"
    if args["-x"]:
        options.refuse(args, ("--flutter",), "and -x both say what to do with flutter")
    if args["-I"]:
        options.refuse(args, ("-i",), "and -I both set the shortest episode")
    protocol = Protocol(
        by=by,
        flutter="ignore" if args["-x"] else args["--flutter"] or "other",
        window=options.whole(args, "--window", 1, limits.WINDOW) or Protocol.window,
        pure=args["--pure"],
        max_gap=options.max_gap(args),
        start=args["--from"],
        stop=args["--to"] or "e",
        shortest=args["-i"] or args["-I"] or "0",
        strict=bool(args["-I"]),
    )
    options.span(args)
    if by != "window":
        options.refuse(args, _WINDOW, "needs --by window")
    if not protocol.is_timed:
        options.refuse(args, ("-i", "-I"), "needs -A, --by episode or --by duration")
    return protocol


def _piped(args: Arguments, records: list[str]) -> Piped:
    if STANDARD_INPUT not in args["TEST"]:
        return Piped()
    if os.isatty(0):
        raise UsageError("- stands for the output of afdetect; pipe it in")
    opened = Opened.file("-")
    try:
        is_scored = is_stream(opened)
    except InputError as error:
        raise InputError(f"{error}; did the command before this one fail?") from None
    if is_scored:
        return Piped(rhythms=scored_rhythms(opened.blocks(), opened.name), alone=len(records) == 1)
    if len(records) > 1:
        raise UsageError("a rhythm stream holds one record; for -R, use afdetect --scores or -o")
    return Piped(list(opened.blocks()))


def _annotators_among(names: list[str | None], records: list[str], tests: list[str]) -> list[str]:
    """The tests that are no episode tables. Each table among `names` must fit the records."""
    tables = {name: EpisodeTable.find(name) for name in names if name and "." in name}
    for table in filter(None, tables.values()):
        if len(records) > 1:
            table.check_batch(records)
        else:
            table.check_alone(records[0], table.rows_named(records[0]))
    return [test for test in tests if not tables.get(test)]


def _strips(args: Arguments, records: list[str]) -> tuple[Basis, Scoring]:
    from afwfdb.scoring.labels import LabelTable
    from afwfdb.scoring.strips import Meaning, StripScorer

    options.refuse(args, _IN_TIME, "does not go with --labels, which scores whole records")
    if args["--by"] not in (None, "record"):
        raise UsageError("--labels scores by record; leave out --by")
    protocol = _protocol(args | {"--by": "record"})
    af, ignore = (
        [" ".join(label.split()) for label in (args[option] or "").split(",") if label.strip()]
        for option in ("--label-af", "--label-ignore")
    )
    if (found := path.list_file(args["--labels"])) is None:
        raise InputError(path.not_found(args["--labels"]))
    name, local = found
    with path.dropping(name):
        table = LabelTable(local, name, records, args["--column"])
    labels, meaning = table.of(records), Meaning.within(table, af, ignore, protocol.flutter)
    note(f"{name}: {meaning.describe(labels.values())}")
    piped, fs = _piped(args, records), options.frequency(args)
    basis = Basis(
        protocol, args["--labels"], {"af": list(meaning.af), "ignore": list(meaning.ignore)}
    )
    return basis, StripScorer(name, labels, meaning, args["TEST"], piped, fs).tallies


def _scorer(args: Arguments, records: list[str]) -> Scorer:
    protocol, fs = _protocol(args), options.frequency(args)
    piped = _piped(args, records)
    return Scorer(args["--annotator"], args["TEST"], protocol, piped, args["--beats-from"], fs)


def _epicmp(args: Arguments, shell: Shell, scorer: Scorer, records: list[str]) -> None:
    options.refuse(args, ("--by", "--tsv", "--json", "--breakdown"), "does not go with -A")
    if len(scorer.tests) > 1:
        raise UsageError("-A takes one test annotator")
    target, as_line = args["-A"], args["-l"] or args["-L"]
    extension = os.path.splitext(target)[1][1:]
    is_named = extension in ("hea", "dat", scorer.reference, *scorer.tests)
    if os.path.isfile(target) and (
        is_named or b"\0" in read_bytes(target, limits.ANNOTATION_BYTES)
    ):
        raise OutputError(f"will not append a report to {target}, a file of a record")
    for report in shell.each(partial(scorer.epicmp_report, as_line=as_line), records, args):
        if target == "-":
            shell.write(report)
        else:
            heading = epicmp.HEADING if as_line else ""
            append_report(target, heading.encode(), os.fsencode(report))


def _print(args: Arguments, shell: Shell, basis: Basis, results: Results) -> None:
    draws, seed = options.whole(args, "--bootstrap", most=10**6), options.whole(args, "--seed")
    summaries = summarise(results, Bootstrap(draws or 0, seed or 0))
    if args["--json"]:
        shell.write(scorefile.dumps(basis, summaries))
        return
    if kind := args["--breakdown"]:
        if not summaries[0]["gross"][kind + "s"]:
            raise UsageError(f"these scores by {basis.protocol.by} do not break down by {kind}")
        rows = score_tables.breakdown(summaries, kind)
    else:
        rows = score_tables.by_record(summaries)
    shell.write(
        printing.tsv(rows) if args["--tsv"] else printing.aligned(rows, 1 + (len(results) > 1))
    )


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    if args["--breakdown"] not in (None, "rhythm", "rate"):
        raise UsageError(f"--breakdown takes rhythm or rate, not {args['--breakdown']!r}")
    if args["--json"]:
        options.refuse(args, ("--tsv",), "and --json are two formats; choose one")
    if not args["-A"]:
        options.refuse(args, ("-l", "-L"), "needs -A")
    if not args["--labels"]:
        options.refuse(args, ("--column", "--label-af", "--label-ignore"), "needs --labels")
    excluded = options.Exclusions(args)
    if args["--sum"]:
        options.refuse(args, _PROTOCOL, "has no effect on --sum: the files hold their protocol")
        basis, merged = scorefile.merge(args["FILE"])
        kept = excluded.without(list(next(iter(merged.values()))))
        results = {test: {name: found[name] for name in kept} for test, found in merged.items()}
        _print(args, shell, basis, results)
        return
    records, tests = excluded.without(options.records(args)), args["TEST"]
    if len(set(tests)) < len(tests):
        raise UsageError("a test annotator is named twice")
    refuse_shared(records, _annotators_among([args["--annotator"], *tests], records, tests))
    if args["--labels"]:
        basis, scoring = _strips(args, records)
    else:
        scorer = _scorer(args, records)
        if args["-A"]:
            _epicmp(args, shell, scorer, records)
            return
        basis, scoring = Basis(scorer.protocol, scorer.reference), scorer.tallies
    if scored := dict(shell.each(scoring, records, args)):
        results = {t: {name: row[i] for name, row in scored.items()} for i, t in enumerate(tests)}
        _print(args, shell, basis, results)
